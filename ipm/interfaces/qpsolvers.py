"""A solver for qpsolvers. Once this module is imported, `solver="ipmkit"` works."""

from __future__ import annotations

from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from qpsolvers import ParamError, Problem, ProblemError, Solution, solvers

from ipm.driver.solve import merged, solve
from ipm.errors import InputError
from ipm.options import Options
from ipm.problems import QP, validation
from ipm.result import Status
from linsolve.arrays import Floats

__all__ = ["solve_problem"]

NAME = "ipmkit"


def solve_problem(
    problem: Problem,
    initvals: ArrayLike | None = None,
    verbose: bool = False,
    options: Options | None = None,
    **keywords: Any,
) -> Solution:
    """What qpsolvers runs for the name "ipmkit". `options` and keywords are those of `ipm.solve`.

    The solution's `extras` hold the `status` and the whole `ipm.Result`, as `result`.
    """
    began = perf_counter()
    try:
        own = quadratic_program(problem)
    except InputError as error:
        raise ProblemError(str(error)) from None
    try:
        options = merged(options, keywords | ({"verbose": True} if verbose else {}))
        start = None if initvals is None else starting_point(initvals, len(own.c))
    except InputError as error:
        raise ParamError(str(error)) from None
    built = perf_counter()
    result = solve(own, options, start=start)
    solution = Solution(
        problem,
        extras={"status": result.status, "result": result},
        found=result.status == Status.OPTIMAL,
        build_time=built - began,
        solve_time=perf_counter() - built,
    )
    if result.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
        solution.x, solution.obj = result.x, result.objective
        # The signs of qpsolvers are those of Px + q + Gᵀz + Aᵀy + z_box = 0.
        inequalities = 0 if problem.h is None else problem.h.size
        solution.z, solution.y = np.split(-result.y, [inequalities])
        solution.z_box = np.empty(0) if problem.lb is None and problem.ub is None else -result.z
    return solution


def quadratic_program(problem: Problem) -> QP:
    """The rows of G, then those of A. Errors use the names of qpsolvers."""
    P, q, G, h, A, b, lb, ub = problem.unpack()
    cost = validation.vector("q", q)
    n = len(cost)
    inequalities = validation.matrix("G", () if G is None else G, n)
    equations = validation.matrix("A", () if A is None else A, n)
    most = validation.bound("h", () if h is None else h, inequalities.shape[0], np.inf)
    exactly = validation.broadcast(
        "b", validation.vector("b", () if b is None else b), equations.shape[0]
    )
    return QP(
        validation.symmetric("P", P, n),
        cost,
        sp.vstack((inequalities, equations), format="csc"),
        np.concatenate((np.full(len(most), -np.inf), exactly)),
        np.concatenate((most, exactly)),
        validation.bound("lb", -np.inf if lb is None else lb, n, -np.inf),
        validation.bound("ub", np.inf if ub is None else ub, n, np.inf),
    )


def starting_point(initvals: ArrayLike, columns: int) -> Floats:
    """Padded with zeros, since a sparse `solve_ls` adds variables but does not extend the start."""
    x = validation.vector("initvals", initvals)
    if len(x) > columns:
        raise InputError(f"initvals has {len(x)} entries, but there are {columns} variables")
    return np.pad(x, (0, columns - len(x)))


def register() -> None:
    solvers.solve_function[NAME] = solve_problem
    for names in (solvers.available_solvers, solvers.dense_solvers, solvers.sparse_solvers):
        if NAME not in names:
            names.append(NAME)


register()
