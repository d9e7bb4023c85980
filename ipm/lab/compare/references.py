"""Reference solvers for a comparison. Each is given the problem as ipmkit read it."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm import cones
from ipm.cones.block import grouped
from ipm.errors import InputError
from ipm.extras import require
from ipm.lab.compare.conic import dual_as_conic, program_as_conic, whole_blocks
from ipm.options import Options
from ipm.problems import SDP, Program
from ipm.problems.conic import ConicProgram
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
    solve_conic: Callable[[ConicProgram, Options], Claim] | None = None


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


def _as_conic(
    solve: Callable[[ConicProgram, Options], Claim], problem: Program, options: Options
) -> Claim:
    conic, to_weights = program_as_conic(problem)
    claim = solve(conic, options)
    sense = -1.0 if problem.maximize and claim.status != Status.INFEASIBLE else 1.0
    return claim._replace(y=sense * (to_weights @ claim.y))


def _clarabel_semidefinite(problem: SDP, options: Options) -> Claim:
    """It solves for y, so its primal is our dual."""
    claim = _clarabel(dual_as_conic(problem), options)
    swapped: dict[str, str] = {
        Status.INFEASIBLE: Status.UNBOUNDED,
        Status.UNBOUNDED: Status.INFEASIBLE,
    }
    status = swapped.get(claim.status, claim.status)
    y = -claim.x if status == Status.INFEASIBLE and problem.maximize else claim.x
    return claim._replace(status=status, x=whole_blocks(problem, claim.y), y=y)


def _clarabel(problem: ConicProgram, options: Options) -> Claim:
    """Its cones and its signs are ours."""
    clarabel = require("clarabel", "clarabel", "this reference")
    theirs: dict[type, Callable[[Any], Any]] = {
        cones.Zero: lambda cone: clarabel.ZeroConeT(cone.n),
        cones.Nonnegative: lambda cone: clarabel.NonnegativeConeT(cone.n),
        cones.SecondOrder: lambda cone: clarabel.SecondOrderConeT(cone.n),
        cones.Exponential: lambda _: clarabel.ExponentialConeT(),
        cones.Power: lambda cone: clarabel.PowerConeT(cone.alpha),
        cones.Semidefinite: lambda cone: clarabel.PSDTriangleConeT(cone.order),
    }
    _require_cones("Clarabel", problem, theirs)
    listed = [theirs[type(cone)](cone) for cone in problem.cones]
    data = *_minimised(problem), sp.csc_matrix(problem.A), problem.b, listed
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


def _ecos(problem: ConicProgram, options: Options) -> Claim:
    """ECOS takes the equations separately and the cones by kind. It has no time limit."""
    ecos = require("ecos", "ecos", "this reference")
    if problem.Q is not None:
        raise InputError("ECOS takes no quadratic objective")
    kinds = cones.Zero, cones.Nonnegative, cones.SecondOrder, cones.Exponential
    _require_cones("ECOS", problem, kinds)
    A, b, groups = problem.A.tocsr(), problem.b, grouped(problem.cones)
    rows = {group.kind: group.rows for group in groups}
    equations, linear, norms, triples = (rows.get(kind, A.indices[:0]) for kind in kinds)
    linear = linear[np.isfinite(b[linear])]
    # Its exponential cone has the last two entries the other way round.
    inside = np.concatenate((linear, norms, triples.reshape(-1, 3)[:, [0, 2, 1]].ravel()))
    sizes = [cone.size for kind, own, _ in groups if kind is cones.SecondOrder for cone in own]
    dims = {"l": len(linear), "q": sizes, "e": len(triples) // 3}
    data = [_minimised(problem)[1], sp.csc_matrix(A[inside]), b[inside], dims]
    if len(equations):
        data += [sp.csc_matrix(A[equations]), b[equations]]
    tolerances = dict.fromkeys(("feastol", "abstol", "reltol"), options.tolerance)
    began = perf_counter()
    solution = ecos.solve(*data, verbose=False, **tolerances)
    seconds = perf_counter() - began
    info, y = solution["info"], np.zeros(len(b))
    status = {
        0: Status.OPTIMAL,
        1: Status.INFEASIBLE,
        2: Status.UNBOUNDED,
        -1: Status.ITERATION_LIMIT,
    }.get(info["exitFlag"], Status.INACCURATE if info["exitFlag"] > 0 else Status.NUMERICAL_ERROR)
    y[equations], y[inside] = solution["y"], solution["z"]
    return Claim(status, info["infostring"], seconds, info["iter"], solution["x"], y)


def _require_cones(solver: str, problem: ConicProgram, known: Collection[type]) -> None:
    for k, cone in enumerate(problem.cones):
        if type(cone) not in known:
            raise InputError(f"{solver} does not take cones[{k}], {cone!r}")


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


def _minimised(problem: Program | ConicProgram) -> tuple[sp.csc_matrix, Floats]:
    """The upper triangle of Q, and c, both negated for a maximum."""
    sense, columns = -1.0 if problem.maximize else 1.0, len(problem.c)
    Q = sp.csc_array((columns, columns)) if problem.Q is None else problem.Q
    return sp.csc_matrix(sense * sp.triu(Q)), sense * problem.c


REFERENCES = {
    "highs-ipx": Reference("highspy", "highspy", partial(_highs, "ipx")),
    "highs-hipo": Reference("highspy_extras", "'highspy[extras]'", partial(_highs, "hipo")),
    "clarabel": Reference(
        "clarabel", "clarabel", partial(_as_conic, _clarabel), _clarabel_semidefinite, _clarabel
    ),
    "ecos": Reference("ecos", "ecos", partial(_as_conic, _ecos), solve_conic=_ecos),
    "piqp": Reference("piqp", "piqp", _piqp),
}
