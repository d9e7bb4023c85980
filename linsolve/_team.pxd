ctypedef void (*Task)(void* context, int index) noexcept nogil


cdef class Team:
    cdef readonly int threads
    cdef void* crew  # opaque, so that modules in plain C can use a team
    cdef int forks
    cdef object prepare

    # Call task(context, i) for each i < count, and return when all are done.
    cdef void run(self, Task task, void* context, int count) noexcept nogil
    cdef void hire(self, int workers) noexcept
