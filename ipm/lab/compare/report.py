"""A comparison as one HTML page that loads nothing and runs no script, or as one picture."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element, tostring

from ipm.lab.compare import breakdown, columns, summary
from ipm.lab.compare.columns import Column, outcome
from ipm.lab.compare.history import histories
from ipm.lab.compare.html_tables import Row, cell, grid, table
from ipm.lab.compare.markup import tag
from ipm.lab.compare.profiles import iteration_profile, time_profile
from ipm.lab.compare.records import CHOICES, Record

__all__ = ["html_report", "profile_svg"]

TITLE = "ipmkit comparison"
POLICY = "default-src 'none'; style-src 'unsafe-inline'"
STYLE = """
body { font: 15px/1.5 Helvetica, Arial, sans-serif; color: #1f2328; background: #fff;
       max-width: 76rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #d1d9e0 }
p { color: #59636e; max-width: 52rem }
body > svg { display: block; max-width: 100%; height: auto; margin: 1rem 0 }
body > svg path[fill]:hover { stroke-width: 4.5 }
.scroll { overflow: auto; max-height: 85vh }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .6rem; text-align: left; border-bottom: 1px solid #e3e7eb }
th { position: sticky; top: 0; background: #f6f8fa; vertical-align: bottom }
tbody tr:hover { background: #f6f8fa }
.number { text-align: right }
td.number { white-space: nowrap }
.best { font-weight: bold; color: #0a6b3d }
.failed { color: #b3261e }
"""


def profile_svg(
    records: Sequence[Record], title: str = "Performance profile", *, claimed: bool = False
) -> str:
    """The profile of the times as an SVG file. With `claimed`, unverified answers count too."""
    return tostring(time_profile(records, title, claimed), "unicode") + "\n"


def html_report(records: Sequence[Record]) -> str:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", TITLE),
        tag("style", " ".join(STYLE.split())),
    )
    body = tag("body", tag("h1", TITLE))
    sections = {
        "Summary": _summary,
        "Performance profiles": _profiles,
        "By iteration": histories,
        "Time by phase": _phases,
        "Seconds": _times,
        "Each run": _runs,
        "Runs with no verified answer": _failures,
        "Setting": _setting,
    }
    for heading, section in sections.items():
        if records and (content := list(section(records))):
            body.extend([tag("h2", heading), *content])
    page = tostring(tag("html", head, body, lang="en"), "unicode", method="html")
    return f"<!DOCTYPE html>\n{page}\n"


def _summary(records: Sequence[Record]) -> Iterator[Element]:
    shown = columns.of_summary(with_claimed=_has_unverified(records))

    def cells(row: summary.Summary) -> Row:
        best = "best" if row.winner else ""
        return {
            each.heading: cell(each, row, best if each is columns.VS_BEST else "") for each in shown
        }

    yield table(map(cells, summary.summarise(records)))
    note = (
        "A run is solved only if its answer passed the checks. The mean time is geometric, "
        f"shifted by {summary.time_shift(records):g} s, and counts any other run as "
        f"{summary.failure_charge(records):.4g} s. The fastest is marked only where it stands "
        "clear of the noise."
    )
    if summary.reference_ratios(records):
        note += (
            " “vs reference” is the time over that of the fastest reference that claimed the same "
            "status, verified or not."
        )
    yield tag("p", note)


def _profiles(records: Sequence[Record]) -> Iterator[Element]:
    yield tag(
        "p",
        "A Dolan-Moré profile gives the share of the set solved within each multiple of the "
        "best. Its left end says how often a configuration won, and its right how often it solved.",
    )
    yield time_profile(records, "Time")
    if _has_unverified(records):
        yield tag(
            "p",
            "Some answers did not pass the checks. A solver with looser criteria of its own need "
            "not be wrong, so the next profile counts every claimed answer.",
        )
        yield time_profile(records, "Time, with unverified answers", claimed=True)
    if any(run.iterations for run in records):
        yield iteration_profile(records, "Iterations")


def _phases(records: Sequence[Record]) -> Iterator[Element]:
    (totals, count), names = breakdown.phase_totals(records), summary.problems(records)
    if count:
        title = f"Total seconds on problems solved by all: {count} of {len(names)}"
        yield breakdown.total_bars(totals, breakdown.phase_colours(records), title)
    elif totals:
        yield tag("p", "Nothing was solved by every configuration, so no totals can be compared.")


def _times(records: Sequence[Record]) -> Iterator[Element]:
    configurations, form = summary.by_configuration(records), columns.seconds(records).form
    winners = summary.winners(records)

    def row(name: str) -> Iterator[Element]:
        runs = [each.get(name) for each in configurations.values()]
        for run in runs:
            if run is None:
                yield tag("td", "-", class_="number")
            elif run.solved:
                style = "number best" if winners[name] == run.configuration else "number"
                yield tag("td", format(run.seconds, form), class_=style)
            else:
                yield tag("td", outcome(run), class_="number failed")

    rows = [[tag("td", name), *row(name)] for name in summary.problems(records)]
    yield grid([columns.subject(records).heading, *configurations], rows)


def _runs(records: Sequence[Record]) -> Iterator[Element]:
    palette = breakdown.phase_colours(records)
    shown = [
        columns.subject(records),
        columns.CONFIGURATION,
        columns.STATUS,
        *map(columns.choice, CHOICES),
        columns.error(records),
        columns.ITERATIONS,
        Column("nnz(L)", ",", lambda run: run.factor_nonzeros),
        *columns.numerics(records),
        columns.PEAK_MEMORY,
        *columns.timing(records),
        Column(
            "by phase", "", lambda run: breakdown.share_bar(run, palette) if run.timings else None
        ),
    ]
    yield _run_table(shown, records)


def _failures(records: Sequence[Record]) -> Iterator[Element]:
    if failed := [run for run in records if not run.solved]:
        message = Column("message", "", lambda run: run.message)
        shown = [columns.subject(records), columns.CONFIGURATION, columns.STATUS, message]
        yield _run_table(shown, failed)


def _setting(records: Sequence[Record]) -> Iterator[Element]:
    configurations = summary.by_configuration(records)

    def stated(run: Record) -> str:
        """Held choices differ from problem to problem."""
        runs = configurations[run.configuration].values()
        settings = {
            key: value if all(each.settings.get(key) == value for each in runs) else "by problem"
            for other in runs
            for key, value in other.settings.items()
        }
        return _listed(settings, " = ") or "the defaults"

    options = Column("options", "", stated)
    latest = {run.configuration: run for run in records}
    yield _run_table([columns.CONFIGURATION, options], list(latest.values()))
    # A resumed comparison, or one on a cluster, may have run in several places.
    places: dict[tuple[str, str], list[str]] = {}
    for run in records:
        if run.machine or run.versions:
            place = _listed(run.machine, ": "), _listed(run.versions, " ")
            places.setdefault(place, []).append(run.finished)
    for (machine, versions), times in places.items():
        when = f"{len(times)} of the runs, the last at {max(times)}"
        yield tag("p", when, tag("br"), machine, tag("br"), versions)


def _listed(facts: Mapping[str, Any], between: str) -> str:
    def shown(key: str, value: Any) -> str:
        if key == "memory" and isinstance(value, int):
            return f"{value / 1e9:.1f} GB"
        return str(value).lower() if isinstance(value, bool) else str(value)

    stated = {key: value for key, value in facts.items() if value is not None}
    return ", ".join(f"{key}{between}{shown(key, value)}" for key, value in stated.items())


def _has_unverified(records: Sequence[Record]) -> bool:
    return any(summary.claims_answer(run) and not run.solved for run in records)


def _status(run: Record) -> Element | None:
    return cell(columns.STATUS, run, "" if run.solved else "failed")


def _run_table(shown: Sequence[Column], records: Sequence[Record]) -> Element:
    return table(
        {
            each.heading: _status(run) if each is columns.STATUS else cell(each, run)
            for each in shown
        }
        for run in records
    )
