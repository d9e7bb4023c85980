from typing import Any

import scipy.sparse as sp

from ipm.models.point import Point
from ipm.models.standard_form import Bounds, StandardForm
from ipm.problems import Program
from ipm.scaling.units import Floors, Units
from linsolve.arrays import Floats, Indices, Mask

def scaled_with_slacks(
    A: sp.csc_array, row_scale: Floats, column_scale: Floats, slack_rows: Indices
) -> sp.csc_array: ...
def scaled_vectors(
    problem: Program,
    units: Units,
    floors: Floors,
    rows: Any,
    columns: Any,
    cost: Floats,
    activity: Floats,
) -> tuple[Indices, Floats, Floats, Floats, Floats, Floats]: ...
def finite_bounds(lower: Floats, upper: Floats) -> tuple[Mask, tuple[Indices, Floats, Floats]]: ...
def bound_duals(point: Point, bounds: Bounds) -> Floats: ...
def shift_inside(
    point: Point, form: StandardForm, reduced_costs: Floats, far: float, least: float
) -> None: ...
