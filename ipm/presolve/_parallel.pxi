# Finding the lines that are multiples of one another, by hashing.

cdef struct Member:
    int index
    double scale  # the line is this multiple of its class's first
    double cost  # for each unit of that first line


ctypedef int (*Merge)(Workspace, Member*, int) except -1


cdef inline uint64_t scramble(uint64_t key) noexcept:
    key = (key + 1) * <uint64_t> 0x9E3779B97F4A7C15ULL
    key = (key ^ (key >> 32)) * <uint64_t> 0x9E3779B97F4A7C15ULL
    return key ^ (key >> 29)


cdef uint64_t fingerprint(const Line* line) noexcept:
    """A hash that ignores the entries' order and, except for rare rounding, their scale."""
    cdef uint64_t pattern = 0, key
    cdef double mixture = 0
    cdef Entry entry, first = line.entries[0]
    cdef uint32_t bits = 0
    for entry in line.entries[:line.size]:
        key = scramble(entry.index)
        pattern += key
        mixture += entry.value * <int> (key >> 33)
        if entry.index < first.index:
            first = entry
    cdef float rounded = <float> (mixture / first.value)
    memcpy(&bits, &rounded, sizeof(bits))
    return scramble(pattern + bits)


cdef double multiple(const Line* line, const double* dense) noexcept:
    """The line as a multiple of an equally long one that is spread out in `dense`, or 0."""
    cdef Entry entry = line.entries[0]
    if dense[entry.index] == 0:
        return 0
    cdef double scale = entry.value / dense[entry.index]
    for entry in line.entries[:line.size]:
        if not nearly_equal(entry.value, scale * dense[entry.index]):
            return 0
    return scale


cdef int[::1] chain_by_fingerprint(Workspace w, const Line* lines, int count):
    """For each line the next with the same fingerprint, or 0. Curved columns are left out."""
    cdef Py_ssize_t slot, slots = 16
    cdef int k
    while slots < 2 * <Py_ssize_t> count:
        slots *= 2
    cdef int[::1] following = np.zeros(count, np.intc), table = np.zeros(slots, np.intc)
    cdef uint64_t[::1] keys = np.empty(count, np.uint64)
    for k in range(count - 1, -1, -1):
        if lines[k].size and not lines[k].curved:
            spend(w, lines[k].size)
            keys[k] = fingerprint(&lines[k])
    for k in range(count - 1, -1, -1):
        if lines[k].size and not lines[k].curved:
            slot = keys[k] & (slots - 1)
            while table[slot] and keys[table[slot] - 1] != keys[k]:
                slot = (slot + 1) & (slots - 1)
            following[k] = max(table[slot] - 1, 0)
            table[slot] = k + 1
    return following


cdef int merge_classes(Workspace w, Line* lines, int count, int width, Merge merge) except -1:
    """Call `merge` on each class of two or more parallel lines."""
    cdef int[::1] following = chain_by_fingerprint(w, lines, count)
    cdef double[::1] dense = np.zeros(width)
    cdef int first, k, size
    cdef double scale
    cdef Entry entry
    cdef Member* members = <Member*> resized(NULL, count, sizeof(Member))
    try:
        for first in range(count):
            if not following[first]:
                continue
            for entry in lines[first].entries[:lines[first].size]:
                dense[entry.index] = entry.value
            members[0], size, k = Member(first, 1, lines[first].cost), 1, first
            while following[k]:
                following[k], k = 0, following[k]
                spend(w, lines[k].size)
                scale = multiple(&lines[k], &dense[0]) if lines[k].size == lines[first].size else 0
                if scale != 0:
                    members[size] = Member(k, scale, lines[k].cost / scale)
                    size += 1
            for entry in lines[first].entries[:lines[first].size]:
                dense[entry.index] = 0
            if size > 1:
                merge(w, members, size)
    finally:
        free(members)
    return 0
