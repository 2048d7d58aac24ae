"""The Lagrangian bound: each job has a multiplier, in place of the rule that it runs exactly once.

    bound(multipliers) = the shortest relaxed path of `paths.py` + the sum of the multipliers

It is concave, and 1 - (the times that the path runs each job) is a subgradient. Labelling is too slow to
repeat for every step. So a round writes out the nearly shortest paths (`short_paths.py`) and takes its steps
on those (`trust_region.py`). Once the multipliers are near their best, each round also rules out the cycles
that its paths run in. The labels are made anew when the short paths promise more than they can prove, or have
had their share of work.
"""

import math

import numpy as np

from seqbound.bounds._multipliers import Vector, rounding_error
from seqbound.bounds._period_cost import paths
from seqbound.bounds._period_cost.guide import Guide, guide_of
from seqbound.bounds._period_cost.ng_sets import NgSets, RelaxedPath
from seqbound.bounds._period_cost.paths import PathCompletion
from seqbound.bounds._period_cost.short_paths import short_paths
from seqbound.bounds._period_cost.trust_region import TrustRegion
from seqbound.bounds._work import Work, measured
from seqbound.problems import PeriodCost
from seqbound.problems._core import core
from seqbound.problems._period_cost import PeriodCostData, cheapest_periods, timing_cost
from seqbound.runtime._board import Board

NAME = "lagrangian"
# The most labels of one job in one period. Its ng-set stops growing at this share of them.
FRONT_WIDTH, CROWDED = 2400, 1 / 3
# Memory that is never needed would take long to clear, so fronts start this narrow.
FIRST_FRONT_WIDTH = 200
# The most states in a layer of the short paths, and the bytes that each takes with its arcs.
LAYER_WIDTH, STATE_MEMORY = 500, 300
# The short paths reach this much farther than those that the last round had room for.
SLACK_GROWTH = 1.25
RECENT_PATHS = 60
# Labels serve for rounds of up to this many times the work that they took.
REUSE = 2
# The multipliers are near their best once a round promises less than this share of the avoidable cost, or
# after this many rounds.
NEAR, MOST_FIRST_ROUNDS = 0.03, 30
# The rounds end after this many in a row that raise the bound by less than this share of the slack.
PATIENCE, NOTABLE = 8, 0.01


