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


def weigh_residual(rhs, product, weights):
    """Overwrite `product` with weights × (rhs - product), and return its maximum norm."""
    cdef Py_ssize_t size = len(rhs)
    return weigh(doubles(rhs, size), doubles(product, size), doubles(weights, size), size)


cdef double weigh(const double* rhs, double* product, const double* weights, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t k, end, start = 0
    cdef double[2] norms = [0, 0]
    while start < size:  # in pieces, which stay in the cache for the norm
        end = min(start + 1024, size)
        for k in range(start, end):
            product[k] = weights[k] * (rhs[k] - product[k])
        norms[1] = largest_of(product + start, end - start)
        norms[0], start = largest_of(norms, 2), end
    return norms[0]


def filled(Py_ssize_t size, double value):
    """`np.full`, in a tenth of its time if the vector is short."""
    cdef Py_ssize_t k
    vector = new_doubles(size)
    cdef double* out = doubles(vector, size)
    for k in range(size):
        out[k] = value
    return vector
