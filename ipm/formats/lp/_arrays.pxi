# Arrays that grow at their end.

cdef array.array filled(str code, value, Py_ssize_t size):
    return array.array(code, [value]) * size


cdef inline Py_ssize_t lengthen(array.array items) except -1:
    """Make room for one more item, and return its index."""
    cdef Py_ssize_t size = Py_SIZE(items)
    array.resize_smart(items, size + 1)
    return size


cdef inline int push_byte(array.array items, char item) except -1:
    cdef Py_ssize_t last = lengthen(items)
    items.data.as_chars[last] = item
    return 0


cdef inline int push_int(array.array items, int item) except -1:
    cdef Py_ssize_t last = lengthen(items)
    items.data.as_ints[last] = item
    return 0


cdef inline int push_double(array.array items, double item) except -1:
    cdef Py_ssize_t last = lengthen(items)
    items.data.as_doubles[last] = item
    return 0
