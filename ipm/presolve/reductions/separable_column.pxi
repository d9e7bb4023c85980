# A column whose only entry in Q is on the diagonal has a separable quadratic cost. It is fixed at
# the minimiser within its bounds, if no other value could help to satisfy a row.

cdef int fix_separable_column(Workspace w, int j, const Locks* locks) except -1:
    cdef const Line* column = &w.columns[j]
    if w.curvature.couplings[j] or w.curvature.diagonal[j] <= 0:
        return 0
    cdef double best = clamp(-column.cost / w.curvature.diagonal[j], column.lower, column.upper)
    # A row that stops the column from falling may need it higher, and the other way round.
    if (locks.down and best < column.upper) or (locks.up and best > column.lower) or isinf(best):
        return 0
    fix_column(w, j, best)
    return tally(w, "separable column")
