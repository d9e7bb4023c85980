"""A comparison as tables for the terminal, and as CSV. Names stay text in both."""

from __future__ import annotations

import csv
import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ipm.formats import atomic, cells
from ipm.lab.compare import columns, summary
from ipm.lab.compare.columns import Column
from ipm.lab.compare.records import Record
from ipm.terminal import aligned, printable

CSV_VERSION = 1
#: The phases that get a column on the terminal. The CSV has them all.
SOLVE_PHASES = "presolve", "analyse", "factor", "solve"
REPLAY_PHASES = "order", "analyse", "factor", "solve"


def as_text(records: Sequence[Record]) -> str:
    """The tables of runs, the messages of those that did not finish, and the summary."""
    notes = [
        printable(f"{record.problem}, {record.configuration}: {record.message}")
        for record in records
        if record.seconds is None
    ]
    parts = _runs(records), _factors(records), notes, _summaries(records), _legend(records)
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def write_runs(records: Sequence[Record], path: str | os.PathLike[str]) -> None:
    ratios = summary.reference_ratios(records)
    measures = dict.fromkeys(name for record in records for name in record.residuals)
    phases = dict.fromkeys(name for record in records for name in record.timings)
    plain = "problem", "configuration", "status", "verified", "objective", "iterations"
    sizes = "matrix_nonzeros", "factor_nonzeros", "peak_memory", "repeats", "seconds"
    noise = "slowest_seconds", "cpu_seconds"
    numerics = "correctors", "gigaflops", "refinement_steps", "repaired_pivots", "backward_error"
    rows = [
        {name: getattr(run, name) for name in (*plain, "residual")}
        | {name: run.residuals.get(name) for name in measures}
        | {name: getattr(run, name) for name in sizes}
        | {f"{name}_seconds": run.timings.get(name) for name in phases}
        | {"reference_ratio": ratios.get((run.problem, run.configuration))}
        | {name: run.choice.get(name) for name in ("formulation", "backend", "ordering")}
        | {"message": run.message}
        | {name: getattr(run, name) for name in (*noise, *numerics)}
        for run in records
    ]
    _write_csv(rows, path)


def write_summaries(records: Sequence[Record], path: str | os.PathLike[str]) -> None:
    _write_csv([vars(each) for each in summary.summarise(records)], path)


def _write_csv(rows: Sequence[dict[str, Any]], path: str | os.PathLike[str]) -> None:
    with atomic.replacing(path) as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow([*map(cells.escape, rows[0]), "format_version"])
        table.writerows([*map(_cell, row.values()), CSV_VERSION] for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return cells.escape(value) if isinstance(value, str) else value


def _runs(records: Sequence[Record]) -> list[str]:
    seconds, ratios = columns.seconds(records), summary.reference_ratios(records)
    winners = summary.winners(records)

    def phase(name: str) -> Column:
        return Column(name, seconds.form, lambda run: run.timings.get(name))

    shown = [
        columns.subject(records),
        columns.CONFIGURATION,
        columns.STATUS,
        columns.error(records),
        columns.ITERATIONS,
        *map(columns.choice, columns.differing_choices(records)),
        *columns.timing(records),
        *map(phase, REPLAY_PHASES if columns.replayed(records) else SOLVE_PHASES),
        columns.PEAK_MEMORY,
        Column("vs reference", ".2f", lambda run: ratios.get((run.problem, run.configuration))),
        _marks(lambda run: winners[run.problem] == run.configuration),
    ]
    return _table(shown, records)


def _factors(records: Sequence[Record]) -> list[str]:
    shown = [
        columns.subject(records),
        columns.CONFIGURATION,
        Column("nnz(L)", "d", lambda run: run.factor_nonzeros),
        Column("fill", ".2f", _fill),
        *columns.numerics(records),
    ]
    runs = [run for run in records if run.factor_nonzeros or run.backward_error]
    return _table(shown, runs) if runs else []


def _marks(wins: Callable[[Any], bool]) -> Column:
    return Column("", "", lambda row: "*" if wins(row) else "")


def _summaries(records: Sequence[Record]) -> list[str]:
    shown = columns.of_summary(with_claimed=any(record.is_reference for record in records))
    return _table([*shown, _marks(lambda row: row.winner)], summary.summarise(records))


def _legend(records: Sequence[Record]) -> list[str]:
    lines = [
        f"Means are geometric, with times shifted by {summary.time_shift(records):g} s. "
        f"A run with no verified answer counts as {summary.failure_charge(records):.4g} s."
    ]
    if len(summary.by_configuration(records)) > 1:
        lines.append("* marks the fastest, where it stands clear of the noise.")
    if unheld := _unheld(records):
        lines.append(f"The runs also differ in {', '.join(unheld)}; --same-choices prevents that.")
    if summary.reference_ratios(records):
        lines.append(
            "vs reference: time over the fastest reference that claimed the same status, "
            "verified or not."
        )
    return lines


def _unheld(records: Sequence[Record]) -> list[str]:
    """The choices that differ although no configuration states them, and that could be held."""
    solves = [] if columns.replayed(records) else records
    differing = columns.differing_choices(solves, ignored=("internal", "none"))
    return [key for key in differing if not any(key in run.settings for run in records)]


def _fill(run: Record) -> float | None:
    if run.factor_nonzeros and run.matrix_nonzeros:
        return run.factor_nonzeros / run.matrix_nonzeros
    return None


def _table(shown: Iterable[Column], rows: Sequence[Any]) -> list[str]:
    """Text to the left and numbers to the right, without the columns that are empty."""
    texts: list[list[str]] = []
    left = []
    for heading, form, value_of in shown:
        values = [value_of(row) for row in rows]
        if any(value is not None for value in values):
            if not form:
                left.append(len(texts))
            texts.append(
                [heading, *("-" if v is None else printable(format(v, form)) for v in values)]
            )
    return [line.rstrip() for line in aligned(list(zip(*texts, strict=True)), left)]
