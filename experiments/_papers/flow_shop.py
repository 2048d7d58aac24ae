"""The genetic algorithm with and without annealing, and the hybrid against the optimum."""

from collections.abc import Sequence
from pathlib import Path

from seqbound.data._generators import generate
from seqbound.data._public_sets import shipped_table
from seqbound.experiments._bench import Record, Run
from seqbound.experiments._bench.measures import Case, arrange, excess, mean, paired_t
from seqbound.experiments._papers.claims import (
    SIGNIFICANCE,
    PaperClaim,
    claims_table,
    means,
    shown,
    solved_by,
)
from seqbound.experiments._reports.table import ReportTable, p_value, share, tenths, text
from seqbound.report._text import amount

CITATION = "The paper on a hybrid simulated annealing for the two-stage flexible flow shop (GA and GA-SA)"
SMALL, LARGE = (5, 10), (15, 20)
INSTANCES, SEEDS = 10, 10
QUICK = f"{INSTANCES} instances of each size as in the paper, with one seed in place of {SEEDS}."
PROOF_SECONDS = 60
_METHODS = ("ga", "ga-sa")


def runs(is_full: bool, data: Path | None) -> list[Run]:
    planned = []
    for jobs in (*SMALL, *LARGE):
        for number in range(INSTANCES):
            instance, group = generate("flow-shop", jobs, seed=number), f"{jobs} jobs"
            seeds = range(SEEDS if is_full else 1)
            planned += [Run(instance, method, seed, group=group) for seed in seeds for method in _METHODS]
            if jobs in SMALL:
                planned.append(Run(instance, "auto", group=group, options={"time_limit": PROOF_SECONDS}))
    return planned


def tables(records: list[Record]) -> list[ReportTable]:
    groups = {name: solved_by(cases, *_METHODS) for name, cases in arrange(records).by_group().items()}
    theirs = {f"{row['jobs']} jobs": row for row in shipped_table("flow-shop")}
    rows: list[list[object]] = []
    for group, cases in groups.items():
        if row := theirs.get(group):
            lead = float(row["percent_better"]) / 100
            rows.append([group, "published", int(row["ga"]), int(row["ga_sa"]), lead, None])
        values = [mean(means(cases, method)) for method in _METHODS]
        rows.append([group, "ours", *values, _lead(cases), mean(map(_optimum, cases))])
    columns = {"size": text, "source": text, "ga": tenths, "ga-sa": tenths, "ga above ga-sa": share}
    note = "The published means are too small for sums of completion times, so only the ratios compare."
    small, large = (
        [case for jobs in sizes for case in groups.get(f"{jobs} jobs", ())] for sizes in (SMALL, LARGE)
    )
    published_lead = mean(float(row["percent_better"]) / 100 for row in theirs.values())
    return [
        ReportTable(
            "published sizes", "ga and ga-sa, beside the paper", columns | {"optimum": tenths}, rows, note
        ),
        claims_table([_is_optimal(small), *_beats_ga(large, published_lead or 0)]),
    ]


def _lead(cases: Sequence[Case]) -> float | None:
    return mean(map(excess, means(cases, "ga"), means(cases, "ga-sa")))


def _optimum(case: Case) -> float | None:
    return case.best if "auto" in case.runs and case.best == case.bound else None


def _is_optimal(cases: Sequence[Case]) -> PaperClaim:
    hits = [value == _optimum(case) for case in cases for value in case.values("ga-sa")]
    ours = f"{amount(sum(hits))} of {amount(len(hits))} runs"
    return PaperClaim("ga-sa is optimal at 5 and 10 jobs", "always", ours, bool(hits) and all(hits))


def _beats_ga(cases: Sequence[Case], published_lead: float) -> list[PaperClaim]:
    lead, p = _lead(cases) or 0, paired_t(means(cases, "ga"), means(cases, "ga-sa")).p
    is_better = lead > 0 and p is not None and p < SIGNIFICANCE
    return [
        PaperClaim("ga-sa beats ga at 15 and 20 jobs", "no test", f"paired p {shown(p_value, p)}", is_better),
        PaperClaim("by as much as published", share(published_lead), share(lead), lead >= published_lead),
    ]
