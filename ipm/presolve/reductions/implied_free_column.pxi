# A column whose bounds are implied by its rows is substituted out, using an equation or an
# inequality that is active in some optimum.

# A pivot is at least this share of the largest entry in its column or in its row.
cdef double PIVOT_THRESHOLD = 0.01


cdef int substitute_short_columns(Workspace w) except -1:
    """These go first, because they never add an entry."""
    return substitute_columns(w, 1, 2)


cdef int substitute_longer_columns(Workspace w) except -1:
    return substitute_columns(w, 3, LONG_COLUMN)


cdef int substitute_columns(Workspace w, int shortest, int longest) except -1:
    cdef int k
    for k in range(w.n):
        if shortest <= w.columns[k].size <= longest:
            spend(w, w.columns[k].size)
            if substitute_if_implied_free(w, k):
                drain(w)
    return 0


cdef bint substitute_if_implied_free(Workspace w, int k) except -1:
    cdef const Line* column = &w.columns[k]
    cdef int p, best = -1, shortest = w.n + 1
    cdef double rhs, best_rhs = 0, largest = 0
    cdef Entry entry
    if column.curved:
        return False
    cdef Locks locks = column_locks(w, k)
    if not has_tight_row(w, column, &locks) or not is_implied_free(w, column):
        return False
    for entry in column.entries[:column.size]:
        largest = max(largest, fabs(entry.value) / w.rows[entry.index].unit)
    for p in range(column.size):
        entry = column.entries[p]
        if w.rows[entry.index].size < shortest:
            rhs = tight_value(w, column, p, &locks)
            if not isinf(rhs) and is_stable_pivot(w, entry, column.unit, largest):
                best, best_rhs, shortest = p, rhs, w.rows[entry.index].size
    if best < 0 or not stays_sparse(w, k, best):
        return False
    substitute(w, k, best, best_rhs)
    tally(w, "implied free column")
    return True


cdef inline bint has_tight_row(Workspace w, const Line* column, const Locks* locks) noexcept:
    cdef int p
    for p in range(column.size):
        if not isinf(tight_value(w, column, p, locks)):
            return True
    return False


cdef bint is_implied_free(Workspace w, const Line* column) noexcept:
    cdef double lower = column.lower - ROUNDING * fabs(column.lower)
    cdef double upper = column.upper + ROUNDING * fabs(column.upper)
    cdef bint has_lower = isinf(lower), has_upper = isinf(upper)
    cdef Interval implied
    cdef int p
    for p in range(column.size):
        implied = implied_bounds(w, column, column.entries[p])
        has_lower = has_lower or implied.lower >= lower
        has_upper = has_upper or implied.upper <= upper
        if has_lower and has_upper:
            return True
    return False


cdef inline double tight_value(Workspace w, const Line* column, int p, const Locks* locks) noexcept:
    """The activity that the row at position p has in some optimum; infinite if unknown."""
    cdef const Line* row = &w.rows[column.entries[p].index]
    cdef double move, bound
    if row.lower == row.upper:
        return row.lower
    if p != locks.down_entry and p != locks.up_entry:
        return INFINITY
    for move in (-1.0, 1.0):
        if move * column.cost <= 0 and only_lock(locks, move) == p:
            bound = stopping_bound(row, move * column.entries[p].value)
            if is_near(row, bound):
                return bound
    return INFINITY


cdef bint is_stable_pivot(Workspace w, Entry pivot, double unit, double largest_in_column) except -1:
    cdef const Line* row = &w.rows[pivot.index]
    cdef double limit = fabs(pivot.value) / PIVOT_THRESHOLD
    cdef Py_ssize_t search = 0
    cdef Entry entry
    if largest_in_column * row.unit <= limit:
        return True
    if not may_search(w, row.size, &search):
        return False
    for entry in row.entries[:row.size]:
        if term_size(w, entry) > limit * unit:
            return False
    return True
