"""Presolve as a chain of steps, each of which can be undone."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ipm.presolve._dense import has_removable_line
from ipm.presolve.collinear import orthonormalised
from ipm.presolve.dependent_rows import IndependentRows, dependent_rows
from ipm.presolve.presolved import presolve
from ipm.presolve.step import Step
from ipm.presolve.symmetry import folded
from ipm.problems import Program
from ipm.scaling.units import Units
from linsolve.arrays import Floats

#: With fewer entries a solve is mostly overhead, and no shortcut repays its own.
SMALL = 500
#: With this many entries for each row and column, or for each row alone, loading the matrix for the
#: reductions costs iterations, and those that need implied bounds hardly ever apply.
DENSE, LONG_ROWS = 10, 50


class Reduction(Step):
    """Any number of steps, undone last to first."""

    def __init__(self, problem: Program, units: Units) -> None:
        self.problem, self.units = problem, units
        self.steps: list[Step] = []

    def add(self, step: Step) -> None:
        self.problem, self.units = step.problem, step.units
        self.steps.insert(0, step)

    def reduce(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        for step in reversed(self.steps):
            x, y = step.reduce(x, y)
        return x, y

    def restore(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        for step in self.steps:
            x, y = step.restore(x, y)
        return x, y

    def restore_weights(self, y: Floats) -> Floats:
        for step in self.steps:
            y = step.restore_weights(y)
        return y

    def restore_direction(self, d: Floats) -> Floats:
        for step in self.steps:
            d = step.restore_direction(d)
        return d


class Simplified(NamedTuple):
    reduction: Reduction
    #: A certificate of infeasibility or an improving ray of the original, if presolve met one.
    weights: Floats | None = None
    direction: Floats | None = None


def simplify(
    problem: Program, units: Units, tolerance: float, check_time: Callable[[], None]
) -> Simplified:
    """Fold, apply the reductions, drop the dependent equations, and replace collinear lines."""
    reduction = Reduction(problem, units)
    # The reductions break ties, and so symmetry. They can also uncover more of it, but hardly ever
    # in a problem that had none.
    symmetric = fold(reduction, check_time)
    if may_reduce(reduction.problem):
        presolved = presolve(reduction.problem, tolerance, check_time, reduction.units)
        if presolved.weights is not None:
            return Simplified(reduction, weights=reduction.restore_weights(presolved.weights))
        if presolved.direction is not None:
            return Simplified(reduction, direction=reduction.restore_direction(presolved.direction))
        if presolved.counts:
            reduction.add(presolved)
            if symmetric:
                fold(reduction, check_time)
    dependence = dependent_rows(reduction.problem, reduction.units, tolerance, check_time)
    if dependence.weights is not None:
        return Simplified(reduction, reduction.restore_weights(dependence.weights))
    if len(dependence.rows):
        reduction.add(IndependentRows(reduction.problem, reduction.units, dependence))
    if not problem._blocks and (step := orthonormalised(reduction.problem, reduction.units)):
        reduction.add(step)
    return Simplified(reduction)


def fold(reduction: Reduction, check_time: Callable[[], None]) -> bool:
    problem = reduction.problem
    if (
        problem.A.nnz >= SMALL
        and not problem._blocks
        and (step := folded(problem, reduction.units, check_time))
    ):
        reduction.add(step)
        return True
    return False


def may_reduce(problem: Program) -> bool:
    rows, columns = problem.A.shape
    dense = problem.A.nnz >= max(SMALL, min(DENSE * (rows + columns), LONG_ROWS * rows))
    return not dense or has_removable_line(problem)
