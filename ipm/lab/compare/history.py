"""Draw a replay's figures against the iteration, for the matrices of a KKT dump."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from math import ceil, floor, inf, log10
from xml.etree.ElementTree import Element

from ipm.lab.compare import columns
from ipm.lab.compare.columns import Column
from ipm.lab.compare.drawing import GRID, MUTED, canvas, colour, label, label_width, line, text
from ipm.lab.compare.markup import tag
from ipm.lab.compare.records import REPLAY, Record

#: Dumps of several solves are told apart by their folders.
DUMPED = re.compile(r"(.*?)kkt-([0-9]+)(\.mtx.*)?")
PANELS = columns.BACKWARD_ERROR, columns.REFINEMENT, columns.REPAIRED, columns.GIGAFLOPS
LEFT, TOP, WIDTH, HEIGHT, ACROSS, DOWN = 64, 70, 320, 160, 400, 240
LEGEND, LEGEND_ROW = LEFT + ACROSS + WIDTH + 28, 22
MOST_TICKS = 5
#: An error of zero is drawn here on the logarithmic scale.
LEAST_ERROR = 1e-20

#: Each configuration's runs by iteration.
Series = Mapping[str, Mapping[int, Record]]


def histories(records: Sequence[Record]) -> Iterator[Element]:
    """A picture for each dump of two or more matrices."""
    dumps: dict[str, dict[str, dict[int, Record]]] = {}
    for run in records:
        if run.kind == REPLAY and (name := DUMPED.fullmatch(run.problem)):
            dumps.setdefault(name[1], {}).setdefault(run.configuration, {})[int(name[2])] = run
    for folder, series in dumps.items():
        if any(len(runs) > 1 for runs in series.values()):
            yield _picture(f"{folder}kkt-*.mtx", series)


def _picture(title: str, series: Series) -> Element:
    parts = [text(16, 22, title, font_size="16", font_weight="bold")]
    for index, column in enumerate(PANELS):
        corner = f"translate({LEFT + ACROSS * (index % 2)} {TOP + DOWN * (index // 2)})"
        parts.append(tag("g", *_panel(column, series), transform=corner))
    for index, name in enumerate(series):
        y = TOP + LEGEND_ROW * index
        parts += line(index, f"M{LEGEND} {y}h30"), label(LEGEND + 38, y, name)
    height = TOP + max(2 * DOWN - 24, LEGEND_ROW * len(series))
    return canvas(LEGEND + 54 + label_width(series), height, title, parts)


def _panel(column: Column, series: Series) -> Iterator[Element]:
    logarithmic = column is columns.BACKWARD_ERROR
    curves = {
        name: {
            iteration: log10(max(value, LEAST_ERROR)) if logarithmic else value
            for iteration, run in sorted(runs.items())
            if (value := column.value_of(run)) is not None and value < inf
        }
        for name, runs in series.items()
    }
    heights = [height for curve in curves.values() for height in curve.values()] or [0]
    iterations = [iteration for runs in series.values() for iteration in runs]
    first, last = min(iterations), max(iterations)
    levels = _ticks(floor(min(heights)) if logarithmic else 0, ceil(max(heights)))

    def x(iteration: int) -> float:
        return WIDTH * (iteration - first) / (last - first)

    def y(height: float) -> float:
        return HEIGHT * (levels[-1] - height) / (levels[-1] - levels[0])

    yield text(0, -18, column.heading, font_weight="bold")
    for level in levels:
        yield tag("path", d=f"M0 {y(level):.1f}H{WIDTH}", stroke=GRID)
        yield text(-8, y(level), f"{'1e' * logarithmic}{level}", anchor="end", fill=MUTED)
    for iteration in _ticks(first, last):
        if iteration <= last:
            yield text(x(iteration), HEIGHT + 14, str(iteration), anchor="middle", fill=MUTED)
    yield text(WIDTH / 2, HEIGHT + 34, "iteration", anchor="middle")
    for index, (name, curve) in enumerate(curves.items()):
        # The line breaks where a run failed.
        moves = (f"{'L' if k - 1 in curve else 'M'}{x(k):.1f} {y(curve[k]):.1f}" for k in curve)
        yield line(index, "".join(moves), tag("title", name))
        for k, height in curve.items():
            hint = f"{name}, iteration {k}: {column.value_of(series[name][k]):{column.form}}"
            yield tag("circle", tag("title", hint), cx=x(k), cy=y(height), r=3, fill=colour(index))


def _ticks(low: int, high: int) -> range:
    """At least two evenly spaced integers, from `low` to `high` or just beyond."""
    span = max(high - low, 1)
    step = ceil(span / MOST_TICKS)
    return range(low, low + span + step, step)
