"""One attempt: follow the iterates until the solve is over, or they stop making progress."""

from __future__ import annotations

from math import inf, isfinite
from typing import Any

from ipm.driver._progress import Progress
from ipm.driver.monitor import Monitor
from ipm.driver.outcome import Failure, Note, Outcome
from ipm.driver.retries import RAY_PROBLEM, Attempt
from ipm.driver.verify import IterateCheck
from ipm.methods.loop import iterates
from ipm.methods.selection import follows_path, pace
from ipm.models.model import Model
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
