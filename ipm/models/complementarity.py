"""The conditions of a horizontal LCP, of which an LCP is the case N = -I."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ipm._sparse import product
from ipm.checks.complementarity import measures, row_sizes
from ipm.constants import REGULARISATION
from ipm.models._safeguards import allowed_error
from ipm.models.model import Measures, Model
from ipm.models.orthant import Orthant
from ipm.models.point import Point, Shape
from ipm.problems import LCP, HorizontalLCP
from ipm.scaling.pairs import PairUnits, scaled
from kkt import NewtonSystem
from linsolve import Kind, Pattern
from linsolve.arrays import Floats, Signs, largest


class ScaledPairs:
    """Mx + Ns = q in `units`, and its Newton matrix M - NΘ on a fixed pattern.

    With `signs` that matrix's rows are signed, which makes it symmetric.
    """

    def __init__(self, problem: LCP | HorizontalLCP, units: PairUnits, signs: Signs | None) -> None:
        self.units, self.signs = units, signs
        self.M, self.q = scaled(problem.M, units.rows, units.x), problem.q / units.rows
        if isinstance(problem, LCP):
            self.N, self.q = -sp.eye_array(len(self.q), format="csc"), -self.q
        else:
            self.N = scaled(problem.N, units.rows, units.s)
        self.row_signs = np.ones(len(self.q)) if signs is None else signs.astype(float)
        definite = Kind.DEFINITE if (self.row_signs > 0).all() else Kind.QUASIDEFINITE
        kind = Kind.UNSYMMETRIC if signs is None else definite
        self.pattern, _ = Pattern.of(abs(self.M) + abs(self.N), kind)
        signed = sp.diags_array(self.row_signs)
        self._M, self._N = (self.pattern.values_of(signed @ each) for each in (self.M, self.N))
        self._columns = self.pattern.columns()

    def newton_values(self, theta: Floats) -> Floats:
        return self._M - self._N * theta[self._columns]


class ComplementarityModel(Model):
    """Mx + Ns = q,  0 <= x ⊥ s >= 0. A point holds x as its `s`, and s as its `z`."""

    def __init__(
        self, problem: ScaledPairs, system: NewtonSystem[Floats], inflation: tuple[float, float]
    ) -> None:
        self.problem, self.system = problem, system
        self.cone, self.shape = Orthant(coupled=True), Shape(0, 0, len(problem.q))
        self._inflation, self.correctors = inflation, system.correctors
        self._products = problem.units.products
        # A larger start is for a larger solution, which a proximal term would hold back.
        self._rho = REGULARISATION / max(inflation[0], 1.0)

    def start(self) -> Point:
        """Equal entries, as large as the solution of Mx = q, or as q if there is no solution."""
        problem, ones = self.problem, np.ones(self.shape.pairs)
        # Without curvature, as in an LP, the signs and not the equations limit a variable.
        theta = np.where(problem.M.diagonal() == 0, 1.0, REGULARISATION)
        self.system.factor(problem.newton_values(theta))
        x = self.system.solve(problem.row_signs * problem.q, 0 * ones)
        # The part of x that only Θ has kept finite.
        held = self.system.solve(problem.row_signs * (problem.N @ (theta * x)), 0 * ones)
        size = largest(x if 2 * largest(held) < largest(x) else problem.q) or 1.0
        return self.point(*(factor * size * ones for factor in self._inflation))

    def point(self, x: Floats, s: Floats) -> Point:
        return Point(self.shape, np.concatenate((x, s)))

    def measure(self, point: Point) -> Measures:
        x, s, problem = point.s, point.z, self.problem
        (Mx, x_terms), (Ns, s_terms) = product(problem.M, x), product(problem.N, s)
        self._residual = problem.q - Mx - Ns
        sizes = row_sizes(problem.q, x_terms + s_terms)
        primal, dual, gap = measures(x, s, self._residual, sizes)
        self._weights = 1 / (sizes * allowed_error(primal, gap))
        mu = self.cone.mu(point) * float(self._products.mean())
        return Measures(float(x * s @ self._products), 0.0, primal, dual, gap, mu)

    def factor(self, point: Point) -> None:
        self.system.factor(self.problem.newton_values(point.z / point.s + self._rho))

    def direction(self, point: Point, target: Floats, reduction: float) -> Point:
        x, s = point.s, point.z
        rhs = reduction * self._residual - self.problem.N @ (target / x)
        dx = self.system.solve(self.problem.row_signs * rhs, self._weights)
        return self.point(dx, (target - s * dx) / x)
