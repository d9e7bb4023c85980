# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Norms and vectors that every solve needs, with little overhead."""

import numpy as np

from libc.math cimport NAN, fabs

from linsolve._arrays cimport doubles, is_vector, new_doubles


def largest(vector):
    """The maximum norm: 0 for an empty vector, and NaN if any entry is."""
    cdef Py_ssize_t size = len(vector)
    if not is_vector(vector, size):
        vector = np.array(vector)
    return largest_of(doubles(vector, size), size)


cdef double largest_of(const double* vector, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t block, k
    # Four of each, so that no entry waits for the one before. A sum keeps a NaN; `max` may not.
    cdef double[4] most = [0, 0, 0, 0], total = [0, 0, 0, 0]
    for block in range(size // 4):
        for k in range(4):
            most[k] = max(most[k], fabs(vector[4 * block + k]))
            total[k] += fabs(vector[4 * block + k])
    for k in range(size - size % 4, size):
        most[0] = max(most[0], fabs(vector[k]))
        total[0] += fabs(vector[k])
    return max(most[0], most[1], most[2], most[3]) if total[0] + total[1] + total[2] + total[3] >= 0 else NAN


cpdef double weigh_residual(rhs, product, weights) except? -1:
    """Overwrite `product` with weights × (rhs - product), and return its maximum norm."""
    cdef Py_ssize_t k, size = len(rhs)
    cdef const double* b = doubles(rhs, size)
    cdef const double* weight = doubles(weights, size)
    cdef double* residual = doubles(product, size)
    for k in range(size):
        residual[k] = weight[k] * (b[k] - residual[k])
    return largest_of(residual, size)


def filled(Py_ssize_t size, double value):
    """`np.full`, in a tenth of its time if the vector is short."""
    cdef Py_ssize_t k
    vector = new_doubles(size)
    cdef double* out = doubles(vector, size)
    for k in range(size):
        out[k] = value
    return vector
