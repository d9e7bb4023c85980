"""Row and column scales that bring a problem's numbers near 1."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ipm.constants import LINEAR_PASSES, QUADRATIC_PASSES
from ipm.models._scaling import geometric_pass, median_size, norm_pass
from linsolve.arrays import Floats


def matrix_scales(A: sp.csc_array, quadratic: bool = False) -> tuple[Floats, Floats]:
    """R and C for RAC. Powers of two, so that scaling rounds nothing."""
    rows, columns = np.ones(A.shape[0]), np.ones(A.shape[1])
    geometric, norm = QUADRATIC_PASSES if quadratic else LINEAR_PASSES
    for _ in range(geometric):
        geometric_pass(A, rows, columns)
    for _ in range(norm):
        norm_pass(A, rows, columns)
    return power_of_two(rows), power_of_two(columns)


def typical_size(values: Floats) -> float:
    """The median size of the finite nonzero values, which a few huge ones cannot move."""
    return float(power_of_two(np.array(median_size(values))))


def power_of_two(values: Floats) -> Floats:
    return np.exp2(np.rint(np.log2(values)))
