# A column with one entry and no cost only widens the bounds of its row.

cdef int remove_slack_columns(Workspace w) except -1:
    """All the slacks of a row go together, so that the row is saved once for them."""
    cdef Line* row
    cdef int i, j, p, size
    cdef Store scratch = Store()
    cdef char* has_slack = <char*> scratch.take(w.m, 1, True)
    for j in range(w.n):
        if is_slack(&w.columns[j]):
            has_slack[w.columns[j].entries[0].index] = True
    for i in range(w.m):
        if not has_slack[i]:
            continue
        row = &w.rows[i]
        size = row.size
        spend(w, size)
        for p in range(size - 1, -1, -1):
            j = row.entries[p].index
            if is_slack(&w.columns[j]):
                remove_slack_column(w, i, j)
        w.tape.record(restore_activity, i, -1)
        w.tape.save(row.entries, row.size)
    return 0


cdef inline bint is_slack(const Line* column) noexcept:
    return column.size == 1 and column.cost == 0 and not column.curved


cdef int remove_slack_column(Workspace w, int i, int j) except -1:
    cdef Line* row = &w.rows[i]
    cdef Line* column = &w.columns[j]
    cdef Step* step = w.tape.record(undo_slack_column, i, j)
    step.coefficient = column.entries[0].value
    step.bounds = Interval(column.lower, column.upper)
    step.partner_bounds = Interval(row.lower, row.upper)
    cdef Interval term = scaled(column.lower, column.upper, step.coefficient)
    delete_column(w, j)
    set_row_bounds(w, i, net(row.lower, -term.upper), net(row.upper, -term.lower))
    return tally(w, "slack column")


cdef void restore_activity(const Step* step, const Entry* row, Answer* answer) noexcept:
    answer.activity = saved_product(step, row, answer.x)


cdef void undo_slack_column(const Step* step, const Entry* _, Answer* answer) noexcept:
    answer.x[step.column] = share(step, answer, answer.activity)
    answer.z[step.column] = -step.coefficient * answer.y[step.row]
    answer.activity += step.coefficient * answer.x[step.column]
