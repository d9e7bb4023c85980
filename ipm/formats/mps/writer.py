"""From an LP or QP to the text of a free MPS file, with numbers that read back exactly."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from math import inf

import numpy as np
import scipy.sparse as sp

from ipm.formats.mps.portable import is_ranged, portable, starts_at_lower, unused
from ipm.problems import Program
from linsolve.arrays import Floats

#: Lines in a piece of the text.
BATCH = 40_000


def mps_text(problem: Program) -> Iterator[str]:
    lines = _lines(*portable(problem))
    while batch := list(islice(lines, BATCH)):
        yield "\n".join(batch) + "\n"


def _lines(problem: Program, comments: list[str]) -> Iterator[str]:
    rows, columns = problem.row_names or [], problem.column_names or []
    # Readers tell whether a line names its set by looking the word up among rows and columns.
    taken = {*rows, *columns}
    objective, rhs_set, range_set, bound_set = (
        unused(wish, taken) for wish in ("OBJ", "RHS", "RNG", "BND")
    )
    lower, upper = problem.row_lower, problem.row_upper
    kinds = np.select(
        [lower == upper, (lower == -inf) & (upper == inf), starts_at_lower(lower, upper)],
        ["E", "N", "G"],
        "L",
    )
    rhs = np.select([kinds == "N", kinds == "L"], [0, upper], lower)
    widths = np.where(is_ranged(lower, upper), upper - lower, 0)

    yield from comments
    yield "NAME          PROBLEM"
    if problem.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {objective}")
    yield from map(" {}  {}".format, kinds.tolist(), rows)
    yield "COLUMNS"
    yield from _columns(problem, objective, rows, columns)
    yield "RHS"  # some readers require it, even if empty
    yield from _nonzeros(rhs_set, [objective, *rows], np.append(-problem.offset, rhs))
    yield from _section("RANGES", _nonzeros(range_set, rows, widths))
    yield from _section("BOUNDS", _bounds(problem, bound_set, columns))
    if problem.Q is not None:
        triangle = sp.tril(problem.Q, format="csc")
        entries = (_entries(triangle, j, name, columns) for j, name in enumerate(columns))
        yield from _section("QUADOBJ", chain.from_iterable(entries))
    yield "ENDATA"


def _section(heading: str, lines: Iterator[str]) -> Iterable[str]:
    first = next(lines, None)
    return () if first is None else chain((heading, first), lines)


def _line(owner: str, target: str, value: float | None, kind: str = "") -> str:
    """Short names land in the card columns of the fixed layout."""
    number = "" if value is None else repr(value).removesuffix(".0")
    return f" {kind:2} {owner:8}  {target:8}  {number}".rstrip()


def _nonzeros(owner: str, targets: list[str], values: Floats) -> Iterator[str]:
    for target, value in zip(targets, values.tolist(), strict=True):
        if value:
            yield _line(owner, target, value)


def _entries(matrix: sp.csc_array, column: int, name: str, rows: list[str]) -> list[str]:
    own = slice(matrix.indptr[column], matrix.indptr[column + 1])
    pairs = zip(matrix.indices[own].tolist(), matrix.data[own].tolist(), strict=True)
    return [_line(name, rows[row], value) for row, value in pairs]


def _integer(problem: Program) -> list[bool]:
    return [False] * len(problem.c) if problem.integer is None else problem.integer.tolist()


def _columns(
    problem: Program, objective: str, rows: list[str], columns: list[str]
) -> Iterator[str]:
    marker, inside = "    MARKER    'MARKER'                 '{}'".format, False
    for j, (cost, integer) in enumerate(zip(problem.c.tolist(), _integer(problem), strict=True)):
        if integer != inside:
            yield marker("INTORG" if integer else "INTEND")
            inside = integer
        entries = _entries(problem.A, j, columns[j], rows)
        if cost or not entries:  # only an entry declares a column
            yield _line(columns[j], objective, cost)
        yield from entries
    if inside:
        yield marker("INTEND")


def _bounds(problem: Program, owner: str, columns: list[str]) -> Iterator[str]:
    """Write explicitly the bounds whose defaults differ among readers, in an order all accept."""
    table = columns, problem.lower.tolist(), problem.upper.tolist(), _integer(problem)
    for name, lower, upper, integer in zip(*table, strict=True):
        if lower == upper:
            yield _line(owner, name, lower, "FX")
        elif (lower, upper) == (-inf, inf):
            yield _line(owner, name, None, "FR")
        else:
            if lower == -inf:
                yield _line(owner, name, None, "MI")
            if upper < inf:
                yield _line(owner, name, upper, "UP")
            elif integer:  # else it is binary
                yield _line(owner, name, None, "PL")
            if lower > -inf and (lower or upper < 0):  # a negative UP alone frees the lower side
                yield _line(owner, name, lower, "LO")
