"""A solver for linopy and PyPSA. Once this module is imported, `model.solve("ipmkit")` works."""

from __future__ import annotations

import logging
from contextlib import redirect_stderr
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from linopy import Model, constants, solvers
from linopy.constants import TerminationCondition
from linopy.solvers import SolverFeature

from ipm.driver.solve import merged, solve
from ipm.errors import InputError
from ipm.formats import read_start, write_basis
from ipm.options import Options
from ipm.problems import LP, QP, Program
from ipm.result import Result, Status

__all__ = ["IPM"]

NAME = "ipmkit"
CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.optimal,
    Status.INFEASIBLE: TerminationCondition.infeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.INACCURATE: TerminationCondition.other,
    Status.ITERATION_LIMIT: TerminationCondition.iteration_limit,
    Status.TIME_LIMIT: TerminationCondition.time_limit,
    Status.INTERRUPTED: TerminationCondition.user_interrupt,
    Status.NUMERICAL_ERROR: TerminationCondition.internal_solver_error,
}

logger = logging.getLogger(__name__)


class IPM(solvers.Solver[None]):
    """What linopy runs for the name "ipmkit". The solver options are those of `ipm.solve`.

    After a solve, `model.solver_model` is the `ipm.LP` or `ipm.QP`, and `model.solver.result` is
    the `ipm.Result`.
    """

    display_name = NAME
    features = frozenset(
        {
            SolverFeature.DIRECT_API,
            SolverFeature.QUADRATIC_OBJECTIVE,
            SolverFeature.SOLUTION_FILE_NOT_NEEDED,
        }
    )
    result: Result | None = None

    @classmethod
    @cache
    def is_available(cls) -> bool:
        return True

    def __post_init__(self) -> None:
        super().__post_init__()
        self.io_api = "direct"  # linopy's default is an LP file

    def _build_direct(self, *, problem_fn: Path | None = None, **_: Any) -> None:
        assert self.model is not None
        # linopy has already made an empty problem file, and deletes it only if it is named here.
        self._problem_fn = problem_fn
        self.solver_model, self.sense = program(self.model), self.model.sense
        self._cache_model_labels(self.model)

    def _run_direct(
        self,
        *,
        log_fn: Path | None = None,
        warmstart_fn: Path | None = None,
        basis_fn: Path | None = None,
        **_: Any,
    ) -> constants.Result:
        problem, options = self.solver_model, own_options(self.options)
        if not options.relax:
            self._refuse_integers()
        if basis_fn:
            options = options.replace(crossover=True)
        start = read_start(problem, warmstart_fn) if warmstart_fn else None
        if log_fn:
            with open(log_fn, "w", encoding="utf-8") as log, redirect_stderr(log):
                result = solve(problem, options, start=start, verbose=True)
        else:
            result = solve(problem, options, start=start)
        self.result = result
        if basis_fn and result.basis:
            write_basis(problem, result.basis, basis_fn)
        elif basis_fn:
            logger.warning("%s is not written, as the solve did not end at a vertex", basis_fn)

        status = constants.Status.from_termination_condition(condition(result, options))
        status.legacy_status = result.message
        report = constants.SolverReport(
            runtime=result.timings["total"],
            barrier_iterations=result.iterations,
            simplex_iterations=result.pivots,
        )
        solution = self._solution(result) if status.is_ok else constants.Solution()
        return self._make_result(status, solution, problem, report)

    def _refuse_integers(self) -> None:
        assert self.model is not None and self._vlabels is not None
        labels = self._vlabels[self.solver_model.integer]
        if len(labels):
            first = self.model.variables.get_name_by_label(int(labels[0]))
            raise InputError(
                f"the model has {len(labels)} integer variables, such as {first!r}; "
                "give the solver option relax=True to solve its continuous relaxation"
            )

    def _solution(self, result: Result) -> constants.Solution:
        """Indexed by label, with NaN where masked. linopy's duals have the signs of ours."""
        return constants.Solution(
            solvers._solution_from_labels(result.x, self._vlabels, self._n_vars),
            solvers._solution_from_labels(result.y, self._clabels, self._n_cons),
            result.objective,
        )


def program(model: Model) -> Program:
    """There is no offset, since linopy refuses a constant in the objective."""
    given = model.matrices
    row_lower = np.where(given.sense == "<", -np.inf, given.b)
    row_upper = np.where(given.sense == ">", np.inf, given.b)
    linear = given.c, given.A, row_lower, row_upper, given.lb, given.ub
    kinds: dict[str, Any] = {"maximize": model.sense == "max", "integer": given.vtypes != "C"}
    return LP(*linear, **kinds) if given.Q is None else QP(given.Q, *linear, **kinds)


def own_options(given: dict[str, Any]) -> Options:
    keywords = {key: value for key, value in given.items() if value is not None}
    if "log_to_console" in keywords:  # an argument of PyPSA's `optimize`
        keywords.setdefault("verbose", keywords.pop("log_to_console"))
    return merged(keywords.pop("options", None), keywords)


def condition(result: Result, options: Options) -> TerminationCondition:
    """linopy takes `suboptimal` for a usable answer, so only a near miss is called that."""
    near = result.status == Status.INACCURATE and result.residuals.worst**2 <= options.tolerance
    return TerminationCondition.suboptimal if near else CONDITIONS[result.status]


def register() -> None:
    """Add the solver to linopy's closed lists. Nothing else here alters linopy."""
    # The enumeration grows in place, so that its members remain those that others have imported.
    names: Any = solvers.SolverName
    if NAME not in names._value2member_map_:
        member = object.__new__(names)
        member._name_, member._value_ = IPM.__name__, NAME
        setattr(names, IPM.__name__, member)
        names._member_names_.append(IPM.__name__)
        names._member_map_[IPM.__name__] = names._value2member_map_[NAME] = member
        solvers._SOLVER_PROBE_ORDER += (NAME,)  # last, since the first is the default solver
        solvers.QUADRATIC_SOLVERS.append(NAME)
        solvers.NO_SOLUTION_FILE_SOLVERS.append(NAME)
    setattr(solvers, IPM.__name__, IPM)  # a member's name is that of its class in this module
    solvers._QuadraticSolvers._filter = frozenset(solvers.QUADRATIC_SOLVERS)
    for listed in (solvers.available_solvers, solvers.quadratic_solvers, solvers.licensed_solvers):
        listed.refresh()


register()
