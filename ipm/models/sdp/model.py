"""The optimality conditions of a semidefinite program."""

from __future__ import annotations

from contextlib import suppress
from typing import Protocol

import numpy as np

from ipm.constants import (
    HALVINGS,
    LEAST_ERROR,
    RAY_ERROR,
    SDP_GAP_SHARE,
    SDP_REGULARISATION,
    SDP_RESIDUAL_SHARE,
)
from ipm.models.model import Measures, Model
from ipm.models.point import Point, Shape, Steps
from ipm.models.sdp.cone import SemidefiniteCone
from ipm.models.sdp.form import SemidefiniteForm
from kkt import Overflow
from kkt._refinement import refine
from linsolve.arrays import Floats, largest


class Solver(Protocol):
    """For A(dX) + B dx = r₁ and Bᵀdy = r₂, where dX = E(A*dy) and E is the cone's."""

    form: SemidefiniteForm
    cone: SemidefiniteCone
    #: The diagonal that the last factorisation added to the equations, for dy and then dx.
    proximal: Floats

    def factor(self, point: Point, proximal: Floats) -> None:
        """The cone is linearised. `proximal` offers a size for each term of that diagonal."""

    def solve(self, rhs: Floats) -> tuple[Floats, Floats]:
        """dy followed by dx, and dX."""


class SemidefiniteModel(Model):
    """A(X) + Bx = b,  A*y + S = C,  Bᵀy = c,  XS = 0, with X and S semidefinite."""

    cone: SemidefiniteCone

    def __init__(self, solver: Solver, start_sizes: tuple[float, float]) -> None:
        self.form = form = solver.form
        self.cone, self._solver = solver.cone, solver
        self.shape, self._start_sizes = Shape(form.free, len(form.b), len(form.C)), start_sizes
        self._adjoint, self._free_adjoint = form.A.T, form.B.T
        operator = form.operator
        sizes = np.minimum(operator.given.primal, operator.natural.primal * form.natural_rows)
        self._primal_units = form.primal_unit * form.row_units / sizes
        typical_cost = form.units.typical_dual / form.units.dual
        self._dual_unit = 1 / (typical_cost + max(largest(form.C), largest(form.c)))
        self._objective_unit = form.primal_unit * form.dual_unit
        self._gap_floor = min(operator.units.objective, 1.0) / abs(self._objective_unit)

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
        gap_size = self._gap_floor + abs(cost) + abs(dual_cost)
        primal = float(np.linalg.norm(self._primal * self._primal_units))
        dual = self._dual_unit * max(float(np.linalg.norm(self._dual)), largest(self._free))
        gap = max(abs(cost - dual_cost), products) / gap_size
        allowed = max(
            SDP_RESIDUAL_SHARE * min(primal, 1e-2), SDP_GAP_SHARE * min(gap, 1e-4), LEAST_ERROR
        )
        units = np.concatenate((self._primal_units, np.full(form.free, self._dual_unit)))
        # An error times its equation's multiplier adds to the gap.
        multipliers = np.abs(np.concatenate((point.y, point.x))) / (
            SDP_RESIDUAL_SHARE * max(gap, LEAST_ERROR) * gap_size
        )
        self._weights = np.maximum(units / allowed, multipliers)
        mu = abs(unit) * products / self.cone.degree
        return Measures(unit * cost, unit * dual_cost, primal, dual, gap, mu)

    def factor(self, point: Point) -> None:
        self.cone.linearise(point)
        mu = self.cone.mu(point) or SDP_REGULARISATION
        sizes = 1 + np.concatenate((point.y, point.x)) ** 2
        self._solver.factor(point, np.minimum(mu / sizes, SDP_REGULARISATION))
        # A dual residual that is only rounding error is not worth a matrix product.
        feasible = largest(self._dual) <= LEAST_ERROR * (1 + largest(point.z))
        self._carried = None if feasible else self.cone.apply(self._dual)

    def direction(self, point: Point, target: Floats, reduction: float) -> Point:
        """Refined against E itself, since the Schur complement differs from it by rounding."""
        form, m = self.form, self.shape.y
        carries = reduction and self._carried is not None
        base = target - reduction * self._carried if carries else target  # type: ignore[operator]
        rhs = np.concatenate((reduction * self._primal - form.A @ base, reduction * self._free))

        def solve(wanted: Floats) -> tuple[Floats, Floats]:
            solution, dX = self._solver.solve(wanted)
            dy, dx = solution[:m], solution[m:]
            image = np.concatenate((form.A @ dX + form.B @ dx, self._free_adjoint @ dy))
            return np.concatenate((solution, dX)), image + self._solver.proximal * solution

        solution, *_ = refine(solve, rhs, self._weights, patient=True)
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
        for share in (0.5**k for k in range(HALVINGS + 1)):
            shorter = Steps(share * steps.primal, share * steps.dual)
            moved = point.moved(direction, shorter)
            with suppress(np.linalg.LinAlgError):
                self.cone.factors(moved)
                return moved, shorter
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
