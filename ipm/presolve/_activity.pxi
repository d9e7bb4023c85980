# Row activities from the columns' bounds, and the column bounds that rows imply.

cdef struct Sum:  # with its rounding error, so that a term can be taken out again exactly
    double total, error
    int unbounded  # the number of terms left out as infinite or huge


cdef struct Activity:  # updated incrementally, so that a query needs no pass over the row
    Sum least, most


cdef struct Reach:  # computed afresh, for the reductions that remove a row
    double least, most
    double least_noise, most_noise


cdef struct Implied:  # bounds, and the lines that they follow from, or -1
    double lower, upper
    int lower_source, upper_source


cdef struct Locks:  # the rows that can stop a column from falling or rising, counted up to 2
    int down, up
    int down_entry, up_entry


cdef inline void accumulate(Sum* sum, double coefficient, double bound, int sign) noexcept:
    cdef double term, total, absorbed
    if isinf(bound):
        sum.unbounded += sign
    elif bound != 0:
        term = sign * coefficient * bound
        total = sum.total + term
        absorbed = total - sum.total
        sum.error += (sum.total - (total - absorbed)) + (term - absorbed)
        sum.total = total


cdef inline void count_term(Activity* activity, double a, Interval bounds, int sign) noexcept:
    """Add (sign 1) or take out (sign -1) a column's part in a row's activity."""
    accumulate(&activity.least, a, bounds.lower if a > 0 else bounds.upper, sign)
    accumulate(&activity.most, a, bounds.upper if a > 0 else bounds.lower, sign)


cdef void recount(Workspace w, int j) noexcept:
    """Update the activities of a column's rows after its bounds have changed."""
    cdef Line* column = &w.columns[j]
    cdef Interval bounds = near_bounds(column)
    cdef Entry entry
    if column.counted.lower == bounds.lower and column.counted.upper == bounds.upper:
        return
    for entry in column.entries[:column.size]:
        count_term(&w.activities[entry.index], entry.value, column.counted, -1)
        count_term(&w.activities[entry.index], entry.value, bounds, 1)
        touch(&w.row_queue, entry.index)
    column.counted = bounds


cdef inline Interval implied_bounds(Workspace w, const Line* column, Entry entry) noexcept:
    """The bounds on a column that follow from one of its rows and the other columns' bounds."""
    cdef const Activity* activity = &w.activities[entry.index]
    if activity.least.unbounded > 1 and activity.most.unbounded > 1:
        return Interval(-INFINITY, INFINITY)
    cdef const Line* row = &w.rows[entry.index]
    cdef Interval own = scaled(column.counted.lower, column.counted.upper, entry.value)
    return divided(
        room(row.lower, activity.most, own.upper, -INFINITY),
        room(row.upper, activity.least, own.lower, INFINITY),
        entry.value,
    )


cdef inline double room(double bound, Sum sum, double own, double unknown) noexcept:
    """What a row's bound leaves for one term, which is `own` in the sum, beside all the others."""
    if isinf(bound) or sum.unbounded > (isinf(own) != 0):
        return unknown
    if not isinf(own):
        accumulate(&sum, 1, own, -1)
    return bound - sum.total - sum.error


cdef Reach row_reach(Workspace w, int i) noexcept:
    """The range of a row's activity. Its singleton columns are queued: they may now be free."""
    cdef double least = 0, most = 0, least_size = 0, most_size = 0, largest = 0
    cdef const Line* column
    cdef Interval term
    cdef Entry entry
    cdef const Activity* activity = &w.activities[i]
    if w.rows[i].size > 2 and activity.least.unbounded > 1 and activity.most.unbounded > 1:
        return Reach(-INFINITY, INFINITY, 0, 0)
    for entry in w.rows[i].entries[:w.rows[i].size]:
        column = &w.columns[entry.index]
        term = scaled(column.lower, column.upper, entry.value)
        least, least_size = least + term.lower, least_size + fabs(term.lower)
        most, most_size = most + term.upper, most_size + fabs(term.upper)
        largest = max(largest, fabs(entry.value) * min(column.unit, 1))
        if column.size == 1:
            enqueue(&w.column_queue, entry.index)
    largest = min(largest, w.rows[i].unit, 1)
    return Reach(
        least,
        most,
        0 if isinf(least) else ROUNDING * (largest + least_size),
        0 if isinf(most) else ROUNDING * (largest + most_size),
    )


cdef inline double stopping_bound(const Line* row, double move) noexcept:
    """The bound that a row meets when its activity moves this way."""
    return row.upper if move > 0 else row.lower


cdef Locks column_locks(Workspace w, int j) noexcept:
    cdef Locks locks = Locks(0, 0, -1, -1)
    cdef const Entry* entry
    cdef int p
    for p in range(w.columns[j].size):
        entry = &w.columns[j].entries[p]
        if not isinf(stopping_bound(&w.rows[entry.index], -entry.value)):
            locks.down, locks.down_entry = locks.down + 1, p
        if not isinf(stopping_bound(&w.rows[entry.index], entry.value)):
            locks.up, locks.up_entry = locks.up + 1, p
        if locks.down > 1 and locks.up > 1:
            break
    return locks
