"""The part of the arc-time network on which a reduced model is built."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Up to this many jobs, the Lagrangian filters the arcs in seconds.
MOST_JOBS = 120
NONZEROS_AN_ARC = 4


class ReducedNetwork(NamedTuple):
    """It holds a path that costs no more than the optimum, if that is below `cutoff`. Units are scaled."""

    # With the fields of `ARC` in `bounds/_tardiness/surviving_arcs.py`.
    arcs: NDArray[np.void]
    cutoff: int
    # Jobs that no path runs, such as those without weight.
    left_out: list[int]
