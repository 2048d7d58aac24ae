"""What the Pyomo models prove at 60 jobs, on the arcs that survive the Lagrangian."""

from statistics import median

from harness import cicirello, longest, measure, print_table, proved, runs

from seqbound.experiments._bench import Record

__all__ = ["exact_cicirello", "warm_start_cicirello"]

NUMBERS = range(41, 120, 10)
HEADERS = ["Instance", "Status", "Above the optimum", "Bound below it", "Bound from", "Time"]


def _shortfall(record: Record) -> float:
    return float(1 - record["lower_bound"] / record["reference"])


def _print(records: list[Record]) -> None:
    rows = [
        [
            each["instance"],
            each["status"],
            f"{each['objective'] / each['reference'] - 1:.2%}",
            f"{_shortfall(each):.2%}",
            each["bound_source"],
            longest([each]),
        ]
        for each in records
    ]
    print_table(HEADERS, rows)
    middle = median(map(_shortfall, records))
    print(f"Proved {proved(records)}; the median bound is {middle:.2%} below the optimum")


def warm_start_cicirello() -> None:
    planned = runs(cicirello(NUMBERS), "gvns", warm_start="model", time_limit=15, threads=2)
    _print(measure("warm-start-cicirello", planned))


def exact_cicirello() -> None:
    _print(measure("exact-cicirello", runs(cicirello(NUMBERS), "exact", time_limit=60, threads=2)))
