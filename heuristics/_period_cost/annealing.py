"""Simulated annealing over the sequence and its periods together.

Tight capacities leave few feasible neighbours, so the walk may break rules. It minimises

    setup + holding + delay cost + sum over periods of weight[t] x overload[t] + weight x broken rules

and remembers only feasible sequences. After each sweep a penalty weight rises if its rule is broken and
falls if not, which keeps the walk near the edge of feasibility.

A move brings a short block in behind an anchor job, mostly one that follows the anchor cheaply. Its setup
cost is known from the arcs at the seams. Periods and loads are costed only if the setups leave it a chance.
"""

from seqbound.heuristics._block_exchange import BlockExchange
from seqbound.heuristics._metropolis import metropolis_rise
from seqbound.heuristics._period_cost.moves import (
    arc_cost,
    is_within,
    list_change,
    list_exchange,
    make,
    penalty,
    timing,
)
from seqbound.heuristics._period_cost.walk import BROKEN_RULES, MoveTables, PeriodWalk
from seqbound.heuristics._random import Random, below, uniform
from seqbound.problems._period_cost import PeriodCostData
from seqbound.runtime._jit import helper, int64, kernel

# The longest block that is brought in, the longest that it displaces, and the longest move that may slide.
MOST_PULLED, MOST_PUSHED, MOST_SLID = 6, 3, 24
# How far an unaimed move usually reaches.
NEARBY = 8
# Setups may rise by this many typical costs in the hope of better periods.
SETUP_SLACK = 1.5
# The share by which a penalty weight rises after a sweep that ends with its rule broken.
WEIGHT_STEP = 0.02


@kernel
def anneal(
    data: PeriodCostData,
    tables: MoveTables,
    walk: PeriodWalk,
    random: Random,
    sweeps: int,
    temperature: float,
    tolerance: float,
) -> None:
    """A sweep tries a new follower for every job. `tolerance` is how often a period may be overloaded."""
    jobs = len(walk.position)
    for _ in range(sweeps):
        for anchor in range(jobs + 1):
            allowance = metropolis_rise(temperature, uniform(random))
            source = _source(tables, walk, random, anchor)
            if 1 <= source <= jobs and source != anchor and source != anchor + 1:
                _pull(data, tables, walk, random, anchor, source, allowance)
            if anchor and walk.period[anchor - 1] < walk.period[anchor + 1]:
                _shift(data, tables, walk, random, anchor, allowance)
        _adapt_penalties(tables, walk, tolerance)


@helper
def _source(tables: MoveTables, walk: PeriodWalk, random: Random, anchor: int) -> int:
    """The position of a cheap follower, three times in four. Otherwise mostly one nearby."""
    if below(random, 4):
        followers = tables.followers[walk.order[anchor]]
        return walk.position[followers[below(random, len(followers))]]
    if below(random, 4):
        return anchor - NEARBY + below(random, 2 * NEARBY + 2)
    return 1 + below(random, len(walk.position))


@helper
def _pull(
    data: PeriodCostData,
    tables: MoveTables,
    walk: PeriodWalk,
    random: Random,
    anchor: int,
    source: int,
    allowance: float,
) -> None:
    """Bring a block that starts at `source` in after `anchor`, where it may displace another block."""
    order, gap = walk.order, anchor + 1
    job, displaced, before_source = order[source], order[gap], order[source - 1]
    allowance += arc_cost(tables, walk, order[anchor], displaced) + arc_cost(tables, walk, before_source, job)
    allowance -= arc_cost(tables, walk, order[anchor], job)
    # A guess at the most that new periods could save. Setups that cost more are not looked at further.
    saving = SETUP_SLACK * tables.typical_cost + timing(data, tables, walk, job, walk.period[source])
    saving -= timing(data, tables, walk, job, walk.period[anchor])
    saving += penalty(tables, walk, walk.period[source]) + penalty(tables, walk, walk.period[anchor])
    last = len(order) - 1
    most_pulled = min(MOST_PULLED, (last if source > anchor else anchor) - source)
    most_pushed = min(MOST_PUSHED, (source - 1 if source > anchor else last) - gap)
    for pushed in range(most_pushed + 1):
        after_gap = order[gap + pushed]
        base = allowance
        if pushed:
            removed = arc_cost(tables, walk, order[anchor + pushed], after_gap)
            base += removed - arc_cost(tables, walk, before_source, displaced)
            if base + saving <= 0:
                continue
        before_rest = order[anchor + pushed] if pushed else before_source
        for end in range(source + 1, source + most_pulled + 1):
            left_over = base + arc_cost(tables, walk, order[end - 1], order[end])
            added = arc_cost(tables, walk, order[end - 1], after_gap)
            left_over -= added + arc_cost(tables, walk, before_rest, order[end])
            if left_over + saving <= 0:
                continue
            if source > anchor:
                move = BlockExchange(gap, gap + pushed, source, end)
            else:
                move = BlockExchange(source, end, gap, gap + pushed)
            is_sliding = move.high - move.low <= MOST_SLID and below(random, 2) == 0
            count = list_exchange(walk, move, is_sliding, below(random, 2))
            if is_within(data, tables, walk, count, left_over):
                make(data, tables, walk, count, move)
                return


@helper
def _shift(
    data: PeriodCostData,
    tables: MoveTables,
    walk: PeriodWalk,
    random: Random,
    position: int,
    allowance: float,
) -> None:
    """Give the first or last job of a period another period that keeps the order."""
    earliest = walk.period[position - 1]
    period = earliest + below(random, walk.period[position + 1] - earliest)
    period += period >= walk.period[position]
    count = list_change(walk, int64(0), position, walk.order[position - 1], period)
    if is_within(data, tables, walk, count, allowance):
        make(data, tables, walk, count, BlockExchange(position, position, position, position))


@helper
def _adapt_penalties(tables: MoveTables, walk: PeriodWalk, tolerance: float) -> None:
    rise, fall = 1 + WEIGHT_STEP, 1 - WEIGHT_STEP * tolerance
    unit = tables.typical_cost / tables.typical_load
    most = 1e4 * (tables.dearest_arc + tables.typical_cost)
    for period in range(len(walk.excess)):
        weight = walk.penalty_weight[period] * (rise if walk.excess[period] > 0 else fall)
        walk.penalty_weight[period] = min(max(weight, 0.1 * unit), most / tables.typical_load)
    weight = walk.penalty_weight[-1] * (rise if walk.totals[BROKEN_RULES] else fall)
    walk.penalty_weight[-1] = min(max(weight, tables.dearest_arc + tables.typical_cost), most)
