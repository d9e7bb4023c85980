# What is left of the problem, as arrays.

def remaining_rows(Workspace w):
    """The original indices, lower bounds, upper bounds and (zero) costs."""
    return remaining_lines(w.rows, w.m)


def remaining_columns(Workspace w):
    """The original indices, lower bounds, upper bounds and costs."""
    return remaining_lines(w.columns, w.n)


cdef tuple remaining_lines(const Line* lines, int count):
    cdef int k, kept = 0
    for k in range(count):
        kept += lines[k].alive
    arrays = new_ints(kept), new_doubles(kept), new_doubles(kept), new_doubles(kept)
    cdef int* index = ints(arrays[0], kept)
    cdef double* lower = doubles(arrays[1], kept)
    cdef double* upper = doubles(arrays[2], kept)
    cdef double* cost = doubles(arrays[3], kept)
    kept = 0
    for k in range(count):
        if lines[k].alive:
            index[kept] = k
            lower[kept] = lines[k].lower if lines[k].lower > -INFINITE_BOUND else -INFINITY
            upper[kept] = lines[k].upper if lines[k].upper < INFINITE_BOUND else INFINITY
            cost[kept] = lines[k].cost
            kept += 1
    return arrays


def remaining_matrix(Workspace w):
    """Values, sorted row indices and column starts."""
    values, indices, starts, positions = new_doubles(w.nonzeros), new_ints(w.nonzeros), new_ints(w.n + 1, True), new_ints(w.n)
    cdef double* value = doubles(values, w.nonzeros)
    cdef int* index = ints(indices, w.nonzeros)
    cdef int* start = ints(starts, w.n + 1)
    cdef int* position = ints(positions, w.n)
    cdef int i, j, rows = 0, columns = 0
    cdef Entry entry
    for j in range(w.n):
        if w.columns[j].alive:
            position[j] = start[columns]
            start[columns + 1] = start[columns] + w.columns[j].size
            columns += 1
    for i in range(w.m):
        if w.rows[i].alive:
            spend(w, w.rows[i].size)
            for entry in w.rows[i].entries[:w.rows[i].size]:
                value[position[entry.index]], index[position[entry.index]] = entry.value, rows
                position[entry.index] += 1
            rows += 1
    return values, indices, starts[:columns + 1]


def remaining_curvature(Workspace w):
    """The same for Q, with the problem's own sign."""
    cdef Curvature q = <Curvature?> w.curvature
    cdef int most = q.start[w.n]
    values, indices, starts, numbers = new_doubles(most), new_ints(most), new_ints(w.n + 1, True), new_ints(w.n)
    cdef double* value = doubles(values, most)
    cdef int* index = ints(indices, most)
    cdef int* start = ints(starts, w.n + 1)
    cdef int* renumbered = ints(numbers, w.n)
    cdef int j, p, columns = 0, size = 0
    for j in range(w.n):
        renumbered[j] = columns if w.columns[j].alive else -1
        columns += w.columns[j].alive
    for j in range(w.n):
        if renumbered[j] >= 0:
            spend(w, q.start[j + 1] - q.start[j])
            for p in range(q.start[j], q.start[j + 1]):
                if renumbered[q.index[p]] >= 0:
                    value[size], index[size] = q.value[p], renumbered[q.index[p]]
                    size += 1
            start[renumbered[j] + 1] = size
    return values[:size], indices[:size], starts[:columns + 1]
