"""How much a Newton system is regularised, and how accurately it must be solved."""

from __future__ import annotations

import numpy as np

from ipm.constants import (
    ADDED_GAP,
    BOOST_FADE,
    BOOST_GROWTH,
    FREE_SHARE,
    GAP_SHARE,
    LEAST_ERROR,
    MOST_BOOST,
    MOST_FREE,
    MOST_REGULARISATION,
    RAY_ACCURACY,
    RESIDUAL_SHARE,
)
from ipm.models._linear import inverse_errors, proximal
from ipm.models.model import Measures
from ipm.models.point import Point
from linsolve.arrays import Floats, Mask


class Regulariser:
    """Proximal terms no stronger than the barrier of a bound at 0, so large values still move."""

    def __init__(self, free: Mask) -> None:
        self._free = np.flatnonzero(free)
        self._boost = 1.0

    def diagonals(
        self, point: Point, mu: float, share: float, fell_short: bool
    ) -> tuple[Floats, Floats]:
        """ρ and δ."""
        mu, most = share * mu, share * MOST_REGULARISATION
        change = BOOST_GROWTH if fell_short else 1 / BOOST_FADE
        self._boost = min(max(self._boost * change, 1.0), MOST_BOOST)
        rho = proximal(point.x, self._boost * mu, MOST_REGULARISATION)
        if len(self._free):
            rho[self._free] = proximal(
                point.x[self._free], FREE_SHARE * self._boost * mu, MOST_FREE
            )
        return rho, proximal(point.y, mu, most)


def allowed_error(residual: float, gap: float) -> float:
    """The relative error that a direction may leave, at these relative measures."""
    floor = min(max(GAP_SHARE * gap, LEAST_ERROR), RAY_ACCURACY)
    return max(RESIDUAL_SHARE * min(residual, 1e-2), floor)


def error_weights(point: Point, sizes: Floats, now: Measures, gap: float) -> Floats:
    """One over the error that a direction may leave in each equation; more accuracy is waste.

    `sizes` are the denominators of the residuals, and `gap` is absolute, in the model's units.
    """
    dual, primal = (
        allowed_error(now.dual_residual, now.gap),
        allowed_error(now.primal_residual, now.gap),
    )
    return inverse_errors(point.x, point.y, sizes, dual, primal, ADDED_GAP * gap)
