# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""One-pass work on a matrix in compressed columns: products with the size of their terms, and checks."""

import numpy as np

from libc.math cimport INFINITY, fabs


def product(A, const double[::1] x):
    """Ax and |A||x|."""
    cdef const int[::1] start = A.indptr, row = A.indices
    cdef const double[::1] value = A.data
    cdef int j, p
    if x.shape[0] != A.shape[1]:
        raise ValueError(f"{x.shape[0]} values for {A.shape[1]} columns")
    both = np.zeros((2, A.shape[0]))
    cdef double[:, ::1] out = both
    for j in range(x.shape[0]):
        for p in range(start[j], start[j + 1]):
            out[0, row[p]] += value[p] * x[j]
            out[1, row[p]] += fabs(value[p] * x[j])
    return both[0], both[1]


def transposed_product(A, const double[::1] y):
    """Aᵀy and |A|ᵀ|y|."""
    cdef const int[::1] start = A.indptr, row = A.indices
    cdef const double[::1] value = A.data
    cdef int j, p
    cdef double total, size
    if y.shape[0] != A.shape[0]:
        raise ValueError(f"{y.shape[0]} values for {A.shape[0]} rows")
    both = np.empty((2, A.shape[1]))
    cdef double[:, ::1] out = both
    for j in range(out.shape[1]):
        total = size = 0
        for p in range(start[j], start[j + 1]):
            total += value[p] * y[row[p]]
            size += fabs(value[p] * y[row[p]])
        out[0, j], out[1, j] = total, size
    return both[0], both[1]


def is_tidy(const double[::1] value, const int[::1] row, const int[::1] start, int rows, int columns):
    """Whether these are compressed columns with rising rows and finite, nonzero values."""
    cdef int j, p, last
    if start.shape[0] != columns + 1 or start[0] or not start[columns] == row.shape[0] == value.shape[0]:
        return False
    for j in range(columns):
        if not start[j] <= start[j + 1] <= row.shape[0]:
            return False
        last = -1
        for p in range(start[j], start[j + 1]):
            if not (last < row[p] < rows and 0 < fabs(value[p]) < INFINITY):
                return False
            last = row[p]
    return True


def is_symmetric(A):
    """Exactly, for a tidy square matrix."""
    cdef const int[::1] start = A.indptr, row = A.indices
    cdef const double[::1] value = A.data
    cdef int[::1] cursor = A.indptr.copy()
    cdef int j, p, q
    for j in range(start.shape[0] - 1):
        for p in range(start[j], start[j + 1]):
            q = cursor[row[p]]
            if q == start[row[p] + 1] or row[q] != j or value[q] != value[p]:
                return False
            cursor[row[p]] += 1
    return True


def is_diagonally_dominant(A, double sign):
    """Whether each diagonal entry of a symmetric matrix, times `sign`, outweighs its column's others."""
    cdef const int[::1] start = A.indptr, row = A.indices
    cdef const double[::1] value = A.data
    cdef int j, p
    cdef double excess
    for j in range(start.shape[0] - 1):
        excess = 0
        for p in range(start[j], start[j + 1]):
            excess += sign * value[p] if row[p] == j else -fabs(value[p])
        if excess < 0:
            return False
    return True


def compressed_columns(const double[:, :] dense):
    """The values, rows and column starts of the nonzeros. Rows are read in the order of storage."""
    cdef Py_ssize_t m = dense.shape[0], n = dense.shape[1], i, j, first, p
    starts = np.zeros(n + 1, np.int64)
    cdef long long[::1] cursor = starts[1:]
    for i in range(m):
        for j in range(n):
            cursor[j] += dense[i, j] != 0
    starts = starts.cumsum()
    values, rows = np.empty(starts[n]), np.empty(starts[n], np.int32)
    cdef double[::1] value = values
    cdef int[::1] row = rows
    cursor = starts.copy()
    for first in range(0, n, 16):  # few enough columns at a time that their ends stay in the cache
        for i in range(m):
            for j in range(first, min(first + 16, n)):
                if dense[i, j] != 0:
                    p = cursor[j]
                    value[p], row[p], cursor[j] = dense[i, j], i, p + 1
    return values, rows, starts.astype(np.int32)
