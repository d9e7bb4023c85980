# Changes to the matrix, which is held by rows and by columns. An entry is added or removed in
# constant time, and the activities and queues follow.

cdef int load_matrix(
    Workspace w, const int* start, const int* row, const double* value, const double* cost, double sense
) except -1:
    cdef int i, j, p
    cdef Entry* unused = <Entry*> w.store.take(2 * <Py_ssize_t> start[w.n], sizeof(Entry))
    for p in range(start[w.n]):
        w.rows[row[p]].capacity += 1
    for i in range(w.m):
        w.rows[i].entries = unused
        unused += w.rows[i].capacity
    for j in range(w.n):
        w.columns[j].cost = sense * cost[j]
        w.columns[j].entries, w.columns[j].capacity = unused, start[j + 1] - start[j]
        unused += w.columns[j].capacity
        for p in range(start[j], start[j + 1]):
            if value[p] != 0:
                link(w, row[p], j, value[p])
        spend(w, w.columns[j].size)
    return 0


cdef inline void link(Workspace w, int i, int j, double value) noexcept:
    """Add an entry for which both lines have room."""
    cdef Line* row = &w.rows[i]
    cdef Line* column = &w.columns[j]
    row.entries[row.size] = Entry(value, j, column.size)
    column.entries[column.size] = Entry(value, i, row.size)
    row.size += 1
    column.size += 1
    w.nonzeros += 1
    count_term(&w.activities[i], value, column.counted, 1)


cdef int make_room(Line* line) except -1:
    cdef Entry* moved
    if line.size == line.capacity:
        moved = <Entry*> resized(NULL, 2 * line.size + 2, sizeof(Entry))
        memcpy(moved, line.entries, line.size * sizeof(Entry))
        if line.owns_entries:
            free(line.entries)
        line.entries, line.capacity, line.owns_entries = moved, 2 * line.size + 2, True
    return 0


cdef inline void close_gap(Line* line, int p, Line* crossing) noexcept:
    line.size -= 1
    cdef Entry last = line.entries[line.size]
    if p != line.size:
        line.entries[p] = last
        crossing[last.index].entries[last.twin].twin = p


cdef inline void unlink(Workspace w, int j, int p) noexcept:
    """Remove the entry at position p of a column."""
    cdef Entry entry = w.columns[j].entries[p]
    count_term(&w.activities[entry.index], entry.value, w.columns[j].counted, -1)
    close_gap(&w.rows[entry.index], entry.twin, w.columns)
    close_gap(&w.columns[j], p, w.rows)
    w.nonzeros -= 1
    touch(&w.row_queue, entry.index)
    touch(&w.column_queue, j)


cdef inline int find(Workspace w, int i, int j) noexcept:
    """The position in column j of row i, or -1. Reads the shorter of the two lines."""
    cdef const Line* row = &w.rows[i]
    cdef const Line* column = &w.columns[j]
    cdef int p
    if column.size <= row.size:
        for p in range(column.size):
            if column.entries[p].index == i:
                return p
    else:
        for p in range(row.size):
            if row.entries[p].index == j:
                return row.entries[p].twin
    return -1


cdef int add_to_entry(Workspace w, int i, int j, double change) except -1:
    cdef int p = find(w, i, j)
    cdef double old = 0
    if p >= 0:
        old = w.columns[j].entries[p].value
        unlink(w, j, p)
    if fabs(old + change) > 10 * ROUNDING * fabs(old):
        make_room(&w.rows[i])
        make_room(&w.columns[j])
        link(w, i, j, old + change)
    return 0


cdef int delete_row(Workspace w, int i) except -1:
    """The row's former entries stay readable, and so do a column's after `delete_column`."""
    cdef Line* row = &w.rows[i]
    cdef int p
    spend(w, row.size)
    for p in range(row.size):
        close_gap(&w.columns[row.entries[p].index], row.entries[p].twin, w.rows)
        touch(&w.column_queue, row.entries[p].index)
    w.nonzeros -= row.size
    row.size, row.alive = 0, False
    return 0


cdef int delete_column(Workspace w, int j) except -1:
    cdef Line* column = &w.columns[j]
    spend(w, column.size)
    column.alive = False
    while column.size:
        unlink(w, j, column.size - 1)
    return 0


cdef inline void shift_row(Line* row, double change) noexcept:
    row.lower, row.upper = net(row.lower, change), net(row.upper, change)


cdef void set_row_bounds(Workspace w, int i, double lower, double upper) noexcept:
    cdef Line* row = &w.rows[i]
    cdef Entry entry
    if (isinf(lower) and not isinf(row.lower)) or (isinf(upper) and not isinf(row.upper)):
        for entry in row.entries[:row.size]:  # each has lost a lock
            touch(&w.column_queue, entry.index)
    row.lower, row.upper = lower, upper
    touch(&w.row_queue, i)


cdef void tighten(Line* line, Interval bounds, Step* step) noexcept:
    """Intersect a line's bounds with these, and record in the step which were tightened.

    If the bounds then cross by an ignored conflict or are equal up to rounding, the line's own
    bound is used for both.
    """
    step.gave_lower = bounds.lower > line.lower and not nearly_equal(bounds.lower, line.lower)
    step.gave_upper = bounds.upper < line.upper and not nearly_equal(bounds.upper, line.upper)
    if step.gave_lower:
        meets = bounds.lower > line.upper or nearly_equal(bounds.lower, line.upper)
        line.lower = line.upper if meets else bounds.lower
    if step.gave_upper:
        meets = bounds.upper < line.lower or nearly_equal(bounds.upper, line.lower)
        line.upper = line.lower if meets else bounds.upper
