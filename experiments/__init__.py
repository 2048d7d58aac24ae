"""The bench: campaigns of runs, their logs and reports, and the papers' experiments."""
