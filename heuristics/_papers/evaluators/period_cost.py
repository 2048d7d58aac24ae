"""Move evaluation for period costs. A sequence takes its best periods.

Packing the jobs backwards, each as late as it fits, gives every position its latest possible period. So the
sequence is feasible exactly if that packing stays within the periods and after the releases, and no
changeover is forbidden. The dynamic program in `_period_cost.periods` then gives holding and delay costs.
"""

from typing import NamedTuple

from seqbound.heuristics._papers.moves import Move, blocks_after, family_before, job_after
from seqbound.heuristics._period_cost.periods import PeriodProgram, least_timing_cost, new_period_program
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCost, PeriodCostData


class PeriodCostWorkspace(NamedTuple):
    """Room to work in: nothing carries over from one evaluation to the next."""

    periods: PeriodProgram
    # An infeasible sequence costs `infeasible`, and more for each fault and for time that fits nowhere.
    infeasible: int
    per_fault: int
    per_load: int


def new_workspace(instance: PeriodCost) -> PeriodCostWorkspace:
    data, jobs, infeasible = core(instance).data, len(instance), core(instance).worst_cost + 1
    most_faults = jobs * (len(data.capacity) + 3)
    per_fault = min(infeasible, 2**60 // most_faults)
    per_load = per_fault // max(1, int(data.duration.max() + data.setup_time.max()))
    return PeriodCostWorkspace(new_period_program(jobs), infeasible, per_fault, per_load)


def evaluation_work(instance: PeriodCost) -> int:
    return len(instance) * (3 + len(core(instance).data.capacity) // 2)


def least_cost(data: PeriodCostData, workspace: PeriodCostWorkspace, order: IntArray, move: Move) -> int:
    before = family_before(data.family, order, move.low)
    for start, stop in blocks_after(move, len(order)):
        if start < stop:
            if data.forbidden[before, order[start]]:
                return workspace.infeasible
            before = order[stop - 1]
    return 0


def cost_after(
    data: PeriodCostData,
    workspace: PeriodCostWorkspace,
    order: IntArray,
    move: Move,
    limit: int,
    remember: bool,
) -> int:
    """Pack the jobs as late as they go. A fault is a forbidden changeover, or a period short of a release."""
    jobs, period, program = len(order), len(data.capacity) - 1, workspace.periods
    room, faults, overflow, setups = data.capacity[period], 0, 0, 0
    job = job_after(order, move, jobs - 1)
    for position in range(jobs - 1, -1, -1):
        before = job_after(order, move, position - 1) if position else -1
        load = data.setup_time[before, job] + data.duration[job]
        while load > room and period >= 0:
            period -= 1
            room = data.capacity[period]
        room -= load
        overflow += load * (period < 0)
        faults += data.forbidden[before, job] + max(0, min(data.release[job], len(data.capacity)) - period)
        if faults and limit < workspace.infeasible:
            return workspace.infeasible
        setups += data.setup_cost[before, job]
        program.job[position], program.latest[position] = job, period
        program.load_from[position] = program.load_from[position + 1] + load
        job = before
    if faults:
        return workspace.infeasible + workspace.per_fault * faults + workspace.per_load * overflow
    return setups + least_timing_cost(data, program)
