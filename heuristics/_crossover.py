"""Children of two sequences. Both operators keep most changeovers, and each job near its old position."""

from seqbound.heuristics._random import Random, below
from seqbound.problems._numbers import BoolArray, IntArray
from seqbound.runtime._jit import helper, kernel

# Out of 100 children.
MUTATIONS = 40


@kernel
def breed(
    parents: IntArray,
    successors: IntArray,
    children: IntArray,
    is_new: BoolArray,
    in_place: int,
    random: Random,
) -> None:
    """Fill `children`, and mark in `is_new` the jobs whose successor is that of neither parent.

    Of 100 children, `in_place` come from the order crossover, and the others from a graft.
    """
    jobs = parents.shape[1]
    for row in range(len(children)):
        child, is_taken = children[row], is_new[row]
        mother = below(random, len(parents))
        father = (mother + 1 + below(random, len(parents) - 1)) % len(parents)
        for job in range(jobs):
            is_taken[job] = False
        if below(random, 100) < in_place:
            _order_crossover(parents[mother], parents[father], child, is_taken, random)
        else:
            _graft(parents[mother], parents[father], child, is_taken, random)
        if below(random, 100) < MUTATIONS:
            _move_one_job(child, random)
        before = jobs
        for k in range(jobs + 1):
            job = child[k] if k < jobs else jobs
            is_new[row, before] = job != successors[mother, before] and job != successors[father, before]
            before = job


@helper
def _order_crossover(
    mother: IntArray, father: IntArray, child: IntArray, is_taken: BoolArray, random: Random
) -> None:
    """A piece of the father stays in place, and the other jobs fill in around it in the mother's order."""
    one, other = below(random, len(child)), below(random, len(child))
    first, stop = min(one, other), max(one, other) + 1
    for k in range(first, stop):
        child[k] = father[k]
        is_taken[father[k]] = True
    k = 0
    for job in mother:
        if not is_taken[job]:
            k = stop if k == first else k
            child[k] = job
            k += 1


@helper
def _graft(mother: IntArray, father: IntArray, child: IntArray, is_taken: BoolArray, random: Random) -> None:
    """A piece of the father goes in where the mother has one of its jobs."""
    length = min(len(child), 2 + below(random, min(len(child) // 3, 60)))
    first = below(random, len(child) - length + 1)
    anchor = father[first + (below(random, length) if below(random, 3) == 0 else 0)]
    for k in range(first, first + length):
        is_taken[father[k]] = True
    k = 0
    for job in mother:
        if job == anchor:
            for offset in range(length):
                child[k + offset] = father[first + offset]
            k += length
        elif not is_taken[job]:
            child[k] = job
            k += 1


@helper
def _move_one_job(child: IntArray, random: Random) -> None:
    """Half the time to the end: giving up on one job can bring many others in on time."""
    origin = below(random, len(child))
    target = below(random, len(child)) if below(random, 2) else len(child) - 1
    job, step = child[origin], 1 if target > origin else -1
    for k in range(origin, target, step):
        child[k] = child[k + step]
    child[target] = job
