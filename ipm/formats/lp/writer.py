"""From an LP or QP to the text of an LP file, with numbers that read back exactly."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

import numpy as np
import scipy.sparse as sp

from ipm.errors import InputError
from ipm.formats.lp.names import unused
from ipm.formats.lp.portable import portable
from ipm.formats.lp.sections import BOUNDS, END, GENERAL, MAXIMIZE, MINIMIZE, ROWS
from ipm.problems import Program
from linsolve.arrays import Floats

#: Lines stay below this unless one name is nearly as long. Some readers take no more.
WIDTH = 255
LONGEST_COEFFICIENT = len(" - 1.2345678901234567e-308 ")
#: Rows are formatted this many at a time, to limit memory.
BATCH = 4096
#: The right-hand side of a free row. Not every reader takes -inf there.
NO_BOUND = "-1e+30"


def lp_text(problem: Program) -> Iterator[str]:
    stated, comments = portable(problem)
    names = stated.column_names or []
    longest = max(map(len, names))
    yield "".join(f"{comment}\n" for comment in comments)
    yield from _objective(stated, names, longest)
    yield f"{ROWS}\n"
    yield from _rows(stated, names, longest)
    bounds = map(_bound, names, stated.lower.tolist(), stated.upper.tolist())
    if lines := "".join(bounds):
        yield f"{BOUNDS}\n{lines}"
    if stated.integer is not None and stated.integer.any():
        yield f"{GENERAL}\n"
        yield "".join(f" {names[column]}\n" for column in np.flatnonzero(stated.integer).tolist())
    yield f"{END}\n"


def _objective(problem: Program, names: list[str], longest: int) -> Iterator[str]:
    label = unused("obj", set(problem.row_names or ()))
    # List every column here, even with a cost of 0, so that readers keep the column order.
    terms = _terms(problem.c, names)
    yield f"{MAXIMIZE if problem.maximize else MINIMIZE}\n {label}:{_wrapped(terms, longest)}"
    if problem.Q is not None and problem.Q.nnz:
        upper = sp.triu(problem.Q, format="csr").tocoo()
        if (abs(upper.data[upper.row != upper.col]) > np.finfo(float).max / 2).any():
            raise InputError("an entry of Q overflows when it is doubled, as the LP format needs")
        products = [
            f"{names[i]} ^ 2" if i == j else f"{names[i]} * {names[j]}"
            for i, j in zip(upper.row.tolist(), upper.col.tolist(), strict=True)
        ]
        terms = _terms(upper.data * np.where(upper.row == upper.col, 1, 2), products)
        terms[0] = terms[0].removeprefix(" +")
        yield f"\n  + [{_wrapped(terms, 2 * longest + 3)} ] / 2"
    yield "\n"


def _rows(problem: Program, names: list[str], longest: int) -> Iterator[str]:
    A, labels = problem.A.tocsr(), problem.row_names or []
    nothing = f" 0 {names[0]}"
    for start in range(0, len(labels), BATCH):
        batch = slice(start, start + BATCH)
        block = A[batch]
        terms = _terms(block.data, [names[column] for column in block.indices.tolist()])
        ends = block.indptr.tolist()
        sides = map(_side, problem.row_lower[batch].tolist(), problem.row_upper[batch].tolist())
        yield "".join(
            f" {label}:{_wrapped(terms[first:last], longest) or nothing} {side}\n"
            for label, first, last, side in zip(labels[batch], ends, ends[1:], sides, strict=False)
        )


def _side(lower: float, upper: float) -> str:
    if lower == upper:
        return f"= {_number(lower)}"
    if upper < inf:
        return f"<= {_number(upper)}"
    return f">= {_number(lower) if lower > -inf else NO_BOUND}"


def _bound(name: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f" {name} = {_number(lower)}\n"
    if upper < inf:  # with both sides, since readers differ on a negative upper bound alone
        return f" {_number(lower)} <= {name} <= {_number(upper)}\n"
    if lower == -inf:
        return f" {name} free\n"
    return f" {name} >= {_number(lower)}\n" if lower else ""


def _terms(coefficients: Floats, names: list[str]) -> list[str]:
    distinct, which = np.unique(coefficients, return_inverse=True)
    heads = [f"{_signed(value).removesuffix(' 1')} " for value in distinct.tolist()]
    return [heads[head] + name for head, name in zip(which.tolist(), names, strict=True)]


def _wrapped(terms: list[str], longest: int) -> str:
    # A quarter of the line is left for the row's name and right-hand side.
    step = max(1, WIDTH * 3 // 4 // (longest + LONGEST_COEFFICIENT))
    return "\n ".join(["".join(terms[at : at + step]) for at in range(0, len(terms), step)])


def _signed(value: float) -> str:
    return f" {'-' if value < 0 else '+'} {_number(abs(value))}"


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")
