"""Test a symmetric matrix for positive definiteness."""

from __future__ import annotations

from contextlib import closing

import numpy as np
import scipy.sparse as sp

from linsolve.backend import FactorError
from linsolve.backends.supernodal import Supernodal
from linsolve.pattern import Kind, Pattern
from linsolve.threads import serial_blas

#: Up to this order a dense factorisation is quicker than a sparse analysis.
DENSE_ORDER = 250


def is_definite(matrix: sp.csc_array, shift: float) -> bool:
    """Whether Cholesky's method succeeds with this much added to the diagonal."""
    lengths = np.diff(matrix.indptr)
    used = np.flatnonzero(lengths)  # many rows may be empty
    try:
        if len(used) <= DENSE_ORDER:
            square = shift * np.eye(len(used))
            columns = np.repeat(np.arange(len(used)), lengths[used])
            square[np.searchsorted(used, matrix.indices), columns] += matrix.data
            np.linalg.cholesky(square)
            return True
        pattern, values = Pattern.of(matrix, Kind.DEFINITE)
        values[pattern.diagonal()] += shift
        with serial_blas(), closing(Supernodal()) as cholesky:
            cholesky.analyse(pattern, None, None)
            return not cholesky.factor(values).repaired
    except (FactorError, np.linalg.LinAlgError):
        return False
