# Sparse vectors, and matrices that grow a line at a time.

@cython.final
cdef class Sparse:
    """Dense values, with a list of the entries that may be nonzero."""

    def __init__(self, int size):
        self.value.resize(size)
        self.listed.resize(size)

    cdef void clear(self) noexcept:
        cdef int i
        for i in self.index:
            self.value[i], self.listed[i] = 0, False
        self.index.clear()

    cdef int add(self, int i, double value) except -1:
        if not self.listed[i]:
            self.listed[i] = True
            self.index.push_back(i)
        self.value[i] += value
        return 0


@cython.final
cdef class Lines:
    def __init__(self):
        self.finish()

    cdef int add(self, int index, double value) except -1:
        self.entry.push_back(Entry(index, value))
        return 0

    cdef int finish(self) except -1:
        self.start.push_back(self.entry.size())
        return 0

    cdef Lines renumbered(self, const int* number):
        """Entries whose new index is negative are left out."""
        cdef Lines new = Lines()
        cdef Py_ssize_t k, p
        for k in range(<Py_ssize_t>self.start.size() - 1):
            for p in range(self.start[k], self.start[k + 1]):
                if number[self.entry[p].index] >= 0:
                    new.add(number[self.entry[p].index], self.entry[p].value)
            new.finish()
        return new

    cdef Lines transposed(self, int size):
        cdef Lines new = Lines()
        cdef Py_ssize_t k, p
        cdef Entry e
        # Offset by one, so that after filling each entry holds its line's start.
        new.start.resize(size + 2)
        new.entry.resize(self.entry.size())
        for e in self.entry:
            new.start[e.index + 2] += 1
        for k in range(size):
            new.start[k + 2] += new.start[k + 1]
        for k in range(<Py_ssize_t>self.start.size() - 1):
            for p in range(self.start[k], self.start[k + 1]):
                e = self.entry[p]
                new.entry[new.start[e.index + 1]] = Entry(k, e.value)
                new.start[e.index + 1] += 1
        new.start.pop_back()
        return new
