# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Questions about a matrix with long lines, answered without copying it."""

import numpy as np

from libc.math cimport fabs, isinf

from linsolve._arrays cimport Matrix, Store, flags, matrix_of

include "_hash.pxi"

# Numbers that differ by this share of their size may be equal.
cdef double NEAR = 1e-12
# The same for the ratios that identify parallel lines. Among many, some come close by chance.
cdef double TWINS = 1e-14


cdef struct Row:
    double least, most  # of its activity
    double above, below  # two random combinations of its entries: parallel rows have the same ratio
    double above_weight, below_weight  # its part in the same combinations of each column
    int size
    bint has_singleton


cdef inline double random_weight(uint64_t key) noexcept:
    return <double> <long long> (scramble(key) >> 11) / 4503599627370496.0 - 1


cdef inline bint reaches(double value, double bound) noexcept:
    """value >= bound up to rounding, for a finite bound."""
    return not isinf(bound) and value >= bound - NEAR * (1 + fabs(bound))


def has_removable_line(problem):
    """Whether one pass finds a sign that a row or column can go.

    It looks for empty, fixed, dominated and mergeable columns, for singletons that may be implied
    free, and for short, redundant, forcing and parallel rows. It does not work out implied bounds.
    """
    cdef const int[::1] start = problem.A.indptr, index = problem.A.indices
    cdef const int[::1] curve_start = None if problem.Q is None else problem.Q.indptr
    cdef const double[::1] value = problem.A.data, c = problem.c
    cdef const double[::1] lower = problem.lower, upper = problem.upper
    cdef const double[::1] row_lower = problem.row_lower, row_upper = problem.row_upper
    cdef int i, j, p, linear = 0, m = row_lower.shape[0], n = c.shape[0]
    cdef double sense = -1 if problem.maximize else 1
    cdef double a, low, high, above, below, above_weight, below_weight
    cdef bint curved, locked_down, locked_up
    row_ratios, column_ratios = np.empty(m), np.empty(n)
    cdef double[::1] row_ratio = row_ratios, column_ratio = column_ratios
    cdef unsigned char[::1] memory = np.empty((m + 1) * sizeof(Row), np.uint8)
    cdef Row* rows = <Row*> &memory[0]
    cdef Row* row
    for i in range(m):
        rows[i] = Row(0, 0, 0, 0, random_weight(2 * <uint64_t> i), random_weight(2 * <uint64_t> i + 1), 0, False)

    for j in range(n):
        low, high = lower[j], upper[j]
        if start[j] == start[j + 1] or reaches(low, high):
            return True
        curved = curve_start is not None and curve_start[j] < curve_start[j + 1]
        if not curved:
            locked_down, locked_up = sense * c[j] < 0, sense * c[j] > 0
            for p in range(start[j], start[j + 1]):
                locked_down |= not isinf(row_lower[index[p]] if value[p] > 0 else row_upper[index[p]])
                locked_up |= not isinf(row_upper[index[p]] if value[p] > 0 else row_lower[index[p]])
                if locked_down and locked_up:
                    break
            else:
                return True
            if start[j + 1] - start[j] == 1:
                if isinf(low) and isinf(high):
                    return True
                # The range of the rest of its row is what matters, so this column adds nothing.
                rows[index[start[j]]].has_singleton, low, high = True, 0, 0
        above_weight, below_weight = random_weight(2 * <uint64_t> j), random_weight(2 * <uint64_t> j + 1)
        above, below = 0.618 * c[j], 0.377 * c[j]  # columns merge only if their costs are parallel too
        for p in range(start[j], start[j + 1]):
            row, a = &rows[index[p]], value[p]
            row.least += min(a * low, a * high)
            row.most += max(a * low, a * high)
            row.above += a * above_weight
            row.below += a * below_weight
            row.size += 1
            above += a * row.above_weight
            below += a * row.below_weight
        if not curved:
            column_ratio[linear] = above / below
            linear += 1

    for i in range(m):
        row, low, high = &rows[i], row_lower[i], row_upper[i]
        if row.has_singleton and not (isinf(row.least) and isinf(row.most)):
            return True
        if row.size < 2 + (low == high) or reaches(row.least, high) or reaches(-row.most, -low):
            return True
        if (isinf(low) or reaches(row.least, low)) and (isinf(high) or reaches(-row.most, -high)):
            return True
        row_ratio[i] = row.above / row.below
    return has_twins(np.sort(row_ratios)) or has_twins(np.sort(column_ratios[:linear]))


cdef bint has_twins(const double[::1] rising) noexcept:
    cdef Py_ssize_t k
    for k in range(1, rising.shape[0]):
        if not rising[k] - rising[k - 1] > TWINS * fabs(rising[k]):
            return True
    return False


def dense_block(matrix, allowed_lines, bint of_rows, double density, int most_lines):
    """The longest allowed lines and those that cross them, if together they form a dense block.

    None if there are fewer than 2 or over `most_lines`, or if they cross under a tenth of the matrix.
    """
    cdef Matrix A = matrix_of(matrix)
    cdef const int* start = A.start
    cdef const int* row = A.row
    cdef int j, k, p, count = 0, longest = 0
    cdef int lines = A.rows if of_rows else A.columns, room = A.columns if of_rows else A.rows
    cdef const unsigned char* allowed = flags(allowed_lines, lines)
    cdef Py_ssize_t entries = 0
    for k in range(lines):
        count += allowed[k]
    if count < 2:
        return None
    cdef Store scratch = Store()
    cdef int* length = scratch.ints(lines, True)
    if of_rows:
        for p in range(start[room]):
            length[row[p]] += 1
    for k in range(lines):
        length[k] = allowed[k] * (length[k] if of_rows else start[k + 1] - start[k])
        longest = max(longest, length[k])
    count = 0
    for k in range(lines):
        length[k] *= length[k] > density * longest
        count, entries = count + (length[k] > 0), entries + length[k]
    if not (1 < count <= min(longest, most_lines) and 10 * <Py_ssize_t> longest >= room):
        return None

    cdef int* crossed = scratch.ints(room, True)
    for j in range(A.columns):
        if of_rows:
            for p in range(start[j], start[j + 1]):
                if length[row[p]]:
                    crossed[j] = True
                    break
        elif length[j]:
            for p in range(start[j], start[j + 1]):
                crossed[row[p]] = True
    crossing = nonzeros(crossed, room)
    return (nonzeros(length, lines), crossing) if entries >= density * count * len(crossing) else None


cdef object nonzeros(const int* values, int size):
    places = np.empty(size, np.intc)
    cdef int[::1] place = places
    cdef int k, count = 0
    for k in range(size):
        place[count] = k
        count += values[k] != 0
    return places[:count]


def submatrix(A, const int[:] rows, const int[:] columns):
    """These rows and columns, as a dense array."""
    cdef const int[::1] start = A.indptr, row = A.indices
    cdef const double[::1] value = A.data
    cdef int k, p
    block = np.zeros((columns.shape[0], rows.shape[0] + 1))  # place 0 takes the other rows' entries
    cdef double[:, ::1] out = block
    cdef int[::1] place = np.zeros(A.shape[0], np.intc)
    for k in range(rows.shape[0]):
        place[rows[k]] = k + 1
    for k in range(columns.shape[0]):
        for p in range(start[columns[k]], start[columns[k] + 1]):
            out[k, place[row[p]]] = value[p]
    return block[:, 1:].T
