"""Lays out the Gantt chart. Lengths are in inches, so that rows and text keep their size."""

import math
import textwrap
from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from seqbound.report import _verdict
from seqbound.report._charts.panels import DUE_LOOK, LONGEST_NAME, Panels
from seqbound.report._charts.strips import draw_delays, draw_load
from seqbound.report._charts.style import INK, MUTED, SETUP, TONES, styled, tidy
from seqbound.report._charts.time_axis import TimeAxis, time_axis
from seqbound.report._colours import MOST_GROUPS
from seqbound.report._text import shortened
from seqbound.report._views.view import View

WIDTH, MARGIN, GAP = 10.0, 0.2, 0.14
LETTER, LINE = 0.07, 0.2
NewFigure = Callable[..., Figure]


def poster(view: View, new_figure: NewFigure = Figure) -> Figure:
    """The chart under its name and verdict, to stand alone. Without a schedule, the verdict is all."""
    words = _verdict.verdict(view)
    lines = textwrap.wrap(shortened(f"{words.headline} {words.detail}", 800), 135)
    heading = 0.62 + LINE * len(lines)
    with styled():
        if view.outcome.sequence:
            figure = chart(view, heading=heading, new_figure=new_figure)
        else:
            figure = new_figure(figsize=(WIDTH, heading + MARGIN))
        write = partial(figure.text, transform=figure.dpi_scale_trans, va="top")
        top = figure.get_figheight() - MARGIN
        write(MARGIN, top, shortened(_verdict.title(view), 45), size=14, fontweight="bold")
        write(WIDTH - MARGIN, top - 0.05, _verdict.scope(view), ha="right", color=MUTED)
        write(MARGIN, top - 0.33, "\n".join(lines), linespacing=1.5)
    return figure


def chart(
    view: View, positions: range | None = None, *, heading: float = 0, new_figure: NewFigure = Figure
) -> Figure:
    """The jobs at `positions` (default: all), below `heading` inches of free room."""
    panels = Panels(view.gantt, positions or range(len(view.order)))
    stack, (left, right), window = _stack(panels), _margins(panels), panels.window()
    axis = time_axis(view, *window)
    with styled():
        keys = _keys(panels)
        columns = _key_columns(keys)
        top = heading + 0.16 + LINE * math.ceil(len(keys) / columns) + _tick_room(axis)
        height = top + sum(inches + GAP for inches, _ in stack) + _tick_room(axis) + 0.15
        figure = new_figure(figsize=(WIDTH, height))
        _add_legend(figure, keys, columns, 1 - heading / height)
        for at, (inches, draw) in enumerate(stack):
            top += inches
            axes = figure.add_axes(
                (left / WIDTH, 1 - top / height, 1 - (left + right) / WIDTH, inches / height)
            )
            _set_time_axis(axes, axis, window, is_first=at == 0, is_last=at == len(stack) - 1)
            draw(axes)
            top += GAP
    return figure


def _stack(panels: Panels) -> list[tuple[float, Callable[[Axes], None]]]:
    """The panels from the top, with their heights."""
    rows, lanes = len(panels.positions), len(panels.lanes)
    stack: list[tuple[float, Callable[[Axes], None]]] = [
        (min(3.2, lanes * (0.34 if lanes <= 4 else 0.22)), panels.draw_lanes),
        (rows * min(0.3, max(0.17, 5 / rows)) if panels.is_named else 3, panels.draw_jobs),
    ]
    delays = panels.gantt.delays
    if not panels.is_named and delays is not None and delays.length.any():
        stack.append((1.1, partial(draw_delays, delays=delays)))
    if panels.gantt.periods is not None:
        stack.append((0.9, partial(draw_load, periods=panels.gantt.periods)))
    return stack


def _margins(panels: Panels) -> tuple[float, float]:
    jobs = [panels.gantt.jobs[at] for at in panels.positions] if panels.is_named else ["Periods late  "]

    def room(names: list[str], letter: float) -> float:
        texts = [shortened(name, LONGEST_NAME) for name in names]
        return letter * max(
            sum(1.25 if each.isupper() else 1 if each < "\u2e80" else 1.8 for each in text) for text in texts
        )

    left = max(room(jobs, LETTER) + 0.4 * panels.is_named, room(panels.lanes, 1.12 * LETTER) + 0.1)
    note = max((len(text) for text, _ in panels.notes.values()), default=0)
    return MARGIN + left, MARGIN + max(0.2, 0.066 * min(note, 30) + 0.05)


def _tick_room(axis: TimeAxis) -> float:
    return 0.38 if any("\n" in label for label in axis.labels) else 0.24


def _set_time_axis(
    axes: Axes, axis: TimeAxis, window: tuple[float, float], *, is_first: bool, is_last: bool
) -> None:
    tidy(axes)
    axes.set(xlim=window, yticks=[])
    axes.spines["bottom"].set_visible(is_last)
    if is_first or is_last:
        axes.set_xticks(axis.ticks, axis.labels)
        axes.tick_params(labeltop=is_first, labelbottom=is_last)
    else:
        axes.set_xticks([])
    if is_last:
        axes.set_xlabel(shortened(axis.title, 40), size=8.5)
    axes.vlines(
        axis.lines, 0, 1, transform=axes.get_xaxis_transform(), color="#c9d0d9", linewidth=0.6, zorder=1
    )


def _keys(panels: Panels) -> list[tuple[str, Any]]:
    gantt = panels.gantt
    keys: list[tuple[str, Any]] = []
    is_told_by_lanes = len(panels.groups) > 1 and {gantt.groups[at] for at in panels.groups} <= set(
        panels.lanes
    )
    if len(panels.groups) <= MOST_GROUPS and not is_told_by_lanes:
        for group in panels.groups:
            swatch = Patch(facecolor=panels.colours[group], edgecolor=INK, linewidth=0.4)
            keys.append((shortened(gantt.groups[group], 22), swatch))
    if panels.is_named and panels.bars.setup.any():
        keys.append(("Setup", Line2D([], [], color=SETUP, linewidth=4, solid_capstyle="butt")))
    if gantt.due is not None:
        keys.append((gantt.due_label, Line2D([], [], **DUE_LOOK)))
    for spans in gantt.spans:
        if panels.shown(spans.position).any():
            keys.append((spans.label, Line2D([], [], color=TONES[spans.tone], linewidth=1.5)))
    return keys


def _key_columns(keys: list[tuple[str, Any]]) -> int:
    """The most columns that fit. A legend fills them one by one."""
    widths = [0.42 + LETTER * len(label) for label, _ in keys]
    for rows in range(1, len(keys) + 1):
        columns = [max(widths[at : at + rows]) for at in range(0, len(keys), rows)]
        if sum(columns) <= WIDTH - 2 * MARGIN:
            return len(columns)
    return 1


def _add_legend(figure: Figure, keys: list[tuple[str, Any]], columns: int, top: float) -> None:
    if not keys:
        return
    figure.legend(
        [handle for _, handle in keys],
        # The space keeps a name that starts with an underscore from being left out.
        [f"\N{NO-BREAK SPACE}{label}" for label, _ in keys],
        loc="upper left",
        bbox_to_anchor=(MARGIN / WIDTH, top),
        ncols=columns,
        fontsize=8.5,
        borderaxespad=0,
        handlelength=1.4,
        handletextpad=0.2,
        columnspacing=1.4,
    )
