"""The clock, the limits and the history of one solve, across all its attempts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

import kkt
from ipm.constants import ITERATION_LIMIT
from ipm.driver.kkt_cache import SystemCache
from ipm.driver.outcome import Failure
from ipm.driver.retries import Attempt
from ipm.log import IterationLog
from ipm.methods.method import Move
from ipm.models.cone import Centrality
from ipm.models.model import Measures
from ipm.options import Options
from ipm.options.resolved import kkt_settings
from ipm.result import Iteration
from linsolve.arrays import Floats

Callback = Callable[[Iteration], object]


class PointCallback:
    """A callback that also gets an LP's or QP's x, at the cost of a postsolve in each iteration."""

    def __init__(self, report: Callable[[Iteration, Floats], object], columns: int) -> None:
        self._report = report
        #: The last iterate, in the user's variables.
        self.x: Floats = np.zeros(columns)

    def __call__(self, iteration: Iteration) -> object:
        return self._report(iteration, self.x.copy())


class TimeLimit(Exception):
    """An exception, unlike the other endings, since it must cross presolve and `kkt`."""


class Phase:
    """Times a `with` block, less the phases that are timed inside it."""

    def __init__(self, timings: dict[str, float], name: str) -> None:
        self._timings, self._name = timings, name

    def __enter__(self) -> None:
        self._began = perf_counter() - sum(self._timings.values())

    def __exit__(self, *_: object) -> None:
        self._timings[self._name] += perf_counter() - sum(self._timings.values()) - self._began


class Monitor:
    def __init__(
        self, problem: object, options: Options, callback: Callback | None, cache: SystemCache
    ) -> None:
        self._began = perf_counter()
        self.options, self.settings, self.cache = options, kkt_settings(options), cache
        self.iterations = self.pivots = 0
        self.history: list[Iteration] = []
        #: Why each attempt so far was given up.
        self.failures: list[Failure] = []
        self.timings: dict[str, float] = defaultdict(float)
        self.system: kkt.NewtonSystem[Any] | None = None
        self.log = IterationLog(problem) if options.verbose else None
        self.point_callback = callback if isinstance(callback, PointCallback) else None
        self._callback, self._attempt = callback, Attempt()
        self._uncounted = self._reported = 0

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    def phase(self, name: str) -> Phase:
        return Phase(self.timings, name)

    def use(self, system: kkt.NewtonSystem[Any]) -> None:
        self.system, system.seconds = system, self.timings

    def begin(self, attempt: Attempt) -> None:
        if self._attempt.warm:  # a bad start must not use up the automatic limit
            self._uncounted = self.iterations
        self._attempt = attempt
        failed, self._reported = len(self.failures) > self._reported, len(self.failures)
        self._labels = attempt.name, self.failures[-1].value if failed else ""
        if self.log and self.system:
            self.log.begin(*self._labels, self.system.choice)
        self.check_time()

    def record(self, measures: Measures, centrality: Centrality, move: Move | None) -> bool:
        """Add an iterate to the history. True if the callback asks to stop."""
        self.iterations += move is not None
        primal_step, dual_step = move.steps if move else (0.0, 0.0)
        fields = {
            "iteration": self.iterations,
            "objective": measures.objective,
            "dual_objective": measures.dual_objective,
            "primal_residual": measures.primal_residual,
            "dual_residual": measures.dual_residual,
            "gap": measures.gap,
            "mu": measures.mu,
            "centrality": centrality.distance,
            "potential": centrality.potential,
            "primal_step": primal_step,
            "dual_step": dual_step,
            "correctors": move.correctors if move else 0,
            "seconds": self.seconds,
            "attempt": self._labels[0],
            "previous_failure": self._labels[1],
        }
        iteration = object.__new__(Iteration)  # a frozen class's constructor is five times slower
        object.__setattr__(iteration, "__dict__", fields)
        self.history.append(iteration)
        if self.log:
            self.log(iteration)
        if not self._callback:
            return False
        reply = self._callback(iteration)
        return isinstance(reply, bool | np.bool_) and bool(reply)

    def check_time(self) -> None:
        if self.seconds >= self.options.time_limit:
            raise TimeLimit

    def out_of_iterations(self, pace: float) -> bool:
        limit = self.options.max_iterations
        automatic = self._uncounted + ITERATION_LIMIT * pace
        return self.iterations >= (automatic if isinstance(limit, str) else limit)
