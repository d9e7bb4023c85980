"""`linprog`, with the arguments and the result of SciPy's."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ipm.driver.monitor import PointCallback
from ipm.driver.solve import solve
from ipm.errors import InputError
from ipm.options import Options
from ipm.options.declared import DECLARATIONS
from ipm.problems import LP, validation
from ipm.result import Iteration, Result, Status
from linsolve.arrays import Floats

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

__all__ = ["linprog"]

#: All of SciPy's methods except the last return a vertex.
METHODS = "highs", "highs-ds", "highs-ipm", "simplex", "revised simplex", "interior-point"
RENAMED = {"maxiter": "max_iterations", "disp": "verbose"}
TOLERANCES = (
    "tol",
    "primal_feasibility_tolerance",
    "dual_feasibility_tolerance",
    "ipm_optimality_tolerance",
)
CODES = {
    Status.OPTIMAL: 0,
    Status.ITERATION_LIMIT: 1,
    Status.TIME_LIMIT: 1,
    Status.INTERRUPTED: 1,
    Status.INFEASIBLE: 2,
    Status.UNBOUNDED: 3,
    Status.INACCURATE: 4,
    Status.NUMERICAL_ERROR: 4,
}


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Callable[[OptimizeResult], object] | None = None,
    options: Mapping[str, Any] | Options | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
    **keywords: Any,
) -> OptimizeResult:
    """Minimise cᵀx with A_ub x <= b_ub, A_eq x = b_eq and bounds, as `scipy.optimize.linprog`.

    `options` may hold SciPy's names or ours, and keywords override it. See docs/interfaces.md.
    """
    if not isinstance(method, str) or method.lower() not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be callable, not {type(callback).__name__}")
    settings = {"crossover": method.lower() != METHODS[-1]} | own_options(options) | keywords
    cost = validation.vector("c", c)
    A_ub, most = rows("ub", A_ub, b_ub, len(cost))
    A_eq, exactly = rows("eq", A_eq, b_eq, len(cost))
    problem = LP(
        cost,
        sp.vstack((A_ub, A_eq), format="csc"),
        np.concatenate((np.full(len(most), -np.inf), exactly)),
        np.concatenate((most, exactly)),
        *column_bounds(bounds, len(cost)),
        integer=integer_columns(integrality, len(cost)),
    )
    report = None if callback is None else scipy_callback(problem, len(most), callback)
    result = solve(problem, Options(**settings), start=x0, callback=report)
    return scipy_result(problem, len(most), result)


def own_options(given: Mapping[str, Any] | Options | None) -> dict[str, Any]:
    """Translate option names. As in SciPy, None is the default and an unknown name warns."""
    from scipy.optimize import OptimizeWarning

    if isinstance(given, Options):
        return vars(given)
    if not isinstance(given, Mapping | None):
        raise InputError(f"options must be a dict or an ipm.Options, not {type(given).__name__}")
    own = {
        RENAMED.get(key, key): value for key, value in (given or {}).items() if value is not None
    }
    if tolerances := [validation.scalar(key, own.pop(key)) for key in TOLERANCES if key in own]:
        own.setdefault("tolerance", min(tolerances))
    for key in own.keys() & {"verbose", "presolve"}:  # SciPy's users also write 0 and 1
        own[key] = validation.flag(key, own[key])
    if unknown := {key: own.pop(key) for key in list(own) if key not in DECLARATIONS}:
        warnings.warn(f"Unrecognized options are ignored: {unknown}", OptimizeWarning, stacklevel=3)
    return own


def rows(kind: str, A: Any, b: ArrayLike | None, columns: int) -> tuple[sp.csc_array, Floats]:
    matrix = validation.matrix(f"A_{kind}", () if A is None else A, columns)
    sides = validation.vector(f"b_{kind}", () if b is None else b)
    if len(sides) != matrix.shape[0]:
        raise InputError(
            f"b_{kind} has {len(sides)} entries, but A_{kind} has {matrix.shape[0]} rows"
        )
    return matrix, sides


def column_bounds(bounds: Any, columns: int) -> tuple[Floats, Floats]:
    """From one (lower, upper) pair or a pair for each column. None and NaN are no bound."""
    try:
        pairs = np.array(() if bounds is None else bounds, dtype=float, ndmin=2)
    except (TypeError, ValueError) as error:
        raise InputError(f"bounds must be (lower, upper) pairs of numbers: {error}") from None
    if not pairs.size:
        pairs = np.array([[0, np.inf]])
    if pairs.shape not in ((columns, 2), (1, 2), (2, 1)):
        raise InputError(f"bounds must be one pair or {columns} pairs, not of shape {pairs.shape}")
    pairs = np.where(np.isnan(pairs.reshape(-1, 2)), (-np.inf, np.inf), pairs.reshape(-1, 2))
    # SciPy reports a lower bound of +inf or an upper of -inf as infeasible, so make them cross.
    pairs[(pairs * (1, -1) >= validation.INFINITE_BOUND).any(axis=1)] = 1, 0
    lower, upper = np.broadcast_to(pairs, (columns, 2)).T
    return lower, upper


def integer_columns(integrality: ArrayLike | None, columns: int) -> Floats | None:
    if integrality is None:
        return None
    kinds = validation.real_array("integrality", integrality)
    kinds = validation.broadcast("integrality", kinds.item() if kinds.size == 1 else kinds, columns)
    rule = "it must be 0 or 1, as semi-continuous columns are not supported"
    validation.refuse_where((kinds != 0) & (kinds != 1), "integrality", kinds, rule)
    return kinds


def scipy_callback(
    problem: LP, inequalities: int, callback: Callable[[OptimizeResult], object]
) -> PointCallback:
    from scipy.optimize import OptimizeResult  # slow to import

    def report(step: Iteration, x: Floats) -> object:
        slack, con = np.split(problem.row_upper - problem.A @ x, [inequalities])
        point = {"x": x, "fun": float(problem.c @ x), "slack": slack, "con": con}
        # SciPy's interior-point method gives these values at every iterate too.
        running = {"phase": 1, "status": 0, "success": False, "complete": False}
        return callback(OptimizeResult(point | running, nit=step.iteration, message=step.attempt))

    return PointCallback(report, len(problem.c))


def scipy_result(problem: LP, inequalities: int, result: Result) -> OptimizeResult:
    from scipy.optimize import OptimizeResult

    x, y, z = result.x, result.y, result.z
    has_point = result.status not in (Status.INFEASIBLE, Status.UNBOUNDED)
    left = problem.row_upper - problem.A @ x
    sides = {
        "ineqlin": (left[:inequalities], y[:inequalities]),
        "eqlin": (left[inequalities:], y[inequalities:]),
        "lower": (x - problem.lower, np.maximum(z, 0)),
        "upper": (problem.upper - x, np.minimum(z, 0)),
    }
    parts = {
        name: OptimizeResult(residual=residual, marginals=marginals)
        if has_point
        else OptimizeResult(residual=None, marginals=None)
        for name, (residual, marginals) in sides.items()
    }
    return OptimizeResult(
        x=x if has_point else None,
        fun=result.objective if has_point else None,
        slack=parts["ineqlin"].residual,
        con=parts["eqlin"].residual,
        status=CODES[result.status],
        success=result.status == Status.OPTIMAL,
        message=result.message,
        nit=result.iterations,
        crossover_nit=result.pivots,
        **parts,
    )
