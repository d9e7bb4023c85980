"""Measure how near to optimal an answer is."""

from __future__ import annotations

from typing import NamedTuple

from ipm.checks._optimality import measure
from ipm.problems import Program
from ipm.problems.basis import Basis
from ipm.problems.partition import Partition
from ipm.result import Residuals
from ipm.scaling.units import Units, find_units
from linsolve.arrays import Floats, Mask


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
    inactive: Mask | None = None,
    units: Units | None = None,
) -> Answer:
    """Complete x and y to an answer, and take the three measures of exactly what is returned.

    The `inactive` columns get a reduced cost of exactly 0. `units` save finding them again.
    """
    answer, measures = measure(problem, x, y, tolerance, inactive, units or find_units(problem))
    return Answer(*answer, Residuals(*measures))
