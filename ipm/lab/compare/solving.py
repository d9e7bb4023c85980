"""Time one solve, ours or a reference's, and give the figures for its record."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from time import perf_counter, process_time
from typing import Any

import numpy as np

import ipm
import linsolve
from ipm.checks.optimality import Answer, assess
from ipm.checks.rays import infeasibility_proof
from ipm.checks.semidefinite import Operator
from ipm.cones import Exponential, SecondOrder
from ipm.driver.conic import ConicVerifier
from ipm.errors import InputError
from ipm.lab.compare.records import OWN
from ipm.lab.compare.references import REFERENCES
from ipm.lab.isolation import Ending
from ipm.options import Options
from ipm.problems import SDP, Program
from ipm.problems.conic import ConicProgram
from ipm.result import Status
from linsolve.arrays import Floats

#: Fields of a Record.
Figures = dict[str, Any]

#: How `Choice.failures` ends for an exception that a backend is not meant to raise.
BUG = re.compile(r", line [0-9]+\)$")
#: A factor with less than this share of the analysed entries is taken for an incomplete one.
INCOMPLETE = 0.5


def prepare_solve(problem: Any, options: Options, solver: str) -> Callable[[], Figures]:
    """Load the libraries, and return a function that makes one timed run."""
    if solver == OWN:
        measure = _own
        if options.backend != "auto":
            options = options.replace(backend=_counting(options.backend))
    elif isinstance(problem, SDP):
        if not REFERENCES[solver].solve_semidefinite:
            raise InputError(f"{solver} is not a reference for semidefinite programs")
        measure = partial(_reference, solver)
    elif isinstance(problem, Program) or REFERENCES[solver].solve_conic:
        measure, problem = partial(_reference, solver), problem._continuous(options.relax)
    else:
        raise InputError(f"{solver} is not a reference for conic programs")
    small = {SDP: small_semidefinite, ConicProgram: small_conic}.get(type(problem), small_problem)()
    measure(small, options.replace(presolve=False))
    return partial(measure, problem, options)


def small_problem() -> ipm.LP:
    """A small LP whose solve loads the libraries that a first solve needs."""
    return ipm.LP([-1, -2, -1], [[1, 1, 2], [1, 3, 1], [3, 2, 1]], row_upper=[4, 6, 7])


def small_semidefinite() -> SDP:
    return SDP([[[2, 1], [1, 3]]], [[np.eye(2)]], [1])


def small_conic() -> ConicProgram:
    A = [[0, 0], [-1, 0], [0, -1], [-1, 0], [0, 0], [0, -1]]
    return ConicProgram([-1, 1], A, [2, 0, 0, 0, 1, 0], [SecondOrder(3), Exponential()])


def gigaflops(flops: float, seconds: float, entries: int | None, analysed: float) -> float | None:
    """The rate of a factorisation. A backend with no complete factor has none."""
    complete = entries and entries >= INCOMPLETE * analysed
    return flops / seconds / 1e9 if complete and flops and seconds else None


def _counting(backend: Any) -> Any:
    """A subclass of the backend that records its last factor's size, which a result lacks."""
    base: Any = linsolve.backends().resolve(backend)

    class Counting(base):
        last_count = None

        def factor(self, values: Any) -> Any:
            info = super().factor(values)
            Counting.last_count = self.factor_nonzeros
            return info

    return Counting


def _own(problem: Any, options: Options) -> Figures:
    began, cpu_began = perf_counter(), process_time()
    result = ipm.solve(problem, options)
    seconds, cpu_seconds = perf_counter() - began, process_time() - cpu_began
    phases = {name: time for name, time in result.timings.items() if name != "total"}
    choice = result.kkt
    has_ray = result.status in (Status.INFEASIBLE, Status.UNBOUNDED)
    verified = has_ray or result.status == Status.OPTIMAL
    if not verified and (bugs := list(filter(BUG.search, choice.failures))):
        return {"status": Ending.ERROR.value, "verified": False, "message": "; ".join(bugs)}
    figures = choice.figures
    analysed = figures.get(f"{choice.formulation}_factor_nonzeros", 0)
    counted = getattr(options.backend, "last_count", None)
    if counted is None and choice.ordering != "internal":
        counted = analysed
    flops = figures.get(f"{choice.formulation}_flops", 0) * figures.get("factorisations", 0)
    # With no backend named there is no count, but every automatic one factors completely.
    entries = int(analysed) if options.backend == "auto" else counted
    correctors = figures.get("correctors") if options.correctors == "auto" else options.correctors
    corrects = options.algorithm == "mehrotra" and not isinstance(problem, SDP)
    return {
        "status": result.status.value,
        # A solve reports these three statuses only after the checks that a reference gets below.
        "verified": verified,
        "message": result.message,
        "objective": None if has_ray else result.objective,
        "residuals": {} if has_ray else result.residuals._asdict(),
        "iterations": result.iterations,
        "factor_nonzeros": int(counted) if counted and result.iterations else None,
        "choice": {key: getattr(choice, key) for key in ("formulation", "backend", "ordering")},
        "correctors": correctors if corrects else None,
        "gigaflops": gigaflops(flops, phases.get("factor", 0.0), entries, analysed),
        **{key: figures.get(key) for key in ("refinement_steps", "repaired_pivots")},
        "backward_error": figures.get("backward_error"),
        "seconds": seconds,
        "cpu_seconds": cpu_seconds,
        "timings": phases | {"other": max(seconds - sum(phases.values()), 0.0)},
    }


def _reference(solver: str, problem: Any, options: Options) -> Figures:
    reference, tolerance = REFERENCES[solver], options.tolerance
    measure: Callable[[Floats, Floats], Any]
    prove: Callable[[Floats, float], Floats | None]
    if isinstance(problem, SDP) and reference.solve_semidefinite:
        claim, operator = reference.solve_semidefinite(problem, options), Operator(problem)
        measure, prove = operator.assess, operator.infeasibility_proof
        shape = len(problem.b), operator.starts[-1]
    elif isinstance(problem, ConicProgram) and reference.solve_conic:
        claim, shape = reference.solve_conic(problem, options), problem.A.shape
        check = ConicVerifier(problem, options.replace(presolve=False))._check
        measure, prove = partial(check.assess, tolerance=tolerance), check.infeasibility_proof
    else:
        claim, shape = reference.solve(problem, options), problem.A.shape
        measure = partial(assess, problem, tolerance=tolerance)
        prove = partial(infeasibility_proof, problem)
    figures: Figures = {
        "status": str(claim.status),
        "verified": False,
        "message": f"{solver} says: {claim.message}",
        "iterations": claim.iterations,
        "seconds": claim.seconds,
    }
    # No reference gives the feasible point that a certificate of unboundedness needs.
    if (len(claim.y), len(claim.x)) != shape or claim.status == Status.UNBOUNDED:
        return figures
    with np.errstate(all="ignore"):
        if claim.status == Status.INFEASIBLE:
            return figures | {"verified": prove(claim.y, tolerance) is not None}
        answer = measure(claim.x, claim.y)
    error = answer.error if isinstance(answer, Answer) else np.max(answer.residuals)
    return figures | {
        "verified": claim.status == Status.OPTIMAL and bool(error <= tolerance),
        "objective": answer.objective,
        "residuals": answer.residuals._asdict(),
    }
