# If only one inequality blocks a column from lowering the cost, it becomes an equation. There is
# nothing to undo: the column's reduced cost gives the row's dual the right sign.

cdef int make_row_tight(Workspace w, int j, const Locks* locks) except -1:
    cdef Line* column = &w.columns[j]
    cdef double move = -1 if column.cost > 0 else 1
    if column.cost == 0 or not isinf(stopping_bound(column, move)):
        return 0
    cdef int p = only_lock(locks, move)
    if p < 0:
        return 0
    cdef Entry entry = column.entries[p]
    cdef Line* row = &w.rows[entry.index]
    cdef double bound = stopping_bound(row, move * entry.value)
    if row.lower != row.upper:
        set_row_bounds(w, entry.index, bound, bound)
        tally(w, "tight row")
    return 0


cdef inline int only_lock(const Locks* locks, double move) noexcept:
    """The position in the column of the one row that stops this move, or -1."""
    if move > 0:
        return locks.up_entry if locks.up == 1 else -1
    return locks.down_entry if locks.down == 1 else -1
