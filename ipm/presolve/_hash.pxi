from libc.stdint cimport uint64_t


cdef inline uint64_t scramble(uint64_t key) noexcept:
    """A bijection whose values look random."""
    key = (key ^ (key >> 32)) * <uint64_t> 0x9E3779B97F4A7C15ULL + 1
    key = (key ^ (key >> 32)) * <uint64_t> 0x9E3779B97F4A7C15ULL
    return key ^ (key >> 29)


cdef inline Py_ssize_t power_of_two_above(Py_ssize_t count) noexcept:
    """The size of a hash table, whose slot for a key is then a mask of its bits."""
    cdef Py_ssize_t slots = 64
    while slots < count:
        slots *= 2
    return slots
