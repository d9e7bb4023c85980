# Solve an equation for one column, and substitute it into the other rows and the cost. The callers
# ensure that the column has no entry in Q and that its bounds are redundant.

# No substitution lengthens a column beyond this: p entries put a p×p block into AAᵀ.
cdef int LONG_COLUMN = 24
# The net number of entries that one substitution may add.
cdef int MAX_FILL = 2
# A substitution that reads no more entries than this is allowed when the budget is spent.
cdef int CHEAP_SEARCH = 200


cdef bint stays_sparse(Workspace w, int k, int p) except -1:
    """Whether to substitute column k by the row at its position p."""
    cdef const Line* column = &w.columns[k]
    cdef int i = column.entries[p].index, length, growth
    cdef Py_ssize_t fill = -column.size, search = 0
    cdef Entry along, down
    if column.size == 1:
        return True
    # Each other row of the column becomes at least as long as the pivot row, less the pivot.
    cdef Py_ssize_t left = w.rows[i].size - 1, least_fill = fill - left
    for down in column.entries[:column.size]:
        least_fill += max(w.rows[i].size - w.rows[down.index].size, 0)
    if least_fill > MAX_FILL:
        return False
    for along in w.rows[i].entries[:w.rows[i].size]:
        if along.index == k:
            continue
        if fill - left > MAX_FILL:  # each column that is left can lose only one entry
            return False
        left -= 1
        length, growth = w.columns[along.index].size, -1
        for down in column.entries[:column.size]:
            if down.index == i:
                continue
            if not may_search(w, min(length, w.rows[down.index].size), &search):
                return False
            growth += find(w, down.index, along.index) < 0
            if growth > 0 and length + growth > LONG_COLUMN:
                return False
        fill += growth
    return fill <= MAX_FILL


cdef inline bint may_search(Workspace w, int entries, Py_ssize_t* so_far) except -1:
    so_far[0] += entries
    if so_far[0] > CHEAP_SEARCH:
        if w.search_budget < 0:
            return False
        w.search_budget -= entries
    spend(w, entries)
    return True


cdef int substitute(Workspace w, int k, int p, double rhs) except -1:
    """Remove column k and the row at its position p, taken as an equation with this rhs."""
    cdef Line* column = &w.columns[k]
    cdef int i = column.entries[p].index
    cdef Line* row = &w.rows[i]
    cdef double pivot = column.entries[p].value, dual = column.cost / pivot, factor
    cdef Entry along, down
    unlink(w, k, p)

    cdef Step* step = w.tape.record(undo_substituted_value, i, k)
    step.coefficient, step.value = pivot, rhs
    w.tape.save(row.entries, row.size)
    step = w.tape.record(undo_substituted_dual, i, k)
    step.coefficient, step.cost = pivot, column.cost
    w.tape.save(column.entries, column.size)

    w.offset += dual * rhs
    for along in row.entries[:row.size]:
        w.columns[along.index].cost = net(w.columns[along.index].cost, -dual * along.value)
    cdef int row_size = row.size, column_size = column.size
    delete_row(w, i)  # both leave their entries readable
    delete_column(w, k)
    for down in column.entries[:column_size]:
        factor = -down.value / pivot
        shift_row(&w.rows[down.index], factor * rhs)
        for along in row.entries[:row_size]:
            add_to_entry(w, down.index, along.index, factor * along.value)
    return 0


cdef void undo_substituted_value(const Step* step, const Entry* row, Answer* answer) noexcept:
    cdef double rest = saved_product(step, row, answer.x)
    answer.x[step.column] = net(datum(answer, step.value), -rest) / step.coefficient


cdef void undo_substituted_dual(const Step* step, const Entry* column, Answer* answer) noexcept:
    """The column's reduced cost is 0, and no other changes."""
    cdef double rest = saved_product(step, column, answer.y)
    answer.y[step.row] = net(datum(answer, step.cost), -rest) / step.coefficient
