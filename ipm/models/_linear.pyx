# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Residuals and right-hand sides of an LP's or QP's optimality conditions, each in one pass."""

cimport cython
from libc.math cimport fabs
from libc.string cimport memcpy, memset

from ipm.models._point cimport Point
from linsolve._arrays cimport Matrix, Store, doubles, ints, new_doubles
from linsolve._kernels cimport MOST_SHARES, Range, dot, shares_for, sweep


cdef struct Tally:
    # Sums
    double cost, dual_cost, curvature, products, primal_gap, dual_gap
    # Maxima
    double primal, dual, dual_ray, primal_ray, x_size, y_size


@cython.final
cdef class Conditions:
    """Ax = b,  Aᵀy + Σ sign·z = Qx + c,  s = sign·(x - bound), over the finite bounds.

    A residual is one vector: the dual equations, the primal ones, then the bounds'. The bounds
    are the lower ones and then the upper ones, each in the order of their columns. After their
    pairs come those of the cones' columns, for which s is x itself.
    """

    cdef int m, n, pairs, lowers, shares, first_cone, cones
    cdef Matrix A, Q
    cdef const int* column
    cdef const double* b
    cdef const double* c
    cdef const double* sign
    cdef const double* bound
    cdef const double* floor
    cdef bint quadratic
    cdef double* residual
    cdef double* size
    # Each share's part of Ax and of |A||x|, side by side.
    cdef double* row_sums
    cdef Store store
    cdef Tally tallies[MOST_SHARES]
    #: The residuals at the last point, and the sizes of the equations' terms.
    cdef readonly object residuals, sizes
    #: At the last point: the largest entries of Aᵀy + Σ sign·z and of y; and those of Ax, Qx and
    #: any move toward a bound, and of x.
    cdef readonly double dual_ray_error, y_size, primal_ray_error, x_size
    # The arguments of the pass at hand.
    cdef Point point, result
    cdef const double* target
    cdef double* vector
    cdef double share, primal, dual, gap

    def __init__(self, form):
        columns, signs, bounds = form.bounds
        self.store = store = Store()
        self.A, self.pairs, self.quadratic = store.matrix(form.A), len(columns), form.Q is not None
        self.m, self.n = self.A.rows, self.A.columns
        self.first_cone, self.cones = form.cone_columns.start, form.cone_columns.stop - form.cone_columns.start
        if self.quadratic:
            self.Q = store.matrix(form.Q)
        self.shares = shares_for(self.A.entries + 4.0 * self.n + self.Q.entries)
        self.residuals, self.sizes = new_doubles(self.n + self.m + self.pairs), new_doubles(self.n + self.m)
        store.keep((form.b, form.c, form.equation_floors, columns, signs, bounds))
        self.b, self.c, self.floor = doubles(form.b, self.m), doubles(form.c, self.n), doubles(form.equation_floors, self.n + self.m)
        self.column, self.sign, self.bound = ints(columns, self.pairs), doubles(signs, self.pairs), doubles(bounds, self.pairs)
        self.residual, self.size = doubles(self.residuals, self.n + self.m + self.pairs), doubles(self.sizes, self.n + self.m)
        self.row_sums = store.doubles(2 * self.shares * <Py_ssize_t>self.m)
        while self.lowers < self.pairs and self.sign[self.lowers] > 0:
            self.lowers += 1

    cdef int take(self, Point point) except -1:
        if point is None or point.n != self.n or point.m != self.m or point.pairs != self.pairs + self.cones:
            raise ValueError("the point does not fit this problem")
        self.point = point
        return 0

    cdef Range bounds_of(self, Range columns, bint upper) noexcept nogil:
        """The lower or the upper bounds of these columns."""
        cdef Py_ssize_t low = self.lowers if upper else 0, high = self.pairs if upper else self.lowers
        return Range(self.first_bound(columns.start, low, high), self.first_bound(columns.end, low, high), columns.share)

    cdef inline Py_ssize_t first_bound(self, Py_ssize_t column, Py_ssize_t low, Py_ssize_t high) noexcept nogil:
        while low < high:
            if self.column[(low + high) // 2] < column:
                low = (low + high) // 2 + 1
            else:
                high = (low + high) // 2
        return low

    def measure(self, Point point):
        """Fill in the residuals and the sizes of their terms. Return the largest relative primal
        and dual residuals, cᵀx, the dual objective's linear part, xᵀQx, sᵀz and the residuals'
        part of the gap."""
        cdef Tally all = Tally(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
        cdef Tally* own
        cdef bint dense_q = self.Q.entries > 2 * self.A.entries
        self.take(point)
        sweep(measure_columns, <void*>self, self.n, self.shares, self.Q.start if dense_q else self.A.start)
        sweep(measure_rows, <void*>self, self.m, self.shares)
        for share in range(self.shares):
            own = &self.tallies[share]
            all.cost, all.dual_cost = all.cost + own.cost, all.dual_cost + own.dual_cost
            all.curvature, all.products = all.curvature + own.curvature, all.products + own.products
            all.primal_gap, all.dual_gap = all.primal_gap + own.primal_gap, all.dual_gap + own.dual_gap
            all.primal, all.dual = max(all.primal, own.primal), max(all.dual, own.dual)
            all.primal_ray, all.dual_ray = max(all.primal_ray, own.primal_ray), max(all.dual_ray, own.dual_ray)
            all.x_size, all.y_size = max(all.x_size, own.x_size), max(all.y_size, own.y_size)
        self.dual_ray_error, self.y_size, self.primal_ray_error, self.x_size = all.dual_ray, all.y_size, all.primal_ray, all.x_size
        return all.primal, all.dual, all.cost, all.dual_cost, all.curvature, all.products, fabs(all.primal_gap) + fabs(all.dual_gap)

    cdef void measure_columns(self, Range part) noexcept nogil:
        cdef Tally t = Tally(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
        cdef const double* x = self.point.first
        cdef const double* s = self.point.slacks
        cdef const double* y = self.point.multipliers
        cdef const double* z = self.point.duals
        cdef const int* row = self.A.row
        cdef const double* value = self.A.value
        cdef double* residual = self.residual
        cdef double* rb = residual + self.n + self.m
        cdef double* sums = <double*>memset(self.row_sums + 2 * part.share * <Py_ssize_t>self.m, 0, 2 * self.m * sizeof(double))
        cdef Py_ssize_t i, j, k, p
        cdef double own, term, total, magnitude
        cdef Range bounds
        for j in range(part.start, part.end):
            own, total, magnitude = x[j], self.c[j], self.floor[j] + fabs(self.c[j])
            t.cost += total * own
            for p in range(self.A.start[j], self.A.start[j + 1]):
                i = row[p]
                term = value[p] * y[i]
                total -= term
                magnitude += fabs(term)
                term = value[p] * own
                sums[2 * i] += term
                sums[2 * i + 1] += fabs(term)
            residual[j], self.size[j] = total, magnitude
        for upper in range(2):
            bounds = self.bounds_of(part, upper)
            own = -1 if upper else 1
            for k in range(bounds.start, bounds.end):
                j = self.column[k]
                residual[j] -= own * z[k]
                term = rb[k] = own * (x[j] - self.bound[k]) - s[k]
                t.products += s[k] * z[k]
                t.primal_gap += z[k] * term
                t.dual_cost += own * self.bound[k] * z[k]
                t.primal_ray = max(t.primal_ray, -own * x[j])
                magnitude = 1 + fabs(x[j]) + s[k]
                if fabs(term) > t.primal * magnitude:
                    t.primal = fabs(term) / magnitude
        for j in range(max(part.start, self.first_cone), min(part.end, self.first_cone + self.cones)):
            k = self.pairs + j - self.first_cone
            residual[j] -= z[k]
            t.products += s[k] * z[k]
        for j in range(part.start, part.end):
            t.dual_ray, t.x_size = max(t.dual_ray, fabs(self.c[j] - residual[j])), max(t.x_size, fabs(x[j]))
            if self.quadratic:
                total = magnitude = 0
                for p in range(self.Q.start[j], self.Q.start[j + 1]):
                    term = self.Q.value[p] * x[self.Q.row[p]]
                    total += term
                    magnitude += fabs(term)
                residual[j] += total
                self.size[j] += magnitude
                t.curvature += total * x[j]
                t.primal_ray = max(t.primal_ray, fabs(total))
            t.dual_gap += x[j] * residual[j]
            if fabs(residual[j]) > t.dual * self.size[j]:
                t.dual = fabs(residual[j]) / self.size[j]
        self.tallies[part.share] = t

    cdef void measure_rows(self, Range part) noexcept nogil:
        cdef Tally t = self.tallies[part.share]
        cdef const double* y = self.point.multipliers
        cdef Py_ssize_t i, share, n = self.n
        cdef double activity, size, residual
        for i in range(part.start, part.end):
            activity, size = 0, self.floor[n + i]
            for share in range(self.shares):
                activity += self.row_sums[2 * (share * self.m + i)]
                size += self.row_sums[2 * (share * self.m + i) + 1]
            residual = self.b[i] - activity
            self.residual[n + i], self.size[n + i] = residual, size
            t.primal_ray, t.y_size = max(t.primal_ray, fabs(activity)), max(t.y_size, fabs(y[i]))
            t.primal_gap -= y[i] * residual
            t.dual_cost += self.b[i] * y[i]
            if fabs(residual) > t.primal * size:
                t.primal = fabs(residual) / size
        self.tallies[part.share] = t

    def right_hand_side(self, Point point, double share, target):
        """(r1, r2) of the Newton system, once ds and dz are eliminated."""
        rhs = new_doubles(self.n + self.m)
        self.take(point)
        self.share, self.target, self.vector = share, doubles(target, point.pairs), doubles(rhs, self.n + self.m)
        sweep(write_rhs, <void*>self, self.n, shares_for(self.n + self.pairs))
        return rhs

    cdef inline Range rows_of(self, Range columns) noexcept nogil:
        """As large a share of the rows."""
        if not self.n:
            return Range(0, self.m, 0)
        return Range(columns.start * self.m // self.n, columns.end * self.m // self.n, columns.share)

    cdef void write_rhs(self, Range part) noexcept nogil:
        cdef const double* s = self.point.slacks
        cdef const double* z = self.point.duals
        cdef const double* rb = self.residual + self.n + self.m
        cdef double* out = self.vector
        cdef double sign, share = self.share
        cdef Range bounds, rows = self.rows_of(part)
        cdef Py_ssize_t k
        scale(out + part.start, self.residual + part.start, part.end - part.start, share)
        scale(out + self.n + rows.start, self.residual + self.n + rows.start, rows.end - rows.start, share)
        for upper in range(2):
            bounds, sign = self.bounds_of(part, upper), -1 if upper else 1
            for k in range(bounds.start, bounds.end):
                out[self.column[k]] -= sign * (self.target[k] - share * z[k] * rb[k] if share else self.target[k]) / s[k]

    def direction(self, Point point, double share, target, solution):
        """(dx, ds, dy, dz) from the system's solution (dx, dy). A cone's dz is from the dual equations."""
        self.take(point)
        self.share, self.target, self.vector = share, doubles(target, point.pairs), doubles(solution, self.n + self.m)
        self.result = direction = point.blank()
        sweep(write_direction, <void*>self, self.n, shares_for(self.n + self.pairs + 3.0 * self.cones))
        self.result = None
        return direction

    cdef void write_direction(self, Range part) noexcept nogil:
        cdef const double* s = self.point.slacks
        cdef const double* z = self.point.duals
        cdef const double* rb = self.residual + self.n + self.m
        cdef const double* dx = self.vector
        cdef double* ds = self.result.slacks
        cdef double* dz = self.result.duals
        cdef double sign, change, share = self.share
        cdef Range bounds, rows = self.rows_of(part)
        cdef Py_ssize_t j, k, p
        memcpy(self.result.first + part.start, dx + part.start, (part.end - part.start) * sizeof(double))
        memcpy(self.result.multipliers + rows.start, dx + self.n + rows.start, (rows.end - rows.start) * sizeof(double))
        for upper in range(2):
            bounds, sign = self.bounds_of(part, upper), -1 if upper else 1
            for k in range(bounds.start, bounds.end):
                change = sign * dx[self.column[k]] + share * rb[k] if share else sign * dx[self.column[k]]
                ds[k], dz[k] = change, (self.target[k] - z[k] * change) / s[k]
        for j in range(max(part.start, self.first_cone), min(part.end, self.first_cone + self.cones)):
            k, p = self.pairs + j - self.first_cone, self.A.start[j]
            ds[k], dz[k] = dx[j], share * self.residual[j] - dot(&self.A.value[p], &self.A.row[p], self.A.start[j + 1] - p, dx + self.n)

    def inverse_errors(self, Point point, double dual, double primal, double gap):
        """For each equation, max(1 / (its kind's error × size), |multiplier| / gap)."""
        result = new_doubles(self.n + self.m)
        self.take(point)
        self.dual, self.primal, self.gap, self.vector = dual, primal, gap, doubles(result, self.n + self.m)
        sweep(write_inverse_errors, <void*>self, self.n, shares_for(self.n + self.m))
        return result

    cdef void write_inverse_errors(self, Range part) noexcept nogil:
        cdef Range rows = self.rows_of(part)
        cdef Py_ssize_t k, n = self.n
        cdef double dual = self.dual, primal = self.primal, weight = 1 / self.gap
        for k in range(part.start, part.end):
            self.vector[k] = max(1 / (dual * self.size[k]), fabs(self.point.first[k]) * weight)
        for k in range(rows.start, rows.end):
            self.vector[n + k] = max(1 / (primal * self.size[n + k]), fabs(self.point.multipliers[k]) * weight)


cdef void measure_columns(void* conditions, Range part) noexcept nogil:
    (<Conditions>conditions).measure_columns(part)


cdef void measure_rows(void* conditions, Range part) noexcept nogil:
    (<Conditions>conditions).measure_rows(part)


cdef void write_rhs(void* conditions, Range part) noexcept nogil:
    (<Conditions>conditions).write_rhs(part)


cdef void write_direction(void* conditions, Range part) noexcept nogil:
    (<Conditions>conditions).write_direction(part)


cdef void write_inverse_errors(void* conditions, Range part) noexcept nogil:
    (<Conditions>conditions).write_inverse_errors(part)


cdef inline void scale(double* out, const double* v, Py_ssize_t size, double factor) noexcept nogil:
    cdef Py_ssize_t k
    if not factor:
        memset(out, 0, size * sizeof(double))
        return
    for k in range(size):
        out[k] = factor * v[k]
