"""A solver for CVXPY: `problem.solve(solver=IPM())`."""

from __future__ import annotations

from dataclasses import replace
from time import perf_counter
from typing import Any, NamedTuple

import cvxpy.settings as keys
import numpy as np
import scipy.sparse as sp
from cvxpy.constraints import SOC, ExpCone, NonNeg, PowCone3D, SvecPSD, Zero
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
from cvxpy.utilities.psd_utils import TriangleKind

from ipm import cones
from ipm.driver.conic import ConicVerifier
from ipm.driver.outcome import Outcome
from ipm.driver.solve import Solver, merged, solve
from ipm.options import Options
from ipm.problems import LP, QP, Program
from ipm.problems.conic import ConicProgram
from ipm.result import Iteration, Result, Status
from linsolve.arrays import Floats

__all__ = ["IPM"]

STATUSES = {
    Status.OPTIMAL: keys.OPTIMAL,
    Status.INFEASIBLE: keys.INFEASIBLE,
    Status.UNBOUNDED: keys.UNBOUNDED,
    Status.ITERATION_LIMIT: keys.USER_LIMIT,
    Status.TIME_LIMIT: keys.USER_LIMIT,
    Status.INTERRUPTED: keys.USER_LIMIT,
}

#: With cones, aim this factor below the tolerance, for at most this many more steps.
SHARPER, FURTHER_STEPS = 100, 3


class Kept(NamedTuple):
    """What a CVXPY problem caches for its next solve."""

    solver: Solver
    start: Result | None


class IPM(ConicSolver):
    """Takes the options of `ipm.solve`. Those given to `problem.solve` override them."""

    # CVXPY itself splits a power cone of more entries into those of three.
    SUPPORTED_CONSTRAINTS: list[Any] = [Zero, NonNeg, SOC, SvecPSD, ExpCone, PowCone3D]  # noqa: RUF012
    EXP_CONE_ORDER: Any = (0, 1, 2)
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
        cache = {} if solver_cache is None else solver_cache
        kept = cache.get(self.name()) or Kept(Solver(), None)
        start, dims, rows = kept.start if warm_start else None, data[self.DIMS], len(data[keys.B])
        if rows > dims.zero + dims.nonneg:
            result, sign = solve_sharply(conic_program(data), options, start), 1
        else:
            result, sign = kept.solver.solve(program(data), start=start, **vars(options)), -1
        solved = result.status == Status.OPTIMAL
        cache[self.name()] = kept._replace(start=result) if solved else kept
        duals = result.ray if result.status == Status.INFEASIBLE else result.y
        # There is no ray if a variable's bounds cross.
        x, z = result.x, np.zeros(rows) if duals is None else sign * duals[:rows]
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
    """CVXPY's problem, if all its rows are equations and inequalities."""
    b, Q = data[keys.B], quadratic(data)
    row_lower = np.where(np.arange(len(b)) < data[IPM.DIMS].zero, b, -np.inf)
    linear = data[keys.C], data[keys.A], row_lower, b, *bounds(data)
    return LP(*linear) if Q is None else QP(Q, *linear)


def conic_program(data: dict[str, Any]) -> ConicProgram:
    """CVXPY's problem, followed by a row for each finite bound."""
    dims, (lower, upper) = data[IPM.DIMS], bounds(data)
    identity, limits = sp.eye_array(len(lower), format="csr"), np.concatenate((-lower, upper))
    finite = np.flatnonzero(limits < np.inf)
    A = sp.vstack((data[keys.A], sp.vstack((-identity, identity), format="csr")[finite]))
    listed = [
        cones.Zero(dims.zero),
        cones.Nonnegative(dims.nonneg),
        *map(cones.SecondOrder, dims.soc),
        *map(cones.Semidefinite, dims.psd),
        *[cones.Exponential()] * dims.exp,
        *map(cones.Power, dims.p3d),
        cones.Nonnegative(len(finite)),
    ]
    b = np.concatenate((data[keys.B], limits[finite]))
    return ConicProgram(data[keys.C], A, b, listed, Q=quadratic(data))


def bounds(data: dict[str, Any]) -> tuple[Floats, Floats]:
    lower, upper = data[keys.LOWER_BOUNDS], data[keys.UPPER_BOUNDS]
    far = np.full(len(data[keys.C]), np.inf)
    return -far if lower is None else lower, far if upper is None else upper


def quadratic(data: dict[str, Any]) -> Any:
    return (data[keys.P] + data[keys.P].T) / 2 if keys.P in data else None


def solve_sharply(problem: ConicProgram, options: Options, start: Result | None) -> Result:
    """Aim below the tolerance: on a cone's curved boundary, x's error is about √gap."""
    deadline, tolerance, spent = perf_counter() + options.time_limit, options.tolerance, 0
    if start and len(start.y) != len(problem.b):  # a parameter has made a bound finite or infinite
        start = None

    def enough(step: Iteration) -> bool:
        nonlocal spent
        spent += max(step.primal_residual, step.dual_residual, step.gap) <= tolerance
        return spent > FURTHER_STEPS

    result = solve(problem, options, start=start, callback=enough, tolerance=tolerance / SHARPER)
    if result.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
        return result
    # The gap's floor depends on the tolerance, so the point is measured again at the user's.
    check = ConicVerifier(problem, options.replace(presolve=False))._check
    with np.errstate(all="ignore"):
        answer = check.assess(result.x, result.y, tolerance)
    if answer.residuals.worst <= tolerance:
        message = Outcome(Status.OPTIMAL).message(options)
        return replace(result, status=Status.OPTIMAL, message=message, **answer._asdict())
    if spent > FURTHER_STEPS or result.status == Status.INACCURATE:
        return solve(problem, options, time_limit=max(0.0, deadline - perf_counter()))
    return result
