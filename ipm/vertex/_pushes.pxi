# Megiddo's pushes, which turn a complementary pair into a basic one and keep it optimal.

# The pair is only approximate, so a push may violate a bound by this much to get a better pivot.
cdef double PUSH_TOLERANCE = 1e-7


def push_duals(Tableau t):
    """Bring each basic reduced cost to 0, or pivot its column out."""
    cdef int j, place
    cdef double sign
    cdef Block block
    for j in range(t.n - 1, -1, -1):
        while t.place[j] >= 0 and t.d[j] != 0:
            place, sign = t.place[j], 1 if t.d[j] > 0 else -1
            t.load_row(place)
            block = first_block(t, False, sign, fabs(t.d[j]), PUSH_TOLERANCE)
            if block.index < 0:
                t.move_dual(j, t.d[j])
                continue
            t.load_column(block.index)
            if t.pivot_is_sound(place, block.index):
                t.move_dual(j, sign * block.step)
                t.d[block.index] = 0
                t.exchange(place, block.index)


def push_primals(Tableau t):
    """Bring each nonbasic value to a bound, or pivot its column in."""
    cdef int j, leaving
    cdef double sign, target
    cdef Block block
    for j in range(t.n):
        target = t.nearest_bound(j)
        if t.place[j] >= 0 or t.x[j] == target:
            continue
        if j % 16 == 0:
            t.check_time()
        sign = 1 if target > t.x[j] else -1
        t.load_column(j)
        block = first_block(t, True, sign, fabs(target - t.x[j]), PUSH_TOLERANCE)
        t.move_primal(j, sign * block.step)
        if block.index < 0:
            t.x[j] = target
        else:
            leaving = t.lu.basic[block.index]
            t.x[leaving] = t.nearest_bound(leaving)
            t.exchange(block.index, j)
