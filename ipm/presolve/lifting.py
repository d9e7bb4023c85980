"""State a conic program as an LP or QP whose last columns lie in the cones."""

from __future__ import annotations

import numpy as np

from ipm._sparse import transposed_product
from ipm.compressed import trusted
from ipm.cones import Block, Nonnegative, Zero
from ipm.cones.block import grouped
from ipm.problems import LP, QP, Program
from ipm.problems.conic import ConicProgram
from ipm.scaling.units import Units
from linsolve.arrays import Floats, Indices


class Lifting:
    """Each row v of a nonlinear cone gets a column. If the row has one entry, v takes the place of
    that entry's column; otherwise the row becomes the equation Ax + v = b."""

    def __init__(self, conic: ConicProgram) -> None:
        self.conic, (m, n) = conic, conic.A.shape
        #: Each kind's block, with its rows.
        self.groups: list[tuple[Block, Indices]] = []
        blocks, rows, lower = [], [conic.A.indices[:0]], conic.b.copy()
        for kind, cones, own in grouped(conic.cones):
            self.groups.append((block := kind.batch(cones), own))
            if kind is Nonnegative:
                lower[own] = -np.inf
            elif kind is not Zero:
                blocks.append(block)
                rows.append(own)
        self._cone_rows = cone_rows = np.concatenate(rows)
        self._sense, A = -1.0 if conic.maximize else 1.0, conic.A
        owner = np.arange(n).repeat(A.indptr[1:] - A.indptr[:-1])

        place = np.full(m, -1)
        place[cone_rows] = np.arange(len(cone_rows))
        (single,) = ((np.bincount(A.indices, minlength=m) == 1) & (place >= 0))[A.indices].nonzero()
        if conic.Q is not None:
            single = single[np.diff(conic.Q.indptr)[owner[single]] == 0]
        single = single[np.diff(owner[single], prepend=-1) != 0]
        defining, defined = A.indices[single], owner[single]
        stays, self._rows = np.ones(n, bool), np.ones(m, bool)
        stays[defined] = self._rows[defining] = False
        self._first = first = n - len(defined)
        size = first + len(cone_rows)

        # x = origin + factor × the new column at `target`.
        self._target, self._factor, self._origin = stays.cumsum() - 1, np.ones(n), np.zeros(n)
        self._target[defined], self._factor[defined] = first + place[defining], -1 / A.data[single]
        self._origin[defined] = conic.b[defining] / A.data[single]
        kept, number = self._rows[A.indices], self._rows.cumsum(dtype=np.int32) - np.int32(1)
        tied = cone_rows[self._rows[cone_rows]]
        columns = np.concatenate((self._target[owner[kept]], first + place[tied]))
        order = columns.argsort(kind="stable")
        values = np.concatenate(((A.data * self._factor[owner])[kept], np.ones(len(tied))))
        indices = number[np.concatenate((A.indices[kept], tied))]
        indptr = np.zeros(size + 1, np.int32)
        np.bincount(columns, minlength=size).cumsum(out=indptr[1:])
        shift = A @ self._origin if self._origin.any() else 0.0
        c, free = np.zeros(size), np.full(size, np.inf)
        c[self._target] = conic.c * self._factor
        self.problem: Program = object.__new__(LP if conic.Q is None else QP)._replace(
            c=c,
            A=trusted(values[order], indices[order], indptr, (m - len(defined), size)),
            row_lower=(lower - shift)[self._rows],
            row_upper=(conic.b - shift)[self._rows],
            lower=-free,
            upper=free,
            offset=conic.offset + float(conic.c @ self._origin),
            maximize=conic.maximize,
            row_names=None,
            column_names=None,
            integer=None,
            _blocks=tuple(blocks),
        )
        if (Q := conic.Q) is not None:
            starts = np.concatenate((Q.indptr[:-1][stays], np.full(size - first + 1, Q.nnz)))
            new_rows = self._target[Q.indices].astype(np.int32)
            self.problem.Q = trusted(Q.data, new_rows, starts.astype(np.int32), (size, size))

    def units(self, own: Units) -> Units:
        """The conic program's, from those of the lifted problem."""
        rows = np.empty(len(self._rows))
        rows[self._rows], rows[self._cone_rows] = own.rows, own.columns[self._first :]
        return Units(rows, own.columns[self._target] * np.abs(self._factor), own.objective)

    def reduce(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        own = np.empty(len(self.problem.c))
        own[self._target] = x
        own[self._first :] = (self.conic.b - self.conic.A @ x)[self._cone_rows]
        return own, -self._sense * y[self._rows]

    def restore(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        duals = self.restore_certificate(self._sense * y)
        duals[self._cone_rows] += self._sense * self.problem.c[self._first :]
        return self._origin + self.restore_direction(x), duals

    def restore_certificate(self, weights: Floats) -> Floats:
        y = np.empty(len(self._rows))
        y[self._rows] = -weights
        y[self._cone_rows] = -transposed_product(self.problem.A, weights)[0][self._first :]
        return y

    def restore_direction(self, d: Floats) -> Floats:
        return np.asarray(self._factor * d[self._target])
