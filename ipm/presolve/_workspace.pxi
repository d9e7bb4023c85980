# The problem while it is being reduced, and the queues of lines that wait for a visit.

# A line is visited again once it has had one change for this many entries. Visits then cost a
# constant for each change, however long the line.
cdef int ENTRIES_PER_CHANGE = 32
# Entries read between checks of the time limit: a few milliseconds.
cdef Py_ssize_t WORK_PER_CHECK = 200_000
# Entries that costly substitutions may read, for each nonzero of the problem.
cdef Py_ssize_t SEARCH_PER_NONZERO = 30


cdef struct Line:  # a row or a column
    Entry* entries  # in no order
    int size, capacity
    double lower, upper
    double cost
    double unit  # its natural size, against which every threshold is measured
    Interval counted  # the near bounds that the rows' activities hold: never tighter than the real ones
    int changes
    char alive, queued, owns_entries
    char in_cone  # a column that must stay, free and unchanged; it counts as curved too
    char curved  # a column with entries in Q, whose slope is not just its cost


cdef struct Queue:
    Line* lines
    int* ring
    int capacity, head, size
    bint has_deferred  # some changed lines are not in the ring


cdef enum:
    MOST_KINDS = 64  # of reduction, with room to spare


cdef struct Tally:
    PyObject* name  # a literal, so that its address identifies it
    Py_ssize_t count


@cython.final
@cython.no_gc_clear  # `__dealloc__` reads the lines, which `store` holds
cdef class Workspace:
    """Minimise `sense` times the objective of `problem`, which is only read."""

    cdef int m, n
    cdef Line* rows
    cdef Line* columns
    cdef Activity* activities
    cdef Curvature curvature  # None for an LP
    cdef Queue row_queue, column_queue
    cdef Py_ssize_t nonzeros, work, search_budget
    cdef double tolerance, objective_unit
    cdef int failed_proofs
    cdef object check_time, proves_infeasible, proves_unbounded
    cdef Store store
    cdef Tally[MOST_KINDS] tallies
    cdef readonly Tape tape
    cdef readonly double offset
    cdef readonly object weights, direction

    def __cinit__(self, problem, units, sense, tolerance, check_time, proves_infeasible, proves_unbounded):
        cdef Matrix A = matrix_of(problem.A)
        self.m, self.n = A.rows, A.columns
        self.tolerance, self.check_time, self.store = tolerance, check_time, Store()
        self.proves_infeasible, self.proves_unbounded = proves_infeasible, proves_unbounded
        self.objective_unit, self.tape = units.objective, Tape()
        self.tape.m, self.tape.n = self.m, self.n
        self.rows = <Line*> self.store.take(self.m, sizeof(Line), True)
        self.columns = <Line*> self.store.take(self.n, sizeof(Line), True)
        self.activities = <Activity*> self.store.take(self.m, sizeof(Activity), True)
        self.row_queue.ring, self.column_queue.ring = self.store.ints(self.m), self.store.ints(self.n)
        open_lines(&self.row_queue, self.rows, self.m, problem.row_lower, problem.row_upper, units.rows)
        open_lines(&self.column_queue, self.columns, self.n, problem.lower, problem.upper, units.columns)
        load_matrix(self, A.start, A.row, A.value, doubles(problem.c, self.n), sense)
        if problem.Q is not None:
            self.curvature = load_curvature(self, problem.Q, sense)
        for j in range(self.n - problem._cone_columns, self.n):
            self.columns[j].in_cone = self.columns[j].curved = True
        self.search_budget = SEARCH_PER_NONZERO * self.nonzeros + 100_000

    def __dealloc__(self):
        free_entries(self.rows, self.m)
        free_entries(self.columns, self.n)

    @property
    def counts(self):
        cdef Tally each
        return {<object> each.name: each.count for each in self.tallies if each.count}


cdef int open_lines(Queue* queue, Line* lines, int count, lower_bounds, upper_bounds, units) except -1:
    cdef const double* lower = doubles(lower_bounds, count)
    cdef const double* upper = doubles(upper_bounds, count)
    cdef const double* unit = doubles(units, count)
    cdef int k
    queue.lines, queue.capacity, queue.has_deferred = lines, count, True
    for k in range(queue.capacity):
        lines[k].lower, lines[k].upper, lines[k].unit = lower[k], upper[k], unit[k]
        lines[k].counted = near_bounds(&lines[k])
        lines[k].alive, lines[k].changes = True, 1
    return 0


cdef inline bint is_near(const Line* line, double bound) noexcept:
    return fabs(bound) < FAR * line.unit


cdef inline Interval near_bounds(const Line* line) noexcept:
    return Interval(
        line.lower if is_near(line, line.lower) else -INFINITY,
        line.upper if is_near(line, line.upper) else INFINITY,
    )


cdef void free_entries(Line* lines, int count) noexcept:
    cdef int k
    if lines != NULL:
        for k in range(count):
            if lines[k].owns_entries:
                free(lines[k].entries)


cdef inline int spend(Workspace w, Py_ssize_t entries) except -1:
    """Count the work of reading a line, and periodically check for Ctrl-C and the time limit."""
    w.work += entries + 4
    if w.work > WORK_PER_CHECK:
        w.work = 0
        PyErr_CheckSignals()
        w.check_time()
    return 0


cdef int tally(Workspace w, str reduction) except -1:
    cdef Tally* found = &w.tallies[0]
    while found.count and found.name != <PyObject*> reduction:
        found += 1
    found.name = <PyObject*> reduction
    found.count += 1
    return 0


cdef inline void enqueue(Queue* queue, int k) noexcept:
    cdef Py_ssize_t tail = <Py_ssize_t> queue.head + queue.size
    if queue.lines[k].alive and not queue.lines[k].queued:
        queue.lines[k].queued = True
        queue.ring[tail if tail < queue.capacity else tail - queue.capacity] = k
        queue.size += 1


cdef inline int dequeue(Queue* queue) noexcept:
    cdef int k = queue.ring[queue.head]
    queue.head = queue.head + 1 if queue.head + 1 < queue.capacity else 0
    queue.size -= 1
    queue.lines[k].queued, queue.lines[k].changes = False, 0
    return k


cdef inline void touch(Queue* queue, int k) noexcept:
    """Note a change that may let a reduction apply to this line."""
    queue.lines[k].changes += 1
    if queue.lines[k].changes > queue.lines[k].size // ENTRIES_PER_CHANGE:
        enqueue(queue, k)
    else:
        queue.has_deferred = True


cdef void enqueue_changed(Queue* queue) noexcept:
    cdef int k
    if not queue.has_deferred:
        return
    queue.has_deferred = False
    for k in range(queue.capacity):
        if queue.lines[k].changes:
            enqueue(queue, k)
