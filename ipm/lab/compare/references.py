"""Reference solvers for a comparison. Each is given the problem as ipmkit read it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm.errors import InputError
from ipm.extras import require
from ipm.lab.compare.conic import conic_form, whole_blocks
from ipm.options import Options
from ipm.problems import SDP, Program
from ipm.result import Status
from linsolve.arrays import Floats
from linsolve.threads import usable_cores

#: The options that apply to a reference too. Otherwise it uses its own defaults.
SHARED_OPTIONS = "tolerance", "time_limit", "threads", "relax"


class Claim(NamedTuple):
    """A reference solver's result in our sign convention, not yet verified."""

    status: str
    message: str
    seconds: float
    iterations: int
    x: Floats  # if unbounded, the direction; for an SDP, the blocks in one vector
    y: Floats  # if infeasible, the row weights


class Reference(NamedTuple):
    module: str  # it can run where this is installed
    package: str  # what pip installs
    solve: Callable[[Program, Options], Claim]
    solve_semidefinite: Callable[[SDP, Options], Claim] | None = None


def _highs(method: str, problem: Program, options: Options) -> Claim:
    highspy = require("highspy", "highspy", "this reference")
    if problem.Q is not None and method == "ipx":
        raise InputError("IPX solves linear programs only")
    with _silenced():  # it prints a banner before it can be told not to
        highs = highspy.Highs()
    for key, value in {
        "output_flag": False,
        "solver": method,
        "run_crossover": "off",
        "ipm_optimality_tolerance": options.tolerance,
        "time_limit": options.time_limit,
        "threads": options.threads or usable_cores(),
    }.items():
        if highs.setOptionValue(key, value) != highspy.HighsStatus.kOk:
            raise InputError(f"HiGHS {highs.version()} refuses {key} = {value}")
    if highs.passModel(_highs_model(highspy, problem)) == highspy.HighsStatus.kError:
        raise InputError("HiGHS refuses the model")
    began = perf_counter()
    highs.run()
    seconds = perf_counter() - began
    ending, solution = highs.getModelStatus(), highs.getSolution()
    status = {
        "kOptimal": Status.OPTIMAL,
        "kInfeasible": Status.INFEASIBLE,
        "kUnbounded": Status.UNBOUNDED,
        "kTimeLimit": Status.TIME_LIMIT,
        "kIterationLimit": Status.ITERATION_LIMIT,
        "kUnknown": Status.INACCURATE,
        "kUnboundedOrInfeasible": Status.INACCURATE,
    }.get(ending.name, Status.NUMERICAL_ERROR)
    iterations = max(highs.getInfo().ipm_iteration_count, 0)
    x, y = np.array(solution.col_value), np.array(solution.row_dual)
    y = -y if problem.maximize else y
    return Claim(status, highs.modelStatusToString(ending), seconds, iterations, x, y)


@contextmanager
def _silenced() -> Iterator[None]:
    """Drop what compiled code writes to standard output."""
    with open(os.dup(1), "wb") as kept, open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(kept.fileno(), 1)


def _highs_model(highspy: Any, problem: Program) -> Any:
    """Always a minimum, since HiPO fails on a QP that is stated as a maximum."""
    model = highspy.HighsModel()
    lp, A = model.lp_, problem.A
    lp.num_row_, lp.num_col_ = A.shape
    P, lp.col_cost_ = _minimised(problem)
    lp.offset_ = -problem.offset if problem.maximize else problem.offset
    lp.col_lower_, lp.col_upper_ = problem.lower, problem.upper
    lp.row_lower_, lp.row_upper_ = problem.row_lower, problem.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = A.indptr, A.indices, A.data
    if problem.Q is not None:
        hessian, lower = model.hessian_, P.T.tocsc()
        hessian.dim_ = A.shape[1]
        hessian.start_, hessian.index_, hessian.value_ = lower.indptr, lower.indices, lower.data
    return model


def _clarabel(problem: Program, options: Options) -> Claim:
    """Its form is Gx + s = h with s in a cone: zero for equations, else one row for each bound."""
    clarabel = require("clarabel", "clarabel", "this reference")
    rows, columns = problem.A.shape
    sense = -1.0 if problem.maximize else 1.0
    lower, upper = np.r_[problem.row_lower, problem.lower], np.r_[problem.row_upper, problem.upper]
    fixed = lower == upper
    groups = fixed, ~fixed & (upper < np.inf), ~fixed & (lower > -np.inf)
    sizes = [int(group.sum()) for group in groups]
    source = np.concatenate([np.flatnonzero(group) for group in groups])
    signs = np.repeat([1.0, 1.0, -1.0], sizes)
    stacked = sp.vstack([problem.A, sp.eye_array(columns)], format="csr")
    G = sp.csc_matrix(sp.diags_array(signs) @ stacked[source])
    h = np.where(signs > 0, upper[source], -lower[source])
    P, c = _minimised(problem)
    cones = [clarabel.ZeroConeT(sizes[0]), clarabel.NonnegativeConeT(sizes[1] + sizes[2])]
    claim = _clarabel_cones(clarabel, (P, c, G, h, cones), options)
    weights = -np.bincount(source, signs * claim.y, rows + columns)[:rows]
    y = weights if claim.status == Status.INFEASIBLE else sense * weights
    return claim._replace(y=y.astype(float))


