# Finding the lines that are multiples of one another, by hashing.

cdef struct Member:
    int index
    double scale  # the line is this multiple of its class's first
    double cost  # for each unit of that first line


ctypedef int (*Merge)(Workspace, Member*, int) except -1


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


cdef int* chain_by_fingerprint(Workspace w, const Line* lines, int count, Store scratch) except NULL:
    """For each line the next with the same fingerprint, or 0. Curved columns are left out."""
    cdef Py_ssize_t slot, slots = power_of_two_above(16 * <Py_ssize_t> count)
    cdef int k, p, listed, suspect_count = 0
    cdef unsigned char bit
    cdef int* following = scratch.ints(count, True)
    cdef int* suspects = scratch.ints(count)
    cdef uint64_t* keys = <uint64_t*> scratch.take(count, sizeof(uint64_t))
    # Two bits for each slot tell which were hit once and twice. They fit in the cache, and spare
    # most lines the hash table, which does not.
    cdef unsigned char* hits = <unsigned char*> scratch.take(slots // 4, 1, True)
    for k in range(count):
        if lines[k].size and not lines[k].curved:
            spend(w, lines[k].size)
            keys[k] = fingerprint(&lines[k])
            suspects[suspect_count] = k
            suspect_count += 1
    for p in range(suspect_count):
        slot = (keys[suspects[p]] >> 24) & (slots - 1)
        bit = 1 << (2 * (slot & 3))
        hits[slot >> 2] |= bit | ((hits[slot >> 2] & bit) << 1)
    listed, suspect_count = suspect_count, 0
    for p in range(listed):
        k = suspects[p]
        suspects[suspect_count] = k
        slot = (keys[k] >> 24) & (slots - 1)
        suspect_count += (hits[slot >> 2] >> (2 * (slot & 3) + 1)) & 1

    slots = power_of_two_above(2 * <Py_ssize_t> suspect_count)
    cdef int* table = scratch.ints(slots, True)
    for p in range(suspect_count - 1, -1, -1):
        k = suspects[p]
        slot = keys[k] & (slots - 1)
        while table[slot] and keys[table[slot] - 1] != keys[k]:
            slot = (slot + 1) & (slots - 1)
        following[k] = max(table[slot] - 1, 0)
        table[slot] = k + 1
    return following


cdef int merge_classes(Workspace w, Line* lines, int count, int width, Merge merge) except -1:
    """Call `merge` on each class of two or more parallel lines."""
    cdef Store scratch = Store()
    cdef int* following = chain_by_fingerprint(w, lines, count, scratch)
    cdef double* dense = scratch.doubles(width, True)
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
