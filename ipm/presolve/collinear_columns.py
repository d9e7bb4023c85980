"""Replace nearly collinear free columns by an orthonormal basis of their span.

Regression and curve fitting give such columns. Every formulation squares their condition number,
so from about 1e8 no digit of the direction is right. A change of variables x = Tu is exact, leaves
the duals as they are, and adds no entries to columns that are already dense.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ipm.presolve.step import Step
from ipm.problems import Program
from ipm.scaling.units import Units
from linsolve.arrays import Floats, Indices

#: The columns are replaced if their condition number exceeds this.
ILL_CONDITIONED = 1e5
#: A singular value below this share of the largest is rounding error, and its direction is dropped.
DEPENDENT = 1e-14
#: The columns must fill this share of the rows that they touch.
DENSITY = 0.5
#: With more columns than this, the decomposition costs more than several iterations.
MOST_COLUMNS = 200


class OrthonormalColumns(Step):
    """The new columns take the places of the old. Those that the span does not need are fixed."""

    def __init__(self, problem: Program, units: Units, columns: Indices, block: Block) -> None:
        rows, values = block
        basis, singular, right = np.linalg.svd(values, full_matrices=False)
        needed = singular > DEPENDENT * singular[0]
        # The new columns have the length of the old, so they keep their natural size of 1.
        length = np.sqrt(np.mean(singular**2))
        stretch = np.where(needed, length / singular, 0.0)
        self._columns = columns
        self._to_old = units.columns[columns, None] * right.T * stretch
        self._to_new = (singular / length * needed)[:, None] * right / units.columns[columns]

        A, new = problem.A.tocoo(), units.rows[rows, None] * basis * (length * needed)
        others, (i, j) = ~np.isin(A.col, columns), np.nonzero(new)
        places = np.r_[A.row[others], rows[i]], np.r_[A.col[others], columns[j]]
        c, lower, upper = problem.c.copy(), problem.lower.copy(), problem.upper.copy()
        c[columns] = c[columns] @ self._to_old
        lower[columns[~needed]] = upper[columns[~needed]] = 0.0
        changed = sp.csc_array((np.r_[A.data[others], new[i, j]], np.int32(places)), A.shape)
        self.problem = problem._replace(A=changed, c=c, lower=lower, upper=upper)
        self.units = units._replace(columns=units.columns.copy())
        self.units.columns[columns] = 1.0

    def reduce(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return self._mapped(x, self._to_new), y

    def restore_direction(self, d: Floats) -> Floats:
        return self._mapped(d, self._to_old)

    def _mapped(self, x: Floats, matrix: Floats) -> Floats:
        x = x.copy()
        x[self._columns] = matrix @ x[self._columns]
        return x


Block = tuple[Indices, Floats]


def orthonormalised(problem: Program, units: Units) -> OrthonormalColumns | None:
    """The step, if the longest free columns outside Q are dense and ill-conditioned."""
    lengths = np.diff(problem.A.indptr) * (np.isinf(problem.lower) & np.isinf(problem.upper))
    if problem.Q is not None:
        lengths[np.diff(problem.Q.indptr) > 0] = 0
    longest = lengths.max(initial=0)
    columns = np.flatnonzero(lengths > DENSITY * longest).astype(np.int32)
    if not 1 < len(columns) <= min(longest, MOST_COLUMNS):
        return None
    A = problem.A[:, columns]
    rows = np.flatnonzero(np.bincount(A.indices)).astype(np.int32)
    if A.nnz < DENSITY * len(rows) * len(columns):
        return None
    values = A.toarray()[rows] * units.columns[columns] / units.rows[rows, None]
    gram = values.T @ values
    roots = np.sqrt(gram.diagonal())
    squares = np.linalg.eigvalsh(gram / roots / roots[:, None])
    if squares[0] * ILL_CONDITIONED**2 > squares[-1]:
        return None
    return OrthonormalColumns(problem, units, columns, (rows, values))
