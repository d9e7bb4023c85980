# An equation in two columns eliminates one of them, whose bounds are transferred to the other.

# The pivot is at least this fraction of the other coefficient.
cdef double DOUBLETON_PIVOT = 1e-3


cdef int remove_doubleton_equation(Workspace w, int i) except -1:
    cdef Line* row = &w.rows[i]
    cdef Entry gone = row.entries[0], kept = row.entries[1]
    cdef int excess = w.columns[gone.index].size - w.columns[kept.index].size
    if excess > 0 or (excess == 0 and term_size(w, gone) < term_size(w, kept)):
        gone, kept = kept, gone
    if term_size(w, gone) < DOUBLETON_PIVOT * term_size(w, kept):
        gone, kept = kept, gone
    if w.columns[gone.index].curved:  # substituting it would change Q
        gone, kept = kept, gone
        if w.columns[gone.index].curved or term_size(w, gone) < DOUBLETON_PIVOT * term_size(w, kept):
            return 0
    if w.columns[kept.index].in_cone and not (isinf(w.columns[gone.index].lower) and isinf(w.columns[gone.index].upper)):
        return 0
    if not stays_sparse(w, gone.index, gone.twin):
        return 0
    cdef double rhs = row.lower
    cdef const Line* column = &w.columns[gone.index]
    cdef Interval term = scaled(column.lower, column.upper, gone.value)
    cdef Interval bounds = divided(net(rhs, -term.upper), net(rhs, -term.lower), kept.value)
    cdef Step* step = w.tape.record(undo_bound_transfer, i, kept.index)
    step.coefficient, step.partner, step.partner_coefficient = kept.value, gone.index, gone.value
    tighten(&w.columns[kept.index], bounds, step)
    substitute(w, gone.index, gone.twin, rhs)
    return tally(w, "doubleton equation")


cdef inline double term_size(Workspace w, Entry of_row) noexcept:
    return fabs(of_row.value) * w.columns[of_row.index].unit


cdef void undo_bound_transfer(const Step* step, const Entry* _, Answer* answer) noexcept:
    """Move the reduced cost to the column whose bound is active."""
    cdef double dual = answer.z[step.column] / step.coefficient
    if gave_active_bound(step, answer.z[step.column]):
        answer.y[step.row] += dual
        answer.z[step.column] = 0
        answer.z[step.partner] = -dual * step.partner_coefficient
