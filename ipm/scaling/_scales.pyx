# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# distutils: language = c++
"""The passes over a problem's data from which its units are found."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, exp2, fabs, log2, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport fill_n, nth_element

from linsolve._arrays cimport Matrix, Store, doubles, is_vector, new_doubles


cdef struct Sizes:
    # A list with enough room.
    double* values
    Py_ssize_t count


@cython.final
cdef class Scales:
    """Scales R and C, which each pass improves. The scaled matrix is RAC, and x is C times the
    scaled x."""

    cdef int m, n
    cdef Store store
    cdef Matrix A
    cdef const double* cost
    cdef const double* curvature
    cdef const double* row_lower
    cdef const double* row_upper
    cdef const double* lower
    cdef const double* upper
    cdef double* R
    cdef double* C
    # Room for any one pass: three vectors over the rows, and five over the columns.
    cdef double* work
    # The connected part of each column and then each row, and how many lines each part has.
    cdef int* part
    cdef int* part_lines
    cdef int parts
    cdef double objective

    def __init__(self, problem, curvature):
        """`curvature` is the diagonal of Q."""
        self.store = Store()
        self.A = self.store.matrix(problem.A)
        self.m, self.n = m, n = self.A.rows, self.A.columns
        self.store.keep((problem.c, curvature, problem.row_lower, problem.row_upper, problem.lower, problem.upper))
        self.cost, self.curvature = doubles(problem.c, n), doubles(curvature, n)
        self.row_lower, self.row_upper = doubles(problem.row_lower, m), doubles(problem.row_upper, m)
        self.lower, self.upper = doubles(problem.lower, n), doubles(problem.upper, n)
        self.R, self.C = self.store.doubles(m), self.store.doubles(n)
        self.work = self.store.doubles(3 * <Py_ssize_t>self.m + 5 * <Py_ssize_t>self.n)
        self.find_parts()
        fill_n(self.R, self.m, 1.0)
        fill_n(self.C, self.n, 1.0)
        self.objective = 1

    def geometric_pass(self):
        """Make the largest and smallest entries of each row, then of each column, reciprocal.

        Returns whether any column's scale has changed by more than a tenth.
        """
        cdef int i, j, p
        cdef double* low = filled(self.work, self.m, INFINITY)
        cdef double* high = filled(low + self.m, self.m, 0)
        cdef double size, least, most
        cdef bint changed = False
        for j in range(self.n):
            for p in range(self.A.start[j], self.A.start[j + 1]):
                i, size = self.A.row[p], fabs(self.A.value[p]) * self.C[j]
                low[i], high[i] = min(low[i], size), max(high[i], size)
        for i in range(self.m):
            if low[i] > 0 and high[i] > 0:
                self.R[i] = 1 / (sqrt(low[i]) * sqrt(high[i]))
        for j in range(self.n):
            least, most = INFINITY, 0
            for p in range(self.A.start[j], self.A.start[j + 1]):
                size = fabs(self.A.value[p]) * self.R[self.A.row[p]]
                least, most = min(least, size), max(most, size)
            if least > 0 and most > 0:
                size = 1 / (sqrt(least) * sqrt(most))
                changed, self.C[j] = changed or fabs(size - self.C[j]) > 0.1 * size, size
        return changed

    def norm_pass(self):
        """Give each row, then each column, the length 1. Tiny entries have no effect."""
        cdef int i, j, p
        cdef double* squares = filled(self.work, self.m, 0)
        cdef double entry, total
        with nogil:
            for j in range(self.n):
                for p in range(self.A.start[j], self.A.start[j + 1]):
                    entry = self.A.value[p] * self.R[self.A.row[p]] * self.C[j]
                    squares[self.A.row[p]] += entry * entry
            for i in range(self.m):
                if 0 < squares[i] < INFINITY:
                    self.R[i] /= sqrt(squares[i])
            for j in range(self.n):
                total = 0
                for p in range(self.A.start[j], self.A.start[j + 1]):
                    entry = self.A.value[p] * self.R[self.A.row[p]] * self.C[j]
                    total += entry * entry
                if 0 < total < INFINITY:
                    self.C[j] /= sqrt(total)

    def least_squares(self, int steps, double accuracy):
        """Minimise the sum of the squared logarithms of the scaled entries (Curtis and Reid).

        The rows' scales are eliminated, and conjugate gradients find the columns'. The result
        does not depend on the units that the rows and columns came in.
        """
        cdef int i, j, p, _, m = self.m, n = self.n
        cdef double* row_weight = filled(self.work, m, 0)
        cdef double* row_logs = filled(row_weight + m, m, 0)
        cdef double* means = row_logs + m
        cdef double* logs = filled(means + m, n, 0)
        cdef double* residual = filled(logs + n, n, 0)
        cdef double* direction = filled(residual + n, n, 0)
        cdef double* weight = direction + n
        cdef double* image = weight + n
        cdef double entry, norm, last = INFINITY, bend
        with nogil:
            for j in range(n):
                weight[j] = 1.0 / max(self.A.start[j + 1] - self.A.start[j], 1)
                for p in range(self.A.start[j], self.A.start[j + 1]):
                    entry = log2(fabs(self.A.value[p])) if self.A.value[p] else 0
                    row_weight[self.A.row[p]] += 1
                    row_logs[self.A.row[p]] += entry
                    residual[j] -= entry
            for i in range(m):
                row_weight[i] = 1 / max(row_weight[i], 1)
            for j in range(n):
                for p in range(self.A.start[j], self.A.start[j + 1]):
                    residual[j] += row_logs[self.A.row[p]] * row_weight[self.A.row[p]]
            for _ in range(steps):
                norm = bend = 0
                for j in range(n):
                    norm += residual[j] * residual[j] * weight[j]
                if norm <= accuracy * accuracy * self.A.start[n]:
                    break
                for j in range(n):
                    direction[j] = residual[j] * weight[j] + norm / last * direction[j]
                self.row_means(direction, row_weight, means)
                for j in range(n):
                    entry = 0
                    for p in range(self.A.start[j], self.A.start[j + 1]):
                        entry += direction[j] - means[self.A.row[p]]
                    image[j] = entry
                    bend += entry * direction[j]
                for j in range(n):
                    logs[j] += norm / bend * direction[j]
                    residual[j] -= norm / bend * image[j]
                last = norm
            self.row_means(logs, row_weight, means)
            for i in range(m):
                self.R[i] = bounded_power(-means[i] - row_logs[i] * row_weight[i])
            for j in range(n):
                self.C[j] = bounded_power(logs[j])

    cdef void row_means(self, const double* of_columns, const double* row_weight, double* means) noexcept nogil:
        cdef int i, j, p
        fill_n(means, self.m, 0.0)
        for j in range(self.n):
            for p in range(self.A.start[j], self.A.start[j + 1]):
                means[self.A.row[p]] += of_columns[j]
        for i in range(self.m):
            means[i] *= row_weight[i]

    def set_sizes(self, double idle):
        """Make the typical bound and the typical term of the objective 1.

        A leaves one factor open for each connected part of the problem. The part's bounds set
        it, or else its costs do. A bound of size `idle` counts only if there is no other.
        """
        cdef const int* part = self.part
        cdef int i, j, k, parts = self.parts
        cdef Store scratch = Store()
        cdef Sizes* sizes = <Sizes*>scratch.take(parts, sizeof(Sizes))
        cdef double* factor = scratch.doubles(parts)
        cdef Sizes terms = Sizes(self.work, 0)
        with nogil:
            for k in range(parts):  # each line gives at most two sizes
                sizes[k] = Sizes(terms.values, 0)
                terms.values += 2 * <Py_ssize_t>self.part_lines[k]
            self.gather_bounds(idle, sizes) or self.gather_bounds(INFINITY, sizes)
            for k in range(parts):
                factor[k] = median(&sizes[k], 0)
                sizes[k].count = 0
            for j in range(self.n):
                self.gather_costs(j, self.C[j] * factor[part[j]], &terms)
            if not terms.count:  # no bound says how large x is where the objective depends on it
                for j in range(self.n):
                    if self.curvature[j]:
                        keep(&terms, self.cost[j] * self.cost[j] / self.curvature[j])
            if not terms.count:
                for j in range(self.n):
                    self.gather_costs(j, self.C[j], &terms)
            self.objective = median(&terms, 1)
            for j in range(self.n):
                if not factor[part[j]]:
                    keep(&sizes[part[j]], self.objective / (self.cost[j] * self.C[j]))
                    keep(&sizes[part[j]], sqrt(fabs(self.objective / self.curvature[j])) / self.C[j])
            for k in range(parts):
                factor[k] = factor[k] or median(&sizes[k], 1)
            for j in range(self.n):
                self.C[j] *= factor[part[j]]
            for i in range(self.m):
                self.R[i] /= factor[part[self.n + i]]

    cdef int find_parts(self) except -1:
        cdef int j, p, a, b, parts = 0
        cdef int* part = self.store.ints(self.n + self.m)
        self.part, self.part_lines = part, self.store.ints(self.n + self.m, True)
        for j in range(self.n + self.m):
            part[j] = j
        for j in range(self.n):
            a = j
            for p in range(self.A.start[j], self.A.start[j + 1]):
                b = self.n + self.A.row[p]
                while part[b] != b:
                    part[b] = part[part[b]]
                    b = part[b]
                part[max(a, b)] = min(a, b)
                a = min(a, b)
        for j in range(self.n + self.m):  # a parent comes before its children
            a = part[j]
            part[j] = parts if a == j else part[a]
            parts += a == j
            self.part_lines[part[j]] += 1
        self.parts = parts
        return 0

    cdef bint gather_bounds(self, double idle, Sizes* sizes) noexcept nogil:
        cdef const int* part = self.part
        cdef int i, j
        cdef bint found = False
        for j in range(self.n):
            found |= keep_bounds(&sizes[part[j]], self.lower[j], self.upper[j], idle, 1 / self.C[j])
        for i in range(self.m):
            found |= keep_bounds(&sizes[part[self.n + i]], self.row_lower[i], self.row_upper[i], idle, self.R[i])
        return found

    cdef inline void gather_costs(self, int j, double unit, Sizes* terms) noexcept nogil:
        keep(terms, self.cost[j] * unit)
        keep(terms, self.curvature[j] * unit * unit)

    def evenness(self):
        """How near the scaled entries, bounds and costs are to 1, from 0 to 3. Numbers that are
        far from 1 all count alike, so those that do not matter cannot decide."""
        cdef int i, j, p
        cdef Mean entries = Mean(0, 0), bounds = Mean(0, 0), costs = Mean(0, 0)
        with nogil:
            for j in range(self.n):
                for p in range(self.A.start[j], self.A.start[j + 1]):
                    add_nearness(&entries, self.A.value[p] * self.R[self.A.row[p]] * self.C[j])
                add_nearness(&bounds, self.lower[j] / self.C[j])
                add_nearness(&bounds, self.upper[j] / self.C[j])
                add_nearness(&costs, self.cost[j] * self.C[j] / self.objective)
                add_nearness(&costs, self.curvature[j] * self.C[j] * self.C[j] / self.objective)
            for i in range(self.m):
                add_nearness(&bounds, self.row_lower[i] * self.R[i])
                add_nearness(&bounds, self.row_upper[i] * self.R[i])
        return entries.total / max(entries.count, 1) + bounds.total / max(bounds.count, 1) + costs.total / max(costs.count, 1)

    def units(self):
        """1/R, C and the objective's unit, as powers of two so that scaling rounds nothing."""
        cdef int k
        rows, columns = new_doubles(self.m), new_doubles(self.n)
        cdef double* row_unit = doubles(rows, self.m)
        cdef double* column_unit = doubles(columns, self.n)
        for k in range(self.m):
            row_unit[k] = 1 / power_of_two(self.R[k])
        for k in range(self.n):
            column_unit[k] = power_of_two(self.C[k])
        return rows, columns, power_of_two(self.objective)


