"""Measure an answer or a ray of a semidefinite program on the user's own blocks."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm.checks.rays import Violations, first_proof, is_proof
from ipm.constants import NOISE
from ipm.problems.sdp import SDP, Integers
from ipm.result import Residuals
from ipm.scaling.semidefinite import find_block_units
from linsolve.arrays import Floats, largest


class Blocks(NamedTuple):
    X: list[Floats]
    y: Floats
    S: list[Floats]
    objective: float
    dimacs: tuple[float, ...]
    residuals: Residuals


class Sizes(NamedTuple):
    """The denominators of the DIMACS errors in one system of units, and the gap's 1."""

    primal: float
    dual: float
    objective: float


class Operator:
    """Products with C and A. Blocks are held in one flat vector, each by rows."""

    def __init__(self, problem: SDP) -> None:
        self.problem, self.sense = problem, -1.0 if problem.maximize else 1.0
        self.matrix, block, row, column, value = problem._entries
        self.starts = np.cumsum([0, *(shape[0] ** len(shape) for shape in problem.shapes)])
        self.strides = np.array([shape[0] * (len(shape) - 1) for shape in problem.shapes], int)
        self._upper, self._lower = self.place(block, row, column), self.place(block, column, row)
        self._half = np.where(row == column, value / 2, value)
        #: The rows of all blocks are numbered through, and each block's start at these.
        self.first = np.cumsum([0, *(shape[0] for shape in problem.shapes)])
        self.units = units = find_block_units(problem)
        cost = self.matrix == 0
        i, j = (self.first[block[cost]] + each[cost] for each in (row, column))
        self.given = Sizes(1 + largest(problem.b), 1 + largest(value[cost]), 1.0)
        self.natural = Sizes(
            units.typical_primal + largest(problem.b / units.rows),
            units.typical_dual + largest(value[cost] * units.congruence[i] * units.congruence[j]),
            units.objective,
        )

    @cached_property
    def diagonal(self) -> Integers:
        """The place of each row's diagonal entry."""
        block = np.repeat(np.arange(len(self.strides)), np.diff(self.first))
        row = np.arange(len(block)) - self.first[block]
        return self.place(block, row, row)

    def outer(self, vector: Floats) -> Floats:
        """The blocks of vvᵀ, for a v with an entry for each row."""
        pairs = zip(np.split(vector, self.first[1:]), self.strides, strict=False)
        parts = (np.outer(v, v).ravel() if stride else v * v for v, stride in pairs)
        return np.concatenate([vector[:0], *parts])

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

    def combination(self, cost: float, y: Floats, absolute: bool = False) -> Floats:
        """cost·C + Σ y[k] A[k], or the sizes of its terms."""
        terms = self._half * np.concatenate(([cost], y))[self.matrix]
        terms = np.tile(np.abs(terms) if absolute else terms, 2)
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
        """The residuals are the larger of the DIMACS errors in the given and in natural units."""
        b, S = self.problem.b, self.combination(self.sense, -self.sense * y)
        objective, activity = self.products(self.terms(X))
        bound, slackness = float(b @ y), float(X @ S)

        def errors(residual: Floats, primal: float, dual: float, sizes: Sizes) -> tuple[float, ...]:
            gap_size = sizes.objective + abs(objective) + abs(bound)
            return (
                float(np.linalg.norm(residual)) / sizes.primal,
                primal / sizes.primal,
                0.0,  # S is made from y, so that the dual equations hold
                dual / sizes.dual,
                self.sense * (objective - bound) / gap_size,
                slackness / gap_size,
            )

        primal, dual = self.outside(X, dual=False), self.outside(S, dual=True)
        dimacs = errors(activity - b, primal, dual, self.given)
        # A congruence keeps a matrix inside the cone, so only a violation is measured again.
        primal = primal and self.outside(X / self.outer(self.units.congruence), dual=False)
        dual = dual and self.outside(S * self.outer(self.units.congruence), dual=True)
        natural = errors((activity - b) / self.units.rows, primal, dual, self.natural)
        worst = np.abs([dimacs, natural]).reshape(2, 3, 2).max(axis=(0, 2))
        return Blocks(
            self.split(X), y, self.split(S), objective, dimacs, Residuals(*worst.tolist())
        )

    def infeasibility_proof(self, weights: Floats, tolerance: float) -> Floats | None:
        """The weights, cleaned and with maximum norm 1, if bᵀy > 0 and -Σ y[k] A[k] ⪰ 0."""
        units = self.units
        prices = units.typical_primal * self.outer(units.congruence)
        floors = np.minimum(units.typical_primal * units.rows, 1.0)

        def holds(cleaned: Floats) -> bool:
            y = self.projected(cleaned)
            terms = self.combination(0.0, y, absolute=True)
            left = Violations(self.shortfall(self.combination(0.0, -y), terms, True), terms, prices)
            return is_proof(self.problem.b * y, largest(y * floors), left, tolerance)

        found = first_proof(weights, units.rows, holds)
        return None if found is None else self.projected(found)

    def projected(self, y: Floats) -> Floats:
        """y after the least relative change that cancels the entries that must be 0 in a ray.

        These are a free block's, and those beside a diagonal entry without terms. The iterates
        bring the latter only to the square root of their error.
        """
        from scipy.sparse.linalg import lsqr  # slow to import

        terms = self.combination(0.0, y, absolute=True)
        is_free = np.isin(np.arange(len(self.strides)), self.problem.free)
        may_be_positive = (terms[self.diagonal] > 0) & ~np.repeat(is_free, np.diff(self.first))
        values = self._half * np.concatenate(([0.0], y))[self.matrix]
        bound = (values != 0) & (self.outer(may_be_positive.astype(float))[self._upper] == 0)
        if not bound.any():
            return y
        places = self._upper[bound]
        entries = np.unique(places, return_inverse=True)[1], self.matrix[bound] - 1
        shares = sp.csr_array(
            (values[bound] / terms[places], entries), (entries[0].max() + 1, len(y))
        )
        factors = 1 - lsqr(shares, shares.sum(axis=1), atol=0, btol=0)[0]
        y = np.where(np.abs(factors) > NOISE, factors * y, 0.0)
        return y / (largest(y) or 1.0)

    def improvement_proof(self, direction: Floats, tolerance: float) -> list[Floats] | None:
        """The blocks, cleaned and with maximum norm 1, if the objective gains along them for ever.

        Noise is removed by whole rows and columns, which keeps the blocks semidefinite.
        """
        units, squares = self.units, self.units.congruence**2
        cost_units = units.typical_dual / self.outer(units.congruence)
        prices = np.concatenate((units.typical_dual / units.rows, cost_units))

        def cleaned(diagonal: Floats) -> Floats:
            D = direction * self.outer(np.abs(np.sign(diagonal)))
            return D / largest(D)

        def holds(diagonal: Floats) -> bool:
            D = cleaned(diagonal)
            # An entry of a semidefinite matrix is small or large beside the two on its diagonal.
            sizes, terms = self.outer(np.sqrt(np.abs(D[self.diagonal]))), self.terms(D)
            left = Violations(
                np.concatenate((self.products(terms)[1], self.shortfall(D, sizes, False))),
                np.concatenate((self.products(np.abs(self.terms(sizes)))[1], sizes)),
                prices,
            )
            floor = largest(D * np.minimum(cost_units, 1.0))
            return is_proof(-self.sense * terms[self.matrix == 0], floor, left, tolerance)

        diagonal = first_proof(direction[self.diagonal], 1 / squares, holds)
        return None if diagonal is None else self.split(cleaned(diagonal))

    def shortfall(self, flat: Floats, terms: Floats, dual: bool) -> Floats:
        """A change that brings `flat` into the cone, and is small beside its `terms` if any is.

        A row whose diagonal entry has no terms must vanish. The others' diagonal entries all
        grow by the same share of their terms.
        """
        change = np.zeros_like(flat)
        for j, (block, sizes, out) in enumerate(
            zip(*map(self.split, (flat, terms, change)), strict=True)
        ):
            if j in self.problem.free:
                out[:] = -block if dual else 0.0
            elif block.ndim == 1:
                out[:] = np.maximum(-block, 0.0)
            else:
                roots = np.sqrt(sizes.diagonal())
                kept = np.ix_(roots > 0, roots > 0)
                share = negativity(block[kept] / np.outer(roots, roots)[kept])
                out[:] = -block
                out[kept] = share * np.diag(sizes.diagonal())[kept]
        return change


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
