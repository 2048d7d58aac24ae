"""The plumbing between a Pyomo model and a solver. The formulations are one folder up."""
