"""What RHS, RANGES and BOUNDS mean for the bounds of rows and columns."""

from __future__ import annotations

from math import inf

import numpy as np
from numpy.typing import NDArray

from ipm.formats.messages import Note, quote
from ipm.formats.mps._scan import Names
from ipm.formats.mps.records import Records, previous_of_same
from ipm.problems.validation import INFINITE_BOUND
from linsolve.arrays import Floats, Mask

ROW_TYPES = (b"N", b"E", b"L", b"G")
FREE, EQUAL, LESS, GREATER = range(4)

#: The first `VALUED_TYPES` of these need a value. The others ignore one.
BOUND_TYPES = (b"UP", b"LO", b"FX", b"LI", b"UI", b"FR", b"MI", b"PL", b"BV", b"SC", b"SI")
UP, LO, FX, LI, UI, FR, MI, PL, BV, SC, SI = range(11)
VALUED_TYPES = FR

# What each type sets a side to: a constant, or None for the line's value.
SETS_LOWER = {LO: None, FX: None, LI: None, FR: -inf, MI: -inf, BV: 0}
SETS_UPPER = {UP: None, FX: None, UI: None, FR: inf, PL: inf, BV: 1}


def row_bounds(
    kinds: NDArray[np.int8], rhs: Records, ranges: Records, rows: Names, notes: list[Note]
) -> tuple[Floats, Floats]:
    """The bounds of all rows. An N row's are its right-hand side, and mean nothing."""
    _refuse_conflicts(rhs, "right-hand side", rows)
    _refuse_conflicts(ranges, "range", rows)
    b = np.zeros(len(kinds))
    b[rhs.target] = rhs.value
    lower = np.where(kinds == LESS, -inf, b)
    upper = np.where(kinds == GREATER, inf, b)

    on_free_row = kinds[ranges.target] == FREE
    ranges.note(
        on_free_row,
        lambda i: f"the range of N row {quote(rows[ranges.target[i]])} is ignored",
        notes,
    )
    _, _, _, row, span = ranges.where(~on_free_row)
    upward = (kinds[row] == GREATER) | ((kinds[row] == EQUAL) & (span > 0))
    width = np.where(abs(span) >= INFINITE_BOUND, inf, abs(span))
    with np.errstate(invalid="ignore", over="ignore"):  # an infinite b is refused just below
        upper[row[upward]] = (b[row] + width)[upward]
        lower[row[~upward]] = (b[row] - width)[~upward]

    meetable = (lower < INFINITE_BOUND) & (upper > -INFINITE_BOUND) | (kinds == FREE)
    for records, noun in (rhs, "right-hand side"), (ranges, "range"):
        _refuse_unmeetable(records, ~meetable[records.target], noun, rows)
    return lower, upper


def column_bounds(
    bounds: Records, marked: Mask, columns: Names, notes: list[Note]
) -> tuple[Floats, Floats, Mask]:
    """Lower bounds, upper bounds and which columns are integer."""
    lower = np.zeros(len(marked))
    upper = np.where(marked, 1.0, inf)
    upper[bounds.target] = inf
    lowers = _set_side(lower, bounds, SETS_LOWER, "lower bound", columns, notes)
    uppers = _set_side(upper, bounds, SETS_UPPER, "upper bound", columns, notes)
    _refuse_unmeetable(lowers, lowers.value >= INFINITE_BOUND, "lower bound", columns)
    _refuse_unmeetable(uppers, uppers.value <= -INFINITE_BOUND, "upper bound", columns)

    freed = upper < 0
    freed[lowers.target] = False
    lower[freed] = -inf
    uppers.note(
        freed[uppers.target],
        lambda i: (
            f"column {quote(columns[uppers.target[i]])} has a negative upper bound and no lower "
            "bound, so its lower bound is -inf"
        ),
        notes,
    )

    integer = marked.copy()
    integer[bounds.target[np.isin(bounds.kind, (LI, UI, BV))]] = True
    return lower, upper, integer


def _set_side(
    side: Floats,
    bounds: Records,
    setters: dict[int, float | None],
    noun: str,
    columns: Names,
    notes: list[Note],
) -> Records:
    """Apply the bounds that set this side, a later one over an earlier, and return them."""
    stated = bounds.where(np.isin(bounds.kind, list(setters)))
    value = stated.value.copy()
    for kind, constant in setters.items():
        if constant is not None:
            value[stated.kind == kind] = constant
    side[stated.target] = value
    previous = previous_of_same(stated.target)
    stated.note(
        (value != value[previous]) & (stated.kind[previous] < VALUED_TYPES),
        lambda i: (
            f"this {noun} of column {quote(columns[stated.target[i]])} replaces "
            f"the one on line {stated.line[previous[i]]}"
        ),
        notes,
    )
    return stated._replace(value=value)


def _refuse_conflicts(records: Records, noun: str, rows: Names) -> None:
    previous = previous_of_same(records.target)
    records.refuse(
        records.value != records.value[previous],
        lambda i: (
            f"row {quote(rows[records.target[i]])} already has another {noun}, "
            f"on line {records.line[previous[i]]}"
        ),
    )


def _refuse_unmeetable(records: Records, bad: Mask, noun: str, names: Names) -> None:
    records.refuse(
        bad,
        lambda i: (
            f"the {noun} of {names.noun} {quote(names[records.target[i]])} is "
            f"{records.value[i]:g}, which counts as infinite, so no value satisfies it"
        ),
    )
