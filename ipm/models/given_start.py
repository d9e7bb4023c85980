"""Start from the user's point, in the standard form's units."""

from __future__ import annotations

import numpy as np

from ipm.constants import FAR_BOUND, WARM_FEASIBLE, WARM_HUGE, WARM_LEAST_MU, WARM_LIFT, WARM_ROOM
from ipm.models.point import Point, Shape
from ipm.models.standard_form import StandardForm
from linsolve.arrays import Floats, Mask, largest


def strictly_feasible(form: StandardForm, x: Floats, y: Floats) -> Point | None:
    """This very point, if it is feasible and off every bound."""
    s, z, boxed = pairs(form, x, y)
    violation = largest(form.A @ x - form.b)
    if not (
        (s > 0).all() and (z[~boxed] > 0).all() and violation <= WARM_FEASIBLE * (1 + largest(x))
    ):
        return None
    # Raising both duals of a column alike keeps it feasible.
    columns, mu = form.bounds.columns, float(s @ z) / max(len(s), 1) or WARM_LIFT
    z[boxed] += mu / np.bincount(columns, s)[columns[boxed]]
    return joined(x, s, y, z)


def lifted(form: StandardForm, x: Floats, y: Floats) -> Point | None:
    """A point with equal products, as far from the boundary as x and y are from being optimal.

    Each pair keeps its difference, so it still tells which of the two is likely to end at 0.
    None if the point is of no use.
    """
    size = 1 + largest(x) + largest(y)
    if not size < WARM_HUGE:
        return None
    s, z, _ = pairs(form, x, y)
    count = max(len(s), 1)
    # What each violated condition adds to the gap. A bound that is far off counts as nearer.
    gap = np.abs(np.minimum(s, z)) @ np.minimum(np.maximum(np.abs(s), np.abs(z)), size)
    gap += np.abs(form.A @ x - form.b) @ (1 + np.abs(y))
    gap += np.abs(reduced_costs(form, x, y)[form.free]) @ (1 + np.abs(x[form.free]))
    cones = ConePairs(form, x, reduced_costs(form, x, y))
    mu = max(WARM_ROOM * (gap + cones.gap()) / max(len(s) + cones.degree, 1), WARM_LEAST_MU)

    # In these units a typical distance and a typical dual are of a size.
    distances, duals = np.abs(s[s <= FAR_BOUND * (1 + largest(x))]).sum(), np.abs(z).sum()
    unit = np.sqrt((distances + WARM_LIFT * count) / (duals + WARM_LIFT * count))
    difference = np.maximum(s, 0.0) / unit - np.maximum(z, 0.0) * unit
    larger = (np.abs(difference) + np.hypot(difference, 2 * np.sqrt(mu))) / 2
    s = unit * np.where(difference > 0, larger, mu / larger)
    x, (cone_s, cone_z) = x.copy(), cones.lifted(mu)
    x[form.cone_columns] = cone_s
    return joined(x, np.concatenate((s, cone_s)), y, np.concatenate((mu / s, cone_z)))


class ConePairs:
    """The cones' part of a point, which may lie outside them."""

    def __init__(self, form: StandardForm, x: Floats, reduced_costs: Floats) -> None:
        cuts = np.cumsum([block.size for block in form.blocks], dtype=int)
        s, z = (np.split(each[form.cone_columns], cuts) for each in (x, reduced_costs))
        self._parts = list(zip(form.blocks, s, z, strict=False))
        self.degree = sum(block.degree for block in form.blocks)

    def gap(self) -> float:
        return sum(
            float(np.abs(block.sums(s * z)).sum())
            + float(block.distance(s, False) @ (1 + block.maxima(np.abs(z))))
            + float(block.distance(z, True) @ (1 + block.maxima(np.abs(s))))
            for block, s, z in self._parts
        )

    def lifted(self, mu: float) -> tuple[Floats, Floats]:
        """Each side moves into its cone, and on until its product with the other is about μ."""
        sides: tuple[list[Floats], list[Floats]] = [np.empty(0)], [np.empty(0)]
        for block, *pair in self._parts:
            for dual, centre in enumerate(block.centre()):
                room = mu / (np.sqrt(mu) + block.maxima(np.abs(pair[1 - dual])))
                lift = block.distance(pair[dual], bool(dual)) + room
                sides[dual].append(pair[dual] + block.spread(lift) * centre)
        return np.concatenate(sides[0]), np.concatenate(sides[1])


def pairs(form: StandardForm, x: Floats, y: Floats) -> tuple[Floats, Floats, Mask]:
    """Each bound's distance and dual, of either sign, and whether its column has two bounds."""
    columns, signs, bounds = form.bounds
    z = signs * reduced_costs(form, x, y)[columns]
    boxed = np.bincount(columns, minlength=len(x))[columns] == 2
    z[boxed] = np.maximum(z[boxed], 0.0)  # the other bound takes a dual of the wrong sign
    return signs * (x[columns] - bounds), z, boxed


def reduced_costs(form: StandardForm, x: Floats, y: Floats) -> Floats:
    return form.gradient(x) - form.A.T @ y


def violation(form: StandardForm, point: Point) -> float:
    """The largest absolute primal or dual residual."""
    primal = form.A @ np.clip(point.x, form.lower, form.upper) - form.b
    z = form.column_duals(point)
    return largest(np.concatenate((primal, reduced_costs(form, point.x, point.y) - z)))


def joined(x: Floats, s: Floats, y: Floats, z: Floats) -> Point:
    return Point(Shape(len(x), len(y), len(s)), np.concatenate((x, s, y, z)))
