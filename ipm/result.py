"""What a solve returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from ipm.problems.basis import Basis
from ipm.problems.partition import Partition
from kkt import Choice
from linsolve.arrays import Floats


class Status(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    INACCURATE = "inaccurate"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    NUMERICAL_ERROR = "numerical_error"


class Residuals(NamedTuple):
    """The three relative measures that `optimal` holds to the tolerance."""

    primal: float
    dual: float
    gap: float

    @property
    def worst(self) -> float:
        """Infinite if any is NaN."""
        return max(self) if sum(self) < np.inf else np.inf


@dataclass(frozen=True, kw_only=True)
class Iteration:
    """One iterate, measured on the problem that the method works on."""

    iteration: int  # 0 is the starting point
    objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    mu: float
    centrality: float  # the distance from the central path, ‖XSe - μe‖₂ / μ
    potential: float  # Tanabe, Todd and Ye's, with ρ = 3n
    primal_step: float  # the step that led here
    dual_step: float
    correctors: int
    seconds: float  # since the solve began
    attempt: str = ""  # such as "cold start, presolved"
    previous_failure: str = ""  # why the attempt before this one ended


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """The outcome of a solve, always for the problem as the user gave it."""

    status: Status
    message: str
    objective: float
    x: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    y: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    z: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    s: Floats | None = field(default=None, repr=False)  # of a complementarity problem
    multipliers: Floats | None = field(default=None, repr=False)  # of g(x) <= 0
    X: list[Floats] | None = field(default=None, repr=False)  # of an SDP, like the next two
    S: list[Floats] | None = field(default=None, repr=False)
    dimacs: tuple[float, ...] | None = field(default=None, repr=False)  # the six error measures
    ray: Any = field(default=None, repr=False)  # a vector, or an unbounded SDP's list of blocks
    basis: Basis | None = field(default=None, repr=False)
    partition: Partition | None = field(default=None, repr=False)
    residuals: Residuals
    iterations: int
    pivots: int = 0  # of crossover and simplex steps
    history: list[Iteration] = field(repr=False)
    timings: dict[str, float] = field(repr=False)
    kkt: Choice = field(repr=False)
