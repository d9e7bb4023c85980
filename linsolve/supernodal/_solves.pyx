# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# distutils: language = c++
"""The triangular solves: their memory and threads. The arithmetic is in substitute_panels.h."""

from libc.math cimport isfinite

from linsolve._arrays cimport Store, doubles, ints, is_vector, new_doubles
from linsolve._team cimport Team
from linsolve._vectors cimport largest_of
from linsolve.supernodal._layout cimport Layout, Structure
from linsolve.supernodal._progress cimport Progress

from linsolve.threads import team

# A team of one has no state, so all threads can share it.
cdef Team ALONE = Team(1, None)


cdef extern from "substitution.h" nogil:
    cdef struct Solve:
        Structure structure
        const double* factor
        const double* rhs
        double* solution
        double* x
        int shares, top_panel
        Progress* forward
        Progress* backward

    cdef struct Kernels:
        void (*forward_subtrees)(const Solve&, int share, int begin, int end) noexcept nogil
        void (*forward_top)(const Solve&, int begin, int end) noexcept nogil
        void (*backward_top)(const Solve&, int begin, int end) noexcept nogil
        void (*backward_subtrees)(const Solve&, int share, int begin, int end) noexcept nogil

    bint has_avx2()
    const Kernels PORTABLE "portable::kernels"
    const Kernels AVX2 "avx2::kernels"


cdef class Substitution:
    """Solves for one right-hand side, in the four stages that `schedule.SolveTasks` describes."""

    cdef Solve state
    cdef Kernels kernels
    cdef const int* shares
    cdef const int* top
    cdef const int* runs
    cdef int top_tasks, run_count, threads
    cdef Store store

    def __init__(self, Layout layout, factor, tasks, int threads, bint portable):
        self.store, self.threads = Store(), threads
        self.store.keep((layout, factor, tasks))
        shares, top, runs = tasks
        self.shares, self.top, self.runs = ints(shares, len(shares)), ints(top, len(top)), ints(runs, len(runs))
        self.top_tasks, self.run_count = len(top) - 1, len(runs) - 1
        self.kernels = AVX2 if has_avx2() and not portable else PORTABLE
        cdef Solve* state = &self.state
        state.structure, state.factor = layout.structure, doubles(factor, len(factor))
        state.shares, state.top_panel = len(shares) - 1, self.top[0]
        state.x = self.store.doubles(max(state.shares, 1) * <Py_ssize_t>state.structure.size)
        state.forward = new Progress(layout.panel_count)
        state.backward = new Progress(layout.panel_count)

    def __dealloc__(self):
        del self.state.forward, self.state.backward

    def solve(self, rhs):
        """None unless the right-hand side is a contiguous vector of finite floats that fits."""
        cdef Solve* state = &self.state
        cdef Py_ssize_t size = state.structure.size
        if not (is_vector(rhs, size) and isfinite(largest_of(doubles(rhs, size), size))):
            return None
        cdef Team crew = team(self.threads) if self.threads > 1 else ALONE
        solution = new_doubles(size)
        state.rhs, state.solution = doubles(rhs, size), doubles(solution, size)
        with nogil:
            state.forward.reset()
            state.backward.reset()
            crew.run(take_task, <void*>self, state.shares + 2 * self.top_tasks + self.run_count)
        return solution

    cdef void work(self, int task) noexcept nogil:
        cdef int shares = self.state.shares
        if task < shares:
            self.forward_share(task)
        elif task < shares + self.top_tasks:
            self.forward_top(task - shares)
        elif task < shares + 2 * self.top_tasks:
            self.backward_top(shares + 2 * self.top_tasks - 1 - task)
        else:
            self.backward_run(shares + 2 * self.top_tasks + self.run_count - 1 - task)

    cdef void forward_share(self, int share) noexcept nogil:
        cdef int begin = self.shares[share], end = self.shares[share + 1]
        self.kernels.forward_subtrees(self.state, share, begin, end)
        self.state.forward.finish(begin, begin + 1)

    cdef void forward_top(self, int task) noexcept nogil:
        self.await_shares()
        self.kernels.forward_top(self.state, self.top[task], self.top[task + 1])
        self.state.forward.finish(self.top[task], self.top[task + 1])

    cdef void backward_top(self, int task) noexcept nogil:
        cdef int begin = self.top[task], end = self.top[task + 1]
        self.state.forward.wait(begin)
        self.kernels.backward_top(self.state, begin, end)
        self.state.backward.finish(begin, end)

    cdef void backward_run(self, int run) noexcept nogil:
        cdef int task, share = 0
        while self.shares[share + 1] <= self.runs[run]:
            share += 1
        self.await_shares()
        for task in range(self.top_tasks):
            self.state.backward.wait(self.top[task])
        self.kernels.backward_subtrees(self.state, share, self.runs[run], self.runs[run + 1])

    cdef void await_shares(self) noexcept nogil:
        cdef int share
        for share in range(self.state.shares):
            self.state.forward.wait(self.shares[share])


cdef void take_task(void* substitution, int task) noexcept nogil:
    (<Substitution>substitution).work(task)