class NgRelaxation:
    """After a round, `completion` holds labels and the multipliers that they are for."""

    completion: PathCompletion

    def __init__(self, board: Board[PeriodCost], memory_limit: int) -> None:
        self._board, data = board, core(board.instance).data
        jobs, periods = len(data.duration), len(data.capacity)
        self._network, self._ng_sets = paths.network_of(data), NgSets(cheapest_periods(data), periods)
        room = memory_limit * 3 // (4 * (periods + 1) * (jobs + 1) * paths.LABEL.itemsize)
        self._front_width = max(1, min(FRONT_WIDTH, room))
        self._labels = paths.empty_labels(self._network, min(FIRST_FRONT_WIDTH, self._front_width))
        self._layers = jobs + periods
        self._most_states = min(3 * LAYER_WIDTH * self._layers, memory_limit // (4 * STATE_MEMORY))
        self._unavoidable = timing_cost(data, np.arange(jobs), cheapest_periods(data))
        self._multipliers = self._unavoidable + _first_guess(data, self._network)
        self._region = TrustRegion(self._scale)
        # How much longer than the shortest the short paths are.
        self._slack = self._scale
        # The bound of the last labels, what the short paths promise for the next, and the last notable bound.
        self._value = self._promised = self._last_notable = -math.inf
        self._recent: list[RelaxedPath] = []
        self._work_left = self._rounds = self._idle_rounds = 0
        self.is_near_best = False

    @property
    def guide(self) -> Guide | None:
        return guide_of(self._recent, self._network.timing, self._slack) if self._recent else None

    @property
    def has_stalled(self) -> bool:
        return self._idle_rounds >= PATIENCE

    @property
    def _scale(self) -> float:
        return float(np.abs(self._multipliers - self._unavoidable).mean()) + 1

    def improve(self) -> Work[None]:
        """One round."""
        self._rounds += 1
        self._idle_rounds += self.is_near_best
        if self._work_left <= 0:
            self._work_left = REUSE * (yield from measured(self._label()))
        if not self._board.is_settled:
            work = yield from measured(self._solve_short_paths())
            self._work_left -= work
        avoidable = self._value - self._unavoidable.sum()
        is_near = -math.inf < self._promised - self._value <= NEAR * avoidable
        self.is_near_best |= is_near or self._rounds >= MOST_FIRST_ROUNDS
        if self.is_near_best:
            self._region.clear_bundle()
            is_crowded = self._labels.size > CROWDED * self._front_width
            self._ng_sets.forbid_cycles(self._recent, is_crowded, most=len(self._multipliers))

    def _label(self) -> Work[None]:
        network, masks, multipliers = self._network, self._ng_sets.masks(), self._multipliers
        yield from paths.label(network, masks, multipliers, self._labels)
        width = self._labels.front.shape[2]
        if width < self._front_width and self._labels.size.max() > width / 2:
            self._labels = paths.empty_labels(network, self._front_width)
            yield from paths.label(network, masks, multipliers, self._labels)
        least = self._labels.front["cost"][:, :, 0]
        value = float(least[0, -1] + multipliers.sum())
        if self._promised > self._value:
            self._region.adapt(value - self._value, self._promised - self._value, self._scale)
        self._value, self._promised = value, -math.inf
        self._prove(value, multipliers)
        self.completion = PathCompletion(
            network=network,
            masks=masks,
            multipliers=multipliers,
            labels=self._labels,
            least_from=network.timing - multipliers + least[:, :-1],
            rounding=rounding_error(multipliers, self._board.upper),
        )

    def _solve_short_paths(self) -> Work[None]:
        completion, total = self.completion, float(self.completion.multipliers.sum())
        limit = min(self._value + self._slack, self._board.upper) - total
        width = max(1, min(LAYER_WIDTH, self._most_states // (2 * self._layers)))
        graph = yield from short_paths(completion, self._ng_sets.masks(), limit, width, self._most_states)
        self._layers, ceiling = max(graph.layers, (self._layers + 1) // 2), graph.lost + total
        self._slack = SLACK_GROWTH * max(ceiling - self._value, NOTABLE * self._scale)
        tuned = yield from self._region.tune(graph, self._multipliers)
        if tuned is None or tuned.on_graph > ceiling:
            self._work_left = 0
        if tuned is None:
            self._prove(ceiling, completion.multipliers)
            return
        self._multipliers, self._promised = tuned.multipliers, tuned.promised
        self._recent = tuned.paths[-RECENT_PATHS:]
        for path in tuned.paths:
            if len(path.jobs) == len(self._multipliers) == len(set(path.jobs.tolist())):
                self._board.offer(path.jobs, NAME)
        self._prove(min(ceiling, tuned.on_graph), completion.multipliers, tuned.multipliers)

    def _prove(self, value: float, *multipliers: Vector) -> None:
        cutoff = self._board.upper
        rounding = max(rounding_error(each, cutoff) for each in multipliers)
        self._board.prove(min(cutoff, math.ceil(value - rounding)), NAME)
        if value > self._last_notable + NOTABLE * self._slack:
            self._idle_rounds, self._last_notable = 0, value


def _first_guess(data: PeriodCostData, network: paths.PeriodNetwork) -> Vector:
    """One of a job's cheaper setups, and half a period of holding or delay."""
    setups = (costs[np.isfinite(costs)] for costs in network.arc_cost.T)
    cheap_setup = np.array([np.quantile(costs, 0.1) if costs.size else 0.0 for costs in setups])
    return cheap_setup + (data.holding_cost + data.delay_cost) / 4
