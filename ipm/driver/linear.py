"""The pipeline of an LP or QP."""

from __future__ import annotations

from typing import Any, NamedTuple

from ipm.driver.feasibility import diagnose
from ipm.driver.finite_termination import noting_partition
from ipm.driver.linear_attempts import run_attempts
from ipm.driver.monitor import Monitor
from ipm.driver.outcome import Outcome
from ipm.driver.verify import ProgramVerifier
from ipm.options import Options
from ipm.problems import Program
from ipm.problems.basis import Basis, basis_in
from ipm.problems.start import checked_start
from ipm.result import Status
from ipm.scaling.units import Units


class Part(NamedTuple):
    """Some constraints of a larger problem, which are judged in that problem's units."""

    problem: Program
    units: Units


def verifier(problem: Program | Part, options: Options) -> ProgramVerifier:
    if isinstance(problem, Part):
        return ProgramVerifier(problem.problem, options.tolerance, problem.units)
    return ProgramVerifier(problem._continuous(options.relax), options.tolerance)


def solve(monitor: Monitor, verifier: ProgramVerifier, start: Any) -> Outcome:
    options, shape, is_lp = monitor.options, verifier.problem.A.shape, verifier.problem.Q is None
    basis = basis_in(start, *shape)
    point = None if start is None or isinstance(start, Basis) else checked_start(start, *shape)
    _ = monitor.settings.pairs  # an impossible choice is an error even if presolve leaves nothing
    seeks_partition = is_lp and options.finite_termination
    seeks_vertex = is_lp and (options.crossover or basis is not None)
    if seeks_vertex:
        from ipm.driver import crossover  # most solves never load the simplex method

    if outcome := verifier.check_bounds():
        return outcome
    if seeks_vertex and basis and (outcome := crossover.from_basis(monitor, verifier, basis)):
        return outcome
    outcome = run_attempts(monitor, verifier, point, seeks_partition=seeks_partition)
    outcome = diagnose(monitor, verifier, outcome)
    if seeks_vertex and outcome.status in (Status.OPTIMAL, Status.INACCURATE):
        outcome = crossover.cross_over(monitor, verifier, outcome)
    outcome = verifier.noting_huge_duals(outcome)
    return noting_partition(outcome, verifier) if seeks_partition else outcome