cdef inline double* filled(double* vector, Py_ssize_t size, double value) noexcept nogil:
    fill_n(vector, size, value)
    return vector


cdef struct Mean:
    double total, count


cdef inline void add_nearness(Mean* mean, double value) noexcept nogil:
    value = fabs(value)
    if 0 < value < INFINITY:
        mean.total += sqrt(value if value < 1 else 1 / value)
        mean.count += 1


cdef inline bint keep(Sizes* sizes, double value) noexcept nogil:
    if not 0 < fabs(value) < INFINITY:
        return False
    sizes.values[sizes.count] = fabs(value)
    sizes.count += 1
    return True


cdef inline bint keep_bounds(Sizes* sizes, double lower, double upper, double idle, double scale) noexcept nogil:
    cdef bint found = lower > -idle and keep(sizes, lower * scale)
    return (upper < idle and upper != lower and keep(sizes, upper * scale)) or found


cdef double median(Sizes* sizes, double otherwise) noexcept nogil:
    """The lower median, which a few huge or tiny values cannot move."""
    if not sizes.count:
        return otherwise
    cdef double* middle = sizes.values + (sizes.count - 1) // 2
    nth_element(sizes.values, middle, sizes.values + sizes.count)
    return middle[0]


cdef inline double bounded_power(double exponent) noexcept nogil:
    """2 to this power, kept far enough from overflow that scales can be multiplied."""
    return exp2(min(max(exponent, -200), 200))


cdef inline double power_of_two(double value) noexcept nogil:
    """The nearest by ratio: that below √2 times the value, whose mantissa is cleared."""
    cdef uint64_t bits = 0
    value = min(max(value, 1e-100), 1e100) * sqrt(2.0)
    memcpy(&bits, &value, sizeof(bits))
    bits &= 0x7FF0000000000000ULL
    memcpy(&value, &bits, sizeof(bits))
    return value


def size_range(*arrays):
    """The least and the largest finite nonzero size; infinity and 0 if there is none."""
    cdef const double* values
    cdef double size, least = INFINITY, most = 0
    cdef Py_ssize_t k
    for array in arrays:
        array = array if is_vector(array, len(array)) else np.array(array)
        values = doubles(array, len(array))
        for k in range(len(array)):
            size = fabs(values[k])
            if not least <= size <= most and 0 < size < INFINITY:
                least, most = min(least, size), max(most, size)
    return least, most
