"""The arc-time-indexed model: a path through (job, end time), as in Tanaka and Araki (2013)."""

from collections.abc import Iterator
from typing import NamedTuple

import pyomo.environ as pyo

from seqbound.models._building import (
    START,
    Encoding,
    Groups,
    JobOrStart,
    Reading,
    Relation,
    add_continuous,
    new_model,
    steps_of,
    total,
)
from seqbound.models._catalog import ARC_TIME, ARC_TIME_LP, Formulation
from seqbound.problems import Tardiness
from seqbound.problems._core import Schedule, core


class Arc(NamedTuple):
    """`job` follows `before`, which ends at `time`. Times and the cost are in scaled units."""

    before: JobOrStart
    job: str
    time: int
    end: int
    cost: int


def arc_time(instance: Tardiness) -> pyo.ConcreteModel:
    """A path that visits every job once. `x[i, j, t]`: job i ends at time t, and job j comes next."""
    return _path_model(instance, ARC_TIME, pyo.Binary)


def arc_time_lp(instance: Tardiness) -> pyo.ConcreteModel:
    """The LP relaxation of `arc_time`: a mix of paths that visits every job once on average."""
    return _path_model(instance, ARC_TIME_LP, pyo.UnitInterval)


def _path_model(instance: Tardiness, formulation: Formulation, domain: pyo.Set) -> pyo.ConcreteModel:
    model = new_model(instance, formulation)
    time = core(instance).plain_time
    arcs = {(arc.before, arc.job, time(arc.time)): arc for arc in _reachable_arcs(instance)}
    model.arcs = pyo.Set(dimen=3, initialize=list(arcs))
    model.x = pyo.Var(model.arcs, domain=domain, doc="job i ends at time t, and job j comes next")
    into_job, arriving, leaving, instant = (Groups(list) for _ in range(4))
    for (i, j, t), x in model.x.items():
        arc = arcs[i, j, t]
        into_job[j].append(x)
        arriving[j, time(arc.end)].append(x)
        leaving[i, t].append(x)
        if arc.end == arc.time and i != START:
            instant[i, j].append(x)

    model.one_path = pyo.Constraint(expr=total(leaving.pop((START, 0), ())) == 1)
    model.nodes = pyo.Set(dimen=2, initialize=list(leaving))

    @model.Constraint(model.nodes, doc="the path goes on from (job, end time) only if it got there")
    def flow(m: pyo.ConcreteModel, j: str, t: float) -> Relation:
        return total(leaving[j, t]) <= total(arriving[j, t])

    @model.Constraint(model.jobs, doc="each job runs once")
    def once(m: pyo.ConcreteModel, j: str) -> Relation:
        return total(into_job[j]) == 1

    if instant:
        _forbid_instant_cycles(model, instant)
    costs = (core(instance).plain_cost(arc.cost) * model.x[index] for index, arc in arcs.items() if arc.cost)
    model.cost = pyo.Objective(expr=total(costs))
    return model


def _forbid_instant_cycles(model: pyo.ConcreteModel, instant: Groups) -> None:
    """Jobs that take no time could otherwise form a cycle at one moment, away from the path."""
    count = len(model.jobs)
    add_continuous(model, "rank", model.jobs, steps=1, most=count, doc="orders jobs that end together")

    @model.Constraint(list(instant))
    def no_cycles(m: pyo.ConcreteModel, i: str, j: str) -> Relation:
        return m.rank[j] >= m.rank[i] + 1 - (count + 1) * (1 - total(instant[i, j]))


def _reachable_arcs(instance: Tardiness) -> Iterator[Arc]:
    data, ids = core(instance).data, instance.ids
    family, setup_time, setup_cost = data.family.tolist(), data.setup_time.tolist(), data.setup_cost.tolist()
    forbidden = data.forbidden.tolist()
    jobs = list(
        zip(*(row.tolist() for row in (data.duration, data.due, data.weight, data.release)), strict=True)
    )
    # The list grows while it is walked. Job -1 is the start, like the tables' last row.
    nodes, seen = [(-1, 0)], set()
    for i, time in nodes:
        row, before = (family[i], ids[i]) if i >= 0 else (-1, START)
        for j, (duration, due, weight, release) in enumerate(jobs):
            end = max(time + setup_time[row][family[j]], release) + duration
            if i == j or end > core(instance).horizon or forbidden[row][family[j]]:
                continue
            yield Arc(before, ids[j], time, end, weight * max(0, end - due) + setup_cost[row][family[j]])
            if (j, end) not in seen:
                seen.add((j, end))
                nodes.append((j, end))


def encode(model: pyo.ConcreteModel, instance: Tardiness, schedule: Schedule) -> Encoding:
    time: float = 0
    for k, i, j, end in steps_of(instance, schedule):
        yield model.x[i, j, time], 1
        time = end
        if hasattr(model, "rank"):
            yield model.rank[j], k


def decode(model: pyo.ConcreteModel, instance: Tardiness) -> Reading:
    used = [(index, x.value) for index, x in model.x.items() if x.value > 1e-9]
    if all(share > 1 - 1e-6 for _, share in used):
        successor = {i: j for (i, j, _), _ in used}
        position, job = dict.fromkeys(model.jobs, len(instance)), START
        for k in range(len(instance)):
            job = successor.get(job, job)
            position[job] = min(k, position.get(job, k))
        return Reading([position[j] for j in model.jobs])
    mean_time = dict.fromkeys(model.jobs, 0.0)
    for (_, j, t), share in used:
        mean_time[j] += share * t
    return Reading(list(mean_time.values()))
