# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Sparse Gaussian elimination on an LP's equations, to see which of them vanish.

Rows that own a column singleton are peeled off before any arithmetic. A column with two entries
joins their rows in a forest, without reading them, which settles a network in one pass. After that
the pivot column is always a shortest one, and the pivot row is the shortest whose entry is large for
that column. Only the row operations are kept, since they give a vanished row as a sum of the others.
"""

import numpy as np

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from linsolve._arrays cimport Matrix, Store, doubles, matrix_of

from ipm.compressed import trusted

cdef enum:
    NONE = -1
    # The elimination gives up when its entries or operations outgrow this multiple of the start.
    ROOM = 4
    # If every column is longer than this, the work would run out long before any row vanished.
    LONG_COLUMN = 40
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
    double weight  # of this row in its parent, to which it was added; a root is its own parent
    int parent
    int length  # at the start
    int first, count
    int met  # the last entry of a pivot row whose column was found to hold this row
    bint active


cdef struct Column:
    int first, count  # the list may still hold rows that have left; the count does not
    int before, after  # among the columns of the same count


cdef struct Operation:
    double multiplier
    int target, source


@cython.final
cdef class Elimination:
    """The rows of `A` whose two bounds are equal."""

    # What the elimination needs, and what outlasts it.
    cdef Store scratch, store
    cdef Entry *entries
    cdef Row *rows
    cdef Column *columns
    cdef Operation *operations
    cdef char *lengths  # of the columns in the equations, counted up to 3
    cdef int *with_count  # the first column of each count
    cdef int row_count, entry_count, operation_count, capacity, least_count
    cdef readonly int64_t work

    def __cinit__(self, matrix, lower_bounds, upper_bounds):
        cdef Matrix A = matrix_of(matrix)
        cdef int i, m = A.rows, n = A.columns
        cdef const double* row_lower = doubles(lower_bounds, m)
        cdef const double* row_upper = doubles(upper_bounds, m)
        self.row_count = m
        self.scratch, self.store = Store(), Store()
        self.rows = <Row *>self.store.take(m, sizeof(Row), True)
        self.columns = <Column *>self.scratch.take(n, sizeof(Column), True)
        self.lengths, self.with_count = <char *>self.scratch.take(n, 1), self.scratch.ints(m + 1)
        for i in range(m + 1):
            self.with_count[i] = NONE
        for i in range(m):
            self.rows[i].active = row_lower[i] == row_upper[i]
            self.rows[i].first = self.rows[i].met = NONE
            self.rows[i].rhs, self.rows[i].parent, self.rows[i].weight = row_lower[i], i, 1
        cdef int64_t total = self.peel_and_measure(A) if self.may_pay(A) else 0
        for i in range(m):
            if self.rows[i].scale == 0:
                self.rows[i].scale = 1
            self.rows[i].rhs /= self.rows[i].scale
            self.rows[i].rhs_size = fabs(self.rows[i].rhs)
        self.capacity = min(ROOM * total + 1000, INT_MAX)
        self.entries = <Entry *>self.scratch.take(self.capacity, sizeof(Entry))
        self.operations = <Operation *>self.scratch.take(self.capacity, sizeof(Operation))
        if total:
            self.load(A)

    cdef bint may_pay(self, Matrix A) noexcept:
        """Judge by the lengths of the columns alone. If it cannot, no row stays active."""
        cdef int i, j, length, shortest = INT_MAX, inactive = 0
        for j in range(A.columns):
            length = A.start[j + 1] - A.start[j]
            if length == 1:
                self.rows[A.row[A.start[j]]].active = False
            elif length > 1:
                shortest = min(shortest, length)
        for i in range(self.row_count):
            inactive += not self.rows[i].active
        if inactive < self.row_count and (shortest == INT_MAX or shortest - inactive <= LONG_COLUMN):
            return True
        for i in range(self.row_count):
            self.rows[i].active = False
        return False

    cdef int64_t peel_and_measure(self, Matrix A) noexcept:
        """Peel off rows with a column singleton, and find scales. Returns a bound on the entries left."""
        cdef int j, p, count, owner = NONE
        cdef int64_t total = 0
        cdef double largest
        cdef Row *each
        for j in range(A.columns):
            count, largest = 0, 0
            for p in range(A.start[j], A.start[j + 1]):
                if self.rows[A.row[p]].active and A.value[p] != 0:
                    count, owner, largest = count + 1, A.row[p], max(largest, fabs(A.value[p]))
            self.lengths[j] = min(count, 3)
            if count == 1:
                self.rows[owner].active = False
            elif count > 1:
                total += count
                for p in range(A.start[j], A.start[j + 1]):
                    each = &self.rows[A.row[p]]
                    each.scale = max(each.scale, fabs(A.value[p]) / largest)
                    each.length += 1
        return total

    cdef void load(self, Matrix A) noexcept:
        """Pivot on the columns with two entries, and store what that leaves of the others."""
        cdef int j, k, count
        cdef Entry entry
        for j in range(A.columns):
            if self.lengths[j] == 2:
                count = self.gather(&A.row[A.start[j]], &A.value[A.start[j]], A.start[j + 1] - A.start[j])
                if count == 1:
                    self.rows[self.entries[0].row].active = False
                elif count == 2:
                    self.join(self.entries[0], self.entries[1])
        for j in range(A.columns):
            if self.lengths[j] > 2:
                self.columns[j].first = NONE
                for k in range(self.gather(&A.row[A.start[j]], &A.value[A.start[j]], A.start[j + 1] - A.start[j])):
                    entry = self.entries[self.entry_count]
                    self.add_entry(entry.row, j, entry.value)
                    self.entries[self.entry_count - 1].size = entry.size
                self.enqueue(j)

    cdef inline int gather(self, const int *row, const double *value, int length) noexcept:
        """Put a column's entries in the active roots after the stored entries, and count them."""
        cdef Entry *found = self.entries + self.entry_count
        cdef Row *root
        cdef int i, p, count = 0, kept = 0
        cdef double term
        for p in range(length):
            i, root = row[p], &self.rows[row[p]]
            term = value[p] / root.scale
            while root.parent != i:  # halve the path on the way
                root.weight *= self.rows[root.parent].weight
                root.parent = self.rows[root.parent].parent
                term *= root.weight
                i = root.parent
                root = &self.rows[i]
            if not root.active or term == 0:
                continue
            if root.met == NONE:
                root.met = count
                found[count].row, found[count].value, found[count].size = i, term, fabs(term)
                count += 1
            else:
                found[root.met].value += term
                found[root.met].size = max(found[root.met].size, fabs(term))
        for p in range(count):
            self.rows[found[p].row].met = NONE
            if fabs(found[p].value) > CANCELLED * found[p].size:
                if kept < p:
                    found[kept] = found[p]
                kept += 1
        return kept

    cdef void join(self, Entry pivot, Entry other) noexcept:
        """Clear a column with two entries. The larger is the pivot, or else the shorter row's."""
        cdef double excess = fabs(other.value) - fabs(pivot.value)
        if excess > 0 or (excess == 0 and self.rows[other.row].length < self.rows[pivot.row].length):
            pivot, other = other, pivot
        cdef Row *source = &self.rows[pivot.row]
        source.active, source.parent, source.weight = False, other.row, -other.value / pivot.value
        self.subtract(other.row, -source.weight, pivot.row)

    cdef inline void subtract(self, int target, double multiplier, int source) noexcept:
        """Record a row operation, and apply it to the right side."""
        cdef double change = multiplier * self.rows[source].rhs
        self.rows[target].rhs -= change
        self.rows[target].rhs_size = max(self.rows[target].rhs_size, fabs(change))
        self.operations[self.operation_count] = Operation(multiplier, target, source)
        self.operation_count += 1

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
        """Eliminate until no entry, work or room is left. Then keep the operations alone."""
        if self.entries != NULL:
            self.eliminate_all(work_limit, check_time)
        cdef void *kept = self.store.take(self.operation_count, sizeof(Operation))
        self.operations = <Operation *>memcpy(kept, self.operations, self.operation_count * sizeof(Operation))
        self.scratch, self.entries, self.columns = None, NULL, NULL

    cdef eliminate_all(self, int64_t work_limit, check_time):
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
                target.count -= 1
                entry.value = 0
                self.subtract(entry.row, target.multiplier, pivot.row)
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


def kept_rows(A, const unsigned char[::1] kept):
    """A[kept], several times faster than SciPy's."""
    cdef const int[::1] start = A.indptr, row = A.indices
    cdef const double[::1] value = A.data
    cdef int i, j, p, rows = 0, size = 0, n = A.shape[1]
    values, indices, starts = np.empty(start[n]), np.empty(start[n], np.intc), np.zeros(n + 1, np.intc)
    cdef double[::1] new_value = values
    cdef int[::1] new_row = indices, new_start = starts, number = np.empty(kept.shape[0], np.intc)
    for i in range(kept.shape[0]):
        number[i] = rows
        rows += kept[i]
    for j in range(n):
        for p in range(start[j], start[j + 1]):
            new_value[size], new_row[size] = value[p], number[row[p]]
            size += kept[row[p]]
        new_start[j + 1] = size
    return trusted(values[:size], indices[:size], starts, (rows, n))
