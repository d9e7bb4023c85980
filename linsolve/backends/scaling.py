"""Equilibrate a matrix's rows and columns, so that pivoting by size picks good pivots."""

from __future__ import annotations

import numpy as np

from linsolve.arrays import Floats
from linsolve.pattern import Pattern

PASSES = 3


def equilibrate(pattern: Pattern, values: Floats) -> tuple[Floats, tuple[Floats, Floats]]:
    """Ruiz's scaling towards a largest entry of 1 in each row and column, with its factors."""
    rows, columns = pattern.indices, pattern.columns()
    scales = np.ones((2, pattern.size))
    for _ in range(PASSES):
        largest, sizes = np.zeros_like(scales), abs(values)
        np.maximum.at(largest[0], rows, sizes)
        np.maximum.at(largest[1], columns, sizes)
        if pattern.symmetric:
            largest[:] = largest.max(axis=0)
        step = 1 / np.sqrt(np.where(largest > 0, largest, 1.0))
        values = values * step[0][rows] * step[1][columns]
        scales *= step
    return values, (scales[0], scales[1])
