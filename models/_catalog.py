"""Every Pyomo model, and the choice of a model and solver for an instance. Nothing here imports Pyomo."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from seqbound.models import _sizes
from seqbound.problems import InputError, Instance
from seqbound.problems._core import core
from seqbound.problems._errors import unknown
from seqbound.problems._numbers import TOO_LARGE

SOLVERS = ("highs", "cp-sat", "scip")
MAX_NONZEROS = 3_000_000
# A model of this size is built in seconds and solved in a few hundred MB.
SMALL = 150_000
# The largest scaled time and cost with which a floating-point solver's bound is trusted.
MAX_FLOAT_TIME, MAX_FLOAT_COST = 10**6, 10**9
# Up to here a model's decimal coefficients turn back into exact integers.
MAX_EXACT = 10**12
_INSTEAD = "use --method auto, which gives a bound too, or --method search"


@dataclass(frozen=True)
class Formulation:
    """A model. Its module has the builder, `decode` and, unless it is a relaxation, `encode`."""

    name: str
    problem: str
    summary: str
    source: str
    module_name: str
    size: Callable[[Any], int]
    # The first is the default.
    solvers: tuple[str, ...] = SOLVERS
    is_relaxation: bool = False
    is_quadratic: bool = False

    @property
    def module(self) -> ModuleType:
        return import_module(f"seqbound.models.{self.module_name}")

    def build(self, instance: Instance) -> Any:
        return getattr(self.module, self.name.replace("-", "_"))(instance)


_OURS = "seqbound"
_TANAKA_ARAKI = "after Tanaka and Araki (2013)"
_FLOW_SHOP_PAPER = "Minimizing the total completion time in a two-stage flexible flow shop"
_CP_SAT_FIRST = ("cp-sat", "highs", "scip")
_LP: dict[str, Any] = {"solvers": ("highs", "scip"), "is_relaxation": True}

# The first model of each problem is its default.
_FORMULATIONS = (
    Formulation(
        "positional-flow",
        "tardiness",
        "flow between positions, with an end time for each job and position",
        _OURS,
        "tardiness._positional_flow",
        _sizes.positions,
    ),
    Formulation(
        "position",
        "tardiness",
        "positions and big-M end times, as printed; for teaching",
        "Kirlik and Oguz (2012)",
        "tardiness._position",
        _sizes.position,
        _CP_SAT_FIRST,
    ),
    Formulation(
        "arc-time",
        "tardiness",
        "a path through (job, end time); large and very tight",
        _TANAKA_ARAKI,
        "tardiness._arc_time",
        _sizes.arc_time,
    ),
    Formulation(
        "arc-time-lp",
        "tardiness",
        "the LP relaxation of arc-time, rounded to a schedule",
        _TANAKA_ARAKI,
        "tardiness._arc_time",
        _sizes.arc_time,
        **_LP,
    ),
    Formulation(
        "time-bucket-lp",
        "tardiness",
        "a small LP that spreads each job over time, rounded to a schedule",
        _OURS,
        "tardiness._time_bucket",
        _sizes.time_bucket,
        **_LP,
    ),
    Formulation(
        "period-indexed",
        "period-cost",
        "a binary for each changeover and period, with cycles ruled out",
        "the setup, holding and delay cost paper, corrected",
        "period_cost._period_indexed",
        _sizes.period_indexed,
    ),
    Formulation(
        "period-assignment-lp",
        "period-cost",
        "a small LP that spreads each job over periods, rounded to a schedule",
        _OURS,
        "period_cost._period_assignment",
        _sizes.period_assignment,
        **_LP,
    ),
    Formulation(
        "positional",
        "flow-shop",
        "positions, with the machines' free times kept sorted",
        _OURS,
        "flow_shop._positional",
        _sizes.flow_shop_positions,
    ),
    Formulation(
        "miqp",
        "flow-shop",
        "pairwise order and a product of machine choices, as printed; 2 stage-2 machines",
        _FLOW_SHOP_PAPER,
        "flow_shop._pairwise",
        _sizes.flow_shop_pairs,
        ("cp-sat", "scip"),
        is_quadratic=True,
    ),
    Formulation(
        "milp",
        "flow-shop",
        "the exact linearisation of miqp, for any number of machines",
        f"after {_FLOW_SHOP_PAPER}",
        "flow_shop._pairwise",
        _sizes.flow_shop_pairs,
    ),
    Formulation(
        "positional",
        "family-earliness",
        "positions, with a flow of families between them",
        _OURS,
        "family_earliness._positional",
        _sizes.positions,
    ),
    Formulation(
        "time-bucket-lp",
        "family-earliness",
        "a small LP that spreads each job over time, with one budget for all setups",
        _OURS,
        "family_earliness._time_bucket",
        _sizes.time_bucket,
        **_LP,
    ),
)


def formulations(problem: str) -> tuple[Formulation, ...]:
    return tuple(each for each in _FORMULATIONS if each.problem == problem)


def named(instance: Instance, model: str | None) -> Formulation:
    """The model of that name, or the default, if it can be built for this instance."""
    known = {each.name: each for each in formulations(instance.problem)}
    if model is not None and model not in known:
        raise unknown(f"model of {instance.problem}", model, known)
    formulation = (
        known[model] if model else min(_exact_models(instance), key=lambda each: _excess(each, instance))
    )
    if (size := formulation.size(instance)) > MAX_NONZEROS:
        raise InputError(
            f"model {formulation.name!r} is too large for these {len(instance):,} jobs: about {size:,} "
            f"nonzeros, and the limit is {MAX_NONZEROS:,}; {_INSTEAD}"
        )
    if formulation.is_quadratic and (machines := getattr(instance, "machines")[1]) != 2:  # noqa: B009
        raise InputError(
            f"model {formulation.name!r} is for 2 machines at stage 2, not {machines}; "
            "use --model milp or --model positional"
        )
    return formulation


def choose(instance: Instance, model: str | None, solver: str | None) -> tuple[Formulation, str]:
    """The model and solver that were asked for, with those that suit the instance in place of None."""
    if solver is not None:
        require_solver(solver)
    formulation = named(instance, model)
    if solver is not None and solver not in formulation.solvers:
        raise InputError(_mismatch(formulation, solver))
    wanted = [solver] if solver else [each for each in formulation.solvers if each != "scip"]
    for each in wanted:
        if _is_trusted(instance, each):
            return formulation, each
    other = "--solver cp-sat, which is exact, or " if _is_trusted(instance, "cp-sat") else ""
    raise InputError(
        f"times or costs could reach {core(instance).worst_cost:.1e} steps, too many to trust a bound from "
        f"{wanted[0]}; {TOO_LARGE}, or use {other * ('cp-sat' in formulation.solvers)}--method auto"
    )


def require_solver(solver: str) -> None:
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    if solver == "scip" and find_spec("pyscipopt") is None:
        raise InputError("solver 'scip' is not installed; run: pip install 'seqbound[scip]'")


def for_auto(instance: Instance) -> tuple[Formulation, str] | None:
    """The model that is worth a thread once the compiled bounds have nothing more to give."""
    default = formulations(instance.problem)[0]
    if default.size(instance) > SMALL or not _is_trusted(instance, "cp-sat"):
        return None
    return choose(instance, default.name, None)


def for_start(instance: Instance) -> tuple[Formulation, str]:
    """The model that gives a good schedule soonest."""
    default, *others = formulations(instance.problem)
    relaxations = [each for each in others if each.is_relaxation]
    if relaxations and len(instance) > 10 and _is_trusted(instance, "highs"):
        return choose(instance, min(relaxations, key=lambda each: each.size(instance)).name, None)
    return choose(instance, default.name, None)


def _exact_models(instance: Instance) -> list[Formulation]:
    return [each for each in formulations(instance.problem) if not (each.is_relaxation or each.is_quadratic)]


def _excess(formulation: Formulation, instance: Instance) -> int:
    return max(0, formulation.size(instance) - MAX_NONZEROS)


def _is_trusted(instance: Any, solver: str) -> bool:
    data = core(instance).data
    if instance.problem == "period-cost":
        time = max(int(data.capacity.max()), int(data.duration.max()), int(data.setup_time.max()))
    else:
        time = core(instance).horizon + int(abs(data.due).max() if hasattr(data, "due") else 0)
    if solver != "cp-sat" and (time > MAX_FLOAT_TIME or core(instance).worst_cost > MAX_FLOAT_COST):
        return False
    scale = math.lcm(core(instance).time_scale, core(instance).cost_scale)
    return max(scale, time * scale // core(instance).time_scale, core(instance).worst_cost) <= MAX_EXACT


def _mismatch(formulation: Formulation, solver: str) -> str:
    usable = " or ".join(f"--solver {each}" for each in formulation.solvers)
    if formulation.is_quadratic:
        return (
            f"{solver} cannot solve model {formulation.name!r}, which has products in its constraints; "
            f"use {usable}, or its exact linearisation --model milp"
        )
    return f"{solver} cannot solve model {formulation.name!r}, whose variables are continuous; use {usable}"
