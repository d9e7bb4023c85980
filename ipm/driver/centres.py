"""Points of an LP's central path, for pictures and for cutting-plane methods."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import closing

import numpy as np

import kkt
from ipm.constants import ITERATION_LIMIT, NOISE
from ipm.errors import InputError
from ipm.methods import Move, Steps
from ipm.methods.loop import iterates
from ipm.models.linear import LinearModel
from ipm.models.model import Model
from ipm.models.point import Point
from ipm.models.standard_form import StandardForm
from ipm.problems import Program, validation
from ipm.scaling.units import find_units
from linsolve.arrays import Floats, largest
from linsolve.threads import serial_blas

#: A point is on the path when its residuals, and its products over μ, are right to this.
ACCURACY = 1e-8


def central_path(problem: Program, mus: Iterable[float]) -> Floats:
    """For each μ, a row with the x that minimises the objective less μ Σ log(distance to a bound).

    The sum is over the finite bounds of the inequalities and of the columns that are not fixed.
    Raises `InputError` if there is no such point: if no point is strictly inside those bounds, or
    if that function has no minimum.
    """
    if not isinstance(problem, Program):
        raise InputError(f"central_path takes an LP or QP, not {type(problem).__name__}")
    targets = validation.vector("mus", list(mus) if isinstance(mus, Iterable) else mus)
    validation.refuse_where(targets <= 0, "mus", targets, "it must be positive")
    own = problem._checked()
    form, path = StandardForm(own, find_units(own)), np.empty((len(targets), len(own.c)))
    with (
        serial_blas(),
        np.errstate(all="ignore"),
        closing(form.analyse(kkt.Settings(), lambda: None)) as system,
    ):
        model = LinearModel(form, system)
        point = model.start()
        for k in np.argsort(-targets):
            point = centre(model, point, targets[k] / abs(form.objective_unit))
            path[k] = form.restore(point)[0]
    return path


def analytic_centre(problem: Program) -> Floats:
    """The x that maximises Σ log(distance to a bound). The objective plays no part.

    Raises `InputError` if the feasible set is unbounded or has no point strictly inside.
    """
    if not isinstance(problem, Program):
        raise InputError(f"analytic_centre takes an LP or QP, not {type(problem).__name__}")
    return np.asarray(central_path(problem._replace(c=0 * np.asarray(problem.c), Q=None), [1.0])[0])


class Centring:
    """Newton's method for one point of the path, which it approaches by factors of ten."""

    def __init__(self, mu: float) -> None:
        self.mu = mu

    def step(self, model: Model, point: Point) -> Move:
        target = model.cone.centring(point, max(self.mu, model.cone.mu(point) / 10))
        direction = model.direction(point, target, reduction=1.0)
        step = min(0.9 * model.cone.boundary(point, direction), 1.0)
        return Move(direction, Steps(step, step))


def centre(model: LinearModel, start: Point, mu: float) -> Point:
    """The last step must be short too: with no centre, iterates of small residual run off."""
    try:
        steps = zip(range(ITERATION_LIMIT), iterates(model, Centring(mu), start), strict=False)
        for _, (point, measures, move) in steps:
            errors = (
                measures.primal_residual,
                measures.dual_residual,
                largest(point.s * point.z / mu - 1),
            )
            settled = move and largest(move.direction.s / point.s) <= ACCURACY**0.5
            inside = (point.s > NOISE * (1 + np.abs(model.form.bounds.values))).all()
            if settled and inside and max(errors) <= ACCURACY:
                return point
    except (kkt.Overflow, kkt.BackendError):
        pass
    raise InputError(
        "there is no such centre: the constraints have no point strictly inside, or the barrier "
        "function has no minimum, as on an unbounded set"
    )
