"""Check that a convex program's Hessian is symmetric and positive semidefinite."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ipm._sparse import is_symmetric
from ipm.errors import InputError
from ipm.problems.convexity import indefiniteness
from ipm.scaling.units import Units
from linsolve.arrays import Floats, largest

#: The error that cancellation may leave in a computed Hessian, in natural units.
CANCELLATION = 1e-9


def symmetrised(H: sp.csc_array, x: Floats, units: Units) -> sp.csc_array:
    if is_symmetric(H):
        return H
    # Units from a plateau are too long, and would magnify the rounding errors.
    scales = sp.diags_array(np.minimum(units.columns, np.where(x, np.abs(x), np.inf)))
    own = scales @ H @ scales
    skew = sp.coo_array(own - own.T)
    if largest(skew.data) > CANCELLATION * (units.objective + largest(own.data)):
        i, j = (each[np.abs(skew.data).argmax()] for each in (skew.row, skew.col))
        raise InputError(
            "hessian(x, y) must be symmetric, with both triangles given, but "
            f"hessian[{i}, {j}] is {H[i, j]:g} and hessian[{j}, {i}] is {H[j, i]:g}"
        )
    return (H + H.T.tocsc()) / 2


def require_convex(H: sp.csc_array, units: Units) -> None:
    noise = sp.diags_array(CANCELLATION * units.objective / units.columns**2)
    if indefiniteness(sp.csc_array(H + noise), "hessian"):
        fault = indefiniteness(H, "hessian") or "it has a negative eigenvalue"
        raise InputError(
            f"the problem is not convex: hessian(x, y) must be positive semidefinite, but {fault}"
        )
