"""Replace nearly collinear free columns, or equations, by an orthonormal basis of their span.

Curve fitting gives such columns, and moment problems such equations. Every formulation squares
their condition number, so from about 1e8 no digit of the direction is right. The change of basis
is exact, and adds few entries to lines that are already dense.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dpotrf

from ipm.presolve._dense import dense_block, submatrix
from ipm.presolve.step import Step
from ipm.problems import Program
from ipm.scaling.units import Units
from linsolve.arrays import Floats, Indices

#: The lines are replaced if their condition number exceeds this.
ILL_CONDITIONED = 1e5
#: A singular value below this share of the largest is rounding error, and its direction is dropped.
DEPENDENT = 1e-14
#: The lines must fill this share of the block that they touch.
DENSITY = 0.5
#: With more lines than this, the decomposition costs more than several iterations.
MOST_LINES = 200
#: A first test reads about this many entries of each line, for each line of the block.
SAMPLE = 4
#: It clears the lines if, at length 1, no singular value of the sample is below this.
CLEARLY_INDEPENDENT = 1e-3


class Basis(NamedTuple):
    """New lines in the places of the old. Those that the span does not need are empty."""

    lines: Indices
    matrix: sp.csc_array  # the whole matrix, with the lines as its columns
    to_old: Floats  # the new lines are the old ones times this
    to_new: Floats
    idle: Indices

    def mapped(self, vector: Floats, change: Floats) -> Floats:
        vector = vector.copy()
        vector[self.lines] = change @ vector[self.lines]
        return vector


class OrthonormalColumns(Step):
    def __init__(self, problem: Program, units: Units, basis: Basis) -> None:
        self._basis, lower, upper = basis, problem.lower.copy(), problem.upper.copy()
        lower[basis.idle] = upper[basis.idle] = 0.0
        c = basis.mapped(problem.c, basis.to_old.T)
        self.problem = problem._replace(A=basis.matrix, c=c, lower=lower, upper=upper)
        self.units = units

    def reduce(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return self._basis.mapped(x, self._basis.to_new), y

    def restore_direction(self, d: Floats) -> Floats:
        return self._basis.mapped(d, self._basis.to_old)


class OrthonormalRows(Step):
    def __init__(self, problem: Program, units: Units, basis: Basis) -> None:
        self._basis, self.units = basis, units
        lower, upper = (
            basis.mapped(each, basis.to_old.T) for each in (problem.row_lower, problem.row_upper)
        )
        self.problem = problem._replace(A=basis.matrix.T.tocsc(), row_lower=lower, row_upper=upper)

    def reduce(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return x, self._basis.mapped(y, self._basis.to_new)

    def restore_weights(self, y: Floats) -> Floats:
        return self._basis.mapped(y, self._basis.to_old)


def orthonormalised(problem: Program, units: Units) -> Step | None:
    """The step for the longest free columns outside Q, or else for the longest equations."""
    A, free = problem.A, np.isinf(problem.lower) & np.isinf(problem.upper)
    if problem.Q is not None:
        free &= problem.Q.indptr[1:] == problem.Q.indptr[:-1]
    if found := dense_block(A, free, False, DENSITY, MOST_LINES):
        columns, rows = found
        sample = thinned(rows, len(columns))
        if not independent(submatrix(A, sample, columns) / units.rows[sample, None]):
            block = submatrix(A, rows, columns)
            if basis := better_basis(A, block, rows, columns, 1 / units.rows, units.columns):
                return OrthonormalColumns(problem, units, basis)
    if found := dense_block(A, problem.row_lower == problem.row_upper, True, DENSITY, MOST_LINES):
        rows, columns = found
        sample = thinned(columns, len(rows))
        if not independent(submatrix(A, rows, sample).T * units.columns[sample, None]):
            block = submatrix(A, rows, columns).T
            if basis := better_basis(A.T, block, columns, rows, units.columns, 1 / units.rows):
                return OrthonormalRows(problem, units, basis)
    return None


def thinned(crossing: Indices, lines: int) -> Indices:
    return crossing[:: max(len(crossing) // (SAMPLE * lines), 1)]


def independent(sample: Floats) -> bool:
    """Whether these columns are far from collinear. More rows could only set them further apart."""
    gram = sample.T @ sample
    gram.flat[:: len(gram) + 1] *= 1 - CLEARLY_INDEPENDENT**2
    return bool(dpotrf(gram)[1] == 0)


def better_basis(
    A: sp.sparray,
    block: Floats,
    rows: Indices,
    columns: Indices,
    row_scale: Floats,
    column_scale: Floats,
) -> Basis | None:
    """None unless these columns, whose entries all lie in the block, are ill-conditioned."""
    scale = column_scale[columns]
    block = row_scale[rows, None] * block * scale
    gram = block.T @ block
    lengths = np.sqrt(gram.diagonal())
    squares = np.linalg.eigvalsh(gram / lengths / lengths[:, None])
    if not squares[0] * ILL_CONDITIONED**2 <= squares[-1]:
        return None
    left, singular, right = np.linalg.svd(block / lengths, full_matrices=False)
    needed = singular > DEPENDENT * singular[0]
    # Each new column takes the length and the unit of the old one in its place.
    unit, kept = scale / lengths, np.where(needed, singular, np.inf)
    to_old = unit[:, None] * right.T / kept / unit
    to_new = (unit * singular * needed)[:, None] * right / unit
    new, whole = left * needed / unit / row_scale[rows, None], A.tocoo()
    others, (i, j) = ~np.isin(whole.col, columns), np.nonzero(new)
    places = np.r_[whole.row[others], rows[i]], np.r_[whole.col[others], columns[j]]
    entries = np.r_[whole.data[others], new[i, j]], np.array(places, np.int32)
    matrix = sp.csc_array(entries, A.shape)
    return Basis(columns, matrix, to_old, to_new, columns[~needed])
