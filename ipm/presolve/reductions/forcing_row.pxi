# A row whose extreme activity equals its bound fixes every column in it. An empty row is the same
# with no columns, and a row that cannot reach its bound is a conflict.

cdef bint remove_forcing_row(Workspace w, int i, const Reach* reach) except -1:
    cdef Line* row = &w.rows[i]
    cdef double side  # 1 if the activity must be at its most, -1 if at its least
    cdef Entry entry
    cdef Step* step
    if not isinf(row.lower) and reach.most <= row.lower + reach.most_noise:
        side = 1
        report_infeasible(w, row.lower - reach.most - reach.most_noise, i, side)
    elif not isinf(row.upper) and reach.least >= row.upper - reach.least_noise:
        side = -1
        report_infeasible(w, reach.least - row.upper - reach.least_noise, i, side)
    elif row.size:
        return False
    tally(w, "forcing row" if row.size else "empty row")
    if row.size:
        step = w.tape.record(undo_forcing_row, i, -1)
        step.value = side
        w.tape.save(row.entries, row.size)
    cdef int size = row.size
    delete_row(w, i)  # which leaves its entries readable
    for entry in row.entries[:size]:
        fix_column(w, entry.index, stopping_bound(&w.columns[entry.index], side * entry.value))
    return True


cdef void undo_forcing_row(const Step* step, const Entry* row, Answer* answer) noexcept:
    """Take the smallest dual that gives every reduced cost the sign of its column's bound."""
    cdef double side = step.value, size = 0
    cdef int p
    for p in range(step.size):
        size = max(size, side * answer.z[row[p].index] / row[p].value)
    answer.y[step.row] = side * size
    for p in range(step.size):
        answer.z[row[p].index] = net(answer.z[row[p].index], -row[p].value * side * size)
