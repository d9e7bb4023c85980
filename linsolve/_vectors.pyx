# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Norms that every solve takes, in one pass and with little overhead."""

from libc.math cimport NAN, fabs


def largest(const double[:] vector):
    """The maximum norm: 0 for an empty vector, and NaN if any entry is."""
    cdef Py_ssize_t block, k, size = vector.shape[0]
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


def weigh_residual(const double[::1] rhs, double[::1] product, const double[::1] weights):
    """Overwrite `product` with weights × (rhs - product), and return its maximum norm."""
    cdef Py_ssize_t k
    cdef double most = 0
    cdef bint numbers = True
    if not rhs.shape[0] == product.shape[0] == weights.shape[0]:
        raise ValueError("a right-hand side, its product and its weights must be of one length")
    for k in range(rhs.shape[0]):
        product[k] = weights[k] * (rhs[k] - product[k])
        most = max(most, fabs(product[k]))
        numbers &= product[k] == product[k]
    return most if numbers else NAN
