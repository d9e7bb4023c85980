"""What the loop asks of a step rule."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from ipm.models.model import Model
from ipm.models.point import Point, Steps


class Move(NamedTuple):
    direction: Point
    steps: Steps
    correctors: int = 0


class Method(Protocol):
    """It may also have `linearisation(model, point)`, which gives another point to factor and step
    from; `follows_path`; `linear_only`; and `pace`. See `selection.py`."""

    def step(self, model: Model, point: Point) -> Move:
        """Where to go from a point at which the model is measured and factored."""
