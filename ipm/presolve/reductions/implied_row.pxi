# An inequality is dropped if it is implied by the column bounds that single other rows imply. The
# columns keep their own bounds, and there is nothing to undo: the dual stays 0.

cdef int remove_implied_rows(Workspace w) except -1:
    cdef Store scratch = Store()
    cdef char* loosened = <char*> scratch.take(w.m, 1, True)
    cdef char* wanted = <char*> scratch.take(w.n, 1, True)
    cdef Implied* tightest = <Implied*> resized(NULL, w.n, sizeof(Implied))
    cdef Entry entry
    cdef int i, j
    try:
        for i in range(w.m):
            if w.rows[i].lower != w.rows[i].upper:
                for entry in w.rows[i].entries[:w.rows[i].size]:
                    wanted[entry.index] = True
        for j in range(w.n):
            if wanted[j]:
                spend(w, w.columns[j].size)
                tightest[j] = tightest_bounds(w, &w.columns[j])
        for i in range(w.m):
            if w.rows[i].size and w.rows[i].lower != w.rows[i].upper:
                spend(w, w.rows[i].size)
                loosen_if_implied(w, i, tightest, &loosened[0])
    finally:
        free(tightest)
    return 0


cdef Implied tightest_bounds(Workspace w, const Line* column) noexcept:
    cdef Implied tightest = Implied(column.lower, column.upper, -1, -1)
    cdef Interval implied
    cdef Entry entry
    for entry in column.entries[:column.size]:
        implied = implied_bounds(w, column, entry)
        if implied.lower > tightest.lower:
            tightest.lower, tightest.lower_source = implied.lower, entry.index
        if implied.upper < tightest.upper:
            tightest.upper, tightest.upper_source = implied.upper, entry.index
    return tightest


cdef int loosen_if_implied(Workspace w, int i, const Implied* tightest, char* loosened) except -1:
    cdef Line* row = &w.rows[i]
    cdef double least = 0, most = 0
    cdef Implied bounds
    cdef Interval term
    cdef Entry entry
    for entry in row.entries[:row.size]:
        # Do not use a bound implied by this row itself, or by a row that was already relaxed.
        bounds = tightest[entry.index]
        if bounds.lower_source >= 0 and (bounds.lower_source == i or loosened[bounds.lower_source]):
            bounds.lower = w.columns[entry.index].lower
        if bounds.upper_source >= 0 and (bounds.upper_source == i or loosened[bounds.upper_source]):
            bounds.upper = w.columns[entry.index].upper
        term = scaled(bounds.lower, bounds.upper, entry.value)
        least, most = net(least, term.lower), net(most, term.upper)
        if (isinf(least) or isinf(row.lower)) and (isinf(most) or isinf(row.upper)):
            return 0
    cdef double lower = -INFINITY if net(least, -row.lower) >= 0 else row.lower
    cdef double upper = INFINITY if net(most, -row.upper) <= 0 else row.upper
    if lower != row.lower or upper != row.upper:
        set_row_bounds(w, i, lower, upper)
        loosened[i] = True
        tally(w, "implied row bound")
    return 0
