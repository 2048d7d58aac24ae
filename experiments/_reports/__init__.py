"""Reports on the records of a bench."""
