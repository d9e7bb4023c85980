"""A solver for CVXPY: `problem.solve(solver=IPM())`."""

from __future__ import annotations

from dataclasses import replace
from time import perf_counter
from typing import Any, NamedTuple

import cvxpy.settings as keys
import numpy as np
from cvxpy.constraints import SOC, NonNeg, SvecPSD, Zero
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
from cvxpy.utilities.psd_utils import TriangleKind

from ipm.driver.outcome import Outcome as Ending
from ipm.driver.solve import Solver, merged, solve
from ipm.interfaces.cones import Cone, Kind
from ipm.interfaces.conic import Outcome, solve_conic
from ipm.options import Options
from ipm.problems import LP, QP, SDP, Program
from ipm.result import Iteration, Result, Status

__all__ = ["IPM"]

STATUSES = {
    Status.OPTIMAL: keys.OPTIMAL,
    Status.INFEASIBLE: keys.INFEASIBLE,
    Status.UNBOUNDED: keys.UNBOUNDED,
    Status.ITERATION_LIMIT: keys.USER_LIMIT,
    Status.TIME_LIMIT: keys.USER_LIMIT,
    Status.INTERRUPTED: keys.USER_LIMIT,
}

#: With norms or squares, aim this factor below the tolerance, for at most this many more steps.
SHARPER, FURTHER_STEPS = 100, 3


class Kept(NamedTuple):
    """What a CVXPY problem caches for its next solve."""

    solver: Solver
    start: Result | None


class IPM(ConicSolver):
    """Takes the options of `ipm.solve`. Those given to `problem.solve` override them."""

    SUPPORTED_CONSTRAINTS: list[Any] = [Zero, NonNeg, SOC, SvecPSD]  # noqa: RUF012
    BOUNDED_VARIABLES = True
    PSD_TRIANGLE_KIND: Any = TriangleKind.UPPER
    PSD_SQRT2_SCALING: Any = True

    def __init__(self, options: Options | None = None, **keywords: Any) -> None:
        super().__init__()
        self.options = merged(options, keywords)

    # A problem keeps its compilation and its warm start only while it is given an equal solver.
    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(self.name())

    def name(self) -> str:
        return "IPM"

    def import_solver(self) -> None:
        """It is already loaded."""

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: Any) -> str:
        return "@misc{ipmkit,\n  title = {ipmkit: an interior-point solver}\n}"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        # The sizes that CVXPY's QP solvers give to callers of get_problem_data.
        data.update(n_var=problem.x.size, n_eq=data[self.DIMS].zero, n_ineq=data[self.DIMS].nonneg)
        return data, inverse

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> dict[str, Any]:
        began = perf_counter()
        keywords = {key: value for key, value in solver_opts.items() if key != "use_quad_obj"}
        options = self.options.replace(**keywords, verbose=bool(verbose) or self.options.verbose)
        dims = data[self.DIMS]
        if dims.soc or dims.psd:
            result, x, z = solve_with_cones(data, options)
        else:
            cache = {} if solver_cache is None else solver_cache
            kept = cache.get(self.name()) or Kept(Solver(), None)
            start = kept.start if warm_start else None
            result = kept.solver.solve(program(data), start=start, **vars(options))
            solved = result.status == Status.OPTIMAL
            cache[self.name()] = kept._replace(start=result) if solved else kept
            x, z = result.x, -result.y
            if result.status == Status.INFEASIBLE:  # with no ray if a variable's bounds cross
                z = np.zeros(len(z)) if result.ray is None else -result.ray
        near = result.status == Status.INACCURATE and result.residuals.worst**2 <= options.tolerance
        status = keys.OPTIMAL_INACCURATE if near else STATUSES.get(result.status)
        if status is None:
            raise SolverError(f"Solver {self.name()!r} failed. {result.message}")
        value = data[keys.C] @ x + (x @ (data[keys.P] @ x) / 2 if keys.P in data else 0)
        statistics = {
            keys.SOLVE_TIME: perf_counter() - began,
            keys.NUM_ITERS: result.iterations,
            keys.EXTRA_STATS: result,
        }
        return {"status": status, "value": value, "x": x, "z": z, "statistics": statistics}

    def invert(self, solution: dict[str, Any], inverse_data: Any) -> Solution:
        status, statistics = solution["status"], solution["statistics"]
        if status == keys.UNBOUNDED:
            return failure_solution(status, statistics)
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        duals = get_dual_values(solution["z"], extract_dual_value, constraints)
        if status == keys.INFEASIBLE:
            return failure_solution(status, statistics, duals)
        value = solution["value"] + inverse_data[keys.OFFSET]
        primals = {inverse_data[self.VAR_ID]: solution["x"]}
        return Solution(status, value, primals, duals, statistics)


def program(data: dict[str, Any]) -> Program:
    """CVXPY's problem, with the rows of its other cones left free."""
    b, dims = data[keys.B], data[IPM.DIMS]
    row = np.arange(len(b))
    lower, upper = data[keys.LOWER_BOUNDS], data[keys.UPPER_BOUNDS]
    linear = (
        data[keys.C],
        data[keys.A],
        np.where(row < dims.zero, b, -np.inf),
        np.where(row < dims.zero + dims.nonneg, b, np.inf),
        -np.inf if lower is None else lower,
        np.inf if upper is None else upper,
    )
    return QP((data[keys.P] + data[keys.P].T) / 2, *linear) if keys.P in data else LP(*linear)


def solve_with_cones(data: dict[str, Any], options: Options) -> Outcome:
    dims, deadline = data[IPM.DIMS], perf_counter() + options.time_limit
    cones = [Cone(Kind.ZERO, dims.zero), Cone(Kind.NONNEGATIVE, dims.nonneg)]
    cones += [Cone(Kind.SECOND_ORDER, size) for size in dims.soc]
    cones += [Cone(Kind.SEMIDEFINITE, order) for order in dims.psd]

    def in_time(problem: SDP, **keywords: Any) -> Result:
        return solve(problem, options, time_limit=max(0.0, deadline - perf_counter()), **keywords)

    def sharply(problem: SDP) -> Result:
        """Solve to a tighter tolerance: at an active norm or square, x's error is about √gap."""
        spent = 0

        def enough(step: Iteration) -> bool:
            nonlocal spent
            spent += max(step.primal_residual, step.dual_residual, step.gap) <= options.tolerance
            return spent > FURTHER_STEPS

        result = in_time(problem, tolerance=options.tolerance / SHARPER, callback=enough)
        if result.residuals.worst <= options.tolerance:
            message = Ending(Status.OPTIMAL).message(options)
            return replace(result, status=Status.OPTIMAL, message=message)
        missed = spent > FURTHER_STEPS or result.status == Status.INACCURATE
        return in_time(problem) if missed else result

    curved = dims.soc or keys.P in data
    return solve_conic(program(data), data[keys.B], cones, sharply if curved else in_time)
