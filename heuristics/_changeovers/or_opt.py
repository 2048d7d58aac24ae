"""Iterated local search on a closed tour of blocks, by moves that reverse nothing.

The move cuts the tour after three blocks a, b and c, and lets the two stretches between them trade places:

    a | a' ... b | b' ... c | c'   becomes   a | b' ... c | a' ... b | c'.

It changes three arcs, so it is evaluated in constant time. If it gains, then from one of its three cuts every
partial sum of its gains is positive. So b' is sought only among the cheap successors of a, and c' among those
of b, while the sum stays positive. A kick puts three stretches in reverse order, which no one move undoes.
The descent after it looks only at blocks whose arcs have changed, and the Metropolis rule keeps or undoes
both.
"""

from typing import NamedTuple

from seqbound.heuristics._metropolis import metropolis_rise
from seqbound.heuristics._random import Random, below, uniform
from seqbound.problems._changeover_costs import ChangeoverCosts
from seqbound.problems._numbers import BoolArray, IntArray
from seqbound.runtime._jit import helper, kernel, subroutine

# The most blocks of one family that are tried as a successor.
MOST_OF_A_FAMILY = 4
SLICE = 2_000_000
# Entries of `BlockTour.tally`.
COST, BEST_COST, QUEUED, LOGGED, WORK = range(5)


class Arcs(NamedTuple):
    """The last family is that of the depot, a block that stands for both ends of the sequence."""

    table: ChangeoverCosts
    # The cost of a forbidden changeover.
    penalty: int
    # By family: its cheapest way in. Every tour pays that, so arcs are compared by what they cost above it.
    entering: IntArray
    # By [family, rank]: the families that follow it most cheaply.
    successors: IntArray


class BlockTour(NamedTuple):
    family: IntArray
    # The blocks of family f are members[first_member[f] : first_member[f + 1]].
    first_member: IntArray
    members: IntArray
    # The blocks around the tour, from any of them on, and the place of each in it.
    order: IntArray
    position: IntArray
    best_order: IntArray
    tally: IntArray
    # The blocks that a move may start from.
    queue: IntArray
    is_queued: BoolArray
    # The moves since the last kick, as rows of (a, b, c).
    log: IntArray
    spare: IntArray


@kernel
def iterate(arcs: Arcs, tour: BlockTour, random: Random, kicks: int, temperature: float) -> int:
    """Finish the first descent, then kick and descend. Returns the kicks made in one slice, up to `kicks`."""
    tally, made = tour.tally, 0
    tally[WORK] = 0
    while tally[QUEUED] and tally[WORK] < SLICE:
        tally[LOGGED] = 0
        _improve_next(arcs, tour)
    _keep_if_best(tour)
    while made < kicks and tally[WORK] < SLICE:
        before, tally[LOGGED], made = tally[COST], 0, made + 1
        _kick(arcs, tour, random)
        while tally[QUEUED]:
            _improve_next(arcs, tour)
        _keep_if_best(tour)
        if tally[COST] - before > metropolis_rise(temperature, uniform(random)):
            for move in range(tally[LOGGED] - 1, -1, -1):
                _reorder(tour, tour.log[move, 0], tour.log[move, 2], tour.log[move, 1])
            tally[COST] = before
    return made


@helper
def _keep_if_best(tour: BlockTour) -> None:
    if tour.tally[COST] < tour.tally[BEST_COST]:
        tour.tally[BEST_COST] = tour.tally[COST]
        for place in range(len(tour.order)):
            tour.best_order[place] = tour.order[place]
        tour.tally[WORK] += len(tour.order) // 4


@helper
def _arc(arcs: Arcs, origin: int, to: int) -> int:
    if to == len(arcs.entering) - 1:
        return 0
    cost = arcs.penalty if arcs.table.forbidden[origin, to] else arcs.table.cost[origin, to]
    return cost - arcs.entering[to]


@helper
def _after(tour: BlockTour, block: int) -> int:
    place = tour.position[block] + 1
    return tour.order[place if place < len(tour.order) else 0]


@helper
def _before(tour: BlockTour, block: int) -> int:
    return tour.order[tour.position[block] - 1]


@helper
def _steps(tour: BlockTour, origin: int, to: int) -> int:
    """How far along the tour one block is from another: a whole round, if they are the same."""
    steps = tour.position[to] - tour.position[origin]
    return steps if steps > 0 else steps + len(tour.order)


@helper
def _sample(tour: BlockTour, family: int, block: int) -> tuple[int, int]:
    """The stretch of `members` that is tried after `block`."""
    first, stop = tour.first_member[family], tour.first_member[family + 1]
    if stop - first > MOST_OF_A_FAMILY:
        first += block % (stop - first - MOST_OF_A_FAMILY + 1)
    return first, min(stop, first + MOST_OF_A_FAMILY)


