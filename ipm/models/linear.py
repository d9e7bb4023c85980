"""The optimality conditions of a linear or quadratic program."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

from ipm._sparse import product
from ipm.constants import HARD_SOLVE, NO_BARRIER, RAY_ERROR
from ipm.models._linear import Conditions
from ipm.models._safeguards import Regulariser, error_weights
from ipm.models.cone import Cone
from ipm.models.model import Measures, Model
from ipm.models.orthant import Orthant
from ipm.models.point import Point, Shape
from ipm.models.standard_form import StandardForm
from ipm.models.start import least_squares_start
from ipm.models.system import System
from kkt import Diagonals
from linsolve.arrays import Floats


class LinearModel(Model):
    """Ax = b,  Aᵀy + Σ sign·z = Qx + c,  s = sign·(x - bound),  0 <= s ⊥ z >= 0."""

    cone: Cone

    def __init__(self, form: StandardForm, system: System) -> None:
        self.form, self.system, self.correctors = form, system, system.correctors
        # Separate steps with a Q too, where they save a fifth of the iterations.
        self.cone = Orthant(coupled=False)
        rows, columns = form.A.shape
        self.degree: float = len(form.bounds.columns)
        self.shape = Shape(columns, rows, len(form.bounds.columns))
        self.regulariser = Regulariser()
        self._conditions = Conditions(form)
        self.residual = self._conditions.residuals

    def start(self) -> Point:
        return least_squares_start(self.form, self.system, self.shape)

    def measure(self, point: Point) -> Measures:
        primal, dual, cost, dual_cost, curvature, products, residual_gap = self._conditions.measure(
            point
        )
        form, self._costs = self.form, (cost, dual_cost)
        cost, dual_cost = cost + curvature / 2, dual_cost - curvature / 2
        self._toward_ray = cost < dual_cost  # which no feasible point allows
        objective, unit = form.objective(cost), abs(form.objective_unit)
        gap = unit * (products + residual_gap) / (form.objective_floor + abs(objective))
        self._gap = products + residual_gap if products else NO_BARRIER * (1 + abs(cost))
        self._mu = products / (self.degree or 1)
        mu = unit * self._mu
        self._measures = Measures(objective, form.objective(dual_cost), primal, dual, gap, mu)
        return self._measures

    def factor(self, point: Point) -> None:
        # ρ buys accuracy in the primal equations with an error in the dual ones.
        now = self._measures
        fell_short = now.primal_residual > now.dual_residual and (
            self.system.error > 1 or self.system.steps >= HARD_SOLVE
        )
        rho, delta = self.regulariser.diagonals(point, self._mu or self._gap, fell_short)
        columns = self.form.bounds.columns
        count = len(columns)
        self.system.factor(Diagonals(columns, point.z[:count], point.s[:count], rho, delta))
        self._weights = error_weights(point, self._conditions, now, self._gap, self._toward_ray)

    def direction(self, point: Point, target: Floats, reduction: float) -> Point:
        conditions = self._conditions
        solution = self.system.solve(
            conditions.right_hand_side(point, reduction, target), self._weights
        )
        return conditions.direction(point, reduction, target, solution)

    def gap(self, point: Point) -> tuple[float, Callable[[Point], float]]:
        """The primal less the dual objective, and its derivative along any direction."""
        form, slope, bend = self.form, self._gap_slope, 0.0
        if form.Q is not None:
            curvature = product(form.Q, point.x)[0]
            slope.x[:], bend = form.c + 2 * curvature, float(curvature @ point.x)

        def change(direction: Point) -> float:
            return float(slope.values.dot(direction.values))

        return change(point) - bend, change

    @cached_property
    def _gap_slope(self) -> Point:
        slope, (_, signs, bounds) = Point(self.shape), self.form.bounds
        slope.values[:] = 0.0
        slope.x[:], slope.y[:], slope.z[: len(bounds)] = self.form.c, -self.form.b, -signs * bounds
        return slope

    def nears_dual_ray(self) -> bool:
        """Whether y is nearly a Farkas certificate, at the point that was last measured."""
        (cost, dual_cost), last = self._costs, self._conditions
        grows = dual_cost > cost and dual_cost > 0
        return grows and last.dual_ray_error <= RAY_ERROR * min(dual_cost, last.y_size)

    def nears_primal_ray(self) -> bool:
        """Whether x is nearly an improving ray, at the point that was last measured."""
        (cost, dual_cost), last = self._costs, self._conditions
        falls = cost < dual_cost and cost < 0
        return falls and last.primal_ray_error <= RAY_ERROR * min(-cost, last.x_size)
