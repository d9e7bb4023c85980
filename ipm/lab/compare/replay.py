"""Time one backend on one linear system, with no refinement or recovery in its time."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from time import perf_counter, process_time
from typing import Any

import numpy as np

import linsolve
from ipm.lab.compare.matrices import System
from ipm.lab.compare.solving import Figures, gigaflops
from ipm.options import Options
from ipm.result import Status
from linsolve import Backend, FactorError, Kind, Pattern
from linsolve.arrays import Floats
from linsolve.orderings.dissection import CHEAP_DEGREE
from linsolve.threads import serial_blas, usable_cores

DEFAULT_ORDERING = "amd"
#: Refinement ends at this backward error, after this many steps, or when a step does not halve it.
REFINED, MOST_STEPS = 1e-15, 10


def prepare_replay(system: System, options: Options) -> Callable[[], Figures]:
    """Load the libraries, and return a function that makes one timed run."""
    replay(small_system(system.pattern.kind), options)
    return partial(replay, system, options)


def small_system(kind: Kind) -> System:
    """A small system whose replay loads the libraries that a first factorisation needs."""
    size = CHEAP_DEGREE + 2  # a smaller one would be ordered without loading METIS
    pattern, values = Pattern.of(np.eye(size) + 1, kind)
    signs = np.ones(size, np.int8) if kind in (Kind.DEFINITE, Kind.QUASIDEFINITE) else None
    return System(pattern, values, signs, np.ones(size))


def replay(system: System, options: Options) -> Figures:
    pattern, chosen = system.pattern, linsolve.backends().resolve(options.backend)
    if pattern.kind not in chosen.kinds:
        message = f"{options.backend} does not take {pattern.kind} matrices"
        return {"status": "unsupported", "verified": False, "message": message}
    ordering = DEFAULT_ORDERING if options.ordering == "auto" else options.ordering
    timings: dict[str, float] = {}

    def timed(phase: str, function: Callable[..., Any], *arguments: Any) -> Any:
        began = perf_counter()
        value = function(*arguments)
        timings[phase] = perf_counter() - began
        return value

    with serial_blas(), closing(chosen(options.threads or usable_cores())) as backend:
        analysis, cpu_began = None, process_time()
        if chosen.uses_permutation:
            analysis = timed("order", linsolve.analyse, pattern, ordering)
        permutation = analysis.permutation if analysis else None
        timed("analyse", backend.analyse, pattern, system.signs, permutation)
        try:
            info = timed("factor", backend.factor, system.values.copy())
            solution = timed("solve", backend.solve, system.rhs.copy())
        except FactorError as failure:
            status = Status.NUMERICAL_ERROR.value
            return {"status": status, "verified": False, "message": str(failure)}
        cpu_seconds, nonzeros = process_time() - cpu_began, backend.factor_nonzeros
        steps = refinement_steps(system, backend, solution)
    analysis = analysis or linsolve.analyse(pattern, DEFAULT_ORDERING)
    error = backward_error(system, solution)
    verified = error <= options.tolerance
    return {
        "status": "solved" if verified else Status.INACCURATE.value,
        "verified": verified,
        "residuals": {"backward_error": error},
        "matrix_nonzeros": pattern.nonzeros,
        "factor_nonzeros": None if nonzeros is None else int(nonzeros),
        "choice": {
            "backend": options.backend,
            "ordering": ordering if chosen.uses_permutation else "internal",
        },
        "gigaflops": gigaflops(analysis.flops, timings["factor"], nonzeros, analysis.nonzeros),
        "refinement_steps": steps,
        "repaired_pivots": None if info.repaired is None else int(info.repaired),
        "backward_error": error,
        "seconds": sum(timings.values()),
        "cpu_seconds": cpu_seconds,
        "timings": timings,
    }


def refinement_steps(system: System, backend: Backend, solution: Floats) -> int | None:
    """How many steps of iterative refinement would improve this solution. They are not timed."""
    matrix, error = system.pattern.matrix(system.values), backward_error(system, solution)
    if error == np.inf:
        return None
    steps = 0
    with suppress(FactorError):
        while error > REFINED and steps < MOST_STEPS:
            solution = solution + backend.solve(system.rhs - matrix @ solution)
            before, error = error, backward_error(system, solution)
            if not error < before / 2:
                break
            steps += 1
    return steps


def backward_error(system: System, solution: Floats) -> float:
    """‖b - Ax‖ / (‖A‖‖x‖ + ‖b‖) in the maximum norm, for the worst right-hand side."""
    if np.shape(solution) != system.rhs.shape or not np.isfinite(solution).all():
        return np.inf
    matrix = system.pattern.matrix(system.values)
    with np.errstate(all="ignore"):
        residual = np.abs(system.rhs - matrix @ solution).max(axis=0)
        size = abs(matrix).sum(axis=1).max() * np.abs(solution).max(axis=0)
        size = size + np.abs(system.rhs).max(axis=0)
        return float(np.max(residual / np.maximum(size, np.finfo(float).tiny)))
