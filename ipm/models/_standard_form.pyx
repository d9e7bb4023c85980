# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The vectors of a standard form, and Mehrotra's shift of a start into its bounds."""

import numpy as np

from libc.math cimport INFINITY, fabs

from ipm.models._point cimport Point
from linsolve._kernels cimport doubles

cdef object empty = np.empty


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
    slack_rows, vectors = empty(slacks, np.int32), (empty(m), empty(size), empty(size), empty(size), empty(size + m))
    cdef int[::1] slack_row = slack_rows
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


def finite_bounds(const double[::1] lower, const double[::1] upper):
    """The free columns; then the column, sign and value of each lower and each upper bound."""
    cdef Py_ssize_t j, n = min(lower.shape[0], upper.shape[0]), below = 0, above = 0
    for j in range(n):
        below, above = below + (lower[j] > -INFINITY), above + (upper[j] < INFINITY)
    free, bounds = empty(n, bool), (empty(below + above, np.int32), empty(below + above), empty(below + above))
    cdef unsigned char[::1] is_free = free
    cdef int[::1] column = bounds[0]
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


def shift_inside(Point point not None, form, reduced_costs, double far, double least):
    """Fill in s and z for this x, and lift them until they are positive with products of a size.

    Bounds further off than `far` do not affect the shifts. A column with one near bound moves
    with its distance.
    """
    columns, signs, bounds = form.bounds
    cdef const int[::1] column = columns
    cdef Py_ssize_t k, j, n = point.n, pairs = column.shape[0], count = 0
    if pairs > point.pairs:
        raise ValueError("the point does not fit this problem")
    cdef const double* sign = doubles(signs, pairs)
    cdef const double* bound = doubles(bounds, pairs)
    cdef const double* lower = doubles(form.lower, n)
    cdef const double* upper = doubles(form.upper, n)
    cdef const double* reduced = doubles(reduced_costs, n)
    cdef double* x = point.first
    cdef double* s = point.slacks
    cdef double* z = point.duals
    cdef unsigned char[::1] sides = empty(pairs, np.uint8)  # of its column, if the bound is near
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
