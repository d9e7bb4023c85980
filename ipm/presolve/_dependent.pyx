# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Sparse Gaussian elimination on an LP's equations, to see which of them vanish.

The pivot column is always a shortest one, so rows that own a column singleton are peeled off
before any arithmetic. The pivot row is the shortest whose entry is large for that column. Only
the row operations are kept, since they are what gives a vanished row as a sum of the others.
"""

import numpy as np

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free, PyMem_Malloc
from libc.limits cimport INT_MAX
from libc.math cimport fabs
from libc.stdint cimport int64_t

cdef enum:
    NONE = -1
    # The elimination gives up when its entries or operations outgrow this multiple of the start.
    ROOM = 4
    WORK_BETWEEN_CHECKS = 1000000

# A pivot is at least this share of its column's largest entry, which bounds the multipliers.
cdef double THRESHOLD = 0.25
# An entry has cancelled when it is this share of the largest term that went into it.
cdef double CANCELLED = 1e-12


cdef struct Entry:
    double value  # 0 once cancelled
    double size  # its largest term so far
    int row, column, next_in_row, next_in_column


cdef struct Row:
    double scale
    double rhs, rhs_size
    double multiplier  # of the pivot row, during a step; else 0
    int first, count
    int met  # the last entry of a pivot row whose column was found to hold this row
    bint active


cdef struct Column:
    int first, count  # the list may still hold rows that have left; the count does not
    int before, after  # among the columns of the same count


cdef struct Operation:
    double multiplier
    int target, source


cdef void *allocated(void *memory) except NULL:
    if memory == NULL:
        raise MemoryError
    return memory


@cython.final
cdef class Elimination:
    """The rows of `A` whose two bounds are equal."""

    cdef Entry *entries
    cdef Row *rows
    cdef Column *columns
    cdef Operation *operations
    cdef int *with_count  # the first column of each count
    cdef int row_count, entry_count, operation_count, capacity, least_count
    cdef readonly int64_t work

    def __cinit__(self, A, const double[::1] row_lower, const double[::1] row_upper):
        cdef const int[::1] start = A.indptr, row = A.indices
        cdef const double[::1] value = A.data
        cdef int i, m = A.shape[0], n = A.shape[1]
        if row_lower.shape[0] != m or row_upper.shape[0] != m:
            raise ValueError(f"the bounds do not fit {m} rows")
        self.row_count = m
        self.rows = <Row *>allocated(PyMem_Calloc(m, sizeof(Row)))
        self.columns = <Column *>allocated(PyMem_Calloc(n, sizeof(Column)))
        self.with_count = <int *>allocated(PyMem_Malloc((m + 1) * sizeof(int)))
        for i in range(m + 1):
            self.with_count[i] = NONE
        for i in range(m):
            self.rows[i].active = row_lower[i] == row_upper[i]
            self.rows[i].first = self.rows[i].met = NONE
            self.rows[i].rhs = row_lower[i]
        self.capacity = min(ROOM * self.peel_and_scale(start, row, value) + 1000, INT_MAX)
        self.entries = <Entry *>allocated(PyMem_Malloc(self.capacity * sizeof(Entry)))
        self.operations = <Operation *>allocated(PyMem_Malloc(self.capacity * sizeof(Operation)))
        self.load(start, row, value)

    def __dealloc__(self):
        PyMem_Free(self.entries)
        PyMem_Free(self.rows)
        PyMem_Free(self.columns)
        PyMem_Free(self.operations)
        PyMem_Free(self.with_count)

    cdef int64_t peel_and_scale(
        self, const int[::1] start, const int[::1] row, const double[::1] value
    ) noexcept:
        """Peel off rows with a column singleton, and scale. Returns a bound on the entries left."""
        cdef int i, j, p, count, owner = NONE
        cdef int64_t total = 0
        cdef double largest
        for j in range(start.shape[0] - 1):
            count, largest = 0, 0
            for p in range(start[j], start[j + 1]):
                if self.rows[row[p]].active and value[p] != 0:
                    count, owner, largest = count + 1, row[p], max(largest, fabs(value[p]))
            if count == 1:
                self.rows[owner].active = False
            elif count > 1:
                total += count
                for p in range(start[j], start[j + 1]):
                    self.rows[row[p]].scale = max(self.rows[row[p]].scale, fabs(value[p]) / largest)
        for i in range(self.row_count):
            if self.rows[i].scale == 0:
                self.rows[i].scale = 1
            self.rows[i].rhs /= self.rows[i].scale
            self.rows[i].rhs_size = fabs(self.rows[i].rhs)
        return total

    cdef void load(
        self, const int[::1] start, const int[::1] row, const double[::1] value
    ) noexcept:
        cdef int j, p
        for j in range(start.shape[0] - 1):
            self.columns[j].first = NONE
            for p in range(start[j], start[j + 1]):
                if self.rows[row[p]].active and value[p] != 0:
                    self.add_entry(row[p], j, value[p] / self.rows[row[p]].scale)
            self.enqueue(j)

    cdef inline void add_entry(self, int i, int j, double value) noexcept:
        cdef Row *row = &self.rows[i]
        cdef Column *column = &self.columns[j]
        self.entries[self.entry_count] = Entry(value, fabs(value), i, j, row.first, column.first)
        row.first = column.first = self.entry_count
        row.count += 1
        column.count += 1
        self.entry_count += 1

    cdef inline void enqueue(self, int j) noexcept:
        cdef Column *column = &self.columns[j]
        if column.count > 0:
            column.before, column.after = NONE, self.with_count[column.count]
            if column.after != NONE:
                self.columns[column.after].before = j
            self.with_count[column.count] = j
            self.least_count = min(self.least_count, column.count)

    cdef inline void dequeue(self, int j) noexcept:
        cdef Column *column = &self.columns[j]
        if column.before == NONE:
            self.with_count[column.count] = column.after
        else:
            self.columns[column.before].after = column.after
        if column.after != NONE:
            self.columns[column.after].before = column.before

    def run(self, int64_t work_limit, check_time):
        """Eliminate until no entry, work or room is left."""
        cdef int64_t next_check = 0
        cdef int j, pivot, targets
        while self.work <= work_limit:
            while self.least_count <= self.row_count and self.with_count[self.least_count] == NONE:
                self.least_count += 1
            if self.least_count > self.row_count:
                return
            if self.work >= next_check:
                check_time()
                next_check = self.work + WORK_BETWEEN_CHECKS
            j = self.with_count[self.least_count]
            pivot, targets = self.choose_pivot(j), self.least_count - 1
            if (
                pivot == NONE
                or <int64_t>targets * self.rows[self.entries[pivot].row].count
                > self.capacity - max(self.entry_count, self.operation_count)
            ):
                return
            self.eliminate(&self.entries[pivot])

    cdef int choose_pivot(self, int j) noexcept:
        """The entry of column j to pivot on, or NONE after an overflow."""
        cdef int *link = &self.columns[j].first
        cdef int p, best = NONE, shortest = INT_MAX
        cdef double largest = 0
        cdef Entry *entry
        while link[0] != NONE:
            entry = &self.entries[link[0]]
            if self.rows[entry.row].active:
                largest = max(largest, fabs(entry.value))
                link = &entry.next_in_column
            else:
                link[0] = entry.next_in_column
        p = self.columns[j].first
        while p != NONE:
            entry = &self.entries[p]
            if fabs(entry.value) >= THRESHOLD * largest and self.rows[entry.row].count < shortest:
                best, shortest = p, self.rows[entry.row].count
            p = entry.next_in_column
        return best

    cdef void eliminate(self, Entry *pivot) noexcept:
        """Clear the pivot's column with its row, which then leaves."""
        cdef Row *source = &self.rows[pivot.row]
        cdef Row *target
        cdef Entry *entry
        cdef int k, first_operation = self.operation_count, p = self.columns[pivot.column].first
        source.active = False
        while p != NONE:
            entry = &self.entries[p]
            if entry != pivot:
                target = &self.rows[entry.row]
                target.multiplier = entry.value / pivot.value
                target.rhs -= target.multiplier * source.rhs
                target.rhs_size = max(target.rhs_size, fabs(target.multiplier * source.rhs))
                target.count -= 1
                entry.value = 0
                self.operations[self.operation_count] = Operation(
                    target.multiplier, entry.row, pivot.row
                )
                self.operation_count += 1
            p = entry.next_in_column
        self.dequeue(pivot.column)

        p = source.first
        while p != NONE:
            entry = &self.entries[p]
            if entry != pivot and entry.value != 0:
                self.dequeue(entry.column)
                self.columns[entry.column].count -= 1
                if self.operation_count > first_operation:
                    self.update_column(p, first_operation)
                self.enqueue(entry.column)
            p = entry.next_in_row
        for k in range(first_operation, self.operation_count):
            self.rows[self.operations[k].target].multiplier = 0

    cdef void update_column(self, int p, int first_operation) noexcept:
        """Apply this step's operations to the column of the pivot row's entry p."""
        cdef int k, j = self.entries[p].column
        cdef int *link = &self.columns[j].first
        cdef double change, value = self.entries[p].value
        cdef Entry *entry
        cdef Row *row
        self.work += self.columns[j].count + self.operation_count - first_operation
        while link[0] != NONE:
            entry = &self.entries[link[0]]
            row = &self.rows[entry.row]
            if row.multiplier != 0:
                row.met, change = p, row.multiplier * value
                entry.value -= change
                entry.size = max(entry.size, fabs(change))
                if fabs(entry.value) <= CANCELLED * entry.size:
                    entry.value = 0
                    row.count -= 1
                    self.columns[j].count -= 1
            if row.active and entry.value != 0:
                link = &entry.next_in_column
            else:
                link[0] = entry.next_in_column
        for k in range(first_operation, self.operation_count):
            change = self.operations[k].multiplier * value
            if self.rows[self.operations[k].target].met != p and change != 0:
                self.add_entry(self.operations[k].target, j, -change)

    def vanished(self):
        """The rows with no entry left, what is left of their right sides, and its largest term."""
        cdef int i
        found = [i for i in range(self.row_count) if self.rows[i].active and not self.rows[i].count]
        return (
            np.array(found, dtype=np.int32),
            np.array([self.rows[i].rhs * self.rows[i].scale for i in found]),
            np.array([self.rows[i].rhs_size * self.rows[i].scale for i in found]),
        )

    def scales(self):
        """What each row was divided by."""
        cdef int i
        scales = np.empty(self.row_count)
        cdef double[::1] out = scales
        for i in range(self.row_count):
            out[i] = self.rows[i].scale
        return scales

    def combination(self, rows, amounts):
        """Weights on the rows of A that sum to these amounts of the rows as they now stand."""
        cdef int k
        cdef Operation *operation
        scales, weights = self.scales(), np.zeros(self.row_count)
        weights[rows] = amounts * scales[rows]
        cdef double[::1] y = weights
        for k in reversed(range(self.operation_count)):
            operation = &self.operations[k]
            y[operation.source] -= operation.multiplier * y[operation.target]
        return weights / scales
