# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The arrays of a standard form, and Mehrotra's shift of a start into its bounds."""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from ipm.models._point cimport Point
from linsolve._arrays cimport Matrix, Store, doubles, flags, ints, matrix_of, new_doubles, new_flags, new_ints

from ipm._sparse import scaled_values
from ipm.compressed import trusted


def scaled_with_slacks(matrix, row_scale, column_scale, slack_rows):
    """[RAC, -I], with a column of -I for each of `slack_rows`."""
    cdef Matrix A = matrix_of(matrix)
    cdef int j, slacks = len(slack_rows), entries = A.entries + slacks
    values = scaled_values(matrix, row_scale, column_scale, slacks)
    rows, starts = new_ints(entries), new_ints(A.columns + slacks + 1)
    cdef double* value = doubles(values, entries)
    cdef int* row = ints(rows, entries)
    cdef int* start = ints(starts, A.columns + slacks + 1)
    memcpy(start, A.start, (A.columns + 1) * sizeof(int))
    memcpy(row, A.row, A.entries * sizeof(int))
    memcpy(row + A.entries, ints(slack_rows, slacks), slacks * sizeof(int))
    for j in range(slacks):
        value[A.entries + j], start[A.columns + j + 1] = -1, A.entries + j + 1
    return trusted(values, rows, starts, (A.rows, A.columns + slacks))


def scaled_vectors(problem, units, floors, const Py_ssize_t[::1] rows, const Py_ssize_t[::1] columns, cost, activity):
    """The rows that get a slack; then b, c, the lower and upper bounds, and the equations' floors."""
    cdef Py_ssize_t all_rows = problem.A.shape[0], all_columns = problem.A.shape[1]
    cdef Py_ssize_t m = rows.shape[0], n = columns.shape[0], k, i, j, slacks = 0
    cdef const double* row_lower = doubles(problem.row_lower, all_rows)
    cdef const double* row_upper = doubles(problem.row_upper, all_rows)
    cdef const double* row_unit = doubles(units.rows, all_rows)
    cdef const double* row_floor = doubles(floors.rows, all_rows)
    cdef const double* taken = doubles(activity, all_rows)
    cdef const double* column_lower = doubles(problem.lower, all_columns)
    cdef const double* column_upper = doubles(problem.upper, all_columns)
    cdef const double* column_unit = doubles(units.columns, all_columns)
    cdef const double* cost_floor = doubles(floors.costs, all_columns)
    cdef const double* price = doubles(cost, all_columns)
    cdef double unit = units.objective, sense = -1 if problem.maximize else 1, low, high
    for i in rows:
        slacks += row_lower[i] - taken[i] != row_upper[i] - taken[i]
    cdef Py_ssize_t size = n + slacks
    slack_rows, vectors = new_ints(slacks), (new_doubles(m), new_doubles(size), new_doubles(size), new_doubles(size), new_doubles(size + m))
    cdef int* slack_row = ints(slack_rows, slacks)
    cdef double* b = doubles(vectors[0], m)
    cdef double* c = doubles(vectors[1], size)
    cdef double* lower = doubles(vectors[2], size)
    cdef double* upper = doubles(vectors[3], size)
    cdef double* floor = doubles(vectors[4], size + m)
    for k in range(n):
        j = columns[k]
        c[k], floor[k] = sense * price[j] * column_unit[j] / unit, cost_floor[j] * column_unit[j] / unit
        lower[k], upper[k] = column_lower[j] / column_unit[j], column_upper[j] / column_unit[j]
    j = n
    for k in range(m):
        i = rows[k]
        low, high, floor[size + k] = row_lower[i] - taken[i], row_upper[i] - taken[i], row_floor[i] / row_unit[i]
        b[k] = low / row_unit[i] if low == high else 0
        if low != high:
            slack_row[j - n], c[j], floor[j] = k, 0, min(row_unit[i] / unit, 1)
            lower[j], upper[j] = low / row_unit[i], high / row_unit[i]
            j += 1
    return slack_rows, *vectors


