# The basis with its values and reduced costs, and the row and column of a pivot.

# A basis is singular where a pivot of its factorisation would be smaller than this.
cdef double SINGULAR = 1e-11


class Stuck(ArithmeticError):
    """The simplex method cannot go on. The message says why."""


class LooksInfeasible(Stuck):
    pass


@cython.final
cdef class Tableau:
    cdef BasisLU lu
    cdef int m, n
    cdef const int[::1] start, row_of, row_start, column_of
    cdef const double[::1] value, row_value, lower, upper, true_cost
    cdef double[::1] x, d, cost
    cdef int[::1] place  # in the basis, or -1
    cdef Sparse column, row, multipliers
    cdef double tolerance
    cdef object check_time
    cdef public long pivots, pivot_limit
    cdef readonly object values, reduced_costs, places

    def __init__(self, A, cost, lower, upper, check_time):
        self.m, self.n = A.shape
        if not len(cost) == len(lower) == len(upper) == self.n:
            raise ValueError("each column needs a cost and two bounds")
        by_rows = A.tocsr()
        self.start, self.row_of, self.value = A.indptr, A.indices, A.data
        self.row_start, self.column_of, self.row_value = by_rows.indptr, by_rows.indices, by_rows.data
        self.true_cost, self.cost, self.lower, self.upper = cost, cost.copy(), lower, upper
        self.x = self.values = np.zeros(self.n)
        self.d = self.reduced_costs = np.zeros(self.n)
        self.place = self.places = np.full(self.n, -1, np.int32)
        self.column, self.multipliers, self.row = Sparse(self.m), Sparse(self.m), Sparse(self.n)
        self.lu, self.check_time = BasisLU(A, check_time), check_time
        self.pivot_limit = 1000 + 5 * self.m + self.n

    def choose_basis(self, const int[::1] candidates, double least_pivot):
        """Take as many of the candidates as are independent, and complete them with slacks."""
        cdef vector[int] columns
        cdef Py_ssize_t k
        for k in range(candidates.shape[0]):
            columns.push_back(candidates[k])
        self.factor(columns, least_pivot)

    cdef int factor(self, vector[int] columns, double least_pivot) except -1:
        cdef int k
        for k in self.lu.basic:
            self.place[k] = -1
        self.lu.factor(columns, max(least_pivot, SINGULAR))
        for k in range(self.m):
            self.place[self.lu.basic[k]] = k
        return 0

    cdef int refactor(self) except -1:
        return self.factor(self.lu.basic, SINGULAR)

    cdef int load_column(self, int j) except -1:
        """column = B⁻¹aⱼ."""
        cdef int p
        self.column.clear()
        for p in range(self.start[j], self.start[j + 1]):
            self.column.add(self.row_of[p], self.value[p])
        return self.lu.solve(self.column)

    cdef int load_row(self, int place) except -1:
        """row = that row of B⁻¹A, for the nonbasic columns."""
        cdef int i, p
        cdef double weight
        self.multipliers.clear()
        self.multipliers.add(place, 1)
        self.lu.solve_transposed(self.multipliers)
        self.row.clear()
        for i in self.multipliers.index:
            weight = self.multipliers.value[i]
            for p in range(self.row_start[i], self.row_start[i + 1]):
                if self.place[self.column_of[p]] < 0:
                    self.row.add(self.column_of[p], weight * self.row_value[p])
        return 0

    cdef void move_primal(self, int j, double step) noexcept:
        """Increase xⱼ, whose column is loaded, keeping Ax constant."""
        cdef int k
        for k in self.column.index:
            self.x[self.lu.basic[k]] -= step * self.column.value[k]
        self.x[j] += step

    cdef void move_dual(self, int j, double step) noexcept:
        """Lower the basic dⱼ, whose row is loaded, by a change of y."""
        cdef int k
        for k in self.row.index:
            self.d[k] -= step * self.row.value[k]
        self.d[j] -= step

    cdef int pivot_is_sound(self, int place, int j) except -1:
        """Whether the loaded row and column agree on the pivot. If not, refactor for a retry."""
        cdef double pivot = self.column.value[place]
        if fabs(pivot - self.row.value[j]) <= 1e-6 * fabs(pivot):
            return True
        if self.lu.updates:
            self.refactor()
            return False
        if pivot * self.row.value[j] <= 0:
            raise Stuck("the basis is too ill-conditioned")
        return True

    cdef int exchange(self, int place, int j) except -1:
        """Pivot the loaded column j into the basis. True if the basis was then refactored."""
        self.place[self.lu.basic[place]], self.place[j] = -1, place
        self.lu.replace(place, j, self.column)
        self.count_pivot()
        if self.lu.is_due():
            self.refactor()
        return self.lu.updates == 0

    cdef int count_pivot(self) except -1:
        self.pivots += 1
        if self.pivots > self.pivot_limit:
            raise Stuck(f"the limit of {self.pivot_limit} pivots was reached")
        if self.pivots % 16 == 0:
            self.check_time()
        return 0

    cdef double nearest_bound(self, int j) noexcept:
        """0 for a free column."""
        if isinf(self.lower[j]) and isinf(self.upper[j]):
            return 0
        return self.lower[j] if self.x[j] - self.lower[j] <= self.upper[j] - self.x[j] else self.upper[j]

    cdef double primal_violation(self, int j) noexcept:
        return max(self.lower[j] - self.x[j], self.x[j] - self.upper[j])

    cdef double dual_violation(self, int j) noexcept:
        """The dual infeasibility of column j: the rate at which moving xⱼ lowers the cost."""
        if self.d[j] > 0:
            return self.d[j] if self.x[j] > self.lower[j] else 0
        return -self.d[j] if self.x[j] < self.upper[j] else 0

    cdef int recompute(self) except -1:
        """Recompute the basic values and reduced costs, with one step of iterative refinement."""
        cdef int i, j, k, p
        cdef Sparse v = self.multipliers
        for j in range(self.n):
            self.x[j] = self.nearest_bound(j) if self.place[j] < 0 else 0
            self.d[j] = self.cost[j]
        for _ in range(2):
            v.clear()
            for j in range(self.n):
                if self.x[j] != 0:
                    for p in range(self.start[j], self.start[j + 1]):
                        v.add(self.row_of[p], self.value[p] * self.x[j])
            self.lu.solve(v)
            for k in v.index:
                self.x[self.lu.basic[k]] -= v.value[k]
            v.clear()
            for k in range(self.m):
                v.add(k, self.d[self.lu.basic[k]])
            self.lu.solve_transposed(v)
            for i in v.index:
                for p in range(self.row_start[i], self.row_start[i + 1]):
                    self.d[self.column_of[p]] -= v.value[i] * self.row_value[p]
        for j in self.lu.basic:
            self.d[j] = 0
        return 0
