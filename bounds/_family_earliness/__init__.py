"""Lower bounds and proofs for job families."""
