"""The acceptance rule of simulated annealing.

At temperature T, a move that raises the cost by d is made with chance min(1, exp(-d / T)). For a uniform
draw u in (0, 1] that is

    u <= exp(-d / T),  or equally  d <= -T log u.

The second form is known before the move is costed, so an evaluation can stop once it passes that rise.
"""

import math

from seqbound.runtime._jit import helper


@helper
def metropolis_rise(temperature: float, draw: float) -> float:
    """The largest rise in cost that this draw accepts."""
    return -temperature * math.log(draw)