def _clarabel_semidefinite(problem: SDP, options: Options) -> Claim:
    """It solves for y, so its primal is our dual."""
    clarabel = require("clarabel", "clarabel", "this reference")
    claim = _clarabel_cones(clarabel, conic_form(clarabel, problem), options)
    swapped: dict[str, str] = {
        Status.INFEASIBLE: Status.UNBOUNDED,
        Status.UNBOUNDED: Status.INFEASIBLE,
    }
    status = swapped.get(claim.status, claim.status)
    y = -claim.x if status == Status.INFEASIBLE and problem.maximize else claim.x
    return claim._replace(status=status, x=whole_blocks(problem, claim.y), y=y)


def _clarabel_cones(clarabel: Any, data: tuple[Any, ...], options: Options) -> Claim:
    """Clarabel's result in its own convention, with the cones' duals as y."""
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, options.time_limit
    settings.max_threads = options.threads or usable_cores()
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = options.tolerance
    began = perf_counter()
    solution = clarabel.DefaultSolver(*data, settings).solve()
    seconds = perf_counter() - began
    ending = str(solution.status)
    status = {
        "Solved": Status.OPTIMAL,
        "PrimalInfeasible": Status.INFEASIBLE,
        "DualInfeasible": Status.UNBOUNDED,
        "MaxTime": Status.TIME_LIMIT,
        "MaxIterations": Status.ITERATION_LIMIT,
        "NumericalError": Status.NUMERICAL_ERROR,
    }.get(ending, Status.INACCURATE)
    x, duals = np.array(solution.x), np.array(solution.z)
    return Claim(status, ending, seconds, solution.iterations, x, duals)


def _piqp(problem: Program, options: Options) -> Claim:
    """PIQP takes equations and inequalities separately, and has no time limit or threads."""
    piqp = require("piqp", "piqp", "this reference")
    A, lower, upper = problem.A.tocsr(), problem.row_lower, problem.row_upper
    fixed = lower == upper
    ranged = ~fixed & ((lower > -np.inf) | (upper < np.inf))
    equations = sp.csc_matrix(A[fixed]), upper[fixed]
    inequalities = sp.csc_matrix(A[ranged]), lower[ranged], upper[ranged]
    objective, solver = _minimised(problem), piqp.SparseSolver()
    settings = solver.settings
    settings.eps_abs = settings.eps_duality_gap_abs = options.tolerance
    # The ratio of its defaults.
    settings.eps_rel = settings.eps_duality_gap_rel = options.tolerance / 10
    began = perf_counter()
    solver.setup(*objective, *equations, *inequalities, problem.lower, problem.upper)
    ending = solver.solve().name
    seconds = perf_counter() - began
    status = {
        "PIQP_SOLVED": Status.OPTIMAL,
        "PIQP_PRIMAL_INFEASIBLE": Status.INFEASIBLE,
        "PIQP_DUAL_INFEASIBLE": Status.UNBOUNDED,
        "PIQP_MAX_ITER_REACHED": Status.ITERATION_LIMIT,
    }.get(ending, Status.NUMERICAL_ERROR)
    result, weights = solver.result, np.zeros(len(lower))
    weights[fixed], weights[ranged] = -result.y, result.z_l - result.z_u
    y = -weights if problem.maximize and status != Status.INFEASIBLE else weights
    return Claim(status, ending, seconds, result.info.iter, np.array(result.x), y)


def _minimised(problem: Program) -> tuple[sp.csc_matrix, Floats]:
    """The upper triangle of Q, and c, both negated for a maximum."""
    sense, columns = -1.0 if problem.maximize else 1.0, len(problem.c)
    Q = sp.csc_array((columns, columns)) if problem.Q is None else problem.Q
    return sp.csc_matrix(sense * sp.triu(Q)), sense * problem.c


REFERENCES = {
    "highs-ipx": Reference("highspy", "highspy", partial(_highs, "ipx")),
    "highs-hipo": Reference("highspy_extras", "'highspy[extras]'", partial(_highs, "hipo")),
    "clarabel": Reference("clarabel", "clarabel", _clarabel, _clarabel_semidefinite),
    "piqp": Reference("piqp", "piqp", _piqp),
}
