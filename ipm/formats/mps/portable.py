"""Rewrite what MPS cannot express in a form that every solver reads, with comments that undo it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from math import inf

import numpy as np
import scipy.sparse as sp

from ipm.formats.cells import escape
from ipm.problems import Program
from ipm.problems.validation import INFINITE_BOUND
from linsolve.arrays import Floats, Mask

MARK, VERSION = "ipmkit-mps", 1
#: The most bytes in a name that other solvers take.
MAX_NAME = 255
#: The characters of a name in one comment, since other solvers limit a line's length.
PIECE = 60
#: Words that some reader takes for a heading, a marker or a comment, wherever they stand.
RESERVED = re.compile(r"NAME|OBJSENSE|[QC]SECTION|QCMATRIX|'MARKER'|[$*].*|", re.IGNORECASE)


def portable(problem: Program) -> tuple[Program, list[str]]:
    """The same problem with names and ranges that MPS can hold, and the comments."""
    lower, upper, A = problem.row_lower, problem.row_upper, problem.A
    comments = []
    row_names = [problem.row_name(i) for i in range(len(lower))]
    column_names = [problem.column_name(j) for j in range(len(problem.c))]
    rows, columns = _stand_ins(row_names), _stand_ins(column_names)
    if problem.row_names is None:
        comments.append("unnamed rows")
    if problem.column_names is None:
        comments.append("unnamed columns")
    comments += _renamings("row", rows, row_names)
    comments += _renamings("column", columns, column_names)
    comments += [f"free {rows[i]}" for i in np.flatnonzero((lower == -inf) & (upper == inf))]

    ranged = np.flatnonzero(is_ranged(lower, upper))
    ends = np.array([lower[ranged], upper[ranged]])
    read_back = ends_as_read(*ends)
    fits = (ends[0] < ends[1]) & (ends[1] - ends[0] < INFINITE_BOUND)
    fits &= (abs(read_back) < INFINITE_BOUND).all(axis=0)
    for i in ranged[fits & (read_back != ends).any(axis=0)]:
        comments.append(f"range {rows[i]} {lower[i].item()!r} {upper[i].item()!r}")
    if len(split := ranged[~fits]):
        taken = set(rows)
        for i in split:
            rows.append(unused(f"{rows[i]}_upper", taken))
            comments.append(f"split {rows[i]} {rows[-1]}")
        A = sp.vstack([A, A[split]], format="csc")
        lower, upper = np.append(lower, np.full(len(split), -inf)), np.append(upper, upper[split])
        upper[split] = inf
    stated = problem._replace(
        A=A, row_lower=lower, row_upper=upper, row_names=rows, column_names=columns
    )
    return stated, [f"* {MARK} {VERSION} {comment}" for comment in comments]


def is_ranged(lower: Floats, upper: Floats) -> Mask:
    return (lower > -inf) & (upper < inf) & (lower != upper)


def starts_at_lower(lower: Floats, upper: Floats) -> Mask:
    """Start a range at the end nearer to zero, so that the other has only a rounding error."""
    return abs(lower) <= abs(upper)


def ends_as_read(lower: Floats, upper: Floats) -> Floats:
    """The two ends that a reader computes from the right-hand side and range written for these."""
    width = upper - lower
    return np.where(starts_at_lower(lower, upper), [lower, lower + width], [upper - width, upper])


def unused(wish: str, taken: set[str]) -> str:
    """A name like `wish` that is short enough and unused. It is added to `taken`."""
    name = stem = wish.encode()[: MAX_NAME - 25].decode(errors="ignore")
    number = len(taken)
    while name in taken:
        name, number = f"{stem}_{number}", number + 1
    taken.add(name)
    return name


def _stand_ins(names: list[str]) -> list[str]:
    taken = set(names)
    return [name if _is_portable(name) else unused(_word(name), taken) for name in names]


def _is_portable(name: str) -> bool:
    return (
        name.isprintable()
        and " " not in name
        and len(name.encode()) <= MAX_NAME
        and not RESERVED.fullmatch(name)
    )


def _word(name: str) -> str:
    word = "".join(c if c.isprintable() and c != " " else "_" for c in name[:MAX_NAME])
    return f"_{word}" if RESERVED.fullmatch(word) else word


def _renamings(noun: str, stand_ins: list[str], names: list[str]) -> Iterator[str]:
    for stand_in, name in zip(stand_ins, names, strict=True):
        if stand_in != name:
            for start in range(0, len(name) or 1, PIECE):
                verb = "continues" if start else "is"
                yield f'{noun} {stand_in} {verb} "{escape(name[start : start + PIECE])}"'
