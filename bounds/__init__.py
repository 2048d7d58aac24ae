"""Lower bounds that need no Pyomo model: combinatorial ones, relaxations and dynamic programs."""
