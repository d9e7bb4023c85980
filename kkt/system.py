"""A formulation over a backend, with recovery and refinement for every such pair."""

from __future__ import annotations

import traceback
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Generic

import numpy as np

from kkt._refinement import Solves
from kkt.choice import Choice, ChoiceError
from kkt.formulation import Data, Formulation
from kkt.tally import Tally
from linsolve import Analysis, Backend, FactorError, FactorInfo
from linsolve.arrays import Floats, largest
from linsolve.memory import return_freed_memory

#: The shift is relative to the diagonal. It starts at the size of rounding and grows on failure.
FIRST_SHIFT, SHIFT_GROWTH, LAST_SHIFT = 1e-15, 30.0, 1e-4
#: A shift shrinks again after this many iterations without a failure.
CLEAN_RUNS = 2
#: A failure on numbers this large is due to the data, and not to the backend.
OVERFLOW = 1e100
#: Before a factor of so many entries is filled, the analysis's memory goes back to the system.
LARGE_FACTOR = 500_000


class BackendError(RuntimeError):
    """Every backend that was allowed has failed."""


class Overflow(ArithmeticError):
    """The system's own numbers are too large for any backend."""


class NewtonSystem(Generic[Data]):
    """Factor once an iteration, then solve for several right-hand sides.

    If a factorisation fails, regularise it with a larger diagonal shift and factor again. If that
    does not help, move to the next of `backends`. Data that has overflowed raises Overflow.
    """

    backend: Backend
    _repaired = 0
    _shift: float
    _clean_runs: int

    def __init__(
        self,
        formulation: Formulation[Data],
        analysis: Analysis,
        backends: Sequence[type[Backend]],
        threads: int,
        choice: Choice,
        correctors: int,
    ) -> None:
        self.formulation, self.analysis, self.choice = formulation, analysis, choice
        #: How many further solves with one factor are worth their time.
        self.correctors = correctors
        self.seconds: dict[str, float] = defaultdict(float)
        self.tally, self._solves = Tally(), Solves(formulation)
        self._spares, self._threads = list(backends), threads
        signs = formulation.signs
        positive = 0 if signs is None else int(np.count_nonzero(signs > 0))
        self._inertia = None if signs is None else (positive, len(signs) - positive, 0)
        self._open_next()
        if analysis.nonzeros > LARGE_FACTOR:
            return_freed_memory()

    @property
    def error(self) -> float:
        """The largest weighted residual that refinement has left since the factorisation."""
        return self._solves.error

    @property
    def steps(self) -> int:
        """The steps that refinement has needed since then."""
        return self._solves.steps

    def factor(self, data: Data) -> None:
        self.formulation.update(data)
        solves = self._solves
        if self._repaired and solves.error > 1:  # refinement can undo a shift better than a repair
            self._raise_shift()
        solves.error, solves.steps = 0.0, 0
        # The next iteration usually needs the same shift, so it is reduced only slowly.
        self._clean_runs += 1
        if self._clean_runs > CLEAN_RUNS and self._shift > 2 * FIRST_SHIFT:
            self._shift, self._clean_runs = self._shift / SHIFT_GROWTH, 0
        self._factor()

    def solve(self, rhs: Floats, weights: Floats) -> Floats:
        """Refine until weights × residual is at most 1 in each equation, or stops falling."""
        while True:
            try:
                return self._solves.solve(rhs, weights, self.seconds)
            except ChoiceError:  # a dump that cannot be written is no fault of the backend
                raise
            except Exception as failure:
                self._recover(failure, rhs)
            self._factor()

    def report(self) -> Choice:
        """The choice, with the tally among its figures."""
        self.tally.solves = self._solves.made
        self.tally.refinement_steps = max(self._solves.made - self._solves.asked, 0)
        figures = self.choice.figures | {"correctors": self.correctors} | self.tally.figures()
        return replace(self.choice, figures=figures)

    def reuse(self) -> None:
        """Reset the shift, before another problem with the same pattern."""
        self._shift, self._clean_runs, figures = FIRST_SHIFT, 0, self.choice.figures
        self.tally, self._solves = Tally(), Solves(self.formulation)
        self.choice = replace(
            self.choice, figures=figures | {"reuses": figures.get("reuses", 0) + 1}
        )

    def drop_shift(self) -> None:
        """Factor the matrix as it is, for as long as that succeeds."""
        self._shift = 0.0

    def close(self) -> None:
        # An error in closing a failed backend must not hide the original one.
        with suppress(Exception):
            self.backend.close()

    def _factor(self) -> None:
        tally = self.tally
        while True:
            began = perf_counter()
            values = self.formulation.values(self._shift)
            tally.factorisations += 1
            size = 0.0 if tally.backward_error is None else largest(values)
            self._solves.use(self.backend, tally, size)
            try:
                self._check_inertia(self.backend.factor(values))
                return
            except Exception as failure:
                self._recover(failure, values)
            finally:
                self.seconds["factor"] += perf_counter() - began

    def _check_inertia(self, info: FactorInfo) -> None:
        self._repaired = info.repaired or 0
        self.tally.repaired_pivots += self._repaired
        if self._inertia and info.inertia and tuple(info.inertia) != self._inertia:
            raise FactorError("a pivot has the wrong sign")
        if info.repaired and not self.formulation.takes_repairs and self._shift < LAST_SHIFT:
            raise FactorError("a pivot vanished")

    def _recover(self, failure: Exception, given: Floats) -> None:
        if not largest(given) < OVERFLOW:
            raise Overflow("the Newton system has overflowed")
        if isinstance(failure, FactorError) and self._shift < LAST_SHIFT:
            self._raise_shift()
        else:
            self._give_up(failure)
            self._open_next()

    def _raise_shift(self) -> None:
        self._shift = min(max(self._shift * SHIFT_GROWTH, FIRST_SHIFT), LAST_SHIFT)
        self._clean_runs = 0

    def _give_up(self, failure: Exception) -> None:
        self.close()
        cause = f"{self.choice.backend} failed ({described(failure)})"
        self.choice = replace(self.choice, failures=(*self.choice.failures, cause))
        if not self._spares:
            raise BackendError("; ".join(self.choice.failures)) from failure
        reason = f"{self.choice.reason} Backend {cause}, so {self._spares[0].name} took over."
        self.choice = replace(self.choice, reason=reason)

    def _open_next(self) -> None:
        self._shift, self._clean_runs = FIRST_SHIFT, 0
        formulation = self.formulation
        while True:
            kind = self._spares.pop(0)
            ordering = self.analysis.ordering if kind.uses_permutation else "internal"
            if (kind.name, ordering) != (self.choice.backend, self.choice.ordering):
                self.choice = replace(self.choice, backend=kind.name, ordering=ordering)
            try:
                self.backend = kind(self._threads)
                self.backend.analyse(
                    formulation.pattern, formulation.signs, self.analysis.permutation
                )
                return
            except Exception as failure:
                self._give_up(failure)


def described(failure: Exception) -> str:
    """Any exception but these two is a bug in the backend, so its place is given."""
    text = f"{type(failure).__name__}: {failure}"
    frames = [
        frame
        for frame in traceback.extract_tb(failure.__traceback__)
        if {"numpy", "scipy"}.isdisjoint(Path(frame.filename).parts)
    ]
    if isinstance(failure, FactorError | MemoryError) or not frames:
        return text
    return f"{text} at {frames[-1].filename}, line {frames[-1].lineno}"
