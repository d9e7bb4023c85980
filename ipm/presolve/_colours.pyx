# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Colour refinement of the rows and columns of a problem, and the matrix that it folds to.

Two lines keep the same colour while they have the same data, and the same entries in lines of each
colour. Colours only ever split, so the search ends as soon as there are too many for folding to pay.

At first most lines change colour in every round. Those rounds are sweeps over the columns that keep
only a hash for each line, and most problems are given up after one to three. Later rounds read only
the lines that have changed. Both compare hashes, so `class_sums` checks the result on the numbers.
"""

import numpy as np

cimport cython
from libc.math cimport fabs, log1p
from libc.string cimport memcpy, memset

from linsolve._arrays cimport Matrix, Store, doubles, matrix_of

from ipm.compressed import trusted

include "_hash.pxi"

# Sweeps go on while each doubles the colours, or adds one for this share of the lines.
cdef double SWEEP_GAIN = 0.04
# The later rounds are given up when they have read the matrix this many times.
cdef Py_ssize_t MOST_PASSES = 16
# Sums that differ by this share of their terms differ only by rounding.
cdef double ROUNDING = 1e-13

cdef enum:
    NONE = -1


def refine(A, row_data, column_data, double most_share, check_time):
    """The class of each row and of each column, and Aᵀ. Classes are numbered as they first appear.

    None if either side has more classes than `most_share` of its lines. The data are sequences of
    vectors, in which the lines of a class must agree.
    """
    cdef Hashes row_hashes = Hashes(row_data, most_share)
    if row_hashes.too_many():
        return None
    cdef Hashes column_hashes = Hashes(column_data, most_share)
    if column_hashes.too_many() or not sweep(matrix_of(A), row_hashes, column_hashes, check_time):
        return None

    by_rows = transposed(A)
    cdef Colouring rows = Colouring(by_rows, row_hashes), columns = Colouring(A, column_hashes)
    cdef Py_ssize_t size = A.nnz + A.shape[0] + A.shape[1], work = 0, next_check = 0
    while rows.touched_count or columns.touched_count:
        rows.split()
        columns.split()
        if rows.count > row_hashes.limit or columns.count > column_hashes.limit:
            return None
        work += rows.announce(columns) + columns.announce(rows)
        if work > MOST_PASSES * size:
            return None
        if work >= next_check:
            check_time()
            next_check = work + size
    return rows.classes(), columns.classes(), by_rows


cdef inline uint64_t term(double value, uint64_t key) noexcept:
    """A hash of a number together with a key. Adding 0 makes the two signs of zero equal."""
    cdef uint64_t bits = 0
    value += 0.0
    memcpy(&bits, &value, sizeof(bits))
    return scramble(bits + key)


@cython.final
cdef class Hashes:
    """The colours of the rows, or of the columns, as hashes."""

    cdef Store store
    cdef uint64_t* keys
    cdef uint64_t* seen
    cdef Py_ssize_t lines, slots
    cdef double count, limit

    def __cinit__(self, data, double most_share):
        cdef const double* values
        cdef Py_ssize_t k, lines = len(data[0])
        self.store, self.lines, self.slots, self.limit = Store(), lines, power_of_two_above(8 * lines), most_share * lines
        self.seen = <uint64_t*> self.store.take(self.slots // 64, sizeof(uint64_t))
        cdef uint64_t* keys = <uint64_t*> self.store.take(lines, sizeof(uint64_t), True)
        self.keys = keys
        for array in data:
            values = doubles(array, lines)
            for k in range(lines):
                keys[k] = term(values[k], keys[k])

    cdef bint too_many(self) noexcept:
        """Estimate the number of colours from the bits that their hashes set in a small table."""
        cdef uint64_t* seen = self.seen
        cdef const uint64_t* keys = self.keys
        cdef uint64_t slot, bit, slots = self.slots
        cdef Py_ssize_t k, filled = 0
        memset(seen, 0, slots // 8)
        for k in range(self.lines):
            slot = keys[k] & (slots - 1)
            bit = (<uint64_t> 1) << (slot & 63)
            filled += (seen[slot >> 6] & bit) == 0
            seen[slot >> 6] |= bit
        self.count = max(self.count, -log1p(-filled / <double> slots) * slots)
        return self.count > self.limit


cdef bint sweep(Matrix A, Hashes rows, Hashes columns, check_time) except -1:
    """Refine every line in each round, while that gains much. False if there are too many colours."""
    cdef const int* start = A.start
    cdef const int* row = A.row
    cdef const double* value = A.value
    cdef uint64_t* row_keys = rows.keys
    cdef uint64_t* column_keys = columns.keys
    cdef Py_ssize_t i, j, p, m = rows.lines, n = columns.lines
    cdef uint64_t key
    cdef double before
    while True:
        check_time()
        before = rows.count + columns.count
        for j in range(n):
            key = column_keys[j]
            for p in range(start[j], start[j + 1]):
                row_keys[row[p]] += term(value[p], key)
        for i in range(m):
            row_keys[i] = scramble(row_keys[i])
        if rows.too_many():
            return False
        for j in range(n):
            key = column_keys[j]
            for p in range(start[j], start[j + 1]):
                key += term(value[p], row_keys[row[p]])
            column_keys[j] = scramble(key)
        if columns.too_many():
            return False
        if rows.count + columns.count - before <= min(before, SWEEP_GAIN * (m + n)):
            return True


cdef struct Line:
    uint64_t news  # a hash of its entries in the lines that have just changed colour: odd, or 0 if none
    int colour
    int leader  # the first line with the same colour and news


cdef struct Colour:
    int size
    int heir  # during a split, the leader of the part that keeps this colour


@cython.final
cdef class Colouring:
    """The colours of the columns of a matrix, as numbers.

    When a colour splits, one part keeps it, and only the others are announced to the lines that they
    cross. The entries in that part follow from the rest, as in Hopcroft's algorithm.
    """

    cdef const int[::1] start, index
    cdef const double[::1] value
    cdef Line* lines
    cdef Colour* colours
    cdef int* touched
    cdef int* changed
    cdef int* followers
    cdef int* table
    cdef int size, count, touched_count, changed_count
    cdef Store store

    def __cinit__(self, A, Hashes hashes):
        """All lines start with one colour, and their hashes as the news that will split it."""
        cdef int k
        self.start, self.index, self.value, self.size = A.indptr, A.indices, A.data, A.shape[1]
        self.store = Store()
        self.lines = <Line*> self.store.take(self.size, sizeof(Line))
        self.colours = <Colour*> self.store.take(self.size, sizeof(Colour))
        self.touched = <int*> self.store.take(self.size, sizeof(int))
        self.changed = <int*> self.store.take(self.size, sizeof(int))
        self.followers = <int*> self.store.take(self.size, sizeof(int))
        self.table = <int*> self.store.take(power_of_two_above(2 * <Py_ssize_t> self.size), sizeof(int))
        for k in range(self.size):
            self.lines[k], self.touched[k] = Line(hashes.keys[k] | 1, 0, NONE), k
        self.colours[0], self.count, self.touched_count = Colour(self.size, NONE), 1, self.size

    cdef Py_ssize_t announce(self, Colouring crossing) noexcept:
        """Give news to the lines that cross the changed ones. Returns the entries read."""
        cdef Py_ssize_t work = 0
        cdef uint64_t key
        cdef Line* line
        cdef int k, p
        for k in self.changed[:self.changed_count]:
            key = scramble(self.lines[k].colour)
            work += self.start[k + 1] - self.start[k]
            for p in range(self.start[k], self.start[k + 1]):
                line = &crossing.lines[self.index[p]]
                if not line.news:
                    if crossing.colours[line.colour].size == 1:
                        continue
                    crossing.touched[crossing.touched_count], line.news = self.index[p], 1
                    crossing.touched_count += 1
                line.news += 2 * term(self.value[p], key)
        self.changed_count = 0
        return work

    cdef void split(self) noexcept:
        """Part the lines of each colour by their news.

        The lines without news keep the colour. If there are none, the largest part does.
        """
        cdef Colour* colour
        cdef Line* line
        cdef int k, new
        self.find_leaders()
        for k in self.touched[:self.touched_count]:
            colour = &self.colours[self.lines[k].colour]
            if self.lines[k].leader == k and colour.size == 0:
                if colour.heir == NONE or self.followers[k] > self.followers[colour.heir]:
                    colour.heir = k
        for k in self.touched[:self.touched_count]:
            line = &self.lines[k]
            if line.leader != k:
                new = self.lines[line.leader].colour
            else:
                new = line.colour if self.colours[line.colour].heir == k else self.count
                self.count += new == self.count
                self.colours[new] = Colour(self.followers[k], NONE)
            if new != line.colour:
                self.changed[self.changed_count] = k
                self.changed_count += 1
            line.colour, line.news = new, 0
        self.touched_count = 0

    cdef void find_leaders(self) noexcept:
        """Group the touched lines, and take them out of their colours' sizes."""
        cdef Py_ssize_t slot, slots = power_of_two_above(2 * <Py_ssize_t> self.touched_count)
        cdef const Line* other
        cdef Line* line
        cdef int k
        memset(self.table, NONE, slots * sizeof(int))
        for k in self.touched[:self.touched_count]:
            line = &self.lines[k]
            slot = scramble(line.news + line.colour) & (slots - 1)
            while self.table[slot] != NONE:
                other = &self.lines[self.table[slot]]
                if other.news == line.news and other.colour == line.colour:
                    break
                slot = (slot + 1) & (slots - 1)
            else:
                self.table[slot], self.followers[k] = k, 0
            line.leader = self.table[slot]
            self.followers[line.leader] += 1
            self.colours[line.colour].size -= 1

    cdef object classes(self):
        classes = np.empty(self.size, np.intc)
        cdef int[::1] out = classes, number = np.full(self.count, NONE, np.intc)
        cdef int k, found = 0
        for k in range(self.size):
            if number[self.lines[k].colour] == NONE:
                number[self.lines[k].colour] = found
                found += 1
            out[k] = number[self.lines[k].colour]
        return classes


