# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The Schur complement M[l, k] = A[l] • (U A[k] V), by Fujisawa, Kojima and Nakata's choice.

A piece is one constraint's part of one block. With R the rows in which it has entries,
U A V = U[:, R] (A[R] V). That product is made whole by BLAS, or else only at the entries of the
block's later pieces, whichever is cheaper.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm

from linsolve._kernels cimport Range, shares_for, split

# A multiply-add in BLAS costs this share of one in a short dot product.
cdef double BLAS_SHARE = 0.08
# Threads take turns with runs of this many columns, since the first ones cost the most.
cdef int RUN = 4


@cython.final
cdef class Schur:
    cdef const int64_t[::1] order, flat_start, first_piece, piece_block, piece_constraint, piece_start
    cdef const int64_t[::1] by_constraint, constraint_start
    cdef const int[::1] row, column
    cdef const double[::1] value
    cdef int shares
    # For each share: a column of M, and the two factors and the product of a piece.
    cdef double[:, ::1] sums, left, right, whole
    # The arguments of the pass at hand.
    cdef double[::1] values
    cdef const int[::1] indptr, indices
    cdef const double[::1] U, V

    def __init__(self, form, m, size):
        """There are m constraints, and they come first in a matrix of this size."""
        block, constraint, row, column, value = form.entries
        self.order, self.flat_start = form.orders.astype(np.int64), form.starts.astype(np.int64)
        ranked = np.lexsort((row, constraint, block))
        block, constraint = block[ranked].astype(np.int64), constraint[ranked].astype(np.int64)
        self.row, self.column = row[ranked].astype(np.int32), column[ranked].astype(np.int32)
        self.value = value[ranked]
        heads = np.flatnonzero(np.diff(block * m + constraint, prepend=-1))
        block, constraint = block[heads], constraint[heads]
        self.piece_block, self.piece_constraint = block, constraint
        self.piece_start = np.append(heads, len(value))
        self.first_piece = np.searchsorted(block, np.arange(len(form.orders) + 1))
        self.by_constraint = np.argsort(constraint, kind="stable")
        self.constraint_start = np.searchsorted(np.sort(constraint), np.arange(m + 1))
        self.shares = shares_for(<double>m * len(value) / max(len(form.orders), 1) + 50.0 * len(heads))
        self.left, self.right, self.whole = np.empty((3, self.shares, int(form.orders.max(initial=1)) ** 2))
        self.sums = np.zeros((self.shares, size + 8))

    def add_to(self, values, indptr, indices, U, V):
        """Add M's lower triangle to the first columns of a pattern that holds it."""
        if not len(U) == len(V) == self.flat_start[self.order.shape[0]]:
            raise ValueError("U and V must hold every block")
        self.values, self.indptr, self.indices, self.U, self.V = values, indptr, indices, U, V
        split(add_columns, <void*>self, self.shares, self.shares)
        self.values = self.U = self.V = None

    cdef void add_columns(self, int share) noexcept nogil:
        cdef int64_t k, p, piece, start
        cdef double* sums = &self.sums[share, 0]
        for k in range(self.constraint_start.shape[0] - 1):
            if k // RUN % self.shares != share:
                continue
            for p in range(self.constraint_start[k], self.constraint_start[k + 1]):
                piece = self.by_constraint[p]
                start = self.flat_start[self.piece_block[piece]]
                self.add_piece(piece, &self.U[start], &self.V[start], share)
            for p in range(self.indptr[k], self.indptr[k + 1]):
                self.values[p] += sums[self.indices[p]]
                sums[self.indices[p]] = 0

    cdef void add_piece(self, int64_t piece, const double* U, const double* V, int share) noexcept nogil:
        cdef int64_t block = self.piece_block[piece], last = self.first_piece[block + 1], p, other
        cdef int n = self.order[block], rank = 0, q, r
        cdef const int* row = &self.row[0]
        cdef const int* column = &self.column[0]
        cdef const double* value = &self.value[0]
        cdef const double* source
        cdef double* left = &self.left[share, 0]
        cdef double* right = &self.right[share, 0]
        cdef double* whole = &self.whole[share, 0]
        cdef double* target = right
        cdef double total, entry, one = 1, zero = 0
        # Row r of `left` is U's row R[r], and of `right` that row of AV.
        for p in range(self.piece_start[piece], self.piece_start[piece + 1]):
            if p == self.piece_start[piece] or row[p] != row[p - 1]:
                source, target = U + <int64_t>row[p] * n, right + <int64_t>rank * n
                for q in range(n):
                    left[<int64_t>rank * n + q] = source[q]
                memset(target, 0, n * sizeof(double))
                rank += 1
            source, entry = V + <int64_t>column[p] * n, value[p]
            for q in range(n):
                target[q] += entry * source[q]
        cdef double wanted = self.piece_start[last] - self.piece_start[piece]
        cdef bint dense = (BLAS_SHARE * rank + 0.5) * n * n + wanted + 100 < rank * wanted
        if dense:
            dgemm(b"N", b"T", &n, &n, &rank, &one, right, &n, left, &n, &zero, whole, &n)
        for other in range(piece, last):
            total = 0
            for p in range(self.piece_start[other], self.piece_start[other + 1]):
                if dense:
                    entry = whole[<int64_t>row[p] * n + column[p]]
                else:
                    entry = 0
                    for r in range(rank):
                        entry += left[<int64_t>r * n + row[p]] * right[<int64_t>r * n + column[p]]
                total += value[p] * entry
            self.sums[share, self.piece_constraint[other]] += total


cdef void add_columns(void* schur, Range part) noexcept nogil:
    (<Schur>schur).add_columns(part.share)
