# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Solve with a basis, and replace its columns by product-form updates."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs

# The matrix is assumed to be scaled, so smaller values are treated as zero.
cdef double NEGLIGIBLE = 1e-18
# A factorisation costs about this many multiply-adds for each row and entry, besides its arithmetic.
cdef double OVERHEAD = 40
cdef int MOST_UPDATES = 2000

cdef enum:
    # A solve skips each run of this many positions in which it has touched none.
    RUN = 8

include "_storage.pxi"
include "_markowitz.pxi"


@cython.final
cdef class BasisLU:
    """For a matrix whose last columns are -I. `basic[k]` is the column in place k of the basis."""

    def __init__(self, A, check_time=lambda: None):
        self.rows, self.columns = A.shape
        self.start, self.row, self.value = A.indptr, A.indices, A.data
        self.check_time = check_time
        self.work.resize(self.rows + RUN)
        self.touched.resize(self.rows // RUN + 1)
        self.row_place.resize(self.rows)

    cdef int factor(self, vector[int] candidates, double least_pivot) except -1:
        """Make a basis of as many candidates as are independent, and of unit columns."""
        cdef Lines chosen = Lines()
        cdef vector[int] place
        cdef int i, j, k, p
        for j in candidates:
            for p in range(self.start[j], self.start[j + 1]):
                chosen.add(self.row[p], self.value[p])
            chosen.finish()
        cdef Elimination done = Elimination(chosen, self.rows, least_pivot, self.check_time)
        place.resize(candidates.size(), -1)
        self.basic.clear()
        for j in done.pivot_column:
            place[j] = self.basic.size()
            self.basic.push_back(candidates[j])
        self.pivot, self.pivot_row = done.pivot, done.pivot_row
        for i in range(self.rows):
            if not done.row_done[i]:
                self.basic.push_back(self.columns - self.rows + i)
                self.pivot.push_back(-1)
                self.pivot_row.push_back(i)
                done.L.finish()
                done.U.finish()
        for k in range(self.rows):
            self.row_place[self.pivot_row[k]] = k
        self.L, self.Ut = done.L.renumbered(self.row_place.data()), done.U.renumbered(place.data())
        self.Lt, self.U = self.L.transposed(self.rows), self.Ut.transposed(self.rows)
        self.etas, self.updates, self.update_work = Lines(), 0, 0
        self.eta_place.clear()
        self.eta_pivot.clear()
        self.factor_work = 2 * done.work + OVERHEAD * (self.rows + self.L.entry.size() + self.U.entry.size())
        return 0

    cdef void sweep(self, Lines lines, int step, bint divide) noexcept:
        """Substitute through one triangle: forward for a step of 1, backward for -1."""
        cdef double* work = self.work.data()
        cdef char* touched = self.touched.data()
        cdef const Entry* entry = lines.entry.data()
        cdef int runs = self.touched.size(), run = 0 if step > 0 else runs - 1, k
        cdef Py_ssize_t p
        cdef double value
        while 0 <= run < runs:
            if touched[run]:
                k = run * RUN + (0 if step > 0 else RUN - 1)
                for _ in range(RUN):
                    value = work[k]
                    if fabs(value) > NEGLIGIBLE:
                        if divide:
                            value = work[k] = value / self.pivot[k]
                        for p in range(lines.start[k], lines.start[k + 1]):
                            work[entry[p].index] -= value * entry[p].value
                            touched[<unsigned>entry[p].index // RUN] = True
                    else:
                        work[k] = 0
                    k += step
            run += step

    cdef int gather(self, Sparse v, const int* number) except -1:
        cdef int run, k
        v.clear()
        for run in range(<int>self.touched.size()):
            if self.touched[run]:
                self.touched[run] = False
                for k in range(run * RUN, (run + 1) * RUN):
                    if self.work[k] != 0:
                        v.add(number[k] if number else k, self.work[k])
                        self.work[k] = 0
        return 0

    cdef int solve(self, Sparse v) except -1:
        """Overwrite v, indexed by row, with B⁻¹v, indexed by basis position."""
        cdef int i, k
        cdef Py_ssize_t p
        cdef double value
        for i in v.index:
            k = self.row_place[i]
            self.work[k], self.touched[k // RUN] = v.value[i], True
        self.sweep(self.L, 1, False)
        self.sweep(self.U, -1, True)
        self.gather(v, NULL)
        for k in range(self.updates):
            value = v.value[self.eta_place[k]] / self.eta_pivot[k]
            if value != 0:
                v.value[self.eta_place[k]] = value
                for p in range(self.etas.start[k], self.etas.start[k + 1]):
                    v.add(self.etas.entry[p].index, -value * self.etas.entry[p].value)
                self.update_work += self.etas.start[k + 1] - self.etas.start[k]
        self.update_work += self.updates
        return 0

    cdef int solve_transposed(self, Sparse v) except -1:
        """Overwrite v, indexed by basis position, with B⁻ᵀv, indexed by row."""
        cdef int k
        cdef Py_ssize_t p
        cdef double total
        cdef const Entry* entry = self.etas.entry.data()
        cdef double* value = v.value.data()
        for k in range(self.updates - 1, -1, -1):
            total = value[self.eta_place[k]]
            for p in range(self.etas.start[k], self.etas.start[k + 1]):
                total -= entry[p].value * value[entry[p].index]
            value[self.eta_place[k]] = 0
            if total != 0:
                v.add(self.eta_place[k], total / self.eta_pivot[k])
        self.update_work += self.updates + self.etas.entry.size()
        for k in v.index:
            self.work[k], self.touched[k // RUN] = value[k], True
        self.sweep(self.Ut, 1, True)
        self.sweep(self.Lt, -1, False)
        return self.gather(v, self.pivot_row.data())

    cdef int replace(self, int place, int column, Sparse solved) except -1:
        """`solved` is B⁻¹ times the new column."""
        cdef int k
        for k in solved.index:
            if k != place and fabs(solved.value[k]) > NEGLIGIBLE:
                self.etas.add(k, solved.value[k])
        self.etas.finish()
        self.eta_place.push_back(place)
        self.eta_pivot.push_back(solved.value[place])
        self.basic[place] = column
        self.updates += 1
        return 0

    cdef bint is_due(self) noexcept:
        """Whether the updates have cost as much as a new factorisation would."""
        return self.update_work > self.factor_work or self.updates >= MOST_UPDATES

    # The same for callers in Python, with dense vectors.

    def choose(self, candidates, double least_pivot):
        if not all(0 <= j < self.columns for j in candidates):
            raise ValueError("a candidate is not a column")
        self.factor(candidates, least_pivot)
        return self.basic

    def solved(self, rhs, bint transposed=False):
        return np.array(solved_vector(self, rhs, transposed).value)

    def exchange(self, int place, int column, entries):
        if not 0 <= place < self.rows:
            raise ValueError(f"the basis has no place {place}")
        self.replace(place, column, solved_vector(self, entries, False))
        return self.basic


cdef Sparse solved_vector(BasisLU lu, rhs, bint transposed):
    if lu.L is None or len(rhs) != lu.rows:
        raise ValueError(f"a solve needs a basis, and {lu.rows} values")
    cdef Sparse v = Sparse(lu.rows)
    for i, value in enumerate(rhs):
        v.add(i, value)
    if transposed:
        lu.solve_transposed(v)
    else:
        lu.solve(v)
    return v
