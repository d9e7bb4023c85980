"""Presolve an LP or QP, then scale, analyse and iterate for each attempt that `retries` names."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Any

import kkt
from ipm.constants import START_DELTA
from ipm.driver import retries
from ipm.driver.finite_termination import iterate_to_face
from ipm.driver.iterate import iterate
from ipm.driver.monitor import Monitor
from ipm.driver.outcome import Failure, Outcome
from ipm.driver.retries import Attempt
from ipm.driver.verify import LinearCheck, LinearVerifier
from ipm.models.conic import ConicModel
from ipm.models.given_start import lifted, strictly_feasible
from ipm.models.homogeneous import HomogeneousModel
from ipm.models.linear import LinearModel
from ipm.models.standard_form import StandardForm
from ipm.options.resolved import keeps_start
from ipm.presolve.chain import Reduction, simplify
from ipm.problems import Program
from ipm.problems.start import Start
from ipm.scaling.units import capped, find_units


def run_attempts(
    monitor: Monitor,
    verifier: LinearVerifier[Any],
    start: Start | None = None,
    purpose: str = "",
    seeks_partition: bool = False,
) -> Outcome | None:
    """None if every attempt fails."""
    options = monitor.options
    reduced = whole = Reduction(verifier.problem._uncrossed(), verifier.units)
    if options.presolve and not seeks_partition:  # postsolve would blur the partition
        with monitor.phase("presolve"):
            reduced, outcome = presolved(whole.problem, verifier, monitor.check_time)
        if outcome:
            return outcome
    order = retries.linear(whole.problem, reduced.problem, options, bool(start), monitor.failures)
    order = (attempt._replace(purpose=purpose) for attempt in order)
    # Neighbouring attempts of one kind share a standard form and its analysis.
    for (is_presolved, warm), group in groupby(order, lambda each: (each.presolved, each.warm)):
        reduction = reduced if is_presolved else whole
        try:
            if outcome := on_one_form(monitor, verifier, reduction, group, start, seeks_partition):
                return outcome
        except kkt.BackendError:
            if not warm:
                raise
            monitor.failures.append(Failure.FACTORISATION)  # the user's point may be to blame
    return None


def presolved(
    problem: Program, verifier: LinearVerifier[Any], check_time: Callable[[], None]
) -> tuple[Reduction, Outcome | None]:
    """The reduced problem, and the outcome if presolve has found a certificate."""
    reduction, weights, direction = simplify(
        problem, verifier.units, verifier.tolerance, check_time
    )
    if weights is not None:
        return reduction, verifier.check_weights(weights)
    return reduction, None if direction is None else verifier.check_direction(direction)


def standard_form(reduction: Reduction, scaling: str) -> StandardForm:
    problem, units = reduction.problem, reduction.units
    own = units if scaling == "auto" and not reduction.steps else find_units(problem, scaling)
    return StandardForm(problem, own if scaling == "none" else capped(own, problem), units.floors())


def on_one_form(
    monitor: Monitor,
    verifier: LinearVerifier[Any],
    reduction: Reduction,
    attempts: Iterable[Attempt],
    start: Start | None = None,
    seeks_partition: bool = False,
) -> Outcome | None:
    monitor.check_time()
    with monitor.phase("scale"):
        form = standard_form(reduction, monitor.options.scaling)
    with monitor.phase("analyse"):
        loan = monitor.cache.lend(form, monitor.settings, monitor.check_time)
    with loan as system:
        monitor.use(system)
        for attempt in attempts:
            point = None
            if attempt.warm and start:
                x, y = form.scaled(*reduction.reduce(*start))
                exact = keeps_start(monitor.options) and not form.blocks
                point = strictly_feasible(form, x, y) if exact else None
                if not (point := point or lifted(form, x, y)):
                    continue
            if attempt.embedded and form.Q is not None:
                system.drop_shift()
            plain = ConicModel(form, system) if form.blocks else LinearModel(form, system)
            if attempt.damped:
                plain.regulariser.dual_level = START_DELTA
            model = HomogeneousModel(plain) if attempt.embedded else plain
            check = LinearCheck(verifier, reduction, plain, attempt.warm)
            follow = iterate_to_face if seeks_partition else iterate
            if outcome := follow(monitor, attempt, model, check, point):
                return outcome
    return None
