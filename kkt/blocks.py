"""A Newton system in which Θ has blocks, on top of any formulation and backend."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
import scipy.sparse as sp

from kkt._blocks import Transform
from kkt.formulation import Diagonals
from kkt.row_block import RowBlock
from kkt.system import NewtonSystem
from linsolve import Pattern
from linsolve.arrays import Floats


class Root(NamedTuple):
    """Θ = G⁻ᵀ(I + PᵀP)G⁻¹, given as the square G above the few rows of P.

    With dx = Gu, the block's columns become AG and their Θ the identity. Each row of P becomes one
    more row of the system. The pattern is fixed, and the values are read at each factorisation.
    """

    matrix: sp.csc_array


class Operator(Protocol):
    """A block that is too large to store. Its columns are always eliminated."""

    size: int

    def apply(self, v: Floats) -> Floats:
        """Θ⁻¹v."""

    def schur(self, A: sp.csc_array) -> tuple[Pattern, Callable[[], Floats]]:
        """The pattern of AΘ⁻¹Aᵀ, and a function for its present values."""


Scaling = Root | Operator


class Transformed:
    """The matrix with a diagonal Θ that stands for A. The blocks' columns begin at `first`."""

    def __init__(self, A: sp.csc_array, first: int, scalings: Sequence[Scaling]) -> None:
        self.roots: list[tuple[slice, Transform]] = []
        self.operators: list[tuple[slice, Operator, sp.csc_array]] = []
        rows, starts = A.shape[0], A.indptr
        pieces, self.first = [(np.diff(starts[: first + 1]), A.indices[: starts[first]])], first
        for scaling in scalings:
            if isinstance(scaling, Root):
                height, size = scaling.matrix.shape
                transform = Transform(A, first, scaling.matrix, rows)
                pieces.append((transform.lengths, transform.rows))
                self.roots.append((slice(first, first + size), transform))
                rows += height - size
            else:
                part = slice(first, first + (size := scaling.size))
                pieces.append((np.zeros(size, np.int32), A.indices[:0]))
                self.operators.append((part, scaling, A[:, part]))
            first += size
        pieces.append((np.diff(starts[first:]), A.indices[starts[first] :]))
        lengths, indices = map(np.concatenate, zip(*pieces, strict=True))
        indptr = np.concatenate(([0], lengths.cumsum()), dtype=np.int32)
        data = np.ones(len(indices))
        data[: starts[self.first]], data[indptr[first] :] = (
            A.data[: starts[self.first]],
            A.data[starts[first] :],
        )
        self.A = sp.csc_array((data, indices, indptr), (rows, A.shape[1]))
        self.last, self.extra_rows = first, rows - A.shape[0]

    def row_blocks(self) -> list[RowBlock]:
        return [row_block(each, A, self.A.shape[0]) for _, each, A in self.operators]


class BlockSystem:
    """Solves with A and the blocks' Θ, through a system for the transformed matrix.

    `factor` takes the `Diagonals` of the other columns, and reads the blocks' scalings.
    """

    def __init__(self, matrix: Transformed, inner: NewtonSystem[Diagonals]) -> None:
        self._matrix, self.inner, self.correctors = matrix, inner, inner.correctors
        self._operators = [(part, each, A, A.T) for part, each, A in matrix.operators]
        self._extra, self._zeros = np.ones(matrix.extra_rows), np.zeros(matrix.extra_rows)

    @property
    def error(self) -> float:
        return self.inner.error

    @property
    def steps(self) -> int:
        return self.inner.steps

    def factor(self, data: Diagonals) -> None:
        matrix, rho = self._matrix, data.rho.copy()
        for part, transform in matrix.roots:
            span = slice(matrix.A.indptr[part.start], matrix.A.indptr[part.stop])
            transform.update(matrix.A.data[span], rho[part])
        for part, *_ in matrix.operators:
            rho[part] = 1.0
        self._rho, self._given_weights = rho, rho
        self.inner.factor(Diagonals(*data[:3], rho, np.concatenate((data.delta, self._extra))))

    def solve(self, rhs: Floats, weights: Floats) -> Floats:
        """The weights of a block's columns are for errors in the norm of Θ⁻¹."""
        matrix, columns, size = self._matrix, self._matrix.A.shape[1], len(rhs)
        if weights is not self._given_weights:
            self._given_weights, self._weights = weights, self._own_weights(weights)
        own = np.concatenate((rhs, self._zeros))
        for part, transform in matrix.roots:
            transform.multiply(rhs[part], own[part], True)
        for part, operator, A, _ in self._operators:
            if rhs[part].any():
                own[columns:size] += A @ operator.apply(rhs[part])
        solution = self.inner.solve(own, self._weights)[:size]
        for part, transform in matrix.roots:
            transform.multiply(solution[part].copy(), solution[part], False)
        for part, operator, _, adjoint in self._operators:
            solution[part] = operator.apply(adjoint @ solution[columns:] - rhs[part])
        return solution

    def _own_weights(self, weights: Floats) -> Floats:
        extra = [weights[part.start] * each.extra_lengths for part, each in self._matrix.roots]
        own, blocks = (
            np.concatenate((weights, *extra)),
            slice(self._matrix.first, self._matrix.last),
        )
        own[blocks] /= np.sqrt(self._rho[blocks])
        return own


def row_block(operator: Operator, A: sp.csc_array, rows: int) -> RowBlock:
    """A lacks the rows that the roots add."""
    tall = sp.csc_array((A.data, A.indices, A.indptr), (rows, A.shape[1]))
    adjoint = tall.T
    return RowBlock(*operator.schur(tall), lambda dy: tall @ operator.apply(adjoint @ dy))
