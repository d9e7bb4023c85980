"""Find a feasible point or a certificate, by auxiliary problems that always have a solution."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

import kkt
from ipm.driver import retries
from ipm.driver.linear_attempts import on_one_form, run_attempts
from ipm.driver.monitor import Monitor
from ipm.driver.outcome import Note, Outcome, inaccurate
from ipm.driver.verify import ProgramVerifier
from ipm.presolve.chain import Reduction
from ipm.presolve.step import Step
from ipm.problems import LP, Program
from ipm.result import Status
from ipm.scaling.units import Units
from linsolve.arrays import Floats


def diagnose(monitor: Monitor, verifier: ProgramVerifier, outcome: Outcome | None) -> Outcome:
    """Settle what an LP's or QP's own attempts have left open. `outcome` is None if all failed."""
    if outcome and outcome.status != Status.UNBOUNDED:
        return outcome
    failures = monitor.failures.copy()
    doubted = verifier.best.residuals.dual > verifier.tolerances.doubtful_residual
    if outcome is None and (verifier.saw_direction or doubted):
        outcome = steepest_ray(monitor, verifier)
    if outcome is None:
        if verifier.best.residuals.primal > verifier.tolerance:
            found = feasible_point(monitor, verifier, not verifier.has_objective)
            outcome = (
                found if isinstance(found, Outcome) else verifier.check(verifier.assess(found))
            )
        return outcome or inaccurate(failures[-1], Note.RESCALE)
    if outcome.status == Status.UNBOUNDED:  # an infeasible problem can have an improving ray too
        found = feasible_point(monitor, verifier)
        if isinstance(found, Outcome):
            return found
        verifier.adopt(verifier.assess(found))
    return outcome


def feasible_point(
    monitor: Monitor, owner: ProgramVerifier, tried: bool = False
) -> Floats | Outcome:
    """A checked feasible point, or why there is none. `tried` if the plain attempts have failed."""
    problem = owner.problem._replace(
        Q=None, c=np.zeros_like(owner.problem.c), offset=0.0, maximize=False
    )
    verifier = ProgramVerifier(problem, owner.tolerance, owner.units._replace(objective=1.0))
    outcome = None if tried else run_attempts(monitor, verifier, purpose="feasibility problem")
    if outcome is None:
        elastic, first = (
            Reduction(problem, verifier.units),
            retries.Attempt("least violation of the rows"),
        )
        elastic.add(Elastic(problem._uncrossed(), verifier.units))
        order = retries.plain_and_embedded(problem, first, monitor.options, monitor.failures)
        outcome = on_one_form(monitor, verifier, elastic, order)
    if outcome is None:
        return inaccurate(monitor.failures[-1], Note.FEASIBILITY_UNKNOWN)
    return verifier.best.x if outcome.status == Status.OPTIMAL else outcome


def linear_conflict(monitor: Monitor, polyhedron: Program) -> Outcome | None:
    """For the linear constraints of another class: `infeasible`, a limit, or None to go on."""
    system = monitor.system
    try:
        found = feasible_point(monitor, ProgramVerifier(polyhedron, monitor.options.tolerance))
    except kkt.ChoiceError:  # the user's backend takes only the other problem's kind of matrix
        return None
    if not isinstance(found, Outcome) or found.status == Status.INACCURATE:
        monitor.system = system
        return None
    infeasible = found.status == Status.INFEASIBLE
    return Outcome(found.status, found.ray).noting(Note.LINEAR_CONFLICT) if infeasible else found


def steepest_ray(monitor: Monitor, verifier: ProgramVerifier) -> Outcome | None:
    """Optimise the same objective over the directions of norm at most 1 that meet no bound."""

    def cone(bounds: Floats, open_end: Floats | float) -> Floats:
        return np.where(np.isfinite(bounds), 0.0, open_end)

    problem = verifier.problem
    flat = problem.A[:0] if problem.Q is None else problem.Q  # a ray has Qd = 0
    zeros = np.zeros(flat.shape[0])
    directions = LP(
        problem.c,
        sp.vstack([problem.A, flat]),
        np.r_[cone(problem.row_lower, -np.inf), zeros],
        np.r_[cone(problem.row_upper, np.inf), zeros],
        cone(problem.lower, -verifier.units.columns),
        cone(problem.upper, verifier.units.columns),
        maximize=problem.maximize,
    )
    strict = ProgramVerifier(directions, verifier.tolerances.ray_problem)
    outcome = run_attempts(monitor, strict, purpose=retries.RAY_PROBLEM)
    if outcome and outcome.status != Status.OPTIMAL:
        return outcome
    return verifier.check_direction(strict.best.x)


class Elastic(Step):
    """Minimise the sum of the rows' violations, each in its row's unit.

    At the optimum either x is feasible, or y is the certificate with the largest margin.
    """

    def __init__(self, problem: Program, units: Units) -> None:
        rows, self._columns = problem.A.shape
        identity = sp.eye_array(rows, format="csc")
        below, above = np.isfinite(problem.row_lower), np.isfinite(problem.row_upper)
        sizes = np.r_[units.rows[below], units.rows[above]]
        self.units, added = units._replace(columns=np.r_[units.columns, sizes]), len(sizes)
        self.problem = LP(
            np.r_[np.zeros(self._columns), 1 / sizes],
            sp.hstack([problem.A, identity[:, below], -identity[:, above]]),
            problem.row_lower,
            problem.row_upper,
            np.r_[problem.lower, np.zeros(added)],
            np.r_[problem.upper, np.full(added, np.inf)],
        )

    def restore_direction(self, d: Floats) -> Floats:
        return d[: self._columns]
