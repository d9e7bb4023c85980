# Substrings of a text, which are compared without copying.

cdef struct Span:
    const char* start
    Py_ssize_t size


cdef inline bint is_blank(char c) noexcept:
    return c == c' ' or c'\t' <= c <= c'\r'


cdef inline bytes as_bytes(Span span):
    return span.start[: span.size]


cdef inline bint equal(Span a, Span b) noexcept:
    return a.size == b.size and memcmp(a.start, b.start, a.size) == 0


cdef inline bint spells(Span span, const char* capitals) noexcept:
    """Whether the span is this keyword, in any case."""
    cdef Py_ssize_t i
    cdef char c
    for i in range(span.size):
        c = span.start[i]
        if capitals[i] == 0 or capitals[i] != (c - 32 if c'a' <= c <= c'z' else c):
            return False
    return capitals[span.size] == 0
