"""The optimality conditions of a semidefinite program."""

from __future__ import annotations

import numpy as np

from ipm.constants import (
    RAY_ERROR,
    SDP_CANCELLED,
    SDP_CUT,
    SDP_CUTS,
    SDP_GAP_SHARE,
    SDP_LEAST_ERROR,
    SDP_NOISE,
    SDP_REGULARISATION,
    SDP_RESIDUAL_SHARE,
    SDP_ROUNDING,
)
from ipm.models.model import Measures, Model
from ipm.models.point import Point, Shape, Steps
from ipm.models.sdp.cone import SemidefiniteCone
from ipm.models.sdp.form import SemidefiniteForm
from ipm.models.sdp.newton import SchurSystem
from kkt import NewtonSystem, Overflow
from kkt.refinement import refine
from linsolve.arrays import Floats, largest


class SemidefiniteModel(Model):
    """A(X) + Bx = b,  A*y + S = C,  Bᵀy = c,  XS = 0, with X and S semidefinite."""

    cone: SemidefiniteCone

    def __init__(
        self,
        form: SemidefiniteForm,
        cone: SemidefiniteCone,
        matrix: SchurSystem,
        system: NewtonSystem[Floats],
        start_sizes: tuple[float, float],
    ) -> None:
        self.form, self.cone, self._matrix, self._system = form, cone, matrix, system
        self.shape, self._start_sizes = Shape(form.free, len(form.b), len(form.C)), start_sizes
        self._adjoint, self._free_adjoint = form.A.T, form.B.T
        self._primal_units = (
            form.row_units * form.primal_unit / (1 + largest(form.operator.problem.b))
        )
        self._dual_unit = abs(form.dual_unit) / form.operator.cost_size
        self._objective_unit = form.primal_unit * form.dual_unit
        self._bordered = np.diff(form.B.indptr) > 0

    def start(self) -> Point:
        point = Point(self.shape, np.zeros(sum(self.shape) + self.shape.pairs))
        size = max((stack.order for stack in self.form.stacks), default=1) ** 0.5
        for stack in self.form.stacks:
            identity = size * np.eye(stack.order)
            stack.of(point.s)[:], stack.of(point.z)[:] = (
                each * identity for each in self._start_sizes
            )
        return point

    def centred_start(self) -> Point:
        return self.start()

    def measure(self, point: Point) -> Measures:
        form, unit = self.form, self._objective_unit
        self._primal = form.b - form.A @ point.s - form.B @ point.x
        self._dual = form.C - point.z - self._adjoint @ point.y
        self._free = form.c - self._free_adjoint @ point.y
        cost, dual_cost = self._costs = (
            float(form.C @ point.s + form.c @ point.x),
            float(form.b @ point.y),
        )
        products = float(point.s @ point.z)
        gap_size = 1 / abs(unit) + abs(cost) + abs(dual_cost)
        primal = float(np.linalg.norm(self._primal * self._primal_units))
        dual = self._dual_unit * max(float(np.linalg.norm(self._dual)), largest(self._free))
        gap = max(abs(cost - dual_cost), products) / gap_size
        allowed = max(
            SDP_RESIDUAL_SHARE * min(primal, 1e-2), SDP_GAP_SHARE * min(gap, 1e-4), SDP_LEAST_ERROR
        )
        units = np.concatenate((self._primal_units, np.full(form.free, self._dual_unit)))
        # An error times its equation's multiplier adds to the gap.
        multipliers = np.abs(np.concatenate((point.y, point.x))) / (
            SDP_RESIDUAL_SHARE * max(gap, SDP_LEAST_ERROR) * gap_size
        )
        self._weights = np.maximum(units / allowed, multipliers)
        mu = abs(unit) * products / self.cone.degree
        return Measures(unit * cost, unit * dual_cost, primal, dual, gap, mu)

    def factor(self, point: Point) -> None:
        self.cone.linearise(point)
        mu = self.cone.mu(point) or SDP_REGULARISATION
        proximal = np.minimum(
            mu / (1 + np.concatenate((point.y, point.x)) ** 2), SDP_REGULARISATION
        )
        self._proximal = proximal * np.concatenate((self._bordered, np.full(self.shape.x, -1.0)))
        values, m = self._matrix.values(self.cone), self.shape.y
        diagonal, terms = (
            self._matrix.pattern.diagonal(),
            self._matrix.magnitudes(point.s, self.cone.inverse),
        )
        self._proximal[:m] += np.where(
            values[diagonal[:m]] < SDP_CANCELLED * terms, SDP_ROUNDING * terms, 0.0
        )
        values[diagonal] += self._proximal
        self._system.factor(values)
        feasible = largest(self._dual) <= SDP_NOISE * (1 + largest(point.z))
        self._carried = None if feasible else self.cone.apply(self._dual)

    def direction(self, point: Point, target: Floats, reduction: float) -> Point:
        """Refined against E itself, since the Schur complement differs from it by rounding."""
        form, m = self.form, self.shape.y
        carries = reduction and self._carried is not None
        base = target - reduction * self._carried if carries else target  # type: ignore[operator]
        rhs = np.concatenate((reduction * self._primal - form.A @ base, reduction * self._free))

        def solve(wanted: Floats) -> tuple[Floats, Floats]:
            solution = self._system.solve(wanted, np.zeros(len(wanted)))
            dy, dx = solution[:m], solution[m:]
            dX = self.cone.apply(self._adjoint @ dy)
            image = np.concatenate((form.A @ dX + form.B @ dx, self._free_adjoint @ dy))
            return np.concatenate((solution, dX)), image + self._proximal * solution

        solution, _ = refine(solve, rhs, self._weights, patient=True)
        step = Point(self.shape)
        step.y[:], step.x[:] = solution[:m], solution[m : len(rhs)]
        np.add(base, solution[len(rhs) :], out=step.s)
        step.z[:] = self._adjoint @ -step.y
        if carries:
            step.z[:] += reduction * self._dual
        if not largest(step.values) < np.inf:
            raise Overflow("the direction has overflowed")
        return step

    def advance(self, point: Point, direction: Point, steps: Steps) -> tuple[Point, Steps]:
        """An estimated step is checked by the factorisations that the next iteration needs."""
        for _ in range(SDP_CUTS):
            moved = point.moved(direction, steps)
            try:
                self.cone.factors(moved)
                return moved, steps
            except np.linalg.LinAlgError:
                steps = Steps(SDP_CUT * steps.primal, SDP_CUT * steps.dual)
        return point, Steps(0.0, 0.0)

    def nears_dual_ray(self) -> bool:
        """Whether y is nearly a Farkas certificate, at the point that was last measured."""
        limit = RAY_ERROR * self._costs[1]
        return (
            limit > 0
            and max(largest(self.form.C - self._dual), largest(self.form.c - self._free)) <= limit
        )

    def nears_primal_ray(self) -> bool:
        """Whether X is nearly an improving ray, at the point that was last measured."""
        return largest(self.form.b - self._primal) < -RAY_ERROR * self._costs[0]
