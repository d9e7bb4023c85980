# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Multiply some columns of A by a block's root, on a fixed pattern."""

import numpy as np

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport sqrt
from libc.stdlib cimport qsort
from libc.string cimport memcmp, memcpy, memset

from linsolve._arrays cimport doubles
from linsolve._kernels cimport Range, axpy, shares_for, split


cdef int rising(const void* a, const void* b) noexcept nogil:
    return (<int*>a)[0] - (<int*>b)[0]


cdef void sort(int* values, int count) noexcept nogil:
    cdef int k, at, value
    if count > 32:
        qsort(values, count, sizeof(int), rising)
        return
    for k in range(1, count):
        at, value = k, values[k]
        while at and values[at - 1] > value:
            values[at], at = values[at - 1], at - 1
        values[at] = value


@cython.final
cdef class Transform:
    """Forms AG above P. G's columns are scaled to length 1, and their lengths move into Θ."""

    cdef int size, extra, first, extra_row, shares
    cdef const int[::1] start, row, root_start, root_row
    cdef const double[::1] value, root
    cdef int[::1] own_start, own_row
    cdef double[::1] scale
    cdef double[:, ::1] work
    cdef unsigned char[::1] starts_block
    # The arguments of the pass at hand.
    cdef const double* given
    cdef double* out
    #: The product's pattern, and the length of each row of P.
    cdef readonly object lengths, rows, extra_lengths

    def __init__(self, A, int first, root, int extra_row):
        self.start, self.row, self.value = A.indptr, A.indices, A.data
        self.root_start, self.root_row, self.root = root.indptr, root.indices, root.data
        self.size, self.extra, self.first, self.extra_row = root.shape[1], root.shape[0] - root.shape[1], first, extra_row
        if first + self.size > A.shape[1] or extra_row < A.shape[0]:
            raise ValueError("the block does not fit the matrix")
        self.scale, self.extra_lengths = np.empty(self.size), np.zeros(self.extra)
        self.find_pattern()
        self.find_blocks()
        self.shares = shares_for(3.0 * len(self.rows))
        self.work = np.zeros((self.shares, extra_row + self.extra + 1))

    cdef int find_pattern(self) except -1:
        cdef int k, p, q, j, count, length
        cdef long long most = 0, at = 0
        for p in range(self.root_start[self.size]):
            j = self.first + self.root_row[p]
            most += self.start[j + 1] - self.start[j] if self.root_row[p] < self.size else 1
        cdef int[::1] seen = np.full(self.extra_row + self.extra, -1, np.int32)
        self.own_start = starts = np.zeros(self.size + 1, np.int32)
        self.own_row = rows = np.empty(most + 1, np.int32)
        cdef int* out = &self.own_row[0]
        for k in range(self.size):
            p, length, count = self.root_start[k], self.root_start[k + 1] - self.root_start[k], 0
            if k and length == p - self.root_start[k - 1] and not memcmp(&self.root_row[p], &self.root_row[p - length], length * sizeof(int)):
                count = self.own_start[k] - self.own_start[k - 1]
                memcpy(out + at, out + at - count, count * sizeof(int))
            else:
                for p in range(self.root_start[k], self.root_start[k + 1]):
                    j = self.first + self.root_row[p]
                    if self.root_row[p] >= self.size:
                        out[at + count], count = self.extra_row + self.root_row[p] - self.size, count + 1
                        continue
                    for q in range(self.start[j], self.start[j + 1]):
                        if seen[self.row[q]] != k:
                            seen[self.row[q]], out[at + count], count = k, self.row[q], count + 1
                sort(out + at, count)
            at += count
            if at > INT_MAX:
                raise MemoryError("the cones' columns have too many entries to index")
            self.own_start[k + 1] = at
        self.lengths, self.rows = starts[1:] - starts[: self.size], rows[:at]
        return 0

    def update(self, values, diagonal):
        """Write the product's values and Θ's diagonal."""
        cdef double* theta = doubles(diagonal, self.size)
        cdef double* extra = <double*>memset(doubles(self.extra_lengths, self.extra), 0, self.extra * sizeof(double))
        cdef Py_ssize_t k, p
        cdef double squares
        for k in range(self.size):
            squares = 0
            for p in range(self.root_start[k], self.root_start[k + 1]):
                if self.root_row[p] < self.size:
                    squares += self.root[p] * self.root[p]
                else:
                    extra[self.root_row[p] - self.size] += self.root[p] * self.root[p]
            theta[k] = 1 / squares
            self.scale[k] = sqrt(theta[k])
        for k in range(self.extra):
            extra[k] = sqrt(extra[k])
        self.out = doubles(values, self.own_start[self.size])
        split(write_columns, <void*>self, self.size, self.shares, &self.own_start[0])

    cdef void write_columns(self, Range part) noexcept nogil:
        cdef double* work = &self.work[part.share, 0]
        cdef Py_ssize_t k, p, j
        cdef double weight
        for k in range(part.start, part.end):
            for p in range(self.root_start[k], self.root_start[k + 1]):
                j, weight = self.first + self.root_row[p], self.root[p] * self.scale[k]
                if self.root_row[p] < self.size:
                    axpy(&self.value[self.start[j]], &self.row[self.start[j]], self.start[j + 1] - self.start[j], weight, work)
                else:
                    work[self.extra_row + self.root_row[p] - self.size] = weight
            for p in range(self.own_start[k], self.own_start[k + 1]):
                self.out[p], work[self.own_row[p]] = work[self.own_row[p]], 0

    def multiply(self, vector, result, bint transposed):
        """The scaled G, or its transpose, times a vector. The result must be another array."""
        self.given, self.out = doubles(vector, self.size), doubles(result, self.size)
        split(multiply_transposed if transposed else multiply_plain, <void*>self, self.size, shares_for(self.root.shape[0]))

    cdef void multiply_transposed(self, Range part) noexcept nogil:
        cdef const int* row = &self.root_row[0]
        cdef const double* root = &self.root[0]
        cdef Py_ssize_t k, p
        cdef double total
        for k in range(part.start, part.end):
            total = 0
            for p in range(self.root_start[k], self.root_start[k + 1]):
                if row[p] < self.size:
                    total += root[p] * self.given[row[p]]
            self.out[k] = total * self.scale[k]

    cdef void multiply_plain(self, Range part) noexcept nogil:
        """A share takes whole blocks of G, so that no two write to one entry."""
        cdef const int* row = &self.root_row[0]
        cdef const double* root = &self.root[0]
        cdef Py_ssize_t k, p, start = self.block_after(part.start), end = self.block_after(part.end)
        cdef double weight
        memset(self.out + start, 0, (end - start) * sizeof(double))
        for k in range(start, end):
            weight = self.given[k] * self.scale[k]
            for p in range(self.root_start[k], self.root_start[k + 1]):
                if row[p] < self.size:
                    self.out[row[p]] += root[p] * weight

    cdef inline Py_ssize_t block_after(self, Py_ssize_t k) noexcept nogil:
        while k < self.size and not self.starts_block[k]:
            k += 1
        return k

    cdef int find_blocks(self) except -1:
        """A block starts at k if no entry of G joins a line before k to one from k on."""
        cdef int k, p, i, spans = 0
        cdef int[::1] change = np.zeros(self.size + 1, np.int32)
        for k in range(self.size):
            for p in range(self.root_start[k], self.root_start[k + 1]):
                i = self.root_row[p]
                if i < self.size:
                    change[min(i, k) + 1] += 1
                    change[max(i, k) + 1] -= 1
        self.starts_block = np.empty(self.size, np.uint8)
        for k in range(self.size):
            spans += change[k]
            self.starts_block[k] = not spans
        return 0


cdef void multiply_transposed(void* transform, Range part) noexcept nogil:
    (<Transform>transform).multiply_transposed(part)


cdef void multiply_plain(void* transform, Range part) noexcept nogil:
    (<Transform>transform).multiply_plain(part)


cdef void write_columns(void* transform, Range part) noexcept nogil:
    (<Transform>transform).write_columns(part)
