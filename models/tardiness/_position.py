"""The model of Kirlik and Oguz (2012), section 2."""

from itertools import permutations

import pyomo.environ as pyo

from seqbound.models._building import (
    START,
    Encoding,
    Expression,
    JobNumbers,
    Relation,
    add_time,
    new_model,
    steps_of,
    total,
)
from seqbound.models._catalog import (
    POSITION,
)
from seqbound.models._positions import add_assignment
from seqbound.problems import Tardiness
from seqbound.problems._core import Schedule, core


def position(instance: Tardiness) -> pyo.ConcreteModel:
    """The paper's constraints (1) to (9). Its big-M rows make the bound weak, so it is for teaching.

    `x[j, k]`: job j is at position k. `y[i, j, k]`: it follows job i there. `C[j]`, `T[j]`: end, tardiness.
    """
    model = new_model(instance, POSITION)
    jobs, data = JobNumbers(instance), core(instance).data
    p, d, w = (jobs.column(key) for key in ("duration", "due", "weight"))
    s = jobs.setup_time
    big_m = core(instance).plain_time(core(instance).horizon + int(data.setup_time.max()))

    add_assignment(model)
    later = range(2, len(instance) + 1)
    model.triples = pyo.Set(
        dimen=3, initialize=[(i, j, k) for i, j in permutations(model.jobs, 2) for k in later]
    )
    model.y = pyo.Var(model.triples, domain=pyo.Binary, doc="(8) job j follows job i, at position k")
    add_time(model, "C", model.jobs, doc="(9) end of job j")
    add_time(model, "T", model.jobs, doc="(9) tardiness of job j", most=most_tardiness(instance))

    @model.Constraint(model.jobs, doc="(3) the first job ends after its initial setup")
    def first_end(m: pyo.ConcreteModel, j: str) -> Relation:
        return m.C[j] >= (s.get((START, j), 0) + p[j]) * m.x[j, 1]

    @model.Constraint(model.triples, doc="(4) a job ends a setup and a duration after the one before")
    def next_end(m: pyo.ConcreteModel, i: str, j: str, k: int) -> Relation:
        return m.C[j] >= m.C[i] - big_m * (1 - m.y[i, j, k]) + s.get((i, j), 0) + p[j]

    @model.Constraint(model.jobs, doc="(5) tardiness")
    def tardiness(m: pyo.ConcreteModel, j: str) -> Relation:
        return m.T[j] >= m.C[j] - d[j]

    @model.Constraint(model.triples, doc="(6) jobs at neighbouring positions follow each other")
    def follows(m: pyo.ConcreteModel, i: str, j: str, k: int) -> Relation:
        return m.x[i, k - 1] + m.x[j, k] <= m.y[i, j, k] + 1

    setup_costs = _add_extensions(model, jobs)
    model.cost = pyo.Objective(expr=total([*(w[j] * model.T[j] for j in model.jobs), *setup_costs]))
    return model


def most_tardiness(instance: Tardiness) -> int:
    return max(0, core(instance).horizon - int(core(instance).data.due.min()))


def _add_extensions(model: pyo.ConcreteModel, jobs: JobNumbers) -> list[Expression]:
    """Add what the paper's problem lacks, where the instance has it. Returns the setup costs."""
    p, r, c = jobs.column("duration"), jobs.column("release"), jobs.setup_cost
    uses = {(START, j, 1): model.x[j, 1] for j in model.jobs} | dict(model.y.items())
    if released := [j for j in model.jobs if r[j]]:
        model.release = pyo.Constraint(released, rule=lambda m, j: m.C[j] >= r[j] + p[j])
    if forbidden := [use for (i, j, _), use in uses.items() if (i, j) not in c]:
        model.forbidden = pyo.Constraint(expr=total(forbidden) == 0)
    return [c[i, j] * use for (i, j, _), use in uses.items() if c.get((i, j))]


def encode(model: pyo.ConcreteModel, instance: Tardiness, schedule: Schedule) -> Encoding:
    due = JobNumbers(instance).column("due")
    for k, i, j, end in steps_of(instance, schedule):
        yield from ((model.x[j, k], 1), (model.C[j], end), (model.T[j], max(0, end - due[j])))
        if i != START:
            yield model.y[i, j, k], 1
