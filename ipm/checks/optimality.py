"""Measure how near to optimal an answer is."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ipm._sparse import product, transposed_product
from ipm.problems import Program
from ipm.problems.basis import Basis
from ipm.problems.partition import Partition
from ipm.result import Residuals
from ipm.scaling.units import Units, find_units
from linsolve.arrays import Floats, Mask, largest

#: A row's bound is far off at this multiple of the size of its terms.
FAR_ROW = 1e6
#: The error that rounding leaves in the gap, as a share of its terms.
GAP_ROUNDING = 1e-15


class Answer(NamedTuple):
    x: Floats
    y: Floats
    z: Floats
    objective: float
    residuals: Residuals
    basis: Basis | None = None
    partition: Partition | None = None

    @property
    def error(self) -> float:
        return self.residuals.worst


def assess(
    problem: Program,
    x: Floats,
    y: Floats,
    tolerance: float,
    inactive: Mask | bool = False,
    units: Units | None = None,
) -> Answer:
    """Complete x and y to an answer, and take the three measures of exactly what is returned.

    The `inactive` columns get a reduced cost of exactly 0. `units` save finding them again.
    """
    floors = (units or find_units(problem)).floors()
    sense = -1.0 if problem.maximize else 1.0
    x = np.minimum(np.maximum(x, problem.lower), problem.upper)
    activity, row_sizes = product(problem.A, x)
    row_sizes += floors.rows
    inside = np.minimum(np.maximum(activity, problem.row_lower), problem.row_upper)
    violation = activity - inside

    row_distance = np.abs(inside - np.where(sense * y > 0, problem.row_lower, problem.row_upper))
    idle = row_distance > FAR_ROW * row_sizes
    y, row_distance[idle] = np.where(idle, 0.0, y), 0.0

    priced, column_sizes = transposed_product(problem.A, y)
    column_sizes += floors.costs + np.abs(problem.c)
    reduced_costs = problem.c - priced
    objective = float(problem.c @ x) + problem.offset
    if problem.Q is not None:
        curvature, curvature_sizes = product(problem.Q, x)
        reduced_costs += curvature
        column_sizes += curvature_sizes
        objective += float(curvature @ x) / 2
    distance = np.abs(x - np.where(sense * reduced_costs > 0, problem.lower, problem.upper))
    # Noise in a reduced cost adds less to the gap as a residual than as a dual on a far bound.
    negligible = np.abs(reduced_costs) <= tolerance * column_sizes
    idle = inactive | (distance == np.inf) | (negligible & (distance > 2 * np.abs(x)))
    z, distance[idle] = np.where(idle, 0.0, reduced_costs), 0.0
    residual = reduced_costs - z

    slackness = np.abs(y) @ row_distance + np.abs(z) @ distance
    # A tiny objective is held to its own unit only as far as rounding in the gap's terms allows.
    rounding = GAP_ROUNDING * float(np.abs(y) @ row_sizes + np.abs(x) @ column_sizes)
    gap_size = min(floors.objective + rounding / tolerance, 1.0) + abs(objective)
    residuals = Residuals(
        primal=largest(violation / row_sizes),
        dual=largest(residual / column_sizes),
        gap=float(slackness + abs(y @ violation) + abs(x @ residual)) / gap_size,
    )
    return Answer(x, y, z, objective, residuals)
