"""Write a positive semidefinite quadratic form as a sum of squares, keeping it sparse."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.linalg import lapack, solve_triangular

from ipm.problems.convexity import ROUNDING, norm
from linsolve.arrays import Floats
from linsolve.definiteness import is_definite

#: At a unit diagonal, a smaller pivot is a rounding error, and a smaller error goes unreported.
ZERO_PIVOT, EXACT = 1e-13, 1e-10
#: Up to this order a dense factor is small, and quicker to find than a sparse one.
DENSE_ORDER = 30


class Triplets(NamedTuple):
    """The entries of a sparse matrix. Rows may be many and small, and SciPy's are slow to make."""

    row: NDArray[Any]
    column: NDArray[Any]
    value: Floats

    def where(self, keep: NDArray[Any]) -> Triplets:
        return Triplets(self.row[keep], self.column[keep], self.value[keep])

    @classmethod
    def joined(cls, parts: list[Triplets]) -> Triplets:
        none = np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0)
        return cls(*map(np.concatenate, zip(none, *parts, strict=True)))


class Squares(NamedTuple):
    """F with FᵀF = P, and g with 2Fᵀg = a in the columns of F's pivots."""

    F: Triplets
    g: Floats
    error: float  # of FᵀF, at a unit diagonal


class IndefiniteError(Exception):
    """The form takes negative values."""


def squares(P: Triplets, a: Floats) -> Squares:
    """Factor each connected component of P, which lists both triangles, no zero and no repeat."""
    diagonal, on = np.zeros(len(a)), P.row == P.column
    diagonal[P.row[on]] = P.value[on]
    if (diagonal[P.row] <= 0).any():
        raise IndefiniteError
    root, alone = np.sqrt(diagonal), diagonal > 0
    alone[P.row[~on]] = False
    single = np.flatnonzero(alone)
    parts = [Triplets(np.arange(len(single)), single, root[single])]
    shifts, count, worst = [a[single] / (2 * root[single])], len(single), 0.0
    if not on.all():
        unit = P._replace(value=P.value / root[P.row] / root[P.column]).where(~alone[P.row])
        for members, block in _components(unit, len(a)):
            half = a[members] / (2 * root[members])
            F, g, error = _sparse(block, half) or _dense(block, half)
            columns = members[F.column]
            parts.append(Triplets(F.row + count, columns, F.value * root[columns]))
            shifts.append(g)
            count, worst = count + len(g), max(worst, error)
    return Squares(Triplets.joined(parts), np.concatenate(shifts), worst)


def _components(P: Triplets, order: int) -> Iterator[tuple[NDArray[Any], Triplets]]:
    """Each component's columns, and its entries numbered among them."""
    if order <= DENSE_ORDER:  # Cholesky makes no fill between components, so they may stay together
        label = np.zeros(len(P.row), int)
    else:
        from scipy.sparse.csgraph import connected_components  # slow to import

        graph = sp.csr_array((P.value, (P.row, P.column)), (order, order))
        label = connected_components(graph, directed=False)[1][P.row]
    by_label = np.argsort(label, kind="stable")
    for entries in np.split(by_label, np.flatnonzero(np.diff(label[by_label])) + 1):
        members, row = np.unique(P.row[entries], return_inverse=True)
        yield members, Triplets(row, members.searchsorted(P.column[entries]), P.value[entries])


def _sparse(P: Triplets, half: Floats) -> Squares | None:
    """Cholesky in a fill-reducing order, unless P is small or dense, or needs pivoting."""
    order = len(half)
    if order <= DENSE_ORDER or 4 * len(P.value) > order**2:
        return None
    from scipy.sparse.linalg import splu, spsolve_triangular  # slow to import

    matrix = sp.csc_array((P.value, (P.row, P.column)), (order, order))
    shifted = sp.csc_array(matrix + ZERO_PIVOT / 100 * sp.eye_array(order))
    try:
        lu = splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:  # a pivot is exactly zero
        return None
    pivots, columns = lu.U.diagonal(), np.argsort(lu.perm_c)
    if pivots.min() < -ROUNDING and not is_definite(matrix, ROUNDING * norm(matrix)):
        raise IndefiniteError
    kept = np.flatnonzero(pivots > EXACT)
    upper = sp.csr_array(sp.diags_array(pivots[kept] ** -0.5) @ sp.csr_array(lu.U)[kept])
    F = sp.coo_array(upper[:, lu.perm_c])
    if (lu.perm_r != lu.perm_c).any() or not (error := abs(F.T @ F - matrix).max()) <= EXACT:
        return None
    g = spsolve_triangular(sp.csr_array(upper[:, kept].T), half[columns[kept]])
    return Squares(Triplets(F.row, F.col, F.data), g, error)


def _dense(P: Triplets, half: Floats) -> Squares:
    """Pivoted Cholesky, or eigenvalues if rounded data have left some just below zero."""
    matrix = np.zeros((len(half), len(half)))
    matrix[P.row, P.column] = P.value
    if abs(matrix).max() > 2:
        raise IndefiniteError
    upper, pivots, rank, _ = lapack.dpstrf(matrix, tol=ZERO_PIVOT)
    upper, F = np.triu(upper[:rank]), np.empty((rank, len(half)))
    F[:, pivots - 1] = upper
    g = solve_triangular(upper[:, :rank], half[pivots[:rank] - 1], trans="T", check_finite=False)
    if abs(F.T @ F - matrix).max() > EXACT:
        values, vectors = np.linalg.eigh(matrix)
        if values[0] < -ROUNDING * values[-1]:
            raise IndefiniteError
        kept = values > ZERO_PIVOT * values[-1]
        F = (vectors[:, kept] * np.sqrt(values[kept])).T
        g = F @ half / values[kept]
    row, column = F.nonzero()
    return Squares(Triplets(row, column, F[row, column]), g, abs(F.T @ F - matrix).max())
