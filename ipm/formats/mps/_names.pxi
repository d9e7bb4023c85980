# Names, numbered in the order in which they first appear.

# Random, so that no file can be crafted to cause hash collisions.
cdef uint64_t HASH_SEED = int.from_bytes(os.urandom(8), "little")


cdef inline uint32_t hash_of(Span name) noexcept:
    cdef uint64_t h = HASH_SEED
    cdef Py_ssize_t i
    for i in range(name.size):
        h = (h ^ <unsigned char>name.start[i]) * 0x9E3779B97F4A7C15ULL
        h ^= h >> 29
    return h >> 32


cdef struct Slot:
    uint32_t hash
    int32_t number  # the name's index + 1; 0 in an empty slot


@cython.final
cdef class Names:
    """A hash table with linear probing, at most half full. Its names are spans of a text."""

    cdef readonly str noun
    cdef bytes text  # keeps the spans alive
    cdef Span* spans
    cdef Slot* slots
    cdef Py_ssize_t size, capacity

    def __cinit__(self, str noun not None):
        self.noun = noun
        self.grow()

    def __dealloc__(self):
        PyMem_Free(self.spans)
        PyMem_Free(self.slots)

    def __len__(self):
        return self.size

    def __getitem__(self, Py_ssize_t index):
        if not 0 <= index < self.size:
            raise IndexError(index)
        return self.spans[index].start[: self.spans[index].size].decode("utf-8")

    def index(self, bytes name not None):
        """The name's index, or -1."""
        return self.find(Span(name, len(name)))

    cdef int draw_from(self, bytes text) except -1:
        if self.text is not None and self.text is not text:
            raise ValueError("all names must come from one text")
        self.text = text
        return 0

    cdef Slot* probe(self, Span name, uint32_t hash) noexcept:
        """The name's slot, or the empty one where it belongs."""
        cdef size_t mask = 2 * self.capacity - 1, i = hash & mask
        while self.slots[i].number and not (
            self.slots[i].hash == hash and equal(self.spans[self.slots[i].number - 1], name)
        ):
            i = (i + 1) & mask
        return self.slots + i

    cdef int32_t find(self, Span name) noexcept:
        return self.probe(name, hash_of(name)).number - 1

    cdef int32_t add(self, Span name) except -1:
        """The name's index, which is the next one if the name is new."""
        if self.size == self.capacity:
            self.grow()
        cdef uint32_t hash = hash_of(name)
        cdef Slot* slot = self.probe(name, hash)
        if slot.number == 0:
            self.spans[self.size] = name
            self.size += 1
            slot[0] = Slot(hash, self.size)
        return slot.number - 1

    cdef int grow(self) except -1:
        cdef Py_ssize_t i, old_count = 2 * self.capacity, capacity = max(64, 2 * self.capacity)
        if capacity > 1 << 30:
            raise MemoryError
        cdef Span* spans = <Span*>PyMem_Realloc(self.spans, capacity * sizeof(Span))
        if spans == NULL:
            raise MemoryError
        self.spans = spans
        cdef Slot* slots = <Slot*>PyMem_Calloc(2 * capacity, sizeof(Slot))
        if slots == NULL:
            raise MemoryError
        cdef Slot* old = self.slots
        self.slots, self.capacity = slots, capacity
        for i in range(old_count):
            if old[i].number:
                self.probe(spans[old[i].number - 1], old[i].hash)[0] = old[i]
        PyMem_Free(old)
        return 0
