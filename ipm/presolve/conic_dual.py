"""The dual of a conic program, as a conic program."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ipm.cones import Nonnegative, Zero
from ipm.presolve.reformulation import Reformulation, restated
from ipm.problems.conic import ConicProgram
from linsolve.arrays import Floats, Indices


def rows_of(problem: ConicProgram, *kinds: type) -> NDArray[np.bool_]:
    chosen = np.array([type(cone) in kinds for cone in problem.cones], bool)
    return chosen.repeat([cone.size for cone in problem.cones])


def definitions(problem: ConicProgram) -> tuple[Indices, Indices, Floats]:
    """Rows, columns and values of the entries that are alone in a row of a nonlinear cone.

    There is at most one for each column, and none for a column of Q.
    """
    A = problem.A.tocoo()
    alone = (np.bincount(A.row, minlength=A.shape[0]) == 1) & ~rows_of(problem, Zero, Nonnegative)
    (single,) = (alone[A.row] & ~curved(problem)[A.col]).nonzero()
    single = single[np.diff(A.col[single], prepend=-1) != 0]
    return A.row[single], A.col[single], A.data[single]


def curved(problem: ConicProgram) -> NDArray[np.bool_]:
    return np.zeros(len(problem.c), bool) if problem.Q is None else np.diff(problem.Q.indptr) > 0


def has_dual(problem: ConicProgram) -> bool:
    distinct = {id(cone): cone for cone in problem.cones}.values()
    return all(type(cone) is Zero or cone.dual_map() is not None for cone in distinct)


class Dual(Reformulation):
    """Maximise -½wᵀQw - bᵀy with Qw + c + Aᵀy = 0 and My in the cones, for the dual maps M.

    Where a row defines a column, that column's equation is solved for the row's y. So the dual of
    a program over a matrix is a matrix inequality, and shows the sparsity of the data.
    """

    swapped = True

    def __init__(self, primal: ConicProgram) -> None:
        self._primal, A, (m, n) = primal, primal.A, primal.A.shape
        sense, bounded = -1.0 if primal.maximize else 1.0, np.isfinite(primal.b)
        self._b = b = np.where(bounded, primal.b, 0.0)
        self._defining, self._defined, self._pivots = rows, columns, pivots = definitions(primal)
        kept, stays = bounded.copy(), np.ones(n, bool)
        kept[rows] = stays[columns] = False
        self._kept, self._stays = np.flatnonzero(kept), np.flatnonzero(stays)
        self._curved = np.flatnonzero(curved(primal))

        # y = origin + basis @ (the new columns but w).
        solved = sp.csc_array((-1 / pivots, (rows, columns)), (m, n))
        self._origin = solved @ (sense * primal.c)
        self._basis = basis = (sp.eye_array(m) + solved @ A.T).tocsc()[:, self._kept]

        cones, maps, start = [], [sp.coo_array((0, 0))], 0
        for cone in primal.cones:
            size, start = int(bounded[start : start + cone.size].sum()), start + cone.size
            if type(cone) is not Zero and size:
                cones.append(cone if size == cone.size else Nonnegative(size))
                maps.append(sp.coo_array(cones[-1].dual_map()))
        self._conic = np.flatnonzero(bounded & ~rows_of(primal, Zero))
        self._map = M = sp.csr_array(sp.block_diag(maps))

        equations, inside = A[:, self._stays].T @ basis, -M @ basis[self._conic]
        matrix, Q = sp.vstack([equations, inside]), None
        if primal.Q is not None:
            bends = primal.Q[:, self._curved]
            matrix = sp.block_array([[equations, sense * bends[self._stays]], [inside, None]])
            Q = sp.block_diag([sp.coo_array((len(self._kept),) * 2), -bends[self._curved]])
        self.problem = restated(
            primal,
            matrix,
            Q,
            c=np.r_[-sense * (b @ basis), np.zeros(len(self._curved))],
            b=np.r_[-sense * primal.c[stays], M @ self._origin[self._conic]],
            cones=[Zero(len(self._stays)), *cones] if stays.any() else cones,
            offset=primal.offset - sense * float(b @ self._origin),
            maximize=not primal.maximize,
        )

    def restore(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        point = self.restore_certificate(y)
        point[self._defined] += self._b[self._defining] / self._pivots
        return point, self._origin + self.restore_direction(x)

    def reduce(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        slack = (self._b - self._primal.A @ x)[self._conic]
        from scipy.sparse.linalg import spsolve  # slow to import

        multipliers = spsolve(self._map.T, slack) if len(slack) else slack
        return np.r_[y[self._kept], x[self._curved]], np.r_[-x[self._stays], multipliers]

    def restore_certificate(self, y: Floats) -> Floats:
        d, slack = np.empty(len(self._primal.c)), np.zeros(len(self._b))
        slack[self._conic] = y[len(self._stays) :] @ self._map
        d[self._stays] = -y[: len(self._stays)]
        d[self._defined] = -slack[self._defining] / self._pivots
        return d

    def restore_direction(self, d: Floats) -> Floats:
        return np.asarray(self._basis @ d[: len(self._kept)])
