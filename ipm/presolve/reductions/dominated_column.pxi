# A column that no row blocks in the direction that lowers the cost is fixed at its bound. With no
# cost and no bound on that side it can satisfy all its rows, so they are removed too.

cdef bint remove_dominated_column(Workspace w, int j, const Locks* locks) except -1:
    cdef Line* column = &w.columns[j]
    cdef double move, bound
    if locks.down == 0 and column.cost >= 0:
        move = -1
    elif locks.up == 0 and column.cost <= 0:
        move = 1
    else:
        return False
    bound = stopping_bound(column, move)
    if isinf(bound):
        report_unbounded(w, fabs(column.cost), j, move)
    cdef str reduction = "dominated column" if column.size else "empty column"
    if isinf(bound) or (column.cost == 0 and locks.down == locks.up == 0):
        remove_with_rows(w, j)
    elif column.cost != 0 or is_near(column, bound):
        fix_column(w, j, bound)
    else:
        return False
    tally(w, reduction)
    return True


cdef int remove_with_rows(Workspace w, int j) except -1:
    cdef Line* column = &w.columns[j]
    cdef double start = clamp(0, column.lower, column.upper)
    cdef Line* row
    cdef Entry entry
    cdef Step* step
    while column.size:
        entry = column.entries[column.size - 1]
        row = &w.rows[entry.index]
        unlink(w, j, column.size - 1)
        step = w.tape.record(undo_satisfied_row, entry.index, j)
        step.coefficient, step.bounds = entry.value, Interval(row.lower, row.upper)
        w.tape.save(row.entries, row.size)
        delete_row(w, entry.index)
    return fix_column(w, j, start)


cdef void undo_satisfied_row(const Step* step, const Entry* row, Answer* answer) noexcept:
    """Move the column no further than this row needs."""
    cdef double rest = saved_product(step, row, answer.x)
    answer.x[step.column] = nearest_within(
        answer, answer.x[step.column], rest, step.coefficient, step.bounds
    )
