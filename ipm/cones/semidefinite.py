"""Semidefinite cones, whose scaling enters the Newton system as a Schur complement."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from types import SimpleNamespace

import numpy as np
import scipy.sparse as sp

from ipm.cones._schur import Schur
from ipm.cones.block import Block, Cone, pull
from ipm.cones.cholesky import Cholesky
from ipm.cones.directions import DIRECTIONS
from ipm.cones.stack import Stack, joined, runs
from ipm.constants import SCHUR_ENTRY_BYTES
from kkt import Overflow
from linsolve import Kind, Pattern
from linsolve.arrays import Floats
from linsolve.memory import require_memory


class SemidefiniteBlock(Block):
    """F(X) = -log det X. The products are the eigenvalues of XS. It is its own `scaling`."""

    def __init__(self, cones: Sequence[Cone], orders: Sequence[int]) -> None:
        super().__init__(cones)
        self._orders, self.degree, self.scaling = np.array(orders), sum(orders), self
        self._firsts = np.cumsum([0, *self._orders**2])
        self._stacks = [
            Stack(int(self._firsts[run[0]]), len(run), orders[run[0]]) for run in runs(self._orders)
        ]
        triangles = {order: np.array(np.tril_indices(order)) for order in set(orders)}
        self._column, self._row = np.concatenate([triangles[order] for order in orders], axis=1)
        self._owner = np.repeat(np.arange(len(orders)), self.sizes)
        first, order = self._firsts[self._owner], self._orders[self._owner]
        self._upper = first + self._row * order + self._column
        self._weights = np.where(self._row == self._column, 1.0, np.sqrt(2))
        self._source = np.empty(self._firsts[-1], np.intp)
        self._source[self._upper] = np.arange(self.size)
        self._source[first + self._column * order + self._row] = np.arange(self.size)

    def matrices(self, v: Floats) -> list[Floats]:
        flat = (v / self._weights)[self._source]
        return [stack.of(flat) for stack in self._stacks]

    def vector(self, matrices: Iterable[Floats]) -> Floats:
        return joined(matrices)[self._upper] * self._weights

    def centre(self) -> tuple[Floats, Floats]:
        unit = (self._row == self._column).astype(float)
        return unit, unit.copy()

    def linearise(self, s: Floats, z: Floats) -> None:
        self._X, self._S = self.matrices(s), self.matrices(z)
        self._factors = [(factored(X), factored(S)) for X, S in zip(self._X, self._S, strict=True)]
        parts = zip(self._stacks, self._X, self._S, self._factors, strict=True)
        self._directions = [DIRECTIONS[self.direction](*each) for each in parts]
        self.removal, self.shadow = -s, self.vector(dual.inverse for _, dual in self._factors)

    def correction(self, ds: Floats, dz: Floats) -> Floats:
        parts = zip(self._directions, self.matrices(ds), self.matrices(dz), strict=True)
        return self.vector(each.second_order(dX, dS) for each, dX, dS in parts)

    def outliers(self, ds: Floats, dz: Floats, low: float, high: float) -> Floats:
        """In the frame in which S is the identity, a target is a change of the product itself."""

        def target(X: Floats, S: Floats, L: Floats) -> Floats:
            inverse = np.linalg.inv(L)
            product = L.mT @ X @ S @ inverse.mT
            values, vectors = np.linalg.eigh((product + product.mT) / 2)
            back = inverse.mT @ vectors
            return (back * pull(values, low, high)[:, None, :]) @ back.mT

        parts = zip(self._X, self._S, *map(self.matrices, (ds, dz)), self._factors, strict=True)
        return self.vector(target(X + dX, S + dS, pair[1].L) for X, S, dX, dS, pair in parts)

    def reach(self, v: Floats, dv: Floats, dual: bool, limit: float) -> float:
        pairs = zip(self.matrices(v), self.matrices(dv), strict=True)
        return min(limit, *(factored(V).longest_step(change) for V, change in pairs))

    def products(self, s: Floats, z: Floats) -> Floats:
        try:
            roots = [Cholesky(X).L for X in self.matrices(s)]
        except np.linalg.LinAlgError:
            return np.zeros(int(self.degree))
        pairs = zip(roots, self.matrices(z), strict=True)
        return joined(np.linalg.eigvalsh(L.mT @ S @ L).astype(float) for L, S in pairs)

    def distance(self, v: Floats, dual: bool) -> Floats:
        if not np.isfinite(v).all():
            return np.full(len(self.sizes), np.inf)
        least = joined(np.linalg.eigvalsh(V)[:, 0].astype(float) for V in self.matrices(v))
        return np.maximum(-least, 0.0)

    def apply(self, v: Floats) -> Floats:
        """Θ⁻¹v."""
        pairs = zip(self._directions, self.matrices(v), strict=True)
        return self.vector(each.apply(V) for each, V in pairs)

    def schur(self, A: sp.csc_array) -> tuple[Pattern, Callable[[], Floats]]:
        """The pattern of AΘ⁻¹Aᵀ, and a function for its values at the last point."""
        data, rows = A.tocoo(), A.shape[0]
        at = np.r_[data.col, data.col[mirrored := self._weights[data.col] > 1]]
        constraint, given = np.r_[data.row, data.row[mirrored]], np.arange(len(at)) < data.nnz
        i = np.where(given, self._row[at], self._column[at])
        j = np.where(given, self._column[at], self._row[at])
        value = np.r_[data.data, data.data[mirrored]] / self._weights[at]
        entries = self._owner[at], constraint, i, j, value
        touches = sp.csr_array((np.ones(len(at)), entries[:2]), (len(self.sizes), rows))
        lengths = np.diff(touches.indptr).astype(float)
        needed = SCHUR_ENTRY_BYTES * min(lengths @ lengths, rows**2)
        require_memory(needed, "the Schur complement", "state fewer constraints")
        pattern, _ = Pattern.of(touches.T @ touches, Kind.DEFINITE)
        form = SimpleNamespace(entries=entries, orders=self._orders, starts=self._firsts)
        schur = Schur(form, rows, rows)

        def values() -> Floats:
            U, V = (joined(each.sides[side] for each in self._directions) for side in (0, 1))
            found = np.zeros(pattern.nonzeros)
            schur.add_to(found, pattern.indptr, pattern.indices, U, V)
            found[pattern.diagonal()] = np.abs(found[pattern.diagonal()])  # against rounding
            return found

        return pattern, values


def factored(blocks: Floats) -> Cholesky:
    try:
        return Cholesky(blocks)
    except np.linalg.LinAlgError:
        raise Overflow("rounding has left a semidefinite cone") from None
