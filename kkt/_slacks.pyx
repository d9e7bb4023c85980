# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Fold the columns with one entry into their rows: the passes of `kkt.dual`."""

import numpy as np

from linsolve._arrays cimport doubles


cdef class Slacks:
    """The inner system's unknowns are dy, and then -dx of the other columns."""

    cdef Py_ssize_t rows, columns
    cdef const Py_ssize_t[::1] slack, other
    cdef const int[::1] row
    cdef const double[::1] value
    cdef double[::1] inverse

    def __init__(self, A, is_slack):
        self.rows, self.columns = A.shape
        (slacks,), (self.other,) = is_slack.nonzero(), (~is_slack).nonzero()
        self.slack, self.row, self.inverse = slacks, A.indices[A.indptr[slacks]], np.empty(len(slacks))

    def update(self, values, corner, delta):
        """Take the slacks' entries and Q + Θ + ρ. Return W, and that corner of the other columns."""
        cdef Py_ssize_t k
        pivots, rest = np.array(delta), np.empty(self.other.shape[0])
        cdef const double* given = doubles(corner, self.columns)
        cdef double* pivot = doubles(pivots, self.rows)
        cdef double* out = doubles(rest, self.other.shape[0])
        doubles(values, self.slack.shape[0])
        self.value = values
        for k in range(self.slack.shape[0]):
            self.inverse[k] = 1 / given[self.slack[k]]
            pivot[self.row[k]] += self.value[k] * self.value[k] * self.inverse[k]
        for k in range(self.other.shape[0]):
            out[k] = given[self.other[k]]
        return pivots, rest

    def reduce(self, rhs):
        cdef Py_ssize_t k, size = self.rows + self.other.shape[0]
        inner = np.empty(size)
        cdef const double* given = doubles(rhs, self.columns + self.rows)
        cdef double* out = doubles(inner, size)
        for k in range(self.rows):
            out[k] = -given[self.columns + k]
        for k in range(self.slack.shape[0]):
            out[self.row[k]] -= self.value[k] * self.inverse[k] * given[self.slack[k]]
        for k in range(self.other.shape[0]):
            out[self.rows + k] = given[self.other[k]]
        return inner

    def expand(self, rhs, inner_rhs, inner_solution, inner_image):
        """The solution and its image. The residual is the inner one, and 0 for the slacks."""
        cdef Py_ssize_t j, k, whole = self.columns + self.rows, size = self.rows + self.other.shape[0]
        result = np.empty(whole), np.empty(whole)
        cdef const double* given = doubles(rhs, whole)
        cdef const double* wanted = doubles(inner_rhs, size)
        cdef const double* found = doubles(inner_solution, size)
        cdef const double* reached = doubles(inner_image, size)
        cdef double* solution = doubles(result[0], whole)
        cdef double* image = doubles(result[1], whole)
        for k in range(self.rows):
            j = self.columns + k
            solution[j], image[j] = found[k], given[j] + (wanted[k] - reached[k])
        for k in range(self.slack.shape[0]):
            j = self.slack[k]
            solution[j], image[j] = self.inverse[k] * (self.value[k] * found[self.row[k]] - given[j]), given[j]
        for k in range(self.other.shape[0]):
            solution[self.other[k]], image[self.other[k]] = -found[self.rows + k], reached[self.rows + k]
        return result
