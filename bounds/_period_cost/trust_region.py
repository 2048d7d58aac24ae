"""Tunes the multipliers on the short paths, which stand for all only near the multipliers that chose them.

    maximise  the shortest known path + the sum of the multipliers - the sum of radius / 4 x (move / radius)^4

The last term is slight within the radius and steep beyond. Where paths tie in great numbers, the short paths
are a poor sample. A bundle of paths from earlier rounds then keeps the multipliers from going back and forth.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from seqbound.bounds._multipliers import Ascent, Vector
from seqbound.bounds._period_cost.ng_sets import RelaxedPath
from seqbound.bounds._period_cost.short_paths import ShortPaths, shortest
from seqbound.bounds._work import Work
from seqbound.problems._numbers import IntArray

# A round takes this many steps, and two for each job, up to the most.
LEAST_STEPS, MOST_STEPS = 40, 300
# The radius at first and at most, in units of the scale.
FIRST_RADIUS, MOST_RADIUS = 0.2, 0.3
# The radius grows if more than this share of a promised rise comes true, and shrinks if none does.
TRUSTED, RADIUS_FACTOR = 0.6, 1.5
# The bundle takes one step's path in this many, and holds that many.
BUNDLE_PERIOD, BUNDLE_SIZE = 8, 1000


class Tuned(NamedTuple):
    multipliers: Vector
    # Their bound on the short paths, and with the bundle too.
    on_graph: float
    promised: float
    # The shortest path at each step.
    paths: list[RelaxedPath]


class TrustRegion:
    """`scale` is a typical multiplier, less the cost that its job can never avoid."""

    def __init__(self, scale: float) -> None:
        self.radius, self._last_move = FIRST_RADIUS * scale, scale / 10
        # Each path as its cost, and by how much it falls short of running each job once.
        self._bundle: deque[tuple[float, IntArray]] = deque(maxlen=BUNDLE_SIZE)

    def adapt(self, rise: float, promised: float, scale: float) -> None:
        factor = RADIUS_FACTOR ** ((rise > TRUSTED * promised) - (rise <= 0))
        self.radius = min(self.radius * factor, MOST_RADIUS * scale)

    def clear_bundle(self) -> None:
        """Once the ng-sets grow, its paths may no longer be allowed."""
        self._bundle.clear()

    def tune(self, graph: ShortPaths, centre: Vector) -> Work[Tuned | None]:
        """None if the graph holds no path."""
        jobs, paths = len(centre), []
        costs = np.array([math.inf, *(cost for cost, _ in self._bundle)])
        shortfalls = np.array([np.zeros(jobs), *(shortfall for _, shortfall in self._bundle)])
        ascent = Ascent(centre, np.full(jobs, 2 * self._last_move + self.radius / 10))
        for step in range(min(MOST_STEPS, LEAST_STEPS + 2 * jobs)):
            point = ascent.point
            length, path = shortest(graph, point)
            if length == math.inf:
                return None
            paths.append(path)
            shortfall = 1 - np.bincount(path.jobs, minlength=jobs)
            costs[0], shortfalls[0] = length + point[path.jobs].sum(), shortfall
            if step % BUNDLE_PERIOD == 0:
                self._bundle.append((costs[0], shortfall))
            values, move = costs + np.einsum("ij,j->i", shortfalls, point), (point - centre) / self.radius
            least, pull = values.argmin(), move * move * move
            ascent.tell(values[least] - pull @ move * self.radius / 4, shortfalls[least] - pull)
            yield 2 * len(graph.arcs) + 2 * jobs**2 + shortfalls.size + 50_000
        best = ascent.best_point
        self._last_move = float(np.std(best - centre))
        on_graph = shortest(graph, best)[0] + float(best.sum())
        promised = float((costs + np.einsum("ij,j->i", shortfalls, best)).min(initial=on_graph))
        return Tuned(multipliers=best, on_graph=on_graph, promised=promised, paths=paths)
