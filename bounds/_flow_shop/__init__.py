"""Lower bounds and proofs for the flow shop."""
