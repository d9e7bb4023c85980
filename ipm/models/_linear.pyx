# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Residuals and right-hand sides of an LP's or QP's optimality conditions, each in one pass."""

import numpy as np

from libc.math cimport fabs

from ipm.models._point cimport Point


cdef class Conditions:
    """Ax = b,  Aᵀy + Σ sign·z = Qx + c,  s = sign·(x - bound), over the finite bounds.

    A residual is one vector: the dual equations, the primal ones, then the bounds'.
    """

    cdef int m, n, pairs
    cdef const int[::1] start, row, column, q_start, q_row
    cdef const double[::1] value, b, c, sign, bound, unit, q_value
    cdef bint quadratic
    cdef double[::1] residual, size
    #: The residuals at the last point, and the sizes of the equations' terms.
    cdef readonly object residuals, sizes
    #: At the last point: the largest entries of Aᵀy + Σ sign·z and of y; and those of Ax, Qx and
    #: any move toward a bound, and of x.
    cdef readonly double dual_ray_error, y_size, primal_ray_error, x_size

    def __init__(self, form):
        self.m, self.n = form.A.shape
        self.start, self.row, self.value = form.A.indptr, form.A.indices, form.A.data
        self.b, self.c, self.unit = form.b, form.c, form.equation_floors
        self.column, self.sign, self.bound = form.bounds
        self.pairs = self.column.shape[0]
        self.residual = self.residuals = np.empty(self.n + self.m + self.pairs)
        self.size = self.sizes = np.empty(self.n + self.m)
        self.quadratic = form.Q is not None
        if self.quadratic:
            self.q_start, self.q_row, self.q_value = form.Q.indptr, form.Q.indices, form.Q.data

    cdef int check(self, Point point) except -1:
        if point is None or point.n != self.n or point.m != self.m or point.pairs != self.pairs:
            raise ValueError("the point does not fit this problem")
        return 0

    def measure(self, Point point):
        """Fill in the residuals and the sizes of their terms. Return the largest relative primal
        and dual residuals, cᵀx, the dual objective's linear part, xᵀQx, sᵀz and the residuals'
        part of the gap."""
        cdef Py_ssize_t i, j, k, p, m = self.m, n = self.n
        cdef double own, term, total, magnitude, primal = 0, dual = 0, cost = 0, dual_cost = 0
        cdef double bend, dual_ray = 0, primal_ray = 0, x_size = 0, y_size = 0
        cdef double curvature = 0, products = 0, primal_gap = 0, dual_gap = 0
        self.check(point)
        cdef double* residual = &self.residual[0]
        cdef double* size = &self.size[0]
        cdef const double* x = point.first()
        cdef const double* s = x + n
        cdef const double* y = s + self.pairs
        cdef const double* z = y + m
        cdef double* rp = &residual[n]
        cdef double* rb = rp + m
        cdef double* row_size = &size[n]
        cdef const int* row = &self.row[0]
        cdef const double* value = &self.value[0]
        with nogil:
            for i in range(m):
                rp[i], row_size[i] = self.b[i], self.unit[n + i]
            for j in range(n):
                own, total, magnitude = x[j], self.c[j], self.unit[j] + fabs(self.c[j])
                for p in range(self.start[j], self.start[j + 1]):
                    i = row[p]
                    term = value[p] * y[i]
                    total -= term
                    magnitude += fabs(term)
                    term = value[p] * own
                    rp[i] -= term
                    row_size[i] += fabs(term)
                residual[j], size[j] = total, magnitude
                cost += self.c[j] * x[j]
            for k in range(self.pairs):
                j = self.column[k]
                residual[j] -= self.sign[k] * z[k]
                rb[k] = self.sign[k] * (x[j] - self.bound[k]) - s[k]
                products += s[k] * z[k]
                primal_gap += z[k] * rb[k]
                dual_cost += self.sign[k] * self.bound[k] * z[k]
                primal_ray = max(primal_ray, -self.sign[k] * x[j])
                magnitude = 1 + fabs(x[j]) + s[k]
                if fabs(rb[k]) > primal * magnitude:
                    primal = fabs(rb[k]) / magnitude
            for j in range(n):
                dual_ray, x_size = max(dual_ray, fabs(self.c[j] - residual[j])), max(x_size, fabs(x[j]))
                if self.quadratic:
                    bend = magnitude = 0
                    for p in range(self.q_start[j], self.q_start[j + 1]):
                        term = self.q_value[p] * x[self.q_row[p]]
                        bend += term
                        magnitude += fabs(term)
                    residual[j] += bend
                    size[j] += magnitude
                    curvature += bend * x[j]
                    primal_ray = max(primal_ray, fabs(bend))
                dual_gap += x[j] * residual[j]
                if fabs(residual[j]) > dual * size[j]:
                    dual = fabs(residual[j]) / size[j]
            for i in range(m):
                primal_ray, y_size = max(primal_ray, fabs(self.b[i] - rp[i])), max(y_size, fabs(y[i]))
                primal_gap -= y[i] * rp[i]
                dual_cost += self.b[i] * y[i]
                if fabs(rp[i]) > primal * row_size[i]:
                    primal = fabs(rp[i]) / row_size[i]
        self.dual_ray_error, self.y_size, self.primal_ray_error, self.x_size = dual_ray, y_size, primal_ray, x_size
        return primal, dual, cost, dual_cost, curvature, products, fabs(primal_gap) + fabs(dual_gap)

    def right_hand_side(self, Point point, double share, const double[::1] target):
        """(r1, r2) of the Newton system, once ds and dz are eliminated."""
        cdef int i, k, equations = self.n + self.m
        self.check(point)
        if target.shape[0] != self.pairs:
            raise ValueError(f"the target has {target.shape[0]} entries, not {self.pairs}")
        cdef const double* s = point.slacks()
        cdef const double* z = point.duals()
        cdef const double* residual = &self.residual[0]
        cdef const double* rb = &residual[equations]
        rhs = np.empty(equations)
        cdef double[::1] out = rhs
        for i in range(equations):
            out[i] = share * residual[i]
        for k in range(self.pairs):
            out[self.column[k]] -= self.sign[k] * (target[k] - share * z[k] * rb[k]) / s[k]
        return rhs

    def direction(self, Point point, double share, const double[::1] target, const double[::1] solution):
        """(dx, ds, dy, dz) from the system's solution (dx, dy)."""
        cdef int i, k, m = self.m, n = self.n
        cdef const double* s = point.slacks()
        cdef const double* z = point.duals()
        cdef const double* rb = &self.residual[n + m]
        cdef Point direction = Point(point.shape)
        cdef double* out = direction.first()
        cdef double* ds = &out[n]
        cdef double* dy = ds + self.pairs
        cdef double* dz = dy + m
        for i in range(n):
            out[i] = solution[i]
        for i in range(m):
            dy[i] = solution[n + i]
        for k in range(self.pairs):
            ds[k] = self.sign[k] * solution[self.column[k]] + share * rb[k]
            dz[k] = (target[k] - z[k] * ds[k]) / s[k]
        return direction


def proximal(const double[::1] v, double level):
    """level / (1 + v²)."""
    cdef Py_ssize_t k
    result = np.empty(v.shape[0])
    cdef double[::1] out = result
    for k in range(v.shape[0]):
        out[k] = level / (1 + v[k] * v[k])
    return result


def inverse_errors(const double[::1] x, const double[::1] y, const double[::1] size, double dual, double primal, double gap):
    """For each equation, max(1 / (its kind's error × size), |multiplier| / gap)."""
    cdef Py_ssize_t k, n = x.shape[0]
    if size.shape[0] != n + y.shape[0]:
        raise ValueError("each equation needs a size")
    result = np.empty(size.shape[0])
    cdef double[::1] out = result
    gap = 1 / gap
    for k in range(n):
        out[k] = max(1 / (dual * size[k]), fabs(x[k]) * gap)
    for k in range(y.shape[0]):
        out[n + k] = max(1 / (primal * size[n + k]), fabs(y[k]) * gap)
    return result
