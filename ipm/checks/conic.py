"""Measure an answer or a ray of a conic program, on the user's own data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ipm._sparse import product, scaled_values, transposed_product
from ipm.checks.rays import FLAT, Violations, first_proof, is_proof
from ipm.compressed import trusted
from ipm.cones import Block
from ipm.constants import LEAST_ERROR
from ipm.problems.conic import ConicProgram
from ipm.result import Residuals
from ipm.scaling.units import Units
from linsolve.arrays import Floats, Indices, largest

#: Steps of least squares on a certificate that nearly holds.
POLISH_STEPS = 100


class ConicAnswer(NamedTuple):
    x: Floats
    y: Floats
    s: Floats
    objective: float
    residuals: Residuals


class ConicCheck:
    """The measures of an LP, with each cone's distance in the place of a bound's violation."""

    def __init__(
        self, problem: ConicProgram, groups: Sequence[tuple[Block, Indices]], units: Units
    ) -> None:
        self._problem, self._groups, self._units = problem, groups, units
        self._floors, self._sense = units.floors(), -1.0 if problem.maximize else 1.0
        self._bounded = np.isfinite(problem.b)
        self._b = np.where(self._bounded, problem.b, 0.0)

    def assess(self, x: Floats, y: Floats, tolerance: float) -> ConicAnswer:
        """y is first moved into the dual cones, so that its error shows in the dual residual."""
        problem, floors, y = self._problem, self._floors, self._into_duals(y)
        activity, row_sizes = product(problem.A, x)
        s, row_sizes = problem.b - activity, row_sizes + floors.rows + np.abs(self._b)
        priced, column_sizes = transposed_product(problem.A, y)
        gradient, objective = problem.c, float(problem.c @ x) + problem.offset
        column_sizes += floors.costs + np.abs(gradient)
        if problem.Q is not None:
            curvature, more = product(problem.Q, x)
            gradient, column_sizes = gradient + curvature, column_sizes + more
            objective += float(curvature @ x) / 2
        residual, products = self._sense * gradient + priced, (self._b - activity) * y
        errors, gap = [0.0], abs(float(x @ residual))
        for block, rows in self._groups:
            errors.append(largest(block.distance(s[rows], False) / block.maxima(row_sizes[rows])))
            own = block.sums(products[rows])
            gap += float(np.abs(own).sum() if block.degree else abs(own.sum()))
        terms = float(np.abs(y) @ row_sizes + np.abs(x) @ column_sizes)
        gap /= min(floors.objective + LEAST_ERROR * terms / tolerance, 1.0) + abs(objective)
        residuals = Residuals(largest(np.array(errors)), largest(residual / column_sizes), gap)
        return ConicAnswer(x, y, s, objective, residuals)

    def infeasibility_proof(self, weights: Floats, tolerance: float) -> Floats | None:
        """y in the dual cones, with Aᵀy = 0 and bᵀy < 0. Noise is removed by whole cones."""
        y = self._into_duals(weights)
        proof = self._certificate(y, tolerance)
        return (
            self._certificate(self._into_duals(self._polished(y)), tolerance)
            if proof is None
            else proof
        )

    def _polished(self, y: Floats) -> Floats:
        """The least relative change toward Aᵀy = 0. The iterates leave more than rounding there."""
        from scipy.sparse.linalg import lsqr  # slow to import

        A, sizes = self._problem.A, self._by_cones(np.abs(y))
        terms = transposed_product(A, sizes)[1]
        terms[terms == 0] = 1.0
        shares = trusted(scaled_values(A, sizes, 1 / terms), A.indices, A.indptr, A.shape).T
        change = lsqr(shares, (A.T @ y) / terms, atol=1e-6, btol=1e-6, iter_lim=POLISH_STEPS)[0]
        return np.asarray(y - sizes * change)

    def _certificate(self, y: Floats, tolerance: float) -> Floats | None:
        A = self._problem.A

        def cleaned(sizes: Floats) -> Floats:
            kept = np.where(sizes > 0, y, 0.0)
            return kept / largest(kept)

        def holds(sizes: Floats) -> bool:
            ray = cleaned(sizes)
            sums, terms = transposed_product(A, ray)[0], transposed_product(A, sizes)[1]
            left = Violations(sums, terms, self._units.columns)
            return is_proof(-self._b * ray, largest(ray * self._floors.rows), left, tolerance)

        found = first_proof(self._by_cones(np.abs(y)), self._units.rows, holds)
        return None if found is None else cleaned(found)

    def improvement_proof(self, direction: Floats, tolerance: float) -> Floats | None:
        """d with -Ad in the cones and Qd = 0, along which the objective gains."""
        problem, units = self._problem, self._units

        def holds(d: Floats) -> bool:
            move, sizes = product(problem.A, d)
            move, outside = np.where(self._bounded, -move, 0.0), np.zeros(len(move))
            for block, rows in self._groups:
                outside[rows] = block.spread(block.distance(move[rows], False))
            gains, floor = -self._sense * problem.c * d, largest(d * self._floors.costs)
            if problem.Q is not None:
                bends = Violations(*product(problem.Q, d), units.columns)
                if not is_proof(gains, floor, bends, tolerance, FLAT, largest(sizes)):
                    return False
            left = Violations(outside, self._by_cones(sizes), units.objective / units.rows)
            return is_proof(gains, floor, left, tolerance)

        return first_proof(direction, 1 / units.columns, holds)

    def _into_duals(self, y: Floats) -> Floats:
        y = np.where(self._bounded, y, 0.0)
        for block, rows in self._groups:
            if (distance := block.distance(y[rows], True)).any():
                y[rows] += block.spread(distance) * block.centre()[1]
        return y

    def _by_cones(self, sizes: Floats) -> Floats:
        """For each row, the largest size in its cone."""
        result = np.empty(len(sizes))
        for block, rows in self._groups:
            result[rows] = block.spread(block.maxima(sizes[rows]))
        return result
