"""Warm starts after a small change, measured relative to cold starts."""

import copy
import os
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

import numpy as np

import ipm
from ipm.problems import Program

from .problems import GENERATED

#: Each number is perturbed by up to this fraction.
MOVE = 0.01


def originals() -> Iterator[Program]:
    """All of Netlib where IPM_DATA names it, else the generated problems."""
    if folder := os.environ.get("IPM_DATA"):
        return map(ipm.read, sorted(Path(folder, "netlib").glob("*.mps.gz")))
    return (generate() for generate in GENERATED)


def moved(problem: Program, part: str, seed: int = 0) -> Program:
    rng, changed = np.random.default_rng(seed), copy.deepcopy(problem)

    def move(*arrays: np.ndarray) -> None:
        factors = 1 + rng.uniform(-MOVE, MOVE, len(arrays[0]))
        for values in arrays:
            values *= factors

    if part == "costs":
        move(changed.c)
    elif part == "bounds":
        move(changed.row_lower, changed.row_upper)
        move(changed.lower, changed.upper)
    else:
        move(changed.A.data)
    return changed


def solved_twice(part: str, **options: object) -> Iterator[tuple[ipm.Result, ipm.Result]]:
    """The warm and cold results of each changed problem that still has an optimum."""
    solver = ipm.Options(threads=1, relax=True).replace(**options)
    for problem in originals():
        first, changed = ipm.solve(problem, solver), moved(problem, part)
        cold = ipm.solve(changed, solver)
        if cold.status == "optimal":
            warm = ipm.solve(changed, solver, start=first)
            if warm.status != "optimal":  # a quick failure must not count as a speed-up
                raise RuntimeError(warm.message)
            yield warm, cold


class WarmStart:
    timeout = 600
    param_names = ("changed",)
    params = (["costs", "bounds", "coefficients"],)

    def track_iteration_ratio(self, part: str) -> float:
        return geometric_mean(
            max(warm.iterations, 1) / max(cold.iterations, 1) for warm, cold in solved_twice(part)
        )

    track_iteration_ratio.unit = "warm / cold"  # type: ignore[attr-defined]


class FromBasis:
    timeout = 600

    def track_time_ratio(self) -> float:
        return geometric_mean(
            warm.timings["total"] / cold.timings["total"]
            for warm, cold in solved_twice("costs", crossover=True)
        )

    track_time_ratio.unit = "from the basis / cold with crossover"  # type: ignore[attr-defined]
