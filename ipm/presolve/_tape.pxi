# The postsolve stack: the reductions, undone in reverse order to restore a solution.
#
# Each undo maps a solution of the problem after its reduction to one of the problem before it. That
# problem is always a minimisation, with reduced costs z = c + Qx - Aᵀy.

cdef struct Entry:
    double value
    int index  # the line that crosses here
    int twin  # where that line keeps this same entry


cdef struct Answer:
    double* x
    double* y
    double* z
    bint ray  # a ray solves the problem whose costs and finite bounds are all 0
    double activity  # handed from one step to the next


cdef struct Step:
    void (*undo)(const Step*, const Entry*, Answer*) noexcept
    int row, column, partner
    int size  # of the saved entries
    double coefficient, partner_coefficient, cost, value
    Interval bounds, partner_bounds
    bint gave_lower, gave_upper


ctypedef void (*Undo)(const Step*, const Entry*, Answer*) noexcept


@cython.final
cdef class Tape:
    cdef Step* steps
    cdef Entry* saved
    cdef Py_ssize_t step_count, step_capacity, saved_count, saved_capacity
    cdef int m, n

    def __dealloc__(self):
        free(self.steps)
        free(self.saved)

    def undo(self, double[::1] x, double[::1] y, double[::1] z, bint ray):
        """Fill in what was removed. The arrays have the original sizes, and 0 where removed."""
        if x.shape[0] != self.n or y.shape[0] != self.m or z.shape[0] != self.n:
            raise ValueError(f"expected an answer for {self.m} rows and {self.n} columns")
        cdef Answer answer = Answer(&x[0], &y[0], &z[0], ray, 0)
        cdef Py_ssize_t s, first = self.saved_count
        for s in range(self.step_count - 1, -1, -1):
            first -= self.steps[s].size
            self.steps[s].undo(&self.steps[s], self.saved + first, &answer)

    def redo(self, double[::1] x, double[::1] y):
        """Map a point to the reduced problem, in place. Only merges change remaining values."""
        if x.shape[0] != self.n or y.shape[0] != self.m:
            raise ValueError(f"expected a point for {self.m} rows and {self.n} columns")
        cdef const Step* step
        cdef Py_ssize_t s
        for s in range(self.step_count):
            step = &self.steps[s]
            if step.undo == <Undo> undo_parallel_column:
                x[step.partner] += step.coefficient * x[step.column]
            elif step.undo == <Undo> undo_parallel_row:
                y[step.row] += step.coefficient * y[step.partner]

    cdef Step* record(self, Undo undo, int row, int column) except NULL:
        """A new step for the caller to fill in before it records another."""
        if self.step_count == self.step_capacity:
            self.steps = <Step*> resized(self.steps, 2 * self.step_count + 64, sizeof(Step))
            self.step_capacity = 2 * self.step_count + 64
        cdef Step* step = &self.steps[self.step_count]
        self.step_count += 1
        step.undo, step.row, step.column, step.size = undo, row, column, 0
        return step

    cdef int save(self, const Entry* entries, int size) except -1:
        """Keep a copy of these entries for the latest step."""
        cdef Py_ssize_t needed = self.saved_count + size
        if size == 0:
            return 0
        if needed > self.saved_capacity:
            self.saved = <Entry*> resized(self.saved, 2 * needed, sizeof(Entry))
            self.saved_capacity = 2 * needed
        memcpy(self.saved + self.saved_count, entries, size * sizeof(Entry))
        self.saved_count = needed
        self.steps[self.step_count - 1].size += size
        return 0


cdef inline double datum(const Answer* answer, double value) noexcept:
    """A cost or bound, or 0 if it is finite and the answer is a ray."""
    return 0 if answer.ray and not isinf(value) else value


cdef inline double saved_product(const Step* step, const Entry* saved, const double* v) noexcept:
    cdef double total = 0
    cdef int p
    for p in range(step.size):
        total += saved[p].value * v[saved[p].index]
    return total


cdef inline bint gave_active_bound(const Step* step, double dual) noexcept:
    """Whether the active bound, as given by this dual's sign, was set by this step."""
    return step.gave_lower if dual > 0 else step.gave_upper


cdef inline double nearest_within(
    const Answer* answer, double start, double rest, double coefficient, Interval bounds
) noexcept:
    """The x nearest to `start` that keeps rest + coefficient·x within the bounds."""
    cdef Interval room = divided(
        datum(answer, bounds.lower) - rest, datum(answer, bounds.upper) - rest, coefficient
    )
    return clamp(start, room.lower, room.upper)


cdef inline double share(const Step* step, const Answer* answer, double rest) noexcept:
    """The value nearest 0 of a column that was absorbed into a line with `partner_bounds`."""
    cdef double lower = datum(answer, step.bounds.lower), upper = datum(answer, step.bounds.upper)
    cdef double wanted = nearest_within(answer, 0, rest, step.coefficient, step.partner_bounds)
    return clamp(wanted, lower, upper)
