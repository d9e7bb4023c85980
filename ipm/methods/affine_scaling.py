"""The affine-scaling method of Dikin, of Barnes, and of Vanderbei, Meketon and Freedman."""

from __future__ import annotations

from ipm.methods.method import Move
from ipm.methods.one_sided import OneSided, room
from ipm.models.model import Model
from ipm.models.point import Point

#: Up to this share of the way to the boundary, the iterates and the dual estimates converge.
SHARE = 2 / 3
#: The direction is made this much too long, so that the boundary and not 1 limits the step.
EXCESS = 1.7


class AffineScaling(OneSided):
    """dx = -S²(c - Aᵀy)/μ for the least-squares y, plus the least change that makes Ax = b.

    μ only sets the length. It grows while the second part blocks, which makes a first phase.
    """

    def step(self, model: Model, point: Point) -> Move:
        direction = self.toward(model, point, -1.0, reduction=1.0)
        reach = room(self.relative(point, direction))
        self.mu *= min(max(1 / reach, 0.1), 3.0) / EXCESS
        return self.move(point, direction, min(SHARE * reach, 1.0), direction)
