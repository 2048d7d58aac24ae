"""HSA against recovering beam search, and against the optimum where that is within reach."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from seqbound.data._generators import generate
from seqbound.data._public_sets import shipped_table
from seqbound.experiments._bench import Record, Run
from seqbound.experiments._bench.measures import Case, arrange, excess, mean, welch_t
from seqbound.experiments._papers.claims import (
    SIGNIFICANCE,
    PaperClaim,
    by_classes,
    claims_table,
    means,
    solved_by,
)
from seqbound.experiments._reports.table import ReportTable, hundredths, share, text
from seqbound.report._text import amount

CITATION = "The paper on single-machine scheduling with setup, holding and delay costs (HSA and RBS)"
SIZES, QUICK_SIZES = (3, 5, 10, 30, 50, 100), (3, 5, 10, 30)
INSTANCES, QUICK_INSTANCES = 20, 10
QUICK = (
    f"up to {QUICK_SIZES[-1]} jobs, and {QUICK_INSTANCES} instances a class where the paper has {INSTANCES}."
)
# The paper solves its model up to this size, for at most this long.
MOST_PROVED, PROOF_SECONDS, QUICK_PROOF_SECONDS = 10, 900, 10
_METHODS = ("hsa", "rbs")


def runs(is_full: bool, data: Path | None) -> list[Run]:
    planned = []
    proof = {"time_limit": PROOF_SECONDS if is_full else QUICK_PROOF_SECONDS}
    for setups in ("LSU", "SSU"):
        for jobs in SIZES if is_full else QUICK_SIZES:
            for seed in range(INSTANCES if is_full else QUICK_INSTANCES):
                instance, group = generate("period-cost", jobs, seed=seed, setups=setups), f"{setups}{jobs}"
                planned += [Run(instance, method, group=group) for method in _METHODS]
                if jobs <= MOST_PROVED:
                    planned.append(Run(instance, "auto", group=group, options=proof))
    return planned


class _Figures(NamedTuple):
    """Of one class. A t above 0 favours HSA."""

    hsa_at_best: float | None
    rbs_at_best: float | None
    hsa_pre: float | None
    rbs_pre: float | None
    t: float | None
    is_significant: bool

    def cells(self) -> list[float | None]:
        return [self.hsa_at_best, self.rbs_at_best, self.hsa_pre, self.rbs_pre, self.t]

    @property
    def hsa_leads(self) -> bool:
        return (self.hsa_pre or 0) < (self.rbs_pre or 0)


def tables(records: list[Record]) -> list[ReportTable]:
    groups = arrange(records).by_group()
    ours = {group: _measure(solved_by(cases, *_METHODS)) for group, cases in groups.items()}
    theirs = {row["class"]: _published(row) for row in shipped_table("period-cost") if row["class"] in ours}
    rows = [
        row
        for group, cases in groups.items()
        for row in (
            [group, "published", INSTANCES, *theirs[group].cells()],
            [group, "ours", len(solved_by(cases, *_METHODS)), *ours[group].cells()],
        )
    ]
    columns = {
        **dict.fromkeys(("class", "source"), text),
        "instances": amount,
        **dict.fromkeys(("hsa at best", "rbs at best", "hsa PRE", "rbs PRE"), share),
        "Welch t": hundredths,
    }
    note = (
        f"PRE is the mean excess over the best value, with auto's up to {MOST_PROVED} jobs. Instances "
        "on which a method found no schedule are left out. The paper's own instances are not public."
    )
    return [
        ReportTable("published classes", "hsa and rbs, beside the paper", columns, rows, note),
        claims_table(_claims(ours, theirs), "Significance is by Welch's test, one-sided at 5%."),
    ]


def _measure(cases: Sequence[Case]) -> _Figures:
    hsa, rbs = ([excess(min(case.values(each)), case.best or 0) for case in cases] for each in _METHODS)
    t, p = welch_t(means(cases, "rbs"), means(cases, "hsa"))
    at_best = [mean(float(error == 0) for error in errors) for errors in (hsa, rbs)]
    is_significant = t is not None and t > 0 and (p or 0) / 2 < SIGNIFICANCE
    return _Figures(at_best[0], at_best[1], mean(hsa), mean(rbs), t, is_significant)


def _published(row: dict[str, str]) -> _Figures:
    hsa, rbs = (int(row[f"{method}_at_best"]) / INSTANCES for method in _METHODS)
    hsa_pre, rbs_pre, t = (float(row[key]) for key in ("hsa_pre", "rbs_pre", "welch_t"))
    return _Figures(hsa, rbs, hsa_pre, rbs_pre, t, row["significant"] == "yes")


def _claims(ours: dict[str, _Figures], theirs: dict[str, _Figures]) -> list[PaperClaim]:
    def claim(statement: str, attribute: str) -> PaperClaim:
        paper, own = ([getattr(each, attribute) for each in side.values()] for side in (theirs, ours))
        return by_classes(statement, paper, own)

    return [
        claim("hsa has a lower mean PRE than rbs", "hsa_leads"),
        claim("the difference is significant above 3 jobs", "is_significant"),
    ]
