# How far data can move before an optimal basis changes.


def ranges(Tableau t):
    """For each variable, how far its cost can fall and rise; for a nonbasic slack, also how far its
    value can move together with its bound.
    """
    cdef int j, side
    found = np.full((4, t.n), np.inf)
    cdef double[:, ::1] room = found
    for j in range(t.n):
        t.check_time()
        if t.place[j] >= 0:
            t.load_row(t.place[j])
            for side in range(2):
                room[side, j] = first_block(t, False, 2 * side - 1, INFINITY, 0).step
            continue
        for side in range(2):
            room[side, j] = max(dual_room(t, j, 1 - 2 * side), 0.0)
        if j >= t.n - t.m:
            t.load_column(j)
            for side in range(2):
                room[2 + side, j] = first_block(t, True, 2 * side - 1, INFINITY, 0).step
    return found


def optimise_again(Tableau t, double tolerance):
    """Reoptimise after a change of bounds, even after a failure. False if infeasible."""
    t.pivots = 0
    try:
        optimise(t, tolerance)
    except LooksInfeasible:
        return False
    return True
