"""Records arranged by instance and method, and the measures that the papers take of them."""

import json
import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import mean as exact_mean
from typing import NamedTuple

from seqbound.experiments._bench.inputs import natural_order
from seqbound.experiments._bench.log import Record


@dataclass
class Case:
    """An instance, with each method's runs on it."""

    name: str
    group: str
    reference: float | None
    runs: dict[str, list[Record]] = field(default_factory=dict)

    def values(self, method: str) -> list[float]:
        return [run["objective"] for run in self.runs.get(method, ()) if run["objective"] is not None]

    @cached_property
    def best(self) -> float | None:
        """The best objective of any run."""
        return min((value for method in self.runs for value in self.values(method)), default=None)

    @cached_property
    def bound(self) -> float | None:
        """The best bound of any run."""
        bounds = (run["lower_bound"] for runs in self.runs.values() for run in runs)
        return max((bound for bound in bounds if bound is not None), default=None)


class ResultMatrix(NamedTuple):
    """The runs of a bench, by instance and method."""

    cases: list[Case]
    methods: list[str]

    def by_group(self) -> dict[str, list[Case]]:
        groups = defaultdict(list)
        for case in self.cases:
            groups[case.group].append(case)
        return {group: groups[group] for group in sorted(groups, key=natural_order)}


def arrange(records: Iterable[Record]) -> ResultMatrix:
    distinct = list({(record["id"], record["label"]): record for record in records}.values())
    labels = _labels(distinct)
    cases: dict[str, Case] = {}
    for record, label in zip(distinct, labels, strict=True):
        case = cases.setdefault(record["instance_digest"], Case(record["instance"], record["group"], None))
        case.runs.setdefault(label, []).append(record)
        if record.get("reference") is not None:
            case.reference = record["reference"]
    namesakes = Counter(case.name for case in cases.values())
    for digest, case in cases.items():
        if namesakes[case.name] > 1:
            case.name += f" ({digest[:6]})"
    return ResultMatrix(
        sorted(cases.values(), key=lambda case: natural_order(case.name)), list(dict.fromkeys(labels))
    )


def _labels(records: Sequence[Record]) -> list[str]:
    """Where one instance was run under one label with different settings, the label says which."""
    settings = [_settings(record) for record in records]
    first: dict[tuple[str, str], dict[str, str]] = {}
    differing: dict[str, set[str]] = defaultdict(set)
    for record, setting in zip(records, settings, strict=True):
        other = first.setdefault((record["label"], record["instance_digest"]), setting)
        differing[record["label"]] |= {key for key, _ in setting.items() ^ other.items()}
    return [
        " ".join([label, *(f"{key}={setting[key]}" for key in sorted(differing[label] & setting.keys()))])
        for label, setting in zip((record["label"] for record in records), settings, strict=True)
    ]


def _settings(record: Record) -> dict[str, str]:
    values = {"method": record["method"], **record["options"], **record.get("parameters", {})}
    if record.get("code"):
        values["code"] = record["code"][:6]
    if "target" in values:
        values["target"] = "reference"
    return {key: value if isinstance(value, str) else json.dumps(value) for key, value in values.items()}


def excess(value: float, base: float) -> float | None:
    """(value - base) / base, the papers' PRE. Above a base of 0 there is no such ratio."""
    return 0.0 if value == base else None if base == 0 else (value - base) / base


def mean(values: Iterable[float | None]) -> float | None:
    """The mean of the values that exist. It is exact, so equal runs have a mean equal to each."""
    known = [value for value in values if value is not None]
    return exact_mean(known) if known else None


def standing(pairs: Iterable[tuple[float, float]]) -> tuple[int, int, int]:
    """How often the first of a pair is better, equal and worse."""
    signs = Counter((first > second) - (first < second) for first, second in pairs)
    return signs[-1], signs[0], signs[1]


class Test(NamedTuple):
    """A two-sided test. It has no figures where the samples are too few or do not vary."""

    statistic: float | None = None
    p: float | None = None


def paired_t(first: Sequence[float], second: Sequence[float]) -> Test:
    varies = len({a - b for a, b in zip(first, second, strict=True)}) > 1
    return _test("ttest_rel", first, second) if varies else Test()


def welch_t(first: Sequence[float], second: Sequence[float]) -> Test:
    varies = len(set(first)) > 1 or len(set(second)) > 1
    is_enough = min(len(first), len(second)) > 1
    return _test("ttest_ind", first, second, equal_var=False) if varies and is_enough else Test()


def wilcoxon(first: Sequence[float], second: Sequence[float]) -> Test:
    differences = [a - b for a, b in zip(first, second, strict=True) if a != b]
    return _test("wilcoxon", differences) if differences and len(first) > 1 else Test()


def _test(name: str, *samples: Sequence[float], **options: bool) -> Test:
    from scipy import stats

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        result = getattr(stats, name)(*([float(value) for value in each] for each in samples), **options)
    return Test(float(result.statistic), float(result.pvalue)) if math.isfinite(result.pvalue) else Test()
