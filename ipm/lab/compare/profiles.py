"""Draw Dolan-Moré performance profiles."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil, log2
from xml.etree.ElementTree import Element

from ipm.lab.compare import summary
from ipm.lab.compare.drawing import GRID, LETTER, MUTED, canvas, label, label_width, line, text
from ipm.lab.compare.markup import tag
from ipm.lab.compare.records import REPLAY, Record
from ipm.lab.compare.summary import Profile

LEFT, TOP, WIDTH, HEIGHT = 64, 70, 440, 270
RIGHT, BOTTOM = LEFT + WIDTH, TOP + HEIGHT
LEGEND, LEGEND_ROW = RIGHT + 28, 22
MOST_TICKS = 8


def time_profile(records: Sequence[Record], title: str, claimed: bool = False) -> Element:
    """The profile of the times. With `claimed`, unverified answers count too."""
    if claimed:
        records = counting_claims(records)
    return _picture(records, title, "time", "claimed" if claimed else "verified")


def counting_claims(records: Sequence[Record]) -> list[Record]:
    return [replace(run, verified=summary.claims_answer(run)) for run in records]


def iteration_profile(records: Sequence[Record], title: str) -> Element:
    # A problem that presolve finishes counts as one iteration, to keep the ratios finite.
    counted = [
        replace(run, seconds=None if run.iterations is None else max(run.iterations, 1))
        for run in records
    ]
    return _picture(counted, title, "iterations", "verified")


def _picture(records: Sequence[Record], title: str, measure: str, counted: str) -> Element:
    profiles, total = summary.performance_profiles(records), len(summary.problems(records))
    subjects = "matrices" if records and records[0].kind == REPLAY else "problems"
    worst = max((ratio for each in profiles.values() for ratio in each.ratios), default=1.0)
    doublings = max(1.04 * log2(worst), 1.0)  # with room for the last step to show
    note = f"Higher is better. An answer counts if it was {counted}."
    figures = LEGEND + 40 + label_width(profiles)
    parts = [
        text(16, 22, title, font_size="16", font_weight="bold"),
        text(16, 44, note, fill=MUTED),
        *_axes(doublings, f"{measure} as a multiple of the best", f"share of {total} {subjects}"),
        # The first is drawn last, so that it lies on top.
        *reversed([_curve(k, *each, doublings) for k, each in enumerate(profiles.items())]),
        *_legend(profiles, total, figures, counted),
    ]
    width = max(figures + 120, round(32 + 1.25 * LETTER * len(title)))
    return canvas(width, max(BOTTOM + 54, TOP + LEGEND_ROW * (len(profiles) + 1)), title, parts)


def _x(ratio: float, doublings: float) -> float:
    return LEFT + WIDTH * log2(ratio) / doublings


def _y(share: float) -> float:
    return BOTTOM - HEIGHT * share


def _axes(doublings: float, across: str, up: str) -> Iterator[Element]:
    for share in (0, 0.25, 0.5, 0.75, 1):
        yield tag("path", d=f"M{LEFT} {_y(share)}H{RIGHT}", stroke=GRID if share else MUTED)
        yield text(LEFT - 8, _y(share), f"{share:.0%}", anchor="end", fill=MUTED)
    powers = range(0, int(doublings) + 1, ceil(doublings / MOST_TICKS))
    for ratio in sorted([*(2.0**power for power in powers), *([1.5] if doublings < 3 else [])]):
        x = _x(ratio, doublings)
        yield tag("path", d=f"M{x:.1f} {TOP}V{BOTTOM}", stroke=GRID if ratio > 1 else MUTED)
        words = f"{ratio:g}×" if ratio < 1e5 else f"{ratio:.0e}×"
        yield text(x, BOTTOM + 14, words, anchor="middle", fill=MUTED)
    yield text(LEFT + WIDTH / 2, BOTTOM + 36, across, anchor="middle")
    yield text(-_y(0.5), 14, up, anchor="middle", transform="rotate(-90)")


def _curve(index: int, name: str, profile: Profile, doublings: float) -> Element:
    steps = "".join(
        f"H{_x(ratio, doublings):.1f}V{_y(share):.1f}"
        for ratio, share in zip(*profile, strict=True)
    )
    start = f"M{LEFT} {_y(_share_best(profile)):.1f}"
    return line(index, f"{start}{steps}H{RIGHT}", tag("title", name))


def _share_best(profile: Profile) -> float:
    return profile.shares[0] if profile.ratios[:1] == [1] else 0.0


def _legend(
    profiles: Mapping[str, Profile], total: int, figures: float, counted: str
) -> Iterator[Element]:
    """Each curve's name, and its height at either end as a number of problems."""
    columns = figures + 44, figures + 104
    for x, heading in zip(columns, ("best on", counted), strict=True):
        yield text(x, TOP, heading, anchor="end", fill=MUTED)
    for index, (name, profile) in enumerate(profiles.items()):
        y = TOP + LEGEND_ROW * (index + 1)
        yield line(index, f"M{LEGEND} {y}h30")
        yield label(LEGEND + 38, y, name)
        ends = _share_best(profile), max(profile.shares, default=0.0)
        for x, share in zip(columns, ends, strict=True):
            yield text(x, y, str(round(share * total)), anchor="end")
