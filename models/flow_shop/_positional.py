"""A positional model in which each job takes the stage-2 machine that is free first."""

import pyomo.environ as pyo

from seqbound.models._building import (
    Encoding,
    Expression,
    Relation,
    add_time,
    new_model,
    total,
)
from seqbound.models._catalog import (
    FLOW_SHOP_POSITIONAL,
)
from seqbound.models._positions import add_assignment
from seqbound.problems import FlowShop
from seqbound.problems._core import Schedule, core


def positional(instance: FlowShop) -> pyo.ConcreteModel:
    """Machines have no names here, only sorted free times, so the model has no symmetry and a small big-M.

    `x[j, k]`: job j is at position k. `A[k]`, `S[k]`, `C[k]`: that job's arrival, start and end at stage 2.
    `F[k, r]`: once it has started, when the rth machine to come free does so.
    """
    model = new_model(instance, FLOW_SHOP_POSITIONAL)
    add_assignment(model)
    model.ranks = pyo.RangeSet(core(instance).data.machines)
    for name, doc in (("A", "end at stage 1"), ("S", "start at stage 2"), ("C", "end at stage 2")):
        add_time(model, name, model.positions, doc=f"{doc} of position k")
    add_time(model, "F", model.positions, model.ranks, doc="the rth free time after position k starts")
    model.cost = pyo.Objective(expr=total(model.C.values()))

    def duration(stage: int, k: int) -> Expression:
        return total(job.durations[stage - 1] * model.x[job.id, k] for job in instance.jobs)

    @model.Constraint(model.positions, doc="stage 1 never idles")
    def stage_1(m: pyo.ConcreteModel, k: int) -> Relation:
        return m.A[k] == (m.A[k - 1] if k > 1 else 0) + duration(1, k)

    @model.Constraint(model.positions, doc="stage 2 follows stage 1")
    def transfer(m: pyo.ConcreteModel, k: int) -> Relation:
        return m.S[k] >= m.A[k]

    @model.Constraint(model.positions, doc="and waits for the first free machine")
    def first_free(m: pyo.ConcreteModel, k: int) -> Relation:
        return m.S[k] >= _free(m, k - 1, 1)

    @model.Constraint(model.positions)
    def stage_2(m: pyo.ConcreteModel, k: int) -> Relation:
        return m.C[k] == m.S[k] + duration(2, k)

    _add_free_times(model, big_m=core(instance).plain_time(int(core(instance).data.second.max())))
    return model


def _free(model: pyo.ConcreteModel, k: int, r: int) -> Expression:
    return model.F[k, r] if k else 0


def _add_free_times(model: pyo.ConcreteModel, big_m: float) -> None:
    """Sort C[k] into the free times: F[k, r] >= max(S[k], F[k-1, r], min(C[k], F[k-1, r+1]))."""
    last = len(model.ranks)
    model.inner = pyo.Set(dimen=2, initialize=[(k, r) for k in model.positions for r in range(1, last)])
    model.passes = pyo.Var(model.inner, domain=pyo.Binary, doc="position k ends after free time r + 1")

    @model.Constraint(model.positions, model.ranks, doc="free times are sorted, and none is before the start")
    def rising(m: pyo.ConcreteModel, k: int, r: int) -> Relation:
        return m.F[k, r] >= (m.F[k, r - 1] if r > 1 else m.S[k])

    @model.Constraint(model.positions, model.ranks)
    def never_earlier(m: pyo.ConcreteModel, k: int, r: int) -> Relation:
        return m.F[k, r] >= _free(m, k - 1, r)

    @model.Constraint(model.positions, model.ranks)
    def own_end(m: pyo.ConcreteModel, k: int, r: int) -> Relation:
        return m.F[k, r] >= m.C[k] - (big_m * m.passes[k, r] if r < last else 0)

    @model.Constraint(model.inner)
    def moved_up(m: pyo.ConcreteModel, k: int, r: int) -> Relation:
        return m.F[k, r] >= _free(m, k - 1, r + 1) - big_m * (1 - m.passes[k, r])

    @model.Constraint(model.positions, doc="tightens: the end replaces the first free time")
    def conservation(m: pyo.ConcreteModel, k: int) -> Relation:
        others = total(_free(m, k - 1, r) for r in m.ranks if r > 1 and k > 1)
        return total(m.F[k, r] for r in m.ranks) >= m.C[k] + others

    @model.Constraint(model.positions, doc="tightens: no machine is busy for more than the longest job")
    def spread(m: pyo.ConcreteModel, k: int) -> Relation:
        return m.F[k, last] <= m.S[k] + big_m


def encode(model: pyo.ConcreteModel, instance: FlowShop, schedule: Schedule) -> Encoding:
    data, time = core(instance).data, core(instance).plain_time
    arrival, free = 0, [0] * data.machines
    for k, job in enumerate(schedule.order, 1):
        arrival += int(data.first[job])
        start = max(arrival, free[0])
        end = start + int(data.second[job])
        yield model.x[instance.ids[job], k], 1
        yield from ((model.A[k], time(arrival)), (model.S[k], time(start)), (model.C[k], time(end)))
        yield from ((model.passes[k, r], 1) for r in range(1, len(free)) if end > free[r])
        free = sorted(max(start, each) for each in (end, *free[1:]))
        yield from ((model.F[k, r], time(each)) for r, each in enumerate(free, 1))
