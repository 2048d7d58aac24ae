"""A positional model. The paper has none that a solver can take."""

import numpy as np
import pyomo.environ as pyo

from seqbound.models._building import (
    Encoding,
    JobNumbers,
    Relation,
    add_continuous,
    new_model,
    total,
)
from seqbound.models._catalog import (
    FAMILY_POSITIONAL,
)
from seqbound.models._positions import add_assignment, add_changeover_flow, add_end_times, encode_flow
from seqbound.problems import FamilyEarliness
from seqbound.problems._core import Schedule, core
from seqbound.problems._family_earliness import most_earliness


def positional(instance: FamilyEarliness) -> pyo.ConcreteModel:
    """Positions with a flow of families, so that a setup runs at each real change of family and nowhere else.

    `x[j, k]`: job j is at position k. `y[f, g, k]`: that position changes from family f to g.
    `C[j, k]`: the job's end if it is there, else 0. `E`: the largest weighted earliness.
    """
    model = new_model(instance, FAMILY_POSITIONAL)
    jobs, last = JobNumbers(instance), len(instance)
    d, w = jobs.column("due"), jobs.column("weight")

    add_assignment(model)
    add_end_times(model, instance, add_changeover_flow(model, instance), np.zeros(last, np.int64))
    most = most_earliness(core(instance).data)
    add_continuous(
        model, "E", steps=core(instance).cost_scale, most=most, doc="the largest weighted earliness"
    )

    @model.Constraint(model.jobs)
    def job_earliness(m: pyo.ConcreteModel, j: str) -> Relation:
        return w[j] * (d[j] - total(m.C[j, k] for k in m.positions)) <= m.E

    @model.Constraint(model.positions, doc="implied for whole x; it tightens the relaxation")
    def position_earliness(m: pyo.ConcreteModel, k: int) -> Relation:
        return total(w[j] * (d[j] * m.x[j, k] - m.C[j, k]) for j in m.jobs) <= m.E

    model.cost = pyo.Objective(expr=total(model.C[j, last] for j in model.jobs) + model.E)
    return model


def encode(model: pyo.ConcreteModel, instance: FamilyEarliness, schedule: Schedule) -> Encoding:
    yield from encode_flow(model, instance, schedule)
    yield model.E, core(instance).plain_cost(schedule.parts["earliness"])