def finite_bounds(lower_bounds, upper_bounds):
    """The free columns; then the column, sign and value of each lower and each upper bound."""
    cdef Py_ssize_t j, n = len(lower_bounds), below = 0, above = 0
    cdef const double* lower = doubles(lower_bounds, n)
    cdef const double* upper = doubles(upper_bounds, n)
    for j in range(n):
        below, above = below + (lower[j] > -INFINITY), above + (upper[j] < INFINITY)
    free, bounds = new_flags(n), (new_ints(below + above), new_doubles(below + above), new_doubles(below + above))
    cdef unsigned char* is_free = flags(free, n)
    cdef int* column = ints(bounds[0], below + above)
    cdef double* sign = doubles(bounds[1], below + above)
    cdef double* value = doubles(bounds[2], below + above)
    below, above = 0, below
    for j in range(n):
        is_free[j] = lower[j] == -INFINITY and upper[j] == INFINITY
        if lower[j] > -INFINITY:
            column[below], sign[below], value[below] = j, 1, lower[j]
            below += 1
        if upper[j] < INFINITY:
            column[above], sign[above], value[above] = j, -1, upper[j]
            above += 1
    return free, bounds


def bound_duals(Point point not None, bounds):
    """For each column, the sum of its bounds' duals with their signs."""
    cdef Py_ssize_t k, count = len(bounds.columns)
    if count > point.pairs:
        raise ValueError("the point does not fit this problem")
    cdef const int* column = ints(bounds.columns, count)
    cdef const double* sign = doubles(bounds.signs, count)
    sums = new_doubles(point.n, True)
    cdef double* out = doubles(sums, point.n)
    for k in range(count):
        out[column[k]] += sign[k] * point.duals[k]
    return sums


def shift_inside(Point point not None, form, reduced_costs, double far, double least):
    """Fill in s and z for this x, and lift them until they are positive with products of a size.

    Bounds further off than `far` do not affect the shifts. A column with one near bound moves
    with its distance.
    """
    columns, signs, bounds = form.bounds
    cdef Py_ssize_t k, j, n = point.n, pairs = len(columns), count = 0
    if pairs > point.pairs:
        raise ValueError("the point does not fit this problem")
    cdef const int* column = ints(columns, pairs)
    cdef const double* sign = doubles(signs, pairs)
    cdef const double* bound = doubles(bounds, pairs)
    cdef const double* lower = doubles(form.lower, n)
    cdef const double* upper = doubles(form.upper, n)
    cdef const double* reduced = doubles(reduced_costs, n)
    cdef double* x = point.first
    cdef double* s = point.slacks
    cdef double* z = point.duals
    cdef Store scratch = Store()
    cdef char* sides = <char*>scratch.take(pairs, 1)  # of its column, if the bound is near
    cdef double lift_s = least, lift_z = 1, products = 0, sum_s = 0, sum_z = 0, mu = 1
    for k in range(pairs):
        j = column[k]
        s[k], z[k] = sign[k] * (x[j] - bound[k]), sign[k] * reduced[j]
        sides[k] = (x[j] - lower[j] <= far) + (upper[j] - x[j] <= far) if s[k] <= far else 0
        if sides[k] == 2:  # a reduced cost of either sign is feasible
            z[k] = max(z[k], 0)
        if sides[k]:
            lift_s, lift_z, count = max(lift_s, -1.5 * s[k]), max(lift_z, -1.5 * z[k]), count + 1
    for k in range(pairs):
        if sides[k]:
            s[k], z[k] = s[k] + lift_s, z[k] + lift_z
            products, sum_s, sum_z = products + s[k] * z[k], sum_s + s[k], sum_z + z[k]
    if count:
        lift_s, lift_z = products / 2 / sum_z, products / 2 / sum_s
        mu = 2 * products / count + lift_s * lift_z
    for k in range(pairs):
        s[k], z[k] = (s[k] + lift_s, z[k] + lift_z) if sides[k] else (s[k], mu / s[k])
        if sides[k] == 1:
            x[column[k]] = bound[k] + sign[k] * s[k]
