"""Fold a symmetric problem to one row and one column for each class of lines that look alike.

The classes form an equitable partition: the lines of a class have the same bounds and costs, and
the same sum over each class that crosses them. Averaging a solution over each class then gives
another, so it is enough to seek x and y that are constant on the classes (Grohe, Kersting,
Mladenov and Selman, 2014). The same holds for both kinds of ray.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm._sparse import diagonal_of
from ipm.compressed import trusted
from ipm.presolve._colours import class_sums, refine, transposed
from ipm.presolve.step import Step
from ipm.problems import Program
from ipm.scaling.units import Units
from linsolve.arrays import Floats, Indices

#: Folding must leave at most this share of the rows, and of the columns. If only one side shrinks,
#: its classes are mostly duplicates, which the reductions merge anyway.
MOST_CLASSES = 0.8


class Classes(NamedTuple):
    """A partition of the rows, or of the columns."""

    of: Indices  # each line's class
    first: Indices  # each class's first line
    sizes: Floats

    @classmethod
    def numbered(cls, of: Indices) -> Classes:
        """For classes that are numbered as they first appear."""
        sizes = np.bincount(of)
        first = np.maximum.accumulate(of).searchsorted(np.arange(len(sizes), dtype=of.dtype))
        return cls(of, first.astype(np.int32), sizes.astype(float))

    def agree(self, data: Sequence[Floats]) -> bool:
        leaders = self.first[self.of]
        return all((values[leaders] == values).all() for values in data)

    def sums(self, values: Floats) -> Floats:
        return np.bincount(self.of, values).astype(float)


class Folded(Step):
    """A column is the common value of its class, and a row is any one row of its class.

    Values, bounds and row residuals so keep their sizes and units. A cost, a dual and a dual
    residual are sums over a class, so the folded problem is judged no less strictly.
    """

    def __init__(
        self, problem: Program, units: Units, rows: Classes, columns: Classes, A: sp.csc_array
    ) -> None:
        self._rows, self._columns, Q = rows, columns, problem.Q
        self.units = Units(units.rows[rows.first], units.columns[columns.first], units.objective)
        self.problem = problem._replace(
            Q=None if Q is None else _folded_diagonal(Q, columns),
            c=problem.c[columns.first] * columns.sizes,
            A=A,
            row_lower=problem.row_lower[rows.first],
            row_upper=problem.row_upper[rows.first],
            lower=problem.lower[columns.first],
            upper=problem.upper[columns.first],
            row_names=None,
            column_names=None,
            integer=None,
        )

    def reduce(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The point need not be symmetric. Its average is no less feasible, and no worse."""
        return self._columns.sums(x) / self._columns.sizes, self._rows.sums(y)

    def restore_weights(self, y: Floats) -> Floats:
        return (y / self._rows.sizes)[self._rows.of]

    def restore_direction(self, d: Floats) -> Floats:
        return d[self._columns.of]


def folded(problem: Program, units: Units, check_time: Callable[[], None]) -> Folded | None:
    """None if too little would be gained, or if Q is not diagonal."""
    A, Q = problem.A, problem.Q
    row_data = [problem.row_lower, problem.row_upper]
    column_data = [problem.c, problem.lower, problem.upper]
    if Q is not None:
        if Q.nnz > Q.shape[0] or Q.nnz > np.count_nonzero(diagonal := diagonal_of(Q)):
            return None
        column_data.append(diagonal)
    if not A.nnz or not (found := refine(A, row_data, column_data, MOST_CLASSES, check_time)):
        return None
    rows, columns = Classes.numbered(found[0]), Classes.numbered(found[1])
    # The classes come from hashes, so check that they are equitable.
    by_rows = class_sums(found[2], columns.of, rows.of, len(columns.first))
    by_columns = class_sums(A, rows.of, columns.of, len(rows.first))
    if by_rows is None or by_columns is None:
        return None
    if not (rows.agree(row_data) and columns.agree(column_data)):
        return None
    return Folded(problem, units, rows, columns, transposed(by_rows))


def _folded_diagonal(Q: sp.csc_array, columns: Classes) -> sp.csc_array:
    diagonal = diagonal_of(Q)[columns.first] * columns.sizes
    curved = np.flatnonzero(diagonal).astype(np.int32)
    starts = curved.searchsorted(np.arange(len(diagonal) + 1)).astype(np.int32)
    return trusted(diagonal[curved], curved, starts, (len(diagonal), len(diagonal)))
