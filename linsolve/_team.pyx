# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# distutils: language = c++
"""A team of threads for compiled code, with a hand-over of about a microsecond."""

import os
from _thread import start_new_thread

from libcpp.atomic cimport atomic


cdef extern from "crew.h" nogil:
    cdef cppclass Crew:
        atomic[int] workers
        bint post(Task task, void* context, int count)
        void finish()
        void serve()


cdef int forks = 0


def _count_fork():
    global forks
    forks += 1


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_count_fork)


cdef class Team:
    """The calling thread and up to `threads` - 1 workers, each of which first calls `prepare`.

    All take a job's tasks in order from one counter, so a task may wait for an earlier one, and
    a worker that is late costs nothing. Workers start when needed and leave when idle. A job that
    is started during another runs on its caller alone.
    """

    def __cinit__(self, int threads, prepare):
        if threads < 1:
            raise ValueError(f"a team needs at least one thread, not {threads}")
        self.threads, self.prepare = threads, prepare
        self.crew, self.forks = new Crew(), forks

    def __dealloc__(self):
        cdef Crew* crew = <Crew*>self.crew
        if self.forks == forks:
            del crew

    cdef void run(self, Task task, void* context, int count) noexcept nogil:
        cdef int index, workers = min(self.threads, count) - 1
        if self.forks != forks:
            # The parent's workers are gone, and may have held the old crew's locks.
            self.crew, self.forks = new Crew(), forks
        cdef Crew* crew = <Crew*>self.crew
        if workers > 0 and crew.post(task, context, count):
            if crew.workers.load() < workers:
                with gil:
                    self.hire(workers)
            crew.finish()
        else:
            for index in range(count):
                task(context, index)

    cdef void hire(self, int workers) noexcept:
        # Unlike threading.Thread, this runs no bytecode, in which Ctrl-C would be raised and lost.
        cdef Crew* crew = <Crew*>self.crew
        while crew.workers.load() < workers:
            try:
                start_new_thread(self._serve, ())
            except (RuntimeError, MemoryError):  # the caller then does the work
                return
            crew.workers.fetch_add(1)

    def _serve(self):
        cdef Crew* crew = <Crew*>self.crew
        self.prepare()
        with nogil:
            crew.serve()
            crew.workers.fetch_sub(1)

    def side_by_side(self, calls):
        """The results of these calls, which overlap where they release the GIL.

        If any raises, the first such error is raised once all have ended.
        """
        cdef list outcomes = list(calls)
        cdef int count = len(outcomes)
        with nogil:
            self.run(call_in_place, <void*>outcomes, count)
        for _, error in outcomes:
            if error is not None:
                raise error
        return [result for result, _ in outcomes]


cdef void call_in_place(void* context, int index) noexcept with gil:
    """Replace a callable in a list by its result and its error."""
    cdef list outcomes = <list>context
    try:
        outcomes[index] = outcomes[index](), None
    except BaseException as error:
        outcomes[index] = None, error
