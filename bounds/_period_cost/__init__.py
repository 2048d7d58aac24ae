"""Lower bounds and proofs for setup, holding and delay costs."""
