"""Performance profiles and convergence plots."""

from collections.abc import Callable
from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from seqbound.experiments._bench import curves
from seqbound.experiments._bench.curves import Curve
from seqbound.experiments._bench.measures import ResultMatrix
from seqbound.report._charts import style
from seqbound.report._text import shortened

# Okabe and Ito's colours, which stay apart for colour-blind readers. Dashes show curves that coincide.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333")
_DASHES = ("-", "--", "-.", ":")
# Gap axes are linear up to here, so that they can show 0, and logarithmic above.
_SMALL_GAP = 1e-4
_LONGEST_LABEL = 40


class Chart(NamedTuple):
    title: str
    note: str
    figure: Figure


def charts(matrix: ResultMatrix) -> list[Chart]:
    if all(case.best is None for case in matrix.cases):
        return []
    return [
        Chart(
            "Performance profiles",
            "Higher is better. The best value is that of any run on the instance. On the right, a run's time "
            "to reach it is divided by the least such time; runs that never reach it never count.",
            _two_panels(matrix, _draw_profiles),
        ),
        Chart(
            "Convergence",
            "Lower is better. Means over all runs of (value - base) / value, which is 100% before a run's "
            "first schedule. A run that has ended keeps its last gap.",
            _two_panels(matrix, _draw_convergence),
        ),
    ]


@style.styled()
def _two_panels(matrix: ResultMatrix, draw: Callable[[ResultMatrix, Axes, Axes], None]) -> Figure:
    legend_rows = -(-len(matrix.methods) // 4)
    figure = Figure(figsize=(10, 3.6 + 0.25 * legend_rows), layout="constrained")
    left, right = figure.subplots(1, 2, gridspec_kw={"wspace": 0.06})
    draw(matrix, left, right)
    for axes in (left, right):
        axes.grid()
        style.tidy(axes)
    labels = [shortened(method, _LONGEST_LABEL) for method in matrix.methods]
    figure.legend(left.lines, labels, loc="outside lower center", ncols=4, handlelength=3)
    return figure


def _draw_profiles(matrix: ResultMatrix, quality: Axes, time: Axes) -> None:
    _profile(quality, [curves.quality_profile(matrix, method) for method in matrix.methods], 0, 0.01)
    quality.set_xscale("symlog", linthresh=_SMALL_GAP, linscale=0.6)
    quality.xaxis.set_major_formatter(_percents())
    quality.set(title="Quality", xlabel="excess over the best value", ylabel="runs within that excess")
    _profile(time, [curves.time_profile(matrix, method) for method in matrix.methods], 1, 10)
    _logarithmic_x(time)
    time.set(title="Speed", xlabel="multiple of the least time", ylabel="runs at the best value")


def _profile(axes: Axes, profiles: list[Curve], start: float, least_end: float) -> None:
    end = 1.3 * max(least_end, *(x.max(initial=0) for x, _ in profiles))
    _lines(axes, [Curve(np.r_[start, x, end], np.r_[0, y, y.max(initial=0)]) for x, y in profiles])
    axes.set(xlim=(start, end), ylim=(-0.02, 1.02))
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_convergence(matrix: ResultMatrix, to_best: Axes, to_bound: Axes) -> None:
    times = curves.time_steps(matrix)
    pairs = [curves.convergence(matrix, method, times) for method in matrix.methods]
    for side, (axes, title) in enumerate(((to_best, "the best value"), (to_bound, "the run's own bound"))):
        _lines(axes, [pair[side] for pair in pairs])
        _logarithmic_x(axes)
        axes.set_yscale("symlog", linthresh=_SMALL_GAP, linscale=0.6)
        axes.yaxis.set_major_formatter(_percents())
        least = np.nanmin([pair[side].y for pair in pairs])
        floor = 10 ** np.floor(np.log10(0.9 * least)) if least > 2 * _SMALL_GAP else -_SMALL_GAP / 10
        axes.set(title=f"Gap to {title}", xlabel="seconds", xlim=times[[0, -1]], ylim=(floor, 1.15))


def _lines(axes: Axes, lines: list[Curve]) -> None:
    for (x, y), colour, dash in zip(lines, cycle(_COLOURS), cycle(_DASHES)):
        axes.step(x, y, where="post", color=colour, linestyle=dash, linewidth=1.8)


def _logarithmic_x(axes: Axes) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _percents() -> FuncFormatter:
    return FuncFormatter(lambda value, _: f"{100 * value:,g}%")
