# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Eliminate chosen columns from the Newton system: the inner loops of `kkt.reduced`."""

import numpy as np

cimport cython
from libc.limits cimport INT_MAX

# A kept column's D counts up to this in the shift. That of a free column has no limit, and would
# make the shift larger than the rows' own pivots.
cdef double MOST_WEIGHT = 1e6


@cython.final
cdef class Elimination:
    """The columns of A split into kept ones, which stay unknowns, and ones folded into ADAᵀ.

    Q is whole and symmetric, with sorted rows. A column with an entry off its diagonal must be kept.
    """

    cdef int rows, columns
    cdef const int[::1] start, row, q_start, q_row
    cdef const double[::1] value, q_value
    cdef int[::1] kept, folded, place
    # Where each column of Q reaches its diagonal, and where it has passed it.
    cdef int[::1] q_diagonal, q_below
    # The folded columns by rows: each entry's column, and its place among A's values.
    cdef int[::1] row_start, row_column, row_place
    cdef int[::1] indptr, indices
    cdef double[::1] work
    # The diagonal of Q + Θ + ρ, its inverse, and δ.
    cdef double[::1] corner, inverse
    cdef const double[::1] delta

    def __init__(self, A, keep, Q):
        cdef int j, p, q
        self.rows, self.columns = A.shape
        self.start, self.row, self.value = A.indptr, A.indices, A.data
        self.kept = keep.nonzero()[0].astype(np.int32)
        self.folded = (~keep).nonzero()[0].astype(np.int32)
        if Q is None:
            self.q_start, self.q_row, self.q_value = np.zeros(self.columns + 1, np.int32), self.row, self.value
        else:
            self.q_start, self.q_row, self.q_value = Q.indptr, Q.indices, Q.data
            self.place = keep.cumsum(dtype=np.int32) - np.int32(1)
            for j in self.folded:
                for p in range(self.q_start[j], self.q_start[j + 1]):
                    if self.q_row[p] != j:
                        raise ValueError(f"column {j} is coupled by Q, and cannot be eliminated")
        self.q_diagonal, self.q_below = np.empty((2, self.columns), np.int32)
        for j in range(self.columns):
            p = self.q_start[j]
            while p < self.q_start[j + 1] and self.q_row[p] < j:
                p += 1
            self.q_diagonal[j] = p
            self.q_below[j] = p + (p < self.q_start[j + 1] and self.q_row[p] == j)
        self.work, self.inverse = np.zeros(self.rows), np.empty(self.columns)
        # Shifted by one, so that filling the rows leaves their starts behind.
        self.row_start = np.zeros(self.rows + 2, np.int32)
        for j in self.folded:
            for p in range(self.start[j], self.start[j + 1]):
                self.row_start[self.row[p] + 2] += 1
        for p in range(self.rows):
            self.row_start[p + 2] += self.row_start[p + 1]
        self.row_column = np.empty(self.row_start[self.rows + 1], np.int32)
        self.row_place = np.empty(self.row_start[self.rows + 1], np.int32)
        for j in self.folded:
            for p in range(self.start[j], self.start[j + 1]):
                q = self.row_start[self.row[p] + 1]
                self.row_start[self.row[p] + 1] = q + 1
                self.row_column[q] = j
                self.row_place[q] = p

    cdef long long visit_pairs(self, int[::1] seen, int* cursor, int* out, long long limit) noexcept nogil:
        """Advance cursor[k] for each i >= k that shares a folded column with row k.

        Rows i come in order, so the entries written to `out` are sorted.
        """
        cdef int i, k, p, q, first = self.kept.shape[0]
        cdef long long total = 0
        cdef const int* row = &self.row[0]
        for i in range(self.rows):
            seen[i] = i
            if out != NULL:
                out[cursor[i]] = first + i
            cursor[i] += 1
            for p in range(self.row_start[i], self.row_start[i + 1]):
                for q in range(self.start[self.row_column[p]], self.row_place[p]):
                    k = row[q]
                    if seen[k] != i:
                        seen[k] = i
                        if out != NULL:
                            out[cursor[k]] = first + i
                        cursor[k] += 1
                        total += 1
            if total > limit:
                break
        return total

    def pattern(self, double limit):
        """The lower triangle, kept columns first; None if ADAᵀ has over `limit` entries."""
        cdef int k, j, p, q, first = self.kept.shape[0]
        cdef long long most = <long long>min(limit, <double>INT_MAX - self.value.shape[0] - self.q_start[self.columns] - first - self.rows)
        cdef int[::1] seen = np.empty(self.rows, np.int32)
        cdef int[::1] cursor = np.zeros(self.rows + 1, np.int32)
        if self.visit_pairs(seen, &cursor[0], NULL, most) > most:
            return None
        indptr = np.zeros(first + self.rows + 1, np.int32)
        self.indptr = indptr
        for k in range(first):
            j = self.kept[k]
            self.indptr[k + 1] = self.indptr[k] + 1 + self.q_start[j + 1] - self.q_below[j] + self.start[j + 1] - self.start[j]
        for k in range(self.rows):
            self.indptr[first + k + 1] = self.indptr[first + k] + cursor[k]
            cursor[k] = self.indptr[first + k]
        indices = np.empty(self.indptr[first + self.rows], np.int32)
        self.indices = indices
        for k in range(first):
            j, q = self.kept[k], self.indptr[k]
            self.indices[q] = k
            for p in range(self.q_below[j], self.q_start[j + 1]):
                q += 1
                self.indices[q] = self.place[self.q_row[p]]
            for p in range(self.start[j], self.start[j + 1]):
                q += 1
                self.indices[q] = first + self.row[p]
        self.visit_pairs(seen, &cursor[0], &self.indices[0], most)
        return indptr, indices

    def update(self, columns, duals, distances, rho, const double[::1] delta):
        """Take the fields of `Diagonals`."""
        cdef int j
        self.corner, self.delta = barrier_diagonal(columns, duals, distances, rho), delta
        if self.corner.shape[0] != self.columns or delta.shape[0] != self.rows:
            raise ValueError("the diagonals do not fit the matrix")
        for j in range(self.columns):
            if self.q_diagonal[j] < self.q_below[j]:
                self.corner[j] += self.q_value[self.q_diagonal[j]]
            self.inverse[j] = 1 / self.corner[j]

    def assemble(self, double shift, double[::1] values):
        """Write -corner, the rest of -Q and A for the kept columns, then A·inverse·Aᵀ + δ for the others.

        Each row's diagonal gains `shift` times what it would be with every column folded.
        """
        cdef Py_ssize_t i, j, k, p, q, first = self.kept.shape[0]
        cdef double weight
        cdef double* work = &self.work[0]
        cdef const double* corner = &self.corner[0]
        cdef const double* inverse = &self.inverse[0]
        cdef const double* delta = &self.delta[0]
        cdef const int* row = &self.row[0]
        cdef const double* value = &self.value[0]
        with nogil:
            for k in range(first):
                j, q = self.kept[k], self.indptr[k]
                values[q] = -corner[j] - shift  # free columns may be dependent
                if self.q_diagonal[j] < self.q_below[j]:
                    values[q] -= shift * self.q_value[self.q_diagonal[j]]
                for p in range(self.q_below[j], self.q_start[j + 1]):
                    q += 1
                    values[q] = -self.q_value[p]
                for p in range(self.start[j], self.start[j + 1]):
                    q += 1
                    values[q] = value[p]
            for i in range(self.rows):
                work[i] = delta[i]
                for p in range(self.row_start[i], self.row_start[i + 1]):
                    j = self.row_column[p]
                    weight = inverse[j] * value[self.row_place[p]]
                    for q in range(self.row_place[p], self.start[j + 1]):
                        work[row[q]] += weight * value[q]
                for q in range(self.indptr[first + i], self.indptr[first + i + 1]):
                    k = self.indices[q] - first
                    values[q] = work[k]
                    work[k] = 0
                values[self.indptr[first + i]] *= 1 + shift
            for k in range(first):
                j = self.kept[k]
                weight = shift * min(inverse[j], MOST_WEIGHT)
                for p in range(self.start[j], self.start[j + 1]):
                    values[self.indptr[first + row[p]]] += weight * value[p] * value[p]

    def reduce(self, const double[::1] rhs):
        """(r1 of the kept columns, r2 + A·inverse·r1 of the others)."""
        cdef Py_ssize_t i, j, k, p, first = self.kept.shape[0]
        cdef double weight
        reduced = np.empty(first + self.rows)
        cdef double[::1] out = reduced
        cdef double* lower = &out[first]
        cdef const int* row = &self.row[0]
        cdef const double* value = &self.value[0]
        with nogil:
            for k in range(first):
                out[k] = rhs[self.kept[k]]
            for i in range(self.rows):
                lower[i] = rhs[self.columns + i]
            for k in range(self.folded.shape[0]):
                j = self.folded[k]
                weight = self.inverse[j] * rhs[j]
                if weight != 0:
                    for p in range(self.start[j], self.start[j + 1]):
                        lower[row[p]] += weight * value[p]
        return reduced

    def expand(self, const double[::1] rhs, const double[::1] reduced):
        """Return (dx, dy) and its product with the whole system, in one pass over A."""
        cdef Py_ssize_t i, j, k = 0, p, first = self.kept.shape[0]
        cdef double total, dx
        whole, image = np.empty(self.columns + self.rows), np.empty(self.columns + self.rows)
        cdef double[::1] solution = whole, product = image
        cdef const double* dy = &reduced[first]
        cdef const double* corner = &self.corner[0]
        cdef const double* inverse = &self.inverse[0]
        cdef const double* delta = &self.delta[0]
        cdef double* lower = &product[self.columns]
        cdef const int* row = &self.row[0]
        cdef const double* value = &self.value[0]
        with nogil:
            for i in range(self.rows):
                solution[self.columns + i] = dy[i]
                lower[i] = delta[i] * dy[i]
            for j in range(self.columns):
                total = 0
                for p in range(self.start[j], self.start[j + 1]):
                    total += value[p] * dy[row[p]]
                if k < first and self.kept[k] == j:
                    dx = reduced[k]
                    k += 1
                    total -= self.coupling(self.q_start[j], self.q_diagonal[j], &reduced[0])
                    total -= self.coupling(self.q_below[j], self.q_start[j + 1], &reduced[0])
                    product[j] = total - corner[j] * dx
                else:
                    dx = inverse[j] * (total - rhs[j])
                    product[j] = rhs[j]
                solution[j] = dx
                for p in range(self.start[j], self.start[j + 1]):
                    lower[row[p]] += value[p] * dx
        return whole, image

    cdef inline double coupling(self, Py_ssize_t start, Py_ssize_t end, const double* dx) noexcept nogil:
        """These entries of Q times the kept columns' dx, in two sums that can overlap."""
        cdef double even = 0, odd = 0
        while start + 1 < end:
            even += self.q_value[start] * dx[self.place[self.q_row[start]]]
            odd += self.q_value[start + 1] * dx[self.place[self.q_row[start + 1]]]
            start += 2
        if start < end:
            even += self.q_value[start] * dx[self.place[self.q_row[start]]]
        return even + odd


def curved_and_coupled(Q):
    """Which columns have a positive entry on Q's diagonal, and which have one off it."""
    cdef const int[::1] start = Q.indptr, row = Q.indices
    cdef const double[::1] value = Q.data
    cdef int j, p
    masks = np.zeros((2, Q.shape[1]), bool)
    cdef unsigned char[:, ::1] found = masks
    for j in range(found.shape[1]):
        for p in range(start[j], start[j + 1]):
            if row[p] != j:
                found[1, j] = True
            elif value[p] > 0:
                found[0, j] = True
    return masks[0], masks[1]


def barrier_diagonal(const int[::1] columns, const double[::1] duals, const double[::1] distances, const double[::1] rho):
    """Θ + ρ."""
    cdef Py_ssize_t k
    diagonal = np.empty(rho.shape[0])
    cdef double[::1] out = diagonal
    for k in range(rho.shape[0]):
        out[k] = rho[k]
    for k in range(columns.shape[0]):
        out[columns[k]] += duals[k] / distances[k]
    return diagonal
