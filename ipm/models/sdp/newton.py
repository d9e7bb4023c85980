"""The matrix [[M, B], [Bᵀ, -ρ]] for dy and the free dx, where M is the Schur complement."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ipm.cones._schur import Schur
from ipm.cones.stack import joined
from ipm.constants import FULL_SCHUR, NOISE, SCHUR_ENTRY_BYTES
from ipm.models.point import Point
from ipm.models.sdp.cone import SemidefiniteCone
from ipm.models.sdp.form import SemidefiniteForm
from kkt import NewtonSystem
from linsolve import Kind, Pattern
from linsolve.arrays import Floats
from linsolve.memory import require_memory

UNIT_ROUNDOFF = 2.0**-53


class SchurSystem:
    def __init__(self, form: SemidefiniteForm, symmetric: bool) -> None:
        self.form, m = form, len(form.b)
        size, (block, constraint, *_) = m + form.free, form.entries
        touches = sp.csr_array((np.ones(len(block)), (block, constraint)), (len(form.orders), size))
        lengths = np.diff(touches.indptr).astype(float)
        full = not symmetric or lengths.max(initial=0) ** 2 >= FULL_SCHUR * size**2
        entries = (size**2 if full else min(lengths @ lengths, size**2)) / (1 + symmetric)
        require_memory(
            SCHUR_ENTRY_BYTES * entries, "the Schur complement", "state fewer constraints"
        )
        definite = Kind.QUASIDEFINITE if form.free else Kind.DEFINITE
        kind = definite if symmetric else Kind.UNSYMMETRIC
        B = form.B.tocoo()
        border = sp.coo_array(
            (np.tile(B.data, 2), (np.r_[B.row, m + B.col], np.r_[m + B.col, B.row])), (size, size)
        )
        self.pattern = (
            full_pattern(size, kind)
            if full
            else Pattern.of(touches.T @ touches + abs(border), kind)[0]
        )
        self.signs = np.repeat(np.array([1, -1], np.int8), (m, form.free)) if symmetric else None
        self._border = self.pattern.values_of(border) if form.free else None
        self._schur = Schur(form, m, size)
        block, constraint, row, _, value = form.entries
        first = np.cumsum(form.orders) - form.orders
        owner = np.repeat(np.arange(len(first)), form.orders)
        self._diagonal = form.starts[owner] + (np.arange(len(owner)) - first[owner]) * (
            form.orders[owner] + 1
        )
        self._weights = sp.csr_array(
            (np.abs(value), (constraint, first[block] + row)), (m, len(owner))
        )

    def magnitudes(self, X: Floats, inverse: Floats) -> Floats:
        """An estimate of each diagonal entry of M if none of its terms cancelled."""
        return (self._weights @ np.sqrt(X[self._diagonal] * inverse[self._diagonal])) ** 2

    def values(self, cone: SemidefiniteCone) -> Floats:
        pattern, A = self.pattern, self.form.A
        values = np.zeros(pattern.nonzeros) if self._border is None else self._border.copy()
        if pattern.symmetric:
            U, V = (joined(each.sides[side] for each in cone.directions) for side in (0, 1))
            self._schur.add_to(values, pattern.indptr, pattern.indices, U, V)
            values[pattern.diagonal()] = np.abs(values[pattern.diagonal()])  # against rounding
        else:
            for k, column in enumerate(values.reshape(pattern.size, -1)[: A.shape[0]]):
                column[: A.shape[0]] = A @ cone.apply(A[[k]].toarray().ravel())
        return values


class SchurSolver:
    """Solves the Newton equations by a backend's factorisation of that matrix."""

    proximal: Floats

    def __init__(
        self, cone: SemidefiniteCone, matrix: SchurSystem, system: NewtonSystem[Floats]
    ) -> None:
        self.form, self.cone, self._matrix, self._system = matrix.form, cone, matrix, system
        self._adjoint = self.form.A.T
        self._signs = np.concatenate((np.diff(self.form.B.indptr) > 0, -np.ones(self.form.free)))

    def factor(self, point: Point, proximal: Floats) -> None:
        values, diagonal = self._matrix.values(self.cone), self._matrix.pattern.diagonal()
        # Without an interior, a diagonal entry can cancel to noise. A proximal term of the size
        # of its rounding error then keeps that constraint's y bounded.
        terms = self._matrix.magnitudes(point.s, self.cone.inverse)
        cancelled = np.flatnonzero(values[diagonal[: len(terms)]] < NOISE * terms)
        self.proximal = self._signs * proximal
        self.proximal[cancelled] += UNIT_ROUNDOFF * terms[cancelled]
        values[diagonal] += self.proximal
        self._system.factor(values)

    def solve(self, rhs: Floats) -> tuple[Floats, Floats]:
        solution = self._system.solve(rhs, np.zeros(len(rhs)))
        return solution, self.cone.apply(self._adjoint @ solution[: len(self.form.b)])


def full_pattern(size: int, kind: Kind) -> Pattern:
    rows = np.arange(size, dtype=np.int32)
    firsts = np.zeros_like(rows) if kind == Kind.UNSYMMETRIC else rows
    if (size - firsts).sum(dtype=np.int64) > np.iinfo(np.int32).max:
        raise MemoryError("the Schur complement has too many entries to index")
    indptr = np.concatenate(([0], np.cumsum(size - firsts))).astype(np.int32)
    return Pattern(indptr, np.concatenate([rows[:0], *(rows[first:] for first in firsts)]), kind)
