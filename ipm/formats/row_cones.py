"""The second-order cone that is equivalent to one quadratic row."""

from __future__ import annotations

from math import copysign, inf, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipm.formats.messages import FileError, Note, quote
from ipm.formats.squares import EXACT, IndefiniteError, Squares, Triplets, squares
from ipm.problems import Program
from linsolve.arrays import Floats, largest

#: Completing the square may enlarge a row's numbers by this factor. More would drown its bound.
GROWTH = 100
#: The share of a difference's terms that is rounding error.
CANCELLATION = 1e-14


class QuadraticRow(NamedTuple):
    """The terms of xᵀQx in a row, which may repeat and lie in either triangle."""

    row: int
    line: int | None
    terms: Triplets


class RowCone(NamedTuple):
    """v = Gx + h, where v₀² - ‖v₁…‖² is the row's slack."""

    G: Triplets
    h: Floats
    #: 1 if the row has an upper bound, and -1 if a lower one.
    side: int = 1
    #: The row's weight in a proof of infeasibility, for each of the cone's first duals. A row
    #: that is convex only by the signs of its columns has none.
    weights: tuple[float, ...] = ()


def row_cone(
    problem: Program, stated: QuadraticRow, linear: tuple[NDArray[Any], Floats], notes: list[Note]
) -> RowCone | None:
    """`linear` is the row's columns and coefficients. None if the row needs no cone."""
    lower, upper = problem.row_lower[stated.row], problem.row_upper[stated.row]
    name = f"row {quote(problem.row_name(stated.row))}"
    columns, Q, a = _compact(stated.terms, *linear)
    if not np.isfinite(Q.value).all():
        raise FileError(stated.line, f"a quadratic term of {name} is infinite or overflows")
    if not len(Q.value) or (lower == -inf and upper == inf):
        return None
    if lower == upper:
        raise FileError(stated.line, f"{name} is a quadratic equation, which is not convex")
    ranged = lower > -inf and upper < inf
    side = 1 if (Q.value[Q.row == Q.column].sum() > 0 if ranged else upper < inf) else -1
    far, b = (lower, upper) if side > 0 else (-upper, -lower)
    P, a = Q._replace(value=side * Q.value), side * a
    signs = (problem.lower[columns] >= 0) * 1.0 - (problem.upper[columns] <= 0)
    signs[(problem.lower[columns] == 0) & (problem.upper[columns] == 0)] = 1
    head, P = (None, P) if ranged or a.any() or b > 0 else _negative_part(P, signs)
    if ranged and (a.any() or far > 0):  # else a sum of squares meets the far bound by itself
        raise FileError(stated.line, f"{name} is quadratic with two bounds, which is not convex")
    try:
        factor = squares(P, a)
    except IndefiniteError:
        raise FileError(
            stated.line,
            f"{name} is not convex: its quadratic part must be "
            f"{'positive' if side > 0 else 'negative'} semidefinite, or the row a cone such as "
            "x^2 <= t^2 or x^2 <= 2 u v, with bounds that keep t, u and v nonnegative",
        ) from None
    if factor.error > EXACT:
        cause = f"{name} is not quite convex; its quadratic part is changed by {factor.error:.0e}"
        notes.append(Note(stated.line, f"{cause} of its diagonal"))
    cone = _convex(factor, a, b) if head is None else _signed(head, factor, b)
    return cone._replace(G=cone.G._replace(column=columns[cone.G.column]), side=side)


def _compact(
    terms: Triplets, where: NDArray[Any], coefficients: Floats
) -> tuple[NDArray[Any], Triplets, Floats]:
    """The row's columns, and in those alone its symmetric Q and its linear part."""
    columns = np.unique(np.concatenate([terms.row, terms.column, where]))
    i, j, size = columns.searchsorted(terms.row), columns.searchsorted(terms.column), len(columns)
    places, place = np.unique(np.append(i * size + j, j * size + i), return_inverse=True)
    values = np.bincount(place, np.append(terms.value, terms.value) / 2).astype(float)
    a = np.zeros(size)
    a[columns.searchsorted(where)] = coefficients
    return columns, Triplets(places // size, places % size, values).where(values != 0), a


def _negative_part(P: Triplets, signs: Floats) -> tuple[Triplets | None, Triplets]:
    """Take -t² or -2uv out of P, as v₀² or v₀² - v₁², if the columns' signs make v₀ >= 0."""
    alone = np.bincount(P.row)[P.row] == 1
    alone &= np.bincount(P.row)[P.column] == 1
    taken = alone & (P.value * signs[P.row] * signs[P.column] < 0)
    found = P.where(taken)
    columns, rest = found.row, P.where(~taken)
    if len(columns) == 1:
        return Triplets(np.zeros(1, int), columns, signs[columns] * np.sqrt(-found.value)), rest
    if len(columns) == 2 and columns[0] == found.column[1]:
        u, v = signs[columns] * np.sqrt(abs(found.value) / 2)
        return Triplets(np.array([0, 0, 1, 1]), np.tile(columns, 2), np.array([u, v, u, -v])), rest
    return None, P


def _signed(head: Triplets, factor: Squares, b: float) -> RowCone:
    """‖Fx‖² - b <= t² or 2uv, with b <= 0."""
    first = int(head.row[-1]) + 1
    h = np.append(np.zeros(first + len(factor.g)), [sqrt(-b)] if b else [])
    return RowCone(_below(head, first, factor.F), h)


def _convex(factor: Squares, a: Floats, b: float) -> RowCone:
    """‖Fx‖² + aᵀx <= b, with the square completed if that keeps the numbers small."""
    F, g, _ = factor
    if g @ g <= GROWTH * max(abs(b), largest(a)):
        terms = 2 * F.value * g[F.row]
        a = a - np.bincount(F.column, terms, len(a))
        a[abs(a) <= CANCELLATION * np.bincount(F.column, abs(terms), len(a))] = 0
        b = float(b + g @ g) if abs(b + g @ g) > CANCELLATION * abs(b) else 0.0
    else:
        g = np.zeros(len(g))
    if not a.any():  # a ball, which is empty if b < 0
        radius = copysign(sqrt(abs(b)), b)
        weights = (0.5 / abs(radius),) if radius else ()
        return RowCone(F._replace(row=F.row + 1), np.append(radius, g), weights=weights)
    # w = b - aᵀx is ((w/σ + σ)/2)² - ((w/σ - σ)/2)², which cancels least where σ² is about w.
    sigma, (used,) = sqrt(max(abs(b), largest(a))), a.nonzero()
    slope = np.tile(-a[used] / (2 * sigma), 2)
    head = Triplets(np.repeat([0, 1], len(used)), np.tile(used, 2), slope)
    h = np.append([(b / sigma + sigma) / 2, (b / sigma - sigma) / 2], g)
    return RowCone(_below(head, 2, F), h, weights=(0.5 / sigma,) * 2)


def _below(head: Triplets, rows: int, F: Triplets) -> Triplets:
    return Triplets.joined([head, F._replace(row=F.row + rows)])
