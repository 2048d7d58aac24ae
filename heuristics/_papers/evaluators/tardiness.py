"""Move evaluation for weighted tardiness, by

    end[k] = max(end[k - 1] + setup, release) + duration,    cost += weight x max(0, end[k] - due)

The lower bound takes each block that a move keeps together in constant time. If its jobs shift by d, each
tardy one changes by at least d x weight, and no other gains. A delay counts only as far as it exceeds the
block's idle time, and a block is taken to move forward freely, so releases never make the bound too high.
"""

from typing import NamedTuple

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


class TardinessWorkspace(NamedTuple):
    """Records keep together what an evaluation reads together."""

    jobs: np.ndarray
    prefix: np.ndarray
    # For each forbidden changeover.
    penalty: int
    has_charges: bool


class PartialCost(NamedTuple):
    """The machine after some jobs, and their cost."""

    time: int
    family: int
    tardiness: int
    charge: int


def new_workspace(instance: Tardiness) -> TardinessWorkspace:
    data, penalty = core(instance).data, core(instance).worst_cost + 1
    jobs, prefix = np.zeros(len(instance), _JOB), np.zeros(len(instance) + 1, _PREFIX)
    for name in _JOB.names or ():
        jobs[name] = getattr(data, name)
    prefix[0]["family"] = len(data.setup_time) + INITIAL
    return TardinessWorkspace(
        jobs, prefix, penalty, has_charges=bool(data.setup_cost.any() or data.forbidden.any())
    )


def evaluation_work(instance: Tardiness) -> int:
    """Each look into a setup table that outgrows the processor's cache costs as much as several jobs."""
    return len(instance) * (1 if core(instance).data.setup_time.nbytes < 1_000_000 else 5)


@helper
def _then_job(
    data: TardinessData, workspace: TardinessWorkspace, state: PartialCost, job: np.record
) -> PartialCost:
    # Unsigned indices spare numba's test for negative ones.
    change = np.uint64(state.family), np.uint64(job.family)
    end = max(state.time + data.setup_time[change], job.release) + job.duration
    charge = state.charge
    if workspace.has_charges:
        charge += data.setup_cost[change] + workspace.penalty * data.forbidden[change]
    return PartialCost(end, job.family, state.tardiness + job.weight * max(0, end - job.due), charge)


@helper
def _then_block(
    data: TardinessData, workspace: TardinessWorkspace, order: IntArray, state: PartialCost, block: Block
) -> PartialCost:
    """The first job is exact. The rest change by at least their shift times their tardy weight."""
    start, stop = block
    if start == stop:
        return state
    state = _then_job(data, workspace, state, workspace.jobs[np.uint64(order[np.uint64(start)])])
    first, last = workspace.prefix[np.uint64(start + 1)], workspace.prefix[np.uint64(stop)]
    shift = state.time - first.end
    # Waits for releases can absorb a delay.
    shift -= max(0, min(shift, last.idle - first.idle))
    tardiness = max(0, last.tardiness - first.tardiness + shift * (last.tardy_weight - first.tardy_weight))
    return PartialCost(
        last.end + shift, last.family, state.tardiness + tardiness, state.charge + last.charge - first.charge
    )


@helper
def _state_before(workspace: TardinessWorkspace, position: int) -> PartialCost:
    prefix = workspace.prefix[np.uint64(position)]
    return PartialCost(prefix.end, prefix.family, prefix.tardiness, prefix.charge)


def least_cost(data: TardinessData, workspace: TardinessWorkspace, order: IntArray, move: Move) -> int:
    back, middle, front, rest = blocks_after(move, len(order))
    state = _then_block(data, workspace, order, _state_before(workspace, move.low), back)
    state = _then_block(data, workspace, order, state, middle)
    state = _then_block(data, workspace, order, state, front)
    state = _then_block(data, workspace, order, state, rest)
    return state.tardiness + state.charge


def cost_after(
    data: TardinessData,
    workspace: TardinessWorkspace,
    order: IntArray,
    move: Move,
    limit: int,
    remember: bool,
) -> int:
    state = _state_before(workspace, move.low)
    for position in range(move.low, len(order)):
        job = workspace.jobs[job_after(order, move, position)]
        state = _then_job(data, workspace, state, job)
        if state.tardiness + state.charge > limit:
            break
        if remember:
            last, this = workspace.prefix[position], workspace.prefix[position + 1]
            this.end, this.family = state.time, state.family
            this.tardiness, this.charge = state.tardiness, state.charge
            this.tardy_weight = last.tardy_weight + job.weight * (state.time > job.due)
            busy = data.setup_time[last.family, job.family] + job.duration
            this.idle = last.idle + this.end - last.end - busy
    return state.tardiness + state.charge
