"""The one loop, which runs any method on any model."""

from __future__ import annotations

from collections.abc import Iterator

from ipm.methods.method import Method, Move
from ipm.models.model import Measures, Model
from ipm.models.point import Point


def iterates(
    model: Model, method: Method, point: Point
) -> Iterator[tuple[Point, Measures, Move | None]]:
    """Yield each iterate, with the move that led to it, for as long as the caller asks."""
    move, linearisation = None, getattr(method, "linearisation", None)
    while True:
        yield point, model.measure(point), move
        del move  # its direction is as large as an iterate
        if linearisation:
            point = linearisation(model, point)
            model.measure(point)
        model.factor(point)
        move = method.step(model, point)
        point, steps = model.advance(point, move.direction, move.steps)
        move = Move(move.direction, steps, move.correctors)
