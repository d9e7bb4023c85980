"""How much a Newton system is regularised, and how accurately it must be solved."""

from __future__ import annotations

from ipm import constants
from ipm.constants import ADDED_GAP, GAP_SHARE, LEAST_ERROR, RAY_ACCURACY, RESIDUAL_SHARE
from ipm.models._linear import Conditions, proximal
from ipm.models.model import Measures
from ipm.models.point import Point
from linsolve.arrays import Floats


class Regulariser:
    """The proximal terms ρ = λ / (1 + x²) and δ = λ_dual / (1 + y²).

    A proximal term leaves the solution as it is, and the division lets large values move. A larger
    λ bounds D = (Θ + ρ)⁻¹, which makes the solves more accurate but the steps more cautious. So λ
    rises after solves that fell short, and otherwise halves, until it follows μ.
    """

    def __init__(self) -> None:
        self.level, self.dual_level = constants.REGULARISATION, constants.DUAL_REGULARISATION

    def diagonals(self, point: Point, mu: float, fell_short: bool) -> tuple[Floats, Floats]:
        usual = constants.REGULARISATION
        if fell_short:
            raised = max(self.level * constants.REGULARISATION_GROWTH, usual)
            self.level = min(raised, constants.REGULARISATION_LIMIT)
        else:
            self.level = max(self.level / 2, min(mu, usual))
        return proximal(point, self.level, self.dual_level)


def allowed_error(residual: float, gap: float, toward_ray: bool = True) -> float:
    """The relative error that a direction may leave, at these relative measures."""
    floor = min(max(GAP_SHARE * gap, LEAST_ERROR), RAY_ACCURACY if toward_ray else GAP_SHARE * 0.1)
    return max(RESIDUAL_SHARE * min(residual, 1e-2), floor)


def error_weights(
    point: Point, conditions: Conditions, now: Measures, gap: float, toward_ray: bool
) -> Floats:
    """One over the error that a direction may leave in each equation; more accuracy is waste.

    `gap` is absolute, in the model's units.
    """
    dual = allowed_error(now.dual_residual, now.gap, toward_ray)
    primal = allowed_error(now.primal_residual, now.gap, toward_ray)
    return conditions.inverse_errors(point, dual, primal, ADDED_GAP * gap)
