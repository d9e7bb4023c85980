"""The columns that the terminal's tables and the report's have in common."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ipm.lab.compare import summary
from ipm.lab.compare.records import CHOICES, REPLAY, Record


class Column(NamedTuple):
    heading: str
    form: str  # a format, which is empty for text
    value_of: Callable[[Any], Any]  # None where a row has no value


def outcome(record: Record) -> str:
    unproven = summary.claims_answer(record) and not record.solved
    return f"{record.status} (unverified)" if unproven else record.status


CONFIGURATION = Column("configuration", "", lambda row: row.configuration)
STATUS = Column("status", "", outcome)
ITERATIONS = Column("iterations", "d", lambda run: run.iterations)
PEAK_MEMORY = Column("peak MB", ".0f", lambda row: row.peak_memory and row.peak_memory / 1e6)
VS_BEST = Column("vs best", ".2f", lambda row: row.relative)
GIGAFLOPS = Column("Gflop/s", ".3g", lambda run: run.gigaflops)
REFINEMENT = Column("refinement steps", "d", lambda run: run.refinement_steps)
REPAIRED = Column("repaired pivots", "d", lambda run: run.repaired_pivots)
BACKWARD_ERROR = Column("backward error", ".1e", lambda run: run.backward_error)


def subject(records: Sequence[Record]) -> Column:
    return Column("matrix" if replayed(records) else "problem", "", lambda run: run.problem)


def error(records: Sequence[Record]) -> Column:
    heading = "backward error" if replayed(records) else "residual"
    return Column(heading, ".1e", lambda run: run.residual)


def seconds(records: Sequence[Record]) -> Column:
    return Column("seconds", ".6f" if replayed(records) else ".4f", lambda run: run.seconds)


def timing(records: Sequence[Record]) -> list[Column]:
    """The range of the repeats, and the CPU time."""
    fastest = seconds(records)
    return [
        fastest,
        Column(
            "slowest", fastest.form, lambda run: run.slowest_seconds if run.repeats > 1 else None
        ),
        Column("CPU", fastest.form, lambda run: run.cpu_seconds),
    ]


def numerics(records: Sequence[Record]) -> list[Column]:
    """A replay's backward error is its `error`, and is not shown twice."""
    return [GIGAFLOPS, REFINEMENT, REPAIRED, *([] if replayed(records) else [BACKWARD_ERROR])]


def choice(key: str) -> Column:
    return Column(key, "d" if key == "correctors" else "", lambda run: run.used.get(key))


def differing_choices(records: Sequence[Record], ignored: Sequence[str] = ()) -> list[str]:
    """The choices that differ among the runs of a problem, unless every run was given its own."""

    def differs(key: str) -> bool:
        runs = [run for run in records if key in run.used and run.used[key] not in ignored]
        pairs = {(run.problem, run.used[key]) for run in runs}
        stated = all(run.settings.get(key) == run.used[key] for run in runs)
        return len(pairs) > len(summary.problems(runs)) and not stated

    return list(filter(differs, CHOICES))


def of_summary(with_claimed: bool) -> list[Column]:
    """For the rows of `summary.summarise`."""
    return [
        CONFIGURATION,
        Column("solved", "s", lambda row: f"{row.solved}/{row.problems}"),
        Column("claimed", "d", lambda row: row.claimed if with_claimed else None),
        Column("mean seconds", ".4g", lambda row: row.seconds),
        Column("slowest", ".4g", lambda row: row.slowest_seconds),
        Column("CPU", ".4g", lambda row: row.cpu_seconds),
        VS_BEST,
        Column("mean iterations", ".1f", lambda row: row.iterations),
        PEAK_MEMORY,
        Column("vs reference", ".2f", lambda row: row.reference_ratio),
        Column(
            "faster on", "s", lambda row: f"{row.faster}/{row.compared}" if row.compared else None
        ),
    ]


def replayed(records: Sequence[Record]) -> bool:
    return records[0].kind == REPLAY
