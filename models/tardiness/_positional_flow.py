"""A positional model without big-M rows."""

import pyomo.environ as pyo

from seqbound.models._building import (
    Encoding,
    JobNumbers,
    Relation,
    add_time,
    new_model,
    steps_of,
    total,
)
from seqbound.models._catalog import (
    POSITIONAL_FLOW,
)
from seqbound.models._positions import add_assignment, add_changeover_flow, add_end_times, encode_flow
from seqbound.models.tardiness._position import most_tardiness
from seqbound.problems import Tardiness
from seqbound.problems._core import Schedule, core


def positional_flow(instance: Tardiness) -> pyo.ConcreteModel:
    """A flow of changeovers between positions, with an end time and a tardiness for each job and position.

    `x[j, k]`: job j is at position k. `y[f, g, k]`: that position changes from family f to g.
    `C[j, k]`, `T[j, k]`: the job's end and tardiness if it is there, else 0.
    """
    model = new_model(instance, POSITIONAL_FLOW)
    jobs, data = JobNumbers(instance), core(instance).data
    d, w = jobs.column("due"), jobs.column("weight")

    add_assignment(model)
    cells = add_changeover_flow(model, instance)
    add_end_times(model, instance, cells, data.release)
    doc = "tardiness of job j if it is at position k, else 0"
    add_time(model, "T", model.jobs, model.positions, doc=doc, most=most_tardiness(instance))

    @model.Constraint(model.jobs, model.positions)
    def tardiness(m: pyo.ConcreteModel, j: str, k: int) -> Relation:
        return m.T[j, k] >= m.C[j, k] - d[j] * m.x[j, k]

    setup_costs = [
        core(instance).plain_cost(cost) * model.y[index]
        for index, cell in cells.items()
        if (cost := int(data.setup_cost[cell]))
    ]
    model.cost = pyo.Objective(expr=total([*(w[j] * model.T[j, k] for j, k in model.T), *setup_costs]))
    return model


def encode(model: pyo.ConcreteModel, instance: Tardiness, schedule: Schedule) -> Encoding:
    yield from encode_flow(model, instance, schedule)
    due = JobNumbers(instance).column("due")
    for k, _, j, end in steps_of(instance, schedule):
        yield model.T[j, k], max(0, end - due[j])
