# A row's bound that the columns' bounds imply is dropped, and so is a row with no bound left. There
# is nothing to undo: the dual stays 0.

cdef bint remove_redundant_row(Workspace w, int i, const Reach* reach) except -1:
    cdef Line* row = &w.rows[i]
    cdef bint lower_idle = reach.least >= row.lower - reach.least_noise
    cdef bint upper_idle = reach.most <= row.upper + reach.most_noise
    if lower_idle and upper_idle:
        delete_row(w, i)
        tally(w, "redundant row")
        return True
    if lower_idle and not isinf(row.lower):
        set_row_bounds(w, i, -INFINITY, row.upper)
    elif upper_idle and not isinf(row.upper):
        set_row_bounds(w, i, row.lower, INFINITY)
    return False
