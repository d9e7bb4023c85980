# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Eliminate chosen columns from the Newton system: the inner loops of `kkt.reduced`."""

import numpy as np

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport sqrt
from libc.string cimport memcpy, memset
from scipy.linalg.cython_blas cimport dgemm, dsyrk

from linsolve._arrays cimport Matrix, Store, doubles, flags, ints, matrix_of, new_doubles, new_flags, new_ints
from linsolve._kernels cimport Range, axpy, dot, shares_for, split, sweep

include "_gram.pxi"

# A row with no folded column has no pivot of its own until a kept column is eliminated. So a kept
# column's D counts this many times in the shift. It counts up to a limit, because that of a free
# column has none, and would make the shift larger than the other rows' own pivots.
cdef double KEPT_WEIGHT = 1e5, MOST_WEIGHT = 1e8


cdef class Elimination:
    """The columns of A split into kept ones, which stay unknowns, and ones folded into ADAᵀ.

    Q is whole and symmetric, with sorted rows. A column with an entry off its diagonal must be kept.
    """

    #: How many columns are kept, which is the place of the first row in the matrix.
    cdef readonly int first
    cdef readonly Gram gram
    cdef Store store
    cdef int rows, columns, shares
    cdef bint quadratic
    cdef Matrix A, Q
    # The kept columns, and each column's place among them or -1.
    cdef int* kept
    cdef int* place
    # Where each column of Q reaches its diagonal, and where it has passed it.
    cdef int* q_diagonal
    cdef int* q_below
    cdef int* indptr
    cdef int* indices
    # Θ + ρ, and D, which is the inverse of that plus Q's diagonal.
    cdef double* barrier
    cdef double* inverse
    cdef double* delta
    cdef double* shifted
    # Each further share's sum for the rows.
    cdef double* sums
    # The arguments of the pass at hand.
    cdef const double* rhs
    cdef double* solution
    cdef double* product
    cdef double* lower
    cdef double shift

    def __init__(self, A, keep, Q):
        cdef int j, p, k = 0
        self.store = store = Store()
        self.A = store.matrix(A)
        self.rows, self.columns = self.A.rows, self.A.columns
        cdef const unsigned char* is_kept = flags(keep, self.columns)
        order = store.keep(new_ints(self.columns))  # the kept columns, and then the others
        self.kept, self.place = ints(order, self.columns), store.ints(self.columns)
        for j in range(self.columns):
            self.place[j] = self.first if is_kept[j] else -1
            self.first += is_kept[j] != 0
        for j in range(self.columns):
            self.kept[self.place[j] if is_kept[j] else self.first + k] = j
            k += not is_kept[j]
        self.quadratic = Q is not None
        if self.quadratic:
            self.read_curvature(Q)
        self.gram = Gram(A, order[self.first :])
        self.shares = min(shares_for(self.A.entries + 3.0 * self.columns), 2 + self.A.entries // (self.rows + 1))
        if self.quadratic:
            self.shares = max(self.shares, shares_for(self.Q.entries / 4))
        self.barrier, self.inverse = store.doubles(self.columns), store.doubles(self.columns)
        self.delta, self.shifted = store.doubles(self.rows), store.doubles(self.rows)
        self.sums = store.doubles((self.shares - 1) * <Py_ssize_t>self.rows)

    cdef int read_curvature(self, Q) except -1:
        cdef int j, p
        self.Q = self.store.matrix(Q)
        self.q_diagonal, self.q_below = self.store.ints(self.columns), self.store.ints(self.columns)
        for j in range(self.columns):
            p = self.Q.start[j]
            while p < self.Q.start[j + 1] and self.Q.row[p] < j:
                p += 1
            self.q_diagonal[j] = p
            self.q_below[j] = p + (p < self.Q.start[j + 1] and self.Q.row[p] == j)
            if self.place[j] < 0 and self.Q.start[j + 1] - self.Q.start[j] > self.q_below[j] - p:
                raise ValueError(f"column {j} is coupled by Q, and cannot be eliminated")
        return 0

    cdef inline double curvature(self, Py_ssize_t j) noexcept nogil:
        return self.Q.value[self.q_diagonal[j]] if self.quadratic and self.q_diagonal[j] < self.q_below[j] else 0

    cdef inline int below_diagonal(self, Py_ssize_t j) noexcept nogil:
        return self.Q.start[j + 1] - self.q_below[j] if self.quadratic else 0

    def structure(self, double limit):
        """The lower triangle, kept columns first; None if ADAᵀ has over `limit` entries."""
        cdef int k, j, p, q, first = self.first
        cdef double others = self.A.entries + self.Q.entries + first + self.rows
        cdef long long most = <long long>min(limit, INT_MAX - others)
        cdef Store scratch = Store()
        cdef int* seen = scratch.ints(self.rows)
        cdef int* cursor = scratch.ints(self.rows, True)
        if self.gram.visit_pairs(seen, cursor, NULL, first, most) > most:
            return None
        indptr = self.store.keep(new_ints(first + self.rows + 1, True))
        self.indptr = ints(indptr, first + self.rows + 1)
        for k in range(first):
            j = self.kept[k]
            self.indptr[k + 1] = self.indptr[k] + 1 + self.below_diagonal(j) + self.A.start[j + 1] - self.A.start[j]
        for k in range(self.rows):
            self.indptr[first + k + 1] = self.indptr[first + k] + cursor[k]
            cursor[k] = self.indptr[first + k]
        indices = self.store.keep(new_ints(self.indptr[first + self.rows]))
        self.indices = ints(indices, len(indices))
        for k in range(first):
            j, q = self.kept[k], self.indptr[k]
            self.indices[q] = k
            for p in range(self.below_diagonal(j)):
                q += 1
                self.indices[q] = self.place[self.Q.row[self.q_below[j] + p]]
            for p in range(self.A.start[j], self.A.start[j + 1]):
                q += 1
                self.indices[q] = first + self.A.row[p]
        self.gram.visit_pairs(seen, cursor, self.indices, first, most)
        return indptr, indices

    def update(self, data):
        """Take this iteration's `Diagonals`."""
        columns, duals, distances, rho, delta = data
        memcpy(self.delta, doubles(delta, self.rows), self.rows * sizeof(double))
        add_barrier(columns, duals, distances, rho, self.barrier, self.columns)
        sweep(invert, <void*>self, self.columns, shares_for(self.columns))

    cdef void invert(self, Range part) noexcept nogil:
        cdef Py_ssize_t j
        cdef double* inverse = self.inverse
        cdef const double* barrier = self.barrier
        if self.quadratic:
            for j in range(part.start, part.end):
                inverse[j] = 1 / (barrier[j] + self.curvature(j))
        else:
            for j in range(part.start, part.end):
                inverse[j] = 1 / barrier[j]

    def values(self, double shift):
        """-(Q + Θ + ρ) and A for the kept columns, then ADAᵀ + δ for the others.

        Each row's diagonal gains `shift` times what it would be with every column folded.
        """
        cdef Py_ssize_t size = self.indptr[self.first + self.rows]
        values = new_doubles(size)
        self.product, self.shift, self.lower = doubles(values, size), shift, self.shifted
        memcpy(self.lower, self.delta, self.rows * sizeof(double))
        if self.first:
            self.add_over_columns(write_kept, self.first, self.indptr)
        self.gram.assemble(self.inverse, self.shifted, 1 + shift, &self.indptr[self.first], self.indices, self.first, self.product)
        return values

    cdef void write_kept(self, Range part) noexcept nogil:
        cdef double* lower = self.own_sum(part)
        cdef double* out
        cdef const double* value
        cdef Py_ssize_t k, j, p, count
        cdef double weight
        for k in range(part.start, part.end):
            j, out = self.kept[k], self.product + self.indptr[k]
            # The last shift is for free columns, which may be dependent.
            out[0] = -self.barrier[j] - (1 + self.shift) * self.curvature(j) - self.shift
            count = self.below_diagonal(j)
            for p in range(count):
                out[1 + p] = -self.Q.value[self.q_below[j] + p]
            out, value = out + 1 + count, &self.A.value[self.A.start[j]]
            weight = self.shift * min(KEPT_WEIGHT * self.inverse[j], MOST_WEIGHT)
            for p in range(self.A.start[j + 1] - self.A.start[j]):
                out[p] = value[p]
                lower[self.A.row[self.A.start[j] + p]] += weight * value[p] * value[p]

    def reduce(self, rhs):
        """(r1 of the kept columns, r2 + A·D·r1 of the others)."""
        cdef Py_ssize_t k
        reduced = new_doubles(self.first + self.rows)
        cdef double* out = doubles(reduced, self.first + self.rows)
        self.rhs, self.lower = doubles(rhs, self.columns + self.rows), out + self.first
        for k in range(self.first):
            out[k] = self.rhs[self.kept[k]]
        memcpy(self.lower, self.rhs + self.columns, self.rows * sizeof(double))
        if self.first < self.columns:
            self.add_over_columns(fold, self.columns, self.A.start)
        return reduced

    cdef void fold(self, Range part) noexcept nogil:
        cdef double* lower = self.own_sum(part)
        cdef const int* start = self.A.start
        cdef const int* row = self.A.row
        cdef const double* value = self.A.value
        cdef Py_ssize_t j
        for j in range(part.start, part.end):
            if self.rhs[j] != 0 and self.place[j] < 0:
                axpy(value + start[j], row + start[j], start[j + 1] - start[j], self.inverse[j] * self.rhs[j], lower)

    def expand(self, rhs, reduced):
        """Return (dx, dy) and its product with the whole system, in one pass over A."""
        cdef Py_ssize_t k, size = self.columns + self.rows
        cdef const double* given = doubles(reduced, self.first + self.rows)
        whole, image = new_doubles(size), new_doubles(size)
        self.rhs, self.solution, self.product = doubles(rhs, size), doubles(whole, size), doubles(image, size)
        self.lower = self.product + self.columns
        for k in range(self.first):
            self.solution[self.kept[k]] = given[k]
        for k in range(self.rows):
            self.solution[self.columns + k] = given[self.first + k]
            self.lower[k] = self.delta[k] * given[self.first + k]
        dense_q = self.Q.entries > 2 * self.A.entries
        self.add_over_columns(unfold, self.columns, self.Q.start if dense_q else self.A.start)
        return whole, image

    def recover(self, rhs, reduced):
        """(dx, dy) alone, which needs no kept column and no sum over rows."""
        cdef Py_ssize_t k, size = self.columns + self.rows
        cdef const double* given = doubles(reduced, self.first + self.rows)
        whole = new_doubles(size)
        self.rhs, self.solution = doubles(rhs, size), doubles(whole, size)
        for k in range(self.first):
            self.solution[self.kept[k]] = given[k]
        memcpy(self.solution + self.columns, given + self.first, self.rows * sizeof(double))
        sweep(substitute, <void*>self, self.columns, self.shares, self.A.start)
        return whole

    cdef void substitute(self, Range part) noexcept nogil:
        cdef const double* dy = self.solution + self.columns
        cdef const int* start = self.A.start
        cdef Py_ssize_t j
        for j in range(part.start, part.end):
            if self.place[j] < 0:
                self.solution[j] = self.inverse[j] * (dot(&self.A.value[start[j]], &self.A.row[start[j]], start[j + 1] - start[j], dy) - self.rhs[j])

    cdef void unfold(self, Range part) noexcept nogil:
        cdef double* lower = self.own_sum(part)
        cdef const double* dy = self.solution + self.columns
        cdef const int* start = self.A.start
        cdef const int* row = self.A.row
        cdef const double* value = self.A.value
        cdef Py_ssize_t j, p, q
        cdef double total, dx
        for j in range(part.start, part.end):
            p = start[j]
            total = dot(value + p, row + p, start[j + 1] - p, dy)
            if self.place[j] < 0:
                dx = self.solution[j] = self.inverse[j] * (total - self.rhs[j])
                self.product[j] = self.rhs[j]
            else:
                dx = self.solution[j]
                if self.quadratic:
                    q = self.Q.start[j]
                    total -= dot(&self.Q.value[q], &self.Q.row[q], self.Q.start[j + 1] - q, self.solution)
                self.product[j] = total - self.barrier[j] * dx
            axpy(value + p, row + p, start[j + 1] - p, dx, lower)

    cdef inline double* own_sum(self, Range part) noexcept nogil:
        if not part.share:
            return self.lower
        return <double*>memset(self.sums + (part.share - 1) * <Py_ssize_t>self.rows, 0, self.rows * sizeof(double))

    cdef int add_over_columns(self, void (*kernel)(void*, Range) noexcept nogil, Py_ssize_t count, const int* starts) except -1:
        """Run a pass that adds to `lower`. Each share has its own sum, and they are added in order."""
        sweep(kernel, <void*>self, count, self.shares, starts)
        if self.shares > 1:
            sweep(add_sums, <void*>self, self.rows, shares_for(self.rows))
        return 0

    cdef void add_sums(self, Range part) noexcept nogil:
        cdef Py_ssize_t i, share
        cdef const double* own
        for share in range(1, self.shares):
            own = self.sums + (share - 1) * self.rows
            for i in range(part.start, part.end):
                self.lower[i] += own[i]


cdef void invert(void* elimination, Range part) noexcept nogil:
    (<Elimination>elimination).invert(part)


cdef void write_kept(void* elimination, Range part) noexcept nogil:
    (<Elimination>elimination).write_kept(part)


cdef void fold(void* elimination, Range part) noexcept nogil:
    (<Elimination>elimination).fold(part)


cdef void unfold(void* elimination, Range part) noexcept nogil:
    (<Elimination>elimination).unfold(part)


cdef void substitute(void* elimination, Range part) noexcept nogil:
    (<Elimination>elimination).substitute(part)


cdef void add_sums(void* elimination, Range part) noexcept nogil:
    (<Elimination>elimination).add_sums(part)


def elimination_work(column_lengths, keep, int rows):
    """The kept columns and their entries; the longest of the others, and the time of their product."""
    cdef Py_ssize_t j, kept = 0, full = 0, columns = len(keep)
    cdef const unsigned char* is_kept = flags(keep, columns)
    cdef const int* lengths = ints(column_lengths, columns)
    cdef double entries = 0, clique = 0, sparse = 0, dense = 0
    for j in range(columns):
        if is_kept[j]:
            kept, entries = kept + 1, entries + lengths[j]
            continue
        clique = max(clique, lengths[j])
        if 3 * lengths[j] > 2 * rows:
            full, dense = full + 1, dense + <double>lengths[j] * lengths[j] / 2
        else:
            sparse += <double>lengths[j] * lengths[j] / 2
    return kept, entries, clique, sparse + dense * (BLAS_SHARE + 1.0 / full if full >= PANEL_COLUMNS else 1)


def curved_and_coupled(matrix):
    """Which columns have a positive entry on Q's diagonal, and which have one off it."""
    cdef Matrix Q = matrix_of(matrix)
    cdef int j, p
    masks = new_flags(Q.columns, True), new_flags(Q.columns, True)
    cdef unsigned char* curved = flags(masks[0], Q.columns)
    cdef unsigned char* coupled = flags(masks[1], Q.columns)
    for j in range(Q.columns):
        for p in range(Q.start[j], Q.start[j + 1]):
            if Q.row[p] != j:
                coupled[j] = True
            elif Q.value[p] > 0:
                curved[j] = True
    return masks


cdef int add_barrier(bound_columns, duals, distances, rho, double* out, Py_ssize_t size) except -1:
    cdef Py_ssize_t k, count = len(bound_columns)
    cdef const int* columns = ints(bound_columns, count)
    cdef const double* z = doubles(duals, count)
    cdef const double* s = doubles(distances, count)
    memcpy(out, doubles(rho, size), size * sizeof(double))
    for k in range(count):
        out[columns[k]] += z[k] / s[k]
    return 0


def barrier_diagonal(columns, duals, distances, rho):
    """Θ + ρ."""
    diagonal = new_doubles(len(rho))
    add_barrier(columns, duals, distances, rho, doubles(diagonal, len(rho)), len(rho))
    return diagonal
