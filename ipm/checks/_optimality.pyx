# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The three measures of an LP's or QP's answer: one pass over the rows, and one over the columns."""

import numpy as np

from libc.math cimport INFINITY, fabs

from linsolve._arrays cimport Matrix, doubles, flags, is_vector, matrix_of, new_doubles

# A row's bound is far off at this multiple of the size of its terms.
cdef double FAR_ROW = 1e6
# The error that rounding leaves in the gap, as a share of its terms.
cdef double GAP_ROUNDING = 1e-15


cdef inline double clip(double value, double lower, double upper) noexcept:
    """NaN stays NaN."""
    value = lower if value < lower else value
    return upper if value > upper else value


cdef void add_product(Matrix A, const double* x, double* sums, double* sizes) noexcept:
    cdef Py_ssize_t j, p
    cdef double term
    for j in range(A.columns):
        if x[j] != 0:
            for p in range(A.start[j], A.start[j + 1]):
                term = A.value[p] * x[j]
                sums[A.row[p]] += term
                sizes[A.row[p]] += fabs(term)


def measure(problem, primal_point, dual_point, double tolerance, inactive_columns, units):
    """x within its bounds, y and z without their duals on far bounds, the objective, and the
    primal residual, dual residual and gap."""
    cdef Matrix A = matrix_of(problem.A)
    cdef Py_ssize_t m = A.rows, n = A.columns, i, j, p
    if not (is_vector(primal_point, n) and is_vector(dual_point, m)):
        primal_point, dual_point = np.array(primal_point), np.array(dual_point)
    cdef const double* given_x = doubles(primal_point, n)
    cdef const double* given_y = doubles(dual_point, m)
    cdef const unsigned char* inactive = NULL if inactive_columns is None else flags(inactive_columns, n)
    cdef const double* c = doubles(problem.c, n)
    cdef const double* lower = doubles(problem.lower, n)
    cdef const double* upper = doubles(problem.upper, n)
    cdef const double* row_lower = doubles(problem.row_lower, m)
    cdef const double* row_upper = doubles(problem.row_upper, m)
    cdef const double* row_unit = doubles(units.rows, m)
    cdef const double* column_unit = doubles(units.columns, n)
    cdef double unit = units.objective, sense = -1 if problem.maximize else 1
    answer, work = (new_doubles(n), new_doubles(m), new_doubles(n)), new_doubles(2 * (m + n), True)
    cdef double* x = doubles(answer[0], n)
    cdef double* y = doubles(answer[1], m)
    cdef double* z = doubles(answer[2], n)
    cdef double* activity = doubles(work, 2 * (m + n))
    cdef double* row_size = activity + m
    cdef double* curvature = row_size + m
    cdef double* curvature_size = curvature + n
    cdef double objective = 0, primal = 0, dual = 0, slackness = 0, primal_gap = 0, dual_gap = 0, terms = 0, errors = 0
    cdef double size, inside, distance, violation, reduced, term

    for j in range(n):
        x[j] = clip(given_x[j], lower[j], upper[j])
    add_product(A, x, activity, row_size)
    if problem.Q is not None:
        add_product(matrix_of(problem.Q), x, curvature, curvature_size)

    for i in range(m):
        size, inside = row_size[i] + min(row_unit[i], 1), clip(activity[i], row_lower[i], row_upper[i])
        violation = activity[i] - inside
        distance = fabs(inside - (row_lower[i] if sense * given_y[i] > 0 else row_upper[i]))
        y[i] = given_y[i]
        if distance > FAR_ROW * size:
            y[i] = distance = 0
        slackness += fabs(y[i]) * distance
        primal_gap += y[i] * violation
        terms += fabs(y[i]) * size
        primal, errors = max(primal, fabs(violation) / size), errors + fabs(violation) / size

    for j in range(n):
        reduced, size = 0, min(unit / column_unit[j], 1) + fabs(c[j]) + curvature_size[j]
        for p in range(A.start[j], A.start[j + 1]):
            term = A.value[p] * y[A.row[p]]
            reduced, size = reduced + term, size + fabs(term)
        reduced = c[j] - reduced + curvature[j]
        objective += (c[j] + curvature[j] / 2) * x[j]
        terms += fabs(x[j]) * size
        distance = fabs(x[j] - (lower[j] if sense * reduced > 0 else upper[j]))
        # Noise in a reduced cost adds less to the gap as a residual than as a dual on a far bound.
        if distance == INFINITY or (fabs(reduced) <= tolerance * size and distance > 2 * fabs(x[j])) or (inactive and inactive[j]):
            z[j] = 0
            dual_gap += x[j] * reduced
            dual, errors = max(dual, fabs(reduced) / size), errors + fabs(reduced) / size
        else:
            z[j] = reduced
            slackness += fabs(reduced) * distance

    objective += problem.offset
    if errors != errors:  # a maximum may have dropped the NaN
        primal = dual = errors
    # A tiny objective is held to its own unit only as far as rounding in the gap's terms allows.
    size = min(unit + GAP_ROUNDING * terms / tolerance, 1) + fabs(objective)
    return (*answer, objective), (primal, dual, (slackness + fabs(primal_gap) + fabs(dual_gap)) / size)
