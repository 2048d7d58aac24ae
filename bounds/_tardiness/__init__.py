"""Lower bounds and proofs for weighted tardiness."""
