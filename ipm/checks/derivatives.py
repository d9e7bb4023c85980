"""Compare the user's derivatives with central differences."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ipm.constants import NOISE
from ipm.errors import InputError
from ipm.problems import Program
from ipm.problems.evaluation import Evaluation, Functions
from ipm.scaling.linearised import FieldUnits
from linsolve.arrays import Floats

#: The step, as a share of a variable's size or of its distance to a bound if that is less.
STEP = 1e-5
#: The relative difference that counts as a mistake.
MISTAKE = 1e-4


def check_derivatives(
    functions: Functions, polyhedron: Program, at: Evaluation, natural: FieldUnits
) -> None:
    """Raise InputError for the first entry that is wrong at a point. Costs two calls a variable."""
    x, minimises, (rows, columns, objective) = at.x, functions.minimises, natural.units
    rows = rows[polyhedron.A.shape[0] :]
    # Unequal, so that a misplaced one shows.
    multipliers = np.linspace(1.5, 2.5, len(at.g)) * objective / rows
    H = functions.curvature(x, multipliers)
    names = ("jacobian", "hessian") if minimises else ("g_jacobian", "jacobian")
    second = names[1] if minimises or not len(at.g) else "(jacobian + g_hessian)"
    sizes = np.minimum(columns, 1.0) + np.abs(x)  # a long unit may overshoot a bend
    steps = STEP * np.minimum.reduce([sizes, x - polyhedron.lower, polyhedron.upper - x])
    for j in np.flatnonzero(x + steps > x):
        step = np.zeros(len(x))
        step[j] = steps[j]
        both = functions.evaluate(x + step), functions.evaluate(x - step)
        along = Difference(both[0].x[j] - both[1].x[j], columns[j])
        if minimises:
            values = [np.array([each.objective]) for each in both]
            along.compare(f"gradient[{j}]", at.field[[j]], values, objective)
        values = [each.g for each in both]
        along.compare(f"{names[0]}[{{}}, {j}]", at.J[:, [j]].toarray(), values, rows)
        values = [each.field + each.J.T @ multipliers for each in both]
        along.compare(f"{second}[{{}}, {j}]", H[:, [j]].toarray(), values, natural.field)


class Difference(NamedTuple):
    """A step in one variable, and that variable's unit."""

    width: float
    unit: float

    def compare(
        self, place: str, given: Floats, values: list[Floats], units: Floats | float
    ) -> None:
        """`values` are a function's at both ends of the step, and `units` are theirs."""
        given, estimate = given.ravel(), (values[0] - values[1]) / self.width
        allowed = MISTAKE * (np.abs(given) + MISTAKE * units / self.unit)
        allowed += NOISE * (units + np.abs(values[0])) / self.width
        for i in np.flatnonzero(np.abs(given - estimate) > allowed):
            raise InputError(
                f"{place.format(i)} is {given[i]:.6g} at the start, "
                f"but finite differences give {estimate[i]:.6g}"
            )