@subroutine
def _improve_next(arcs: Arcs, tour: BlockTour) -> None:
    """Take a block from the queue, and make the best move that starts there, if any gains."""
    tour.tally[QUEUED] -= 1
    a, family = tour.queue[tour.tally[QUEUED]], tour.family
    tour.is_queued[a] = False
    best, best_b, best_c, removed = 0, a, a, _arc(arcs, family[a], family[_after(tour, a)])
    for rank in range(arcs.successors.shape[1]):
        successor = arcs.successors[family[a], rank]
        saving = removed - _arc(arcs, family[a], successor)
        if saving <= 0:
            break
        start, stop = _sample(tour, successor, a)
        for member in range(start, stop):
            b = _before(tour, tour.members[member])
            gain, c = _best_third_cut(arcs, tour, a, b, saving + _arc(arcs, family[b], successor))
            if gain > best:
                best, best_b, best_c = gain, b, c
    tour.tally[WORK] += 10
    if best and tour.tally[LOGGED] < len(tour.log):
        _move(arcs, tour, a, best_b, best_c)


@helper
def _best_third_cut(arcs: Arcs, tour: BlockTour, a: int, b: int, saving: int) -> tuple[int, int]:
    """The most that a move gains, and its c. `saving` counts the two arcs removed so far, and a to b'."""
    family, best, best_c = tour.family, 0, a
    closing, b_next_steps = family[_after(tour, a)], _steps(tour, a, _after(tour, b))
    for rank in range(arcs.successors.shape[1]):
        successor = arcs.successors[family[b], rank]
        left = saving - _arc(arcs, family[b], successor)
        if left <= 0:
            break
        start, stop = _sample(tour, successor, b)
        tour.tally[WORK] += 5 * (stop - start)
        for member in range(start, stop):
            if _steps(tour, a, tour.members[member]) > b_next_steps:
                c = _before(tour, tour.members[member])
                gain = left + _arc(arcs, family[c], successor) - _arc(arcs, family[c], closing)
                if gain > best:
                    best, best_c = gain, c
    return best, best_c


@helper
def _kick(arcs: Arcs, tour: BlockTour, random: Random) -> None:
    """Cut after four blocks that are near each other, by their arcs or along the tour."""
    blocks, cuts = len(tour.order), tour.spare
    a = block = below(random, blocks)
    tour.tally[WORK] += 50
    for cut in range(3):
        near = arcs.successors[tour.family[block]]
        start, stop = _sample(tour, near[below(random, len(near))], block)
        if start < stop and below(random, 2):
            block = _before(tour, tour.members[start + below(random, stop - start)])
        else:
            block = tour.order[(tour.position[block] + 1 + below(random, 1 + below(random, 30))) % blocks]
        cuts[cut] = _steps(tour, a, block)
    low, high = min(cuts[0], cuts[1], cuts[2]), max(cuts[0], cuts[1], cuts[2])
    middle, place = cuts[0] + cuts[1] + cuts[2] - low - high, tour.position[a]
    b, c = tour.order[(place + low) % blocks], tour.order[(place + middle) % blocks]
    d = tour.order[(place + high) % blocks]
    if low < middle < high < blocks:
        _move(arcs, tour, a, b, d)
        _move(arcs, tour, a, c, d)
    elif low < high < blocks:
        _move(arcs, tour, a, b, d)


@subroutine
def _move(arcs: Arcs, tour: BlockTour, a: int, b: int, c: int) -> None:
    tally, family = tour.tally, tour.family
    for block, heir in ((a, b), (b, c), (c, a)):
        old, new = _after(tour, block), _after(tour, heir)
        tally[COST] += _arc(arcs, family[block], family[new]) - _arc(arcs, family[block], family[old])
        if not tour.is_queued[block]:
            tour.is_queued[block], tour.queue[tally[QUEUED]] = True, block
            tally[QUEUED] += 1
    row = tour.log[tally[LOGGED]]
    row[0], row[1], row[2] = a, b, c
    tally[LOGGED] += 1
    _reorder(tour, a, b, c)


@subroutine
def _reorder(tour: BlockTour, a: int, b: int, c: int) -> None:
    """On a closed tour, any two of the three stretches may trade places. The longest stays."""
    first, second, third = _steps(tour, a, b), _steps(tour, b, c), _steps(tour, c, a)
    if first > max(second, third):
        a, first, second = b, second, third
    elif second > third:
        a, first, second = c, third, first
    blocks, start = len(tour.order), tour.position[a] + 1
    # A negative index counts from the end, which closes the tour.
    start -= blocks
    for step in range(first + second):
        tour.spare[step + second if step < first else step - first] = tour.order[start + step]
    for step in range(first + second):
        block, place = tour.spare[step], start + step
        tour.order[place], tour.position[block] = block, place + blocks * (place < 0)
    tour.tally[WORK] += first + second
