"""Draw where the time went, as bars divided by phase."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from statistics import median_low
from xml.etree.ElementTree import Element

from ipm.lab.compare import summary
from ipm.lab.compare.drawing import COLOURS, MUTED, canvas, label, label_width, text
from ipm.lab.compare.markup import tag
from ipm.lab.compare.records import Record

#: In the order of a run. A phase that is not listed comes before the last.
PHASES = (
    "setup",
    "presolve",
    "scale",
    "order",
    "analyse",
    "factor",
    "solve",
    "iterate",
    "verify",
    "other",
)
OTHER_COLOUR = "#b6bec7"
TOP, ROW, BAR_HEIGHT, BAR_WIDTH = 70, 26, 18, 520
SMALL_BAR = 140, 12
#: A bar more than this many times the median is cut short, so that it cannot flatten the others.
OUTLIER = 4
#: How far a cut bar reaches past the longest whole one.
OVERHANG = 40

Palette = Mapping[str, str]


def phase_colours(records: Sequence[Record]) -> dict[str, str]:
    """Each phase that occurs, in order."""
    seen = dict.fromkeys(phase for run in records for phase in run.timings)
    named = [phase for phase in dict.fromkeys([*PHASES, *seen]) if phase in seen]
    colours = dict(zip((phase for phase in named if phase != "other"), cycle(COLOURS)))
    return colours | ({"other": OTHER_COLOUR} if "other" in seen else {})


def phase_totals(records: Sequence[Record]) -> tuple[dict[str, dict[str, float]], int]:
    """Each configuration's seconds by phase, and the number of problems that they cover.

    Only problems that all configurations solved count, so that a failure cannot shorten a bar.
    """
    table = summary.by_configuration(run for run in records if run.solved and run.timings)
    names = summary.problems(records)
    common = [name for name in names if table and all(name in runs for runs in table.values())]
    totals: dict[str, dict[str, float]] = {name: defaultdict(float) for name in table}
    for configuration, runs in table.items():
        for name in common:
            for phase, seconds in runs[name].timings.items():
                totals[configuration][phase] += seconds
    return totals, len(common)


def total_bars(totals: Mapping[str, Mapping[str, float]], palette: Palette, title: str) -> Element:
    left = 28 + label_width(totals)
    lengths = [sum(phases.values()) for phases in totals.values()]
    longest = max(length for length in lengths if length <= OUTLIER * median_low(lengths))
    scale = BAR_WIDTH / max(longest, summary.TICK)
    parts, x = [text(16, 22, title, font_size="16", font_weight="bold")], 16
    for phase, colour in palette.items():
        parts += tag("rect", x=x, y=42, width=12, height=12, fill=colour), label(x + 17, 48, phase)
        x += 30 + label_width([phase])
    for row, (name, phases) in enumerate(totals.items()):
        top, seconds = TOP + ROW * row, sum(phases.values())
        middle = top + BAR_HEIGHT / 2
        cut = seconds > longest
        width = BAR_WIDTH + OVERHANG if cut else scale * seconds
        parts += [
            label(16, middle, name),
            *_segments(phases, palette, width / seconds if cut else scale, left, top, BAR_HEIGHT),
            text(left + width + 6, middle, f"{seconds:.3g} s{', cut short' * cut}", fill=MUTED),
        ]
        if cut:
            gap = f"M{left + BAR_WIDTH + 12} {top + BAR_HEIGHT + 2}l8 {-BAR_HEIGHT - 4}"
            parts.append(tag("path", d=gap, stroke="#fff", stroke_width=6))
    right = left + BAR_WIDTH + OVERHANG + 140
    return canvas(max(right, x), TOP + ROW * len(totals) + 8, title, parts)


def share_bar(run: Record, palette: Palette) -> Element:
    """One run's phases as shares of its time, small enough for a table's cell."""
    width, height = SMALL_BAR
    scale = width / max(sum(run.timings.values()), summary.TICK)
    segments = _segments(run.timings, palette, scale, 0, 0, height)
    return tag("svg", *segments, width=width, height=height)


def _segments(
    phases: Mapping[str, float], palette: Palette, scale: float, x: float, y: float, height: float
) -> Iterator[Element]:
    for phase, colour in palette.items():
        if (seconds := phases.get(phase, 0.0)) > 0:
            hint = tag("title", f"{phase}: {seconds:.3g} s, {seconds / sum(phases.values()):.0%}")
            yield tag("rect", hint, x=x, y=y, width=scale * seconds, height=height, fill=colour)
            x += scale * seconds
