"""The conditions of a horizontal LCP, of which an LCP is the case N = -I."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ipm._sparse import product, transposed_product
from ipm.checks.complementarity import measures, row_sizes
from ipm.constants import LCP_START_THETA, MOST_REGULARISATION
from ipm.models.model import Measures, Model
from ipm.models.orthant import Orthant
from ipm.models.point import Point, Shape
from ipm.models.safeguards import allowed_error
from ipm.problems import HorizontalLCP
from kkt import NewtonSystem
from linsolve import Kind, Pattern
from linsolve.arrays import Floats, Signs, largest


class NewtonMatrix:
    """M - NΘ on a fixed pattern. With `signs` its rows are signed, which makes it symmetric."""

    def __init__(self, problem: HorizontalLCP, signs: Signs | None) -> None:
        self.signs = signs
        self.row_signs = np.ones(len(problem.q)) if signs is None else signs.astype(float)
        definite = Kind.DEFINITE if (self.row_signs > 0).all() else Kind.QUASIDEFINITE
        kind = Kind.UNSYMMETRIC if signs is None else definite
        self.pattern, _ = Pattern.of(abs(problem.M) + abs(problem.N), kind)
        signed = sp.diags_array(self.row_signs)
        self._M, self._N = (
            self.pattern.values_of(signed @ each) for each in (problem.M, problem.N)
        )
        self._columns = self.pattern.columns()

    def values(self, theta: Floats) -> Floats:
        return self._M - self._N * theta[self._columns]


class ComplementarityModel(Model):
    """Mx + Ns = q,  0 <= x ⊥ s >= 0. A point holds x as its `s`, and s as its `z`."""

    def __init__(
        self,
        problem: HorizontalLCP,
        matrix: NewtonMatrix,
        system: NewtonSystem[Floats],
        inflation: tuple[float, float],
    ) -> None:
        self.problem, self.matrix, self.system = problem, matrix, system
        self.cone, self.shape = Orthant(coupled=True), Shape(0, 0, len(problem.q))
        self._inflation, self.correctors = inflation, system.correctors
        # The s/x at which a pair's two columns weigh the same. It stands in for scaling.
        M, N = (transposed_product(each, matrix.row_signs)[1] for each in (problem.M, problem.N))
        self._unit = np.where((M > 0) & (N > 0), M / N, 1.0)

    def start(self) -> Point:
        """Equal products, at the size of the solution that ignores the signs."""
        q, root = self.problem.q, np.sqrt(self._unit)
        self.system.factor(self.matrix.values(LCP_START_THETA * self._unit))
        x = self.system.solve(self.matrix.row_signs * q, np.zeros(len(q)))
        primal, dual = (each * (largest(x * root) or 1.0) for each in self._inflation)
        return self.point(primal / root, dual * root)

    def point(self, x: Floats, s: Floats) -> Point:
        return Point(self.shape, np.concatenate((x, s)))

    def measure(self, point: Point) -> Measures:
        x, s, problem = point.s, point.z, self.problem
        (Mx, x_terms), (Ns, s_terms) = product(problem.M, x), product(problem.N, s)
        self._residual = problem.q - Mx - Ns
        sizes = row_sizes(problem.q, x_terms + s_terms)
        primal, dual, gap = measures(x, s, self._residual, sizes)
        self._weights = 1 / (sizes * allowed_error(primal, gap))
        return Measures(float(x @ s), 0.0, primal, dual, gap, self.cone.mu(point))

    def factor(self, point: Point) -> None:
        x, s, mu = point.s, point.z, self.cone.mu(point)
        rho = np.minimum(MOST_REGULARISATION * self._unit, mu / x**2)
        self.system.factor(self.matrix.values(s / x + rho))

    def direction(self, point: Point, target: Floats, reduction: float) -> Point:
        x, s = point.s, point.z
        rhs = reduction * self._residual - self.problem.N @ (target / x)
        dx = self.system.solve(self.matrix.row_signs * rhs, self._weights)
        return self.point(dx, (target - s * dx) / x)
