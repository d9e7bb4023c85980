# A column with one possible value moves into the rows' bounds and the objective's constant.
# Its entries in Q become costs of the other columns.

cdef bint remove_fixed_column(Workspace w, int j) except -1:
    cdef double lower = w.columns[j].lower, upper = w.columns[j].upper
    if upper - lower > 0.01 * ROUNDING * min(w.columns[j].unit, 1) and not nearly_equal(lower, upper):
        return False
    fix_column(w, j, clamp(0, lower, upper))
    tally(w, "fixed column")
    return True


cdef int fix_column(Workspace w, int j, double value) except -1:
    cdef Line* column = &w.columns[j]
    cdef Entry entry
    if column.curved:
        fix_curvature(w, j, value)
    cdef Step* step = w.tape.record(undo_fixed_column, -1, j)
    step.value, step.cost = value, column.cost
    w.tape.save(column.entries, column.size)
    if value != 0:
        w.offset += column.cost * value
        for entry in column.entries[:column.size]:
            shift_row(&w.rows[entry.index], -entry.value * value)
    return delete_column(w, j)


cdef void undo_fixed_column(const Step* step, const Entry* column, Answer* answer) noexcept:
    answer.x[step.column] = datum(answer, step.value)
    answer.z[step.column] = datum(answer, step.cost) - saved_product(step, column, answer.y)


cdef int fix_curvature(Workspace w, int j, double value) except -1:
    cdef Curvature q = w.curvature
    cdef Line* other
    cdef Entry entry
    cdef int p
    spend(w, q.start[j + 1] - q.start[j])
    w.tape.record(undo_fixed_curvature, -1, j)
    w.offset += 0.5 * q.diagonal[j] * value * value
    for p in range(q.start[j], q.start[j + 1]):
        entry = Entry(q.sense * q.value[p], q.index[p], -1)
        other = &w.columns[entry.index]
        if not other.alive:
            continue
        w.tape.save(&entry, 1)
        if entry.index != j:
            other.cost = net(other.cost, entry.value * value)
            q.couplings[entry.index] -= 1
            if q.couplings[entry.index] == 0:
                enqueue(&w.column_queue, entry.index)
    return 0


cdef void undo_fixed_curvature(const Step* step, const Entry* column, Answer* answer) noexcept:
    answer.z[step.column] += saved_product(step, column, answer.x)
