"""Check that an answer is strictly complementary."""

from __future__ import annotations

import numpy as np

from ipm.checks.optimality import Answer, assess
from ipm.problems import Program
from ipm.problems.basis import LOWER, UPPER
from ipm.problems.partition import BETWEEN, Partition
from ipm.scaling.units import Units
from linsolve.arrays import Floats


def strictly_complementary(
    problem: Program,
    x: Floats,
    y: Floats,
    partition: Partition,
    tolerance: float,
    units: Units | None = None,
) -> Answer | None:
    """The answer with exactly this partition, if it is optimal and every sign holds strictly."""
    rows, columns = partition.rows, partition.columns
    x = np.select([columns == LOWER, columns == UPPER], [problem.lower, problem.upper], x)
    y = np.where(rows == BETWEEN, 0.0, y)
    answer = assess(problem, x, y, tolerance, columns == BETWEEN, units)
    sense = -1.0 if problem.maximize else 1.0
    for states, values, duals, lower, upper in (
        (columns, answer.x, answer.z, problem.lower, problem.upper),
        (rows, problem.A @ answer.x, answer.y, problem.row_lower, problem.row_upper),
    ):
        strict = np.select(
            [states == LOWER, states == UPPER, states == BETWEEN],
            [sense * duals > 0, sense * duals < 0, (lower < values) & (values < upper)],
            True,
        )
        if not strict.all():
            return None
    return answer._replace(partition=partition) if answer.error <= tolerance else None
