# A column with an infinite bound has a reduced cost of known sign, which bounds the duals of its
# rows. Another column whose reduced cost has one sign for all duals within those bounds is
# dominated, and is fixed. The columns that gave the bounds stay, or the bounds would not hold.

cdef int fix_by_dual_bounds(Workspace w) except -1:
    cdef Store scratch = Store()
    cdef char* is_source = <char*> scratch.take(w.n, 1, True)
    cdef Implied* duals = <Implied*> resized(NULL, w.m, sizeof(Implied))
    cdef int i, j
    cdef bint found = False
    try:
        for i in range(w.m):
            duals[i].lower = 0 if isinf(w.rows[i].upper) else -INFINITY
            duals[i].upper = 0 if isinf(w.rows[i].lower) else INFINITY
            duals[i].lower_source = duals[i].upper_source = -1
        for j in range(w.n):
            if w.columns[j].size == 1 and not w.columns[j].curved:
                bound_dual(&w.columns[j], j, duals)
        for i in range(w.m):
            for j in (duals[i].lower_source, duals[i].upper_source):
                if j >= 0:
                    is_source[j] = found = True
        if found:
            for j in range(w.n):
                if w.columns[j].size and not is_source[j] and not w.columns[j].curved:
                    spend(w, w.columns[j].size)
                    fix_if_dominated(w, j, duals)
    finally:
        free(duals)
    return 0


cdef void bound_dual(const Line* singleton, int j, Implied* duals) noexcept:
    cdef Entry entry = singleton.entries[0]
    cdef Implied* dual = &duals[entry.index]
    cdef Interval implied = divided(
        singleton.cost if isinf(singleton.lower) else -INFINITY,
        singleton.cost if isinf(singleton.upper) else INFINITY,
        entry.value,
    )
    # Crossed bounds mean that the dual is infeasible. The solver is left to find the certificate.
    if dual.lower < implied.lower <= dual.upper:
        dual.lower, dual.lower_source = implied.lower, j
    if dual.lower <= implied.upper < dual.upper:
        dual.upper, dual.upper_source = implied.upper, j


cdef int fix_if_dominated(Workspace w, int j, const Implied* duals) except -1:
    cdef const Line* column = &w.columns[j]
    # The range of the reduced cost. An end is of no use unless it could fix the column at a bound.
    cdef double least = column.cost if is_near(column, column.lower) else -INFINITY
    cdef double most = column.cost if is_near(column, column.upper) else INFINITY
    cdef Interval term
    cdef Entry entry
    for entry in column.entries[:column.size]:
        term = scaled(duals[entry.index].lower, duals[entry.index].upper, entry.value)
        least, most = net(least, -term.upper), net(most, -term.lower)
        if isinf(least) and isinf(most):
            return 0
    if not (least >= 0 or most <= 0):
        return 0
    fix_column(w, j, column.lower if least >= 0 else column.upper)
    return tally(w, "dominated column")
