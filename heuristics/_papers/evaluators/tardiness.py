"""Move evaluation for weighted tardiness."""

from typing import Any, NamedTuple

import numpy as np

from seqbound.heuristics._papers.moves import Block, Move, blocks_after, job_after
from seqbound.problems._changeovers import INITIAL
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.problems._tardiness import Tardiness, TardinessData
from seqbound.runtime._jit import helper

_JOB = np.dtype([(name, np.int64) for name in ("duration", "due", "weight", "release", "family")])
# Totals over the first k jobs, and the family of the last. `charge` is setup costs and penalties.
_PREFIX = np.dtype(
    [(name, np.int64) for name in ("end", "family", "tardiness", "charge", "tardy_weight", "idle")]
)


class Memory(NamedTuple):
    """Records keep together what an evaluation reads together."""

    jobs: np.ndarray
    prefix: np.ndarray
    # For each forbidden changeover.
    penalty: int
    has_charges: bool


class State(NamedTuple):
    time: int
    family: int
    tardiness: int
    charge: int


def new_memory(instance: Tardiness) -> Memory:
    data = core(instance).data
    jobs, prefix = np.zeros(len(instance), _JOB), np.zeros(len(instance) + 1, _PREFIX)
    for name in _JOB.names or ():
        jobs[name] = getattr(data, name)
    prefix[0]["family"] = len(data.setup_time) + INITIAL
    return Memory(
        jobs, prefix, core(instance).worst_cost + 1, bool(data.setup_cost.any() or data.forbidden.any())
    )


def effort(instance: Tardiness) -> int:
    """Each look into a setup table that outgrows the processor's cache costs as much as several jobs."""
    return len(instance) * (1 if core(instance).data.setup_time.nbytes < 1_000_000 else 5)


@helper
def _then_job(data: TardinessData, memory: Memory, state: State, job: Any) -> State:
    # Unsigned indices spare numba's test for negative ones.
    change = np.uint64(state.family), np.uint64(job.family)
    end = max(state.time + data.setup_time[change], job.release) + job.duration
    charge = state.charge
    if memory.has_charges:
        charge += data.setup_cost[change] + memory.penalty * data.forbidden[change]
    return State(end, job.family, state.tardiness + job.weight * max(0, end - job.due), charge)


@helper
def _then_block(data: TardinessData, memory: Memory, order: IntArray, state: State, block: Block) -> State:
    """The first job is exact. The rest change by at least their shift times their tardy weight."""
    start, stop = block
    if start == stop:
        return state
    state = _then_job(data, memory, state, memory.jobs[np.uint64(order[np.uint64(start)])])
    first, last = memory.prefix[np.uint64(start + 1)], memory.prefix[np.uint64(stop)]
    shift = state.time - first.end
    # Waits for releases can absorb a delay.
    shift -= max(0, min(shift, last.idle - first.idle))
    tardiness = max(0, last.tardiness - first.tardiness + shift * (last.tardy_weight - first.tardy_weight))
    return State(
        last.end + shift, last.family, state.tardiness + tardiness, state.charge + last.charge - first.charge
    )


@helper
def _state_before(memory: Memory, position: int) -> State:
    prefix = memory.prefix[np.uint64(position)]
    return State(prefix.end, prefix.family, prefix.tardiness, prefix.charge)


def least_cost(data: TardinessData, memory: Memory, order: IntArray, move: Move) -> int:
    back, middle, front, rest = blocks_after(move, len(order))
    state = _then_block(data, memory, order, _state_before(memory, move.low), back)
    state = _then_block(data, memory, order, state, middle)
    state = _then_block(data, memory, order, state, front)
    state = _then_block(data, memory, order, state, rest)
    return state.tardiness + state.charge


def cost_after(
    data: TardinessData, memory: Memory, order: IntArray, move: Move, limit: int, remember: bool
) -> int:
    state = _state_before(memory, move.low)
    for position in range(move.low, len(order)):
        job = memory.jobs[job_after(order, move, position)]
        state = _then_job(data, memory, state, job)
        if state.tardiness + state.charge > limit:
            break
        if remember:
            last, this = memory.prefix[position], memory.prefix[position + 1]
            this.end, this.family, this.tardiness, this.charge = state
            this.tardy_weight = last.tardy_weight + job.weight * (state.time > job.due)
            busy = data.setup_time[last.family, job.family] + job.duration
            this.idle = last.idle + this.end - last.end - busy
    return state.tardiness + state.charge
