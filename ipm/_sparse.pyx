# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""One-pass work on a problem's data: products with the size of their terms, scaling and checks."""

import numpy as np

from libc.math cimport INFINITY, fabs

from linsolve._arrays cimport Matrix, doubles, ints, matrix_of, new_doubles


def product(matrix, vector):
    """Ax and |A||x|."""
    cdef Matrix A = matrix_of(matrix)
    cdef const double* x = doubles(vector, A.columns)
    cdef int j, p
    both = new_doubles(A.rows, True), new_doubles(A.rows, True)
    cdef double* sums = doubles(both[0], A.rows)
    cdef double* sizes = doubles(both[1], A.rows)
    for j in range(A.columns):
        for p in range(A.start[j], A.start[j + 1]):
            sums[A.row[p]] += A.value[p] * x[j]
            sizes[A.row[p]] += fabs(A.value[p] * x[j])
    return both


def transposed_product(matrix, vector):
    """Aᵀy and |A|ᵀ|y|."""
    cdef Matrix A = matrix_of(matrix)
    cdef const double* y = doubles(vector, A.rows)
    cdef int j, p
    cdef double total, size
    both = new_doubles(A.columns), new_doubles(A.columns)
    cdef double* sums = doubles(both[0], A.columns)
    cdef double* sizes = doubles(both[1], A.columns)
    for j in range(A.columns):
        total = size = 0
        for p in range(A.start[j], A.start[j + 1]):
            total += A.value[p] * y[A.row[p]]
            size += fabs(A.value[p] * y[A.row[p]])
        sums[j], sizes[j] = total, size
    return both


def scaled_values(matrix, row_scale, column_scale, Py_ssize_t spare=0):
    """The entries of RAC, followed by `spare` unused places."""
    cdef Matrix A = matrix_of(matrix)
    cdef const double* R = doubles(row_scale, A.rows)
    cdef const double* C = doubles(column_scale, A.columns)
    cdef int j, p
    values = new_doubles(A.entries + spare)
    cdef double* out = doubles(values, A.entries + spare)
    for j in range(A.columns):
        for p in range(A.start[j], A.start[j + 1]):
            out[p] = A.value[p] * R[A.row[p]] * C[j]
    return values


def diagonal_of(matrix):
    """Of a square matrix."""
    cdef Matrix A = matrix_of(matrix)
    cdef int j, p
    diagonal = new_doubles(A.columns, True)
    cdef double* out = doubles(diagonal, A.columns)
    for j in range(A.columns):
        for p in range(A.start[j], A.start[j + 1]):
            if A.row[p] == j:
                out[j] += A.value[p]
    return diagonal


def is_tidy(matrix):
    """Whether it holds floats in valid compressed columns, with rising rows and finite, nonzero values."""
    cdef Matrix A
    cdef int j, p, last
    try:
        A = matrix_of(matrix)
    except (ValueError, OverflowError):
        return False
    if A.start[0] or A.start[A.columns] != len(matrix.indices):
        return False
    for j in range(A.columns):
        if not A.start[j] <= A.start[j + 1] <= A.entries:
            return False
        last = -1
        for p in range(A.start[j], A.start[j + 1]):
            if not (last < A.row[p] < A.rows and 0 < fabs(A.value[p]) < INFINITY):
                return False
            last = A.row[p]
    return True


def is_symmetric(matrix):
    """Exactly, for a tidy square matrix."""
    cdef Matrix A = matrix_of(matrix)
    starts = matrix.indptr.copy()
    cdef int* cursor = ints(starts, A.columns + 1)
    cdef int j, p, q
    for j in range(A.columns):
        for p in range(A.start[j], A.start[j + 1]):
            q = cursor[A.row[p]]
            if q == A.start[A.row[p] + 1] or A.row[q] != j or A.value[q] != A.value[p]:
                return False
            cursor[A.row[p]] += 1
    return True


def is_diagonally_dominant(matrix, double sign):
    """Whether each diagonal entry of a symmetric matrix, times `sign`, outweighs its column's others."""
    cdef Matrix A = matrix_of(matrix)
    cdef int j, p
    cdef double excess
    for j in range(A.columns):
        excess = 0
        for p in range(A.start[j], A.start[j + 1]):
            excess += sign * A.value[p] if A.row[p] == j else -fabs(A.value[p])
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


def open_far_bounds(bounds, double far, double absent):
    """Overwrite with `absent` each bound that is `far` toward it. False if one is NaN, or as far the other way."""
    cdef Py_ssize_t k, size = len(bounds)
    cdef double* bound = doubles(bounds, size)
    cdef double sign = 1 if absent > 0 else -1
    cdef bint valid = True
    for k in range(size):
        valid &= sign * bound[k] > -far
        bound[k] = absent if sign * bound[k] >= far else bound[k]
    return valid
