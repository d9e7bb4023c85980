"""Mehrotra's starting point, for any mix of bounds."""

from __future__ import annotations

import numpy as np

from ipm._sparse import transposed_product
from ipm.constants import (
    DISTANCE_OVER_CURVATURE,
    FAR_BOUND,
    LEAST_SHIFT,
    START_ACCURACY,
    START_DELTA,
)
from ipm.models._standard_form import shift_inside
from ipm.models.point import Point, Shape
from ipm.models.standard_form import StandardForm
from ipm.models.system import System
from kkt import Diagonals
from linsolve._vectors import filled
from linsolve.arrays import Floats, largest


def least_squares_start(form: StandardForm, system: System, shape: Shape) -> Point:
    """The least-norm solutions of the primal and dual equations, shifted into the orthant."""
    n, m, _ = shape
    columns, _, bounds = form.bounds
    weight = 1.0 if form.Q is None else DISTANCE_OVER_CURVATURE
    diagonals = filled(n, weight), filled(m, START_DELTA)
    system.factor(Diagonals(columns[:0], bounds[:0], bounds[:0], *diagonals))

    def project(r1: Floats, r2: Floats) -> tuple[Floats, Floats]:
        rhs = np.concatenate((r1, r2))
        solution = system.solve(rhs, filled(n + m, 1 / (START_ACCURACY * (1 + largest(rhs)))))
        return solution[:n], solution[n:]

    point = Point(shape)
    point.x[:], _ = project(-weight * np.minimum(np.maximum(form.lower, 0.0), form.upper), form.b)
    gradient = form.gradient(point.x)
    minus_reduced_costs, point.y[:] = project(gradient, np.zeros(m))
    if form.Q is not None:
        minus_reduced_costs = transposed_product(form.A, point.y)[0] - gradient
    shift_inside(point, form, -minus_reduced_costs, FAR_BOUND * (1 + largest(point.x)), LEAST_SHIFT)
    return point
