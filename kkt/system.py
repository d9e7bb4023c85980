"""A formulation over a backend, with recovery and refinement for every such pair."""

from __future__ import annotations

import traceback
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import isfinite
from pathlib import Path
from time import perf_counter
from typing import Generic

import numpy as np

from kkt.choice import Choice, ChoiceError
from kkt.formulation import Data, Formulation
from kkt.refinement import Corrections, refine
from kkt.tally import Tally
from linsolve import Analysis, Backend, FactorError, FactorInfo
from linsolve.arrays import Floats, largest

#: The shift is relative to the diagonal. It starts at the size of rounding and grows on failure.
FIRST_SHIFT, SHIFT_GROWTH, LAST_SHIFT = 1e-15, 30.0, 1e-4
#: A shift shrinks again after this many iterations without a failure.
CLEAN_RUNS = 2
#: After a solve with so small a share of the allowed error, the others with this factor and these
#: weights are not checked.
TRUSTED = 1e-2
#: A failure on numbers this large is due to the data, and not to the backend.
OVERFLOW = 1e100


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
    #: The largest weighted residual that refinement has left since the factorisation.
    error = 0.0
    #: The steps that refinement has needed since then.
    steps = 0
    _repaired = 0
    _corrections: Corrections
    _weights: Floats | None = None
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
        self.tally, self._asked, self._matrix_size = Tally(), 0, 0.0
        self._spares, self._threads = list(backends), threads
        signs = formulation.signs
        self._inertia = (
            None if signs is None else (int((signs > 0).sum()), int((signs < 0).sum()), 0)
        )
        self._open_next()

    def factor(self, data: Data) -> None:
        self.formulation.update(data)
        if self.error > 1 and self._repaired:  # refinement can undo a shift better than a repair
            self._raise_shift()
        self.error, self.steps = 0.0, 0
        # The next iteration usually needs the same shift, so it is reduced only slowly.
        self._clean_runs += 1
        if self._clean_runs > CLEAN_RUNS and self._shift > 2 * FIRST_SHIFT:
            self._shift, self._clean_runs = self._shift / SHIFT_GROWTH, 0
        self._factor()

    def solve(self, rhs: Floats, weights: Floats) -> Floats:
        """Refine until weights × residual is at most 1 in each equation, or stops falling."""
        self._asked += 1
        if weights is not self._weights:
            self._weights, self._corrections, self._trusted = weights, [], False
        while True:
            began = perf_counter()
            try:
                if self._trusted:
                    return self._solve_unchecked(rhs)
                solution, error, steps = refine(
                    self._solve_once, rhs, weights, earlier=self._corrections
                )
                if not isfinite(error):
                    raise FactorError("its solution is not finite")
                if steps or error > self.error:
                    self.error, self.steps = max(self.error, error), max(self.steps, steps)
                self._trusted = 0 < self.error < TRUSTED and not self.steps
                return solution
            except ChoiceError:  # a dump that cannot be written is no fault of the backend
                raise
            except Exception as failure:
                self._recover(failure, rhs)
            finally:
                self.seconds["solve"] += perf_counter() - began
            self._factor()

    def report(self) -> Choice:
        """The choice, with the tally among its figures."""
        self.tally.refinement_steps = max(self.tally.solves - self._asked, 0)
        figures = self.choice.figures | {"correctors": self.correctors} | self.tally.figures()
        return replace(self.choice, figures=figures)

    def reuse(self) -> None:
        """Reset the shift, before another problem with the same pattern."""
        self._shift, self._clean_runs, self.error, self.steps = FIRST_SHIFT, 0, 0.0, 0
        self.tally, self._asked, figures = Tally(), 0, self.choice.figures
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
        self._corrections = []
        self._trusted = False
        while True:
            began = perf_counter()
            values = self.formulation.values(self._shift)
            self.tally.factorisations += 1
            if self.tally.backward_error is not None:
                self._matrix_size = largest(values)
            try:
                self._check_inertia(self.backend.factor(values))
                return
            except Exception as failure:
                self._recover(failure, values)
            finally:
                self.seconds["factor"] += perf_counter() - began

    def _solve_once(self, rhs: Floats) -> tuple[Floats, Floats]:
        found = self.formulation.expand(rhs, self._solve_reduced(rhs))
        if self._matrix_size:
            self.tally.measure(self._matrix_size, rhs, *found)
            self._matrix_size = 0.0
        return found

    def _solve_unchecked(self, rhs: Floats) -> Floats:
        if not isfinite(largest(reduced := self._solve_reduced(rhs))):
            raise FactorError("its solution is not finite")
        return self.formulation.recover(rhs, reduced)

    def _solve_reduced(self, rhs: Floats) -> Floats:
        reduced = self.formulation.reduce(rhs)
        solution = self.backend.solve(reduced)
        self.tally.solves += 1
        if solution.shape != reduced.shape:
            raise ValueError(f"its solution has shape {solution.shape}, not {reduced.shape}")
        return np.ascontiguousarray(solution, float)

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
