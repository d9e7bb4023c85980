"""One attempt: follow the iterates until the solve is over, or they stop making progress."""

from __future__ import annotations

from math import inf, isfinite
from typing import Any

from ipm import constants
from ipm.driver.monitor import Monitor
from ipm.driver.outcome import Failure, Note, Outcome
from ipm.driver.retries import RAY_PROBLEM, Attempt
from ipm.driver.verify import IterateCheck
from ipm.methods.loop import iterates
from ipm.methods.method import Move
from ipm.methods.selection import follows_path, pace
from ipm.models.model import Measures, Model
from ipm.models.point import Point
from ipm.options.resolved import chosen_method
from ipm.result import Status
from kkt import Overflow


def iterate(
    monitor: Monitor,
    attempt: Attempt,
    model: Model,
    check: IterateCheck[Any],
    start: Point | None = None,
) -> Outcome | None:
    """None if the attempt failed; the cause is then the last of `monitor.failures`."""
    monitor.begin(attempt)
    with monitor.phase("iterate"):
        try:
            ended = follow(monitor, attempt, model, check, start)
        except Overflow:
            ended = Failure.OVERFLOWED
    if isinstance(ended, Outcome):
        return ended
    monitor.failures.append(Failure.REJECTED if check.was_asked and attempt.presolved else ended)
    return check.verifier.verdict()  # the best iterate may pass, though the model doubted it


def follow(
    monitor: Monitor, attempt: Attempt, model: Model, check: IterateCheck[Any], start: Point | None
) -> Outcome | Failure:
    options, limits = monitor.options, check.verifier.tolerances
    method = chosen_method(options, model.correctors)
    if start is None:
        start = model.centred_start() if follows_path(method) else model.start()
    slowness = pace(method, start.shape.pairs)
    progress = Progress(limits.negligible, slowness * model.patience, attempt.short_step)
    unchecked, least_error, path = None, inf, iterates(model, method, model.iterate(start))
    del start  # here and below, so that a step does not hold vectors that it has no use for
    try:
        for iterate, measures, move in path:
            if not isfinite(sum(measures)):
                break
            if monitor.point_callback and attempt.purpose != RAY_PROBLEM:
                monitor.point_callback.x = check.variables(model.solution(iterate))
            interrupted = monitor.record(measures, model.cone.centrality(iterate), move)
            point, outcome = model.solution(iterate), None
            near = limits.is_near(measures.gap, error := measures.error)
            if error < least_error:
                unchecked, least_error = None if near else point, error
            if near:
                with monitor.phase("verify"):
                    outcome = check.solution(point)
            if outcome := outcome or check.certificate(point):
                return outcome
            if interrupted:
                return Outcome(Status.INTERRUPTED).noting(Note.CALLBACK)
            if monitor.out_of_iterations(slowness):
                forgiven = attempt.warm and options.max_iterations == "auto"
                return Failure.TOO_SLOW if forgiven else at_iteration_limit(monitor)
            monitor.check_time()
            if failure := progress.failure(measures, move):
                return failure
            del move
        return Failure.OVERFLOWED
    finally:
        if unchecked is not None:  # every ending, Ctrl-C too, returns the best iterate
            check.keep(unchecked)


def at_iteration_limit(monitor: Monitor) -> Outcome:
    if {Failure.STALLED, Failure.REJECTED} & set(monitor.failures):
        return Outcome(Status.ITERATION_LIMIT, failure=Failure.STALLED).noting(Note.RESCALE)
    return Outcome(Status.ITERATION_LIMIT)


class Progress:
    """Detects stalls and divergence. Each quantity has a mark: its value when it last fell."""

    def __init__(self, negligible: float, pace: float, short_step: float) -> None:
        self._negligible, self._short_step = negligible, short_step
        self._patience = constants.STALL_ITERATIONS * pace
        self._marks = [inf] * 5
        self._idle = self._short_steps = 0
        self._first_mu = 0.0
        # A relative residual can stay near 1 while the steps remove most of the absolute one.
        self._primal_left = self._dual_left = 1.0

    def failure(self, now: Measures, move: Move | None) -> Failure | None:
        if move is None:
            self._first_mu = now.mu
        else:
            self._primal_left *= 1 - move.steps.primal
            self._dual_left *= 1 - move.steps.dual
            short = min(move.steps) < self._short_step
            self._short_steps = self._short_steps + 1 if short else 0
        if self._short_steps >= constants.SHORT_STEPS:
            return Failure.SHORT_STEPS
        mu = now.mu / self._first_mu if self._first_mu else 1.0
        if mu > constants.MU_DIVERGED * self._marks[0]:
            return Failure.DIVERGED
        self._idle += 1
        left = max(self._primal_left, self._dual_left)
        for k, value in enumerate((mu, now.primal_residual, now.dual_residual, now.gap, left)):
            mark = self._marks[k]
            if value < constants.PROGRESS * mark and mark > self._negligible:
                self._marks[k], self._idle = value, 0
        stalled = self._idle >= self._patience or mu < constants.MU_EXHAUSTED
        return Failure.STALLED if stalled else None
