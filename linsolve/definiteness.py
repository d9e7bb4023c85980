"""Test a symmetric matrix for positive definiteness."""

from __future__ import annotations

from contextlib import closing

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dpotrf

from linsolve._structure import lower_part
from linsolve.backend import FactorError
from linsolve.backends.supernodal import Supernodal
from linsolve.pattern import Kind, Pattern
from linsolve.threads import serial_blas

#: Up to this order a dense factorisation is quicker than a sparse analysis.
DENSE_ORDER = 150


def is_definite(matrix: sp.csc_array, shift: float) -> bool:
    """Whether Cholesky's method succeeds with this much added to the diagonal."""
    lengths = np.diff(matrix.indptr)
    used = np.flatnonzero(lengths)  # many rows may be empty
    if len(used) <= DENSE_ORDER:
        square = np.zeros((len(used), len(used)), order="F")
        columns = np.arange(len(used)).repeat(lengths[used])
        square[used.searchsorted(matrix.indices), columns] = matrix.data
        square.flat[:: len(used) + 1] += shift
        return not len(used) or dpotrf(square, lower=True, clean=False, overwrite_a=True)[1] == 0
    matrix = matrix if matrix.has_sorted_indices else matrix.sorted_indices()
    starts, rows = (each.astype(np.int32, copy=False) for each in (matrix.indptr, matrix.indices))
    starts, rows, values = lower_part(starts, rows, matrix.data)
    pattern = Pattern(starts, rows, Kind.DEFINITE)
    try:
        values[pattern.diagonal()] += shift
        with serial_blas(), closing(Supernodal()) as cholesky:
            cholesky.analyse(pattern, None, None)
            return not cholesky.factor(values).repaired
    except FactorError:
        return False
