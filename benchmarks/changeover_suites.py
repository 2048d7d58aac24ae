"""Problems that changeovers dominate: TSPLIB's asymmetric tours, and period costs."""

from statistics import mean, median

from harness import generated, longest, measure, print_table, proved, runs, share, time_to

from seqbound.data import _public_sets

__all__ = ["changeovers_atsp", "gaps_period_cost"]


def changeovers_atsp() -> None:
    entries = _public_sets.load("atsp")
    records = measure("changeovers-atsp", runs(entries, "auto", time_limit=30, threads=2, memory_limit=1))
    print_table(
        ["Instance", "Jobs", "Optimum", "Found", "Bound", "Time to the optimum", "Run time"],
        [
            [
                record["instance"],
                len(entry.instance),
                *(record[key] for key in ("reference", "objective", "lower_bound")),
                f"{time_to(record, record['reference']):.2f} s",
                longest([record]),
            ]
            for entry, record in zip(entries, records, strict=True)
        ],
    )
    found = share(records, lambda record: record["objective"] == record["reference"])
    print(f"Optima found {found}, proved {proved(records)}, longest run {longest(records)}")


def gaps_period_cost() -> None:
    rows = []
    for jobs, count in ((50, 6), (100, 10), (300, 4)):
        planned = runs(
            generated("period-cost", jobs, count), "auto", time_limit=10, threads=2, memory_limit=1
        )
        records = measure("gaps-period-cost", planned)
        gaps = [record["gap"] for record in records]
        rows.append([jobs, proved(records), *(f"{statistic(gaps):.2%}" for statistic in (median, mean, max))])
    print_table(["Jobs", "Proved", "Median gap", "Mean gap", "Largest gap"], rows)
