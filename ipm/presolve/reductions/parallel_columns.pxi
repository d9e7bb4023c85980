# Parallel columns with the same cost per unit are merged, which joins an opposite pair into a free
# column. A column is dominated if it costs more than a parallel one that can increase without
# limit, or less than one that can decrease without limit.

cdef int merge_parallel_columns(Workspace w) except -1:
    return merge_classes(w, w.columns, w.n, w.m, merge_columns)


cdef int by_cost(const void* left, const void* right) noexcept nogil:
    cdef const Member* a = <const Member*> left
    cdef const Member* b = <const Member*> right
    if a.cost != b.cost:
        return -1 if a.cost < b.cost else 1
    return a.index - b.index


cdef int merge_columns(Workspace w, Member* members, int size) except -1:
    cdef int p, last = 0
    qsort(members, size, sizeof(Member), by_cost)
    for p in range(1, size):
        if nearly_equal(members[p].cost, members[last].cost):
            if fabs(members[p].scale) > fabs(members[last].scale):
                members[p], members[last] = members[last], members[p]
            merge_column(
                w, members[last].index, members[p].index, members[p].scale / members[last].scale
            )
        else:
            last += 1
            members[last] = members[p]
    fix_outbid_columns(w, members, last + 1, 1)
    fix_outbid_columns(w, members + last, last + 1, -1)
    return 0


cdef int fix_outbid_columns(Workspace w, const Member* first, int size, int move) except -1:
    """Scan from the best column for this move. Those after an unbounded one are dominated."""
    cdef const Member* unlimited = NULL
    cdef const Member* member
    cdef const Line* column
    cdef double bound
    cdef int p
    for p in range(size):
        member = first + move * p
        column = &w.columns[member.index]
        if not column.alive:
            continue
        if unlimited == NULL:
            if isinf(stopping_bound(column, move * member.scale)):
                unlimited = member
            continue
        bound = stopping_bound(column, -move * member.scale)
        if isinf(bound):
            report_unbounded(
                w, fabs(member.cost - unlimited.cost),
                member.index, -move / member.scale,
                unlimited.index, move / unlimited.scale,
            )
        elif is_near(column, bound):
            fix_column(w, member.index, bound)
            tally(w, "dominated column")
    return 0


cdef int merge_column(Workspace w, int j, int gone, double scale) except -1:
    """Let column j stand for itself plus `scale` times the other."""
    cdef Line* column = &w.columns[j]
    cdef bint was_free = is_free(column) or is_free(&w.columns[gone])
    cdef Step* step = w.tape.record(undo_parallel_column, -1, gone)
    step.partner, step.coefficient = j, scale
    step.bounds = Interval(w.columns[gone].lower, w.columns[gone].upper)
    step.partner_bounds = Interval(column.lower, column.upper)
    cdef Interval term = scaled(step.bounds.lower, step.bounds.upper, scale)
    column.lower, column.upper = net(column.lower, term.lower), net(column.upper, term.upper)
    delete_column(w, gone)
    recount(w, j)  # at once, since the bounds have widened
    touch(&w.column_queue, j)
    return tally(w, "opposite columns" if is_free(column) and not was_free else "parallel column")


cdef inline bint is_free(const Line* column) noexcept:
    return isinf(column.lower) and isinf(column.upper)


cdef void undo_parallel_column(const Step* step, const Entry* _, Answer* answer) noexcept:
    cdef Step split = step[0]
    split.coefficient = -step.coefficient  # the kept column is the total less this one's part
    answer.x[step.column] = share(&split, answer, answer.x[step.partner])
    answer.x[step.partner] -= step.coefficient * answer.x[step.column]
    answer.z[step.column] = step.coefficient * answer.z[step.partner]
