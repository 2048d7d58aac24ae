"""Bounds and proofs where the only costs are changeovers, so that time plays no part."""
