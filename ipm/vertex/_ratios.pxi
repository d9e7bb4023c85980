# Harris's ratio tests: among the candidates that block within the tolerance, take the largest
# pivot.

# Smaller entries of the tableau are treated as zero.
cdef double LEAST_ENTRY = 1e-9

cdef struct Block:
    int index  # a basis position or a column; -1 if nothing blocks
    double step


cdef inline double primal_room(Tableau t, int j, double rate) noexcept:
    """How far the basic xⱼ can fall, or rise for a negative rate."""
    return t.x[j] - t.lower[j] if rate > 0 else t.upper[j] - t.x[j]


cdef inline double dual_room(Tableau t, int j, double rate) noexcept:
    """How far the nonbasic dⱼ can fall, or rise for a negative rate."""
    if rate > 0:
        return t.d[j] if t.x[j] < t.upper[j] else INFINITY
    return -t.d[j] if t.x[j] > t.lower[j] else INFINITY


cdef Block first_block(Tableau t, bint primal, double sign, double longest, double tolerance) noexcept:
    """The ratio test for a step of this sign along the loaded column (primal) or row (dual)."""
    cdef Sparse line = t.column if primal else t.row
    cdef Block block = Block(-1, longest)
    cdef double rate, room, reach = longest, pivot = 0
    cdef int k
    for k in line.index:
        rate = sign * line.value[k]
        if fabs(rate) > LEAST_ENTRY:
            room = primal_room(t, t.lu.basic[k], rate) if primal else dual_room(t, k, rate)
            if max(room, 0.0) + tolerance < reach * fabs(rate):
                reach = (max(room, 0.0) + tolerance) / fabs(rate)
    if reach == longest:
        return block
    for k in line.index:
        rate = sign * line.value[k]
        if fabs(rate) > max(pivot, LEAST_ENTRY):
            room = primal_room(t, t.lu.basic[k], rate) if primal else dual_room(t, k, rate)
            if room / fabs(rate) <= reach:
                pivot, block = fabs(rate), Block(k, max(room, 0.0) / fabs(rate))
    return block
