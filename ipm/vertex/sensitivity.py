"""Shadow prices and reduced costs, with the ranges in which they hold."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from time import perf_counter
from typing import Any, TypeVar

import numpy as np

from ipm.checks.optimality import Answer, assess
from ipm.errors import InputError
from ipm.options import Options
from ipm.problems import Program
from ipm.result import Result, Status
from ipm.scaling.units import find_units
from ipm.vertex.report import Column, Row, Sensitivity

Line = TypeVar("Line", Row, Column)


def sensitivity(problem: Program, result: Result, *, time_limit: float = inf) -> Sensitivity:
    """Analyse an LP at the optimal vertex of `result`, or at one that crossover finds from it.

    One-sided prices that are not computed within `time_limit` seconds are NaN; all else is
    complete. Raises `ArithmeticError` if rounding prevents finding an optimal basis.
    """
    from ipm.vertex._simplex import Stuck  # `import ipm` does not load the simplex method
    from ipm.vertex.ranging import ranges_at
    from ipm.vertex.simplex import Simplex

    if not isinstance(time_limit, int | float) or not time_limit >= 0:
        raise InputError(f"time_limit is {time_limit!r}; it must be a number of seconds, 0 or more")
    deadline = perf_counter() + time_limit
    problem = linear(problem, "sensitivity analysis")
    with np.errstate(all="ignore"):
        answer, tolerance = _optimum(problem, result)
        simplex = Simplex(problem, find_units(problem))
        try:
            if result.basis is None:
                simplex.cross_over(answer)
            else:
                simplex.load(result.basis)
            answer = simplex.optimal_vertex(tolerance)
        except Stuck as stuck:
            raise ArithmeticError(f"no optimal basis was found: {stuck}") from None
        basis = simplex.basis()
        found = ranges_at(simplex, answer, basis, deadline)
    slack = np.abs(found.bound - found.activity)
    row_figures = found.activity, slack, answer.y, found.bound, *found.bounds, *found.prices
    column_figures = answer.x, answer.z, problem.c, *found.costs
    return Sensitivity(
        objective=answer.objective,
        rows=_by_name(Row, problem.row_name, basis.rows, row_figures),
        columns=_by_name(Column, problem.column_name, basis.columns, column_figures),
        basis=basis,
    )


def linear(problem: object, purpose: str) -> Program:
    """A checked copy of an LP; anything else is refused."""
    if not isinstance(problem, Program):
        raise InputError(f"{purpose} needs an LP, not {type(problem).__name__}")
    checked = problem._checked()
    if checked.Q is not None:
        raise InputError(f"{purpose} needs an LP; the optimum of a QP need not be a vertex")
    return checked


def _optimum(problem: Program, result: Result) -> tuple[Answer, float]:
    """The result's residuals on this problem, and the tolerance that its vertex must meet."""
    if not isinstance(result, Result):
        raise InputError(f"result must come from ipm.solve, not be a {type(result).__name__}")
    if result.status != Status.OPTIMAL:
        raise InputError(f"sensitivity analysis needs an optimal result, not {result.status}")
    if (len(result.y), len(result.x)) != problem.A.shape:
        raise InputError(
            f"the result has {len(result.y)} rows and {len(result.x)} columns, "
            f"but the problem has {problem.A.shape[0]} and {problem.A.shape[1]}"
        )
    tolerance = max(Options().tolerance, result.residuals.worst)
    answer = assess(problem, result.x, result.y, 10 * tolerance)
    if answer.error > 10 * tolerance or not np.allclose(answer.x, result.x, tolerance, tolerance):
        raise InputError(
            "the result is not optimal for this problem; if the problem has changed, solve it again"
        )
    return answer, tolerance


def _by_name(
    kind: type[Line], name: Callable[[int], str], states: Any, figures: tuple[Any, ...]
) -> dict[str, Line]:
    numbers = (np.array(figures) + 0.0).T.tolist()  # the sum turns -0.0 into 0.0
    return {name(k): kind(state, *numbers[k]) for k, state in enumerate(states.tolist())}