def transposed(A):
    """Aᵀ in compressed columns, with sorted indices even if A's are not."""
    cdef const int[::1] start = A.indptr, row = A.indices
    cdef const double[::1] value = A.data
    cdef int i, j, p, m = A.shape[0], n = A.shape[1]
    values, indices = np.empty(start[n]), np.empty(start[n], np.intc)
    starts = np.zeros(m + 2, np.intc)
    cdef double[::1] new_value = values
    cdef int[::1] column = indices, cursor = starts
    for p in range(start[n]):
        cursor[row[p] + 2] += 1
    for i in range(m):
        cursor[i + 2] += cursor[i + 1]
    for j in range(n):
        for p in range(start[j], start[j + 1]):
            i = row[p] + 1
            new_value[cursor[i]], column[cursor[i]] = value[p], j
            cursor[i] += 1
    return trusted(values, indices, starts[:m + 1], (n, m))


def class_sums(A, const int[::1] row_class, const int[::1] column_class, int row_classes):
    """For each class of columns, a column's sum over each class of rows, with unsorted indices.

    None if two columns of a class differ in these sums. Classes are numbered as they first appear.
    """
    cdef const int[::1] start = A.indptr, row = A.indices
    cdef const double[::1] value = A.data
    cdef int i, j, k, p, filled = 0, found = 0, n = A.shape[1]
    values, indices = np.empty(start[n]), np.empty(start[n], np.intc)
    starts = np.zeros(n + 1, np.intc)
    cdef double[::1] first_sum = values, total = np.zeros(row_classes), size = np.zeros(row_classes)
    cdef int[::1] first_index = indices, first_start = starts
    for j in range(n):
        k = column_class[j]
        for p in range(start[j], start[j + 1]):
            total[row_class[row[p]]] += value[p]
            size[row_class[row[p]]] += fabs(value[p])
        if k < found:
            for p in range(first_start[k], first_start[k + 1]):
                if size[first_index[p]] == 0:
                    return None
                total[first_index[p]] -= first_sum[p]
        for p in range(start[j], start[j + 1]):
            i = row_class[row[p]]
            # Each addition may round, so a long sum is allowed more.
            if not fabs(total[i]) <= max(ROUNDING, 2e-16 * (start[j + 1] - start[j])) * size[i]:
                if k < found:
                    return None
                first_sum[filled], first_index[filled] = total[i], i
                filled += 1
            total[i] = size[i] = 0
        if k == found:
            found += 1
            first_start[found] = filled
    return trusted(values[:filled], indices[:filled], starts[:found + 1], (row_classes, found))
