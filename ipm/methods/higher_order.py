"""Mehrotra's higher-order method: a Taylor series of the path, and a search along it."""

from __future__ import annotations

from ipm.methods.method import Move
from ipm.models.model import Model
from ipm.models.point import Point, Steps

ONE = Steps(1.0, 1.0)
#: The places on the curve that are tried.
PLACES = 1.0, 0.9, 0.75, 0.6, 0.45, 0.3, 0.15


class HigherOrder:
    """The curve Σ tᵏdₖ has the residuals (1 - t)r, and to this order the products (1 - t)sz + t²σμ.
    Each term costs one solve with the same factor."""

    def __init__(self, order: int = 4) -> None:
        self.order = order

    def terms(self, model: Model, point: Point) -> tuple[list[Point], float]:
        """d₁, d₂, ..., and σμ."""
        cone, mu = model.cone, model.cone.mu(point)
        terms = [model.direction(point, cone.centring(point, 0.0), reduction=1.0)]
        reached = cone.mu_after(point, terms[0], cone.longest_steps(point, terms[0]))
        target = mu * min(reached / mu, 1.0) ** 3 if mu else 0.0
        for k in range(2, self.order + 1):
            change = cone.second_order(terms[k // 2 - 1], target * (k == 2)) * (k % 2 == 0)
            for i in range(1, (k + 1) // 2):  # dᵢ times dₖ₋ᵢ both ways, by polarisation
                one, other = terms[i - 1], terms[k - i - 1]
                change += cone.second_order(one.moved(other, ONE), 0.0) / 2
                change -= cone.second_order(one.moved(other, Steps(-1.0, -1.0)), 0.0) / 2
            terms.append(model.direction(point, change, reduction=0.0))
        return terms, target

    def step(self, model: Model, point: Point) -> Move:
        """Far from the path the series may diverge, so each shorter one is tried too."""
        cone, (terms, _) = model.cone, self.terms(model, point)
        best, longest = terms[0], -1.0
        for t in PLACES:
            chord = terms[0]
            for k, term in enumerate(terms[1:], 1):
                chord = chord.moved(term, Steps(t**k, t**k))
                steps = cone.longest_steps(point, chord)
                if (length := min(steps) + sum(steps)) > longest:
                    best, longest = chord, length
            if longest >= 3 * t:
                break
        return Move(best, cone.interior_steps(point, best))
