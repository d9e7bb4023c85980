"""Measure an answer or a ray of a semidefinite program on the user's own blocks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ipm.checks.rays import Violations, is_proof
from ipm.problems.sdp import SDP, Integers
from ipm.result import Residuals
from linsolve.arrays import Floats, largest


class Blocks(NamedTuple):
    X: list[Floats]
    y: Floats
    S: list[Floats]
    objective: float
    dimacs: tuple[float, ...]
    residuals: Residuals


class Operator:
    """Products with C and A. Blocks are held in one flat vector, each by rows."""

    def __init__(self, problem: SDP) -> None:
        self.problem, self.sense = problem, -1.0 if problem.maximize else 1.0
        self.matrix, block, row, column, value = problem._entries
        self.starts = np.cumsum([0, *(shape[0] ** len(shape) for shape in problem.shapes)])
        self.strides = np.array([shape[0] * (len(shape) - 1) for shape in problem.shapes], int)
        self._upper, self._lower = self.place(block, row, column), self.place(block, column, row)
        self._half = np.where(row == column, value / 2, value)
        self.cost_size = 1 + largest(value[self.matrix == 0])

    def place(self, block: Integers, row: Integers, column: Integers) -> Integers:
        return self.starts[block] + row * self.strides[block] + column

    def split(self, flat: Floats) -> list[Floats]:
        parts = np.split(flat, self.starts[1:])
        return [
            part.reshape(shape) for part, shape in zip(parts, self.problem.shapes, strict=False)
        ]

    def terms(self, X: Floats) -> Floats:
        return self._half * (X[self._upper] + X[self._lower])

    def products(self, terms: Floats) -> tuple[float, Floats]:
        """C•X and each A[k]•X."""
        sums = np.bincount(self.matrix, terms, len(self.problem.b) + 1).astype(float)
        return float(sums[0]), sums[1:]

    def combination(self, cost: float, y: Floats) -> Floats:
        """cost·C + Σ y[k] A[k]."""
        terms = np.tile(self._half * np.concatenate(([cost], y))[self.matrix], 2)
        places = np.concatenate((self._upper, self._lower))
        return np.bincount(places, terms, self.starts[-1]).astype(float, copy=False)

    def outside(self, flat: Floats, dual: bool) -> float:
        """The distance from the cone. The dual of a free block must be 0."""
        worst = 0.0
        for j, block in enumerate(self.split(flat)):
            if j not in self.problem.free:
                worst = max(worst, negativity(block))
            elif dual:
                worst = max(worst, largest(block))
        return worst

    def assess(self, X: Floats, y: Floats) -> Blocks:
        b, S = self.problem.b, self.combination(self.sense, -self.sense * y)
        objective, activity = self.products(self.terms(X))
        primal_size, gap_size = 1 + largest(b), 1 + abs(objective) + abs(float(b @ y))
        errors = (
            float(np.linalg.norm(activity - b)) / primal_size,
            self.outside(X, dual=False) / primal_size,
            0.0,  # S is made from y, so that the dual equations hold
            self.outside(S, dual=True) / self.cost_size,
            self.sense * (objective - float(b @ y)) / gap_size,
            float(X @ S) / gap_size,
        )
        sizes = np.abs(errors)
        residuals = Residuals(*(float(part.max()) for part in sizes.reshape(3, 2)))
        return Blocks(self.split(X), y, self.split(S), objective, errors, residuals)

    def infeasibility_proof(self, weights: Floats, tolerance: float) -> Floats | None:
        """The weights with maximum norm 1, if bᵀy > 0 and -Σ y[k] A[k] ⪰ 0."""
        y = weights / largest(weights)
        slack = self.combination(0.0, -y)
        left = Violations(*np.array([[self.outside(slack, True)], [largest(slack)], [1.0]]))
        proved = is_proof(self.problem.b * y, 1.0, left, tolerance)
        return y if proved else None

    def improvement_proof(self, direction: Floats, tolerance: float) -> list[Floats] | None:
        """The blocks with maximum norm 1, if the objective gains along them for ever."""
        D = direction / largest(direction)
        terms = self.terms(D)
        violation = max(largest(self.products(terms)[1]), self.outside(D, dual=False))
        size = largest(self.products(np.abs(terms))[1])
        left = Violations(*np.array([[violation], [max(size, 1.0)], [1.0]]))
        proved = is_proof(-self.sense * terms[self.matrix == 0], 1.0, left, tolerance)
        return self.split(D) if proved else None


def negativity(block: Floats) -> float:
    """How far the least eigenvalue lies below 0."""
    from scipy.linalg.lapack import dpotrf  # slow to import

    if not largest(block.ravel()) < np.inf:
        return np.inf
    if block.ndim == 1 or not block.any():
        return max(0.0, -float(block.min(initial=0)))
    if dpotrf(block.T, lower=True, clean=False)[1] == 0:
        return 0.0
    return max(0.0, -float(np.linalg.eigvalsh(block)[0]))
