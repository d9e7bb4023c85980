# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# distutils: language = c++
"""The numeric factorisation: its memory and threads. The arithmetic is in factor_panels.h."""

from libcpp.atomic cimport atomic
from libcpp.vector cimport vector
from scipy.linalg.cython_blas cimport dgemm

from linsolve._arrays cimport Store, doubles, ints
from linsolve._team cimport Team
from linsolve.supernodal._layout cimport Layout, Structure, front_stride
from linsolve.supernodal._progress cimport Progress


cdef extern from "factorisation.h" nogil:
    ctypedef void* Gemm

    cdef struct Factorisation:
        Structure structure
        const double* matrix
        const signed char* signs
        double* factor
        Gemm gemm
        Progress* progress

    cdef struct Workspace:
        double* front
        double* packed
        int* place
        int repaired
        bint failed

    bint has_avx2()
    bint has_avx512()
    void factor_portably "portable::factor_panels"(const Factorisation&, int, int, Workspace&)
    void factor_with_avx2 "avx2::factor_panels"(const Factorisation&, int, int, Workspace&)


cdef class Factoriser:
    """Task k is the panels from `tasks[k]` to `tasks[k + 1]`. `portable` forgoes AVX2."""

    cdef Factorisation shared
    cdef vector[Workspace] workspaces
    cdef const int* tasks
    cdef int task_count
    cdef atomic[int] next_task
    cdef bint avx2
    cdef Store store

    def __init__(self, Layout layout, factor, const signed char[::1] signs, tasks, int threads, bint portable):
        cdef int k, size = layout.structure.size, packed = front_stride(layout.widest) ** 2
        cdef double* aligned
        self.store = store = Store()
        store.keep((layout, factor, tasks))
        cdef signed char* ordered = <signed char*>store.take(size, 1)
        for k in range(size):
            ordered[k] = signs[layout.structure.order[k]]
        self.tasks, self.task_count, self.avx2 = ints(tasks, len(tasks)), len(tasks) - 1, has_avx2() and not portable
        self.shared.structure, self.shared.signs, self.shared.factor = layout.structure, ordered, doubles(factor, len(factor))
        # BLAS is faster on large updates only where it has better instructions than our kernels.
        self.shared.gemm = <Gemm>NULL if self.avx2 and not has_avx512() else <Gemm>dgemm
        self.shared.progress = new Progress(layout.panel_count)
        for _ in range(threads):
            aligned = <double*>((<size_t>store.doubles(packed + layout.largest_front + 8) + 63) // 64 * 64)
            self.workspaces.push_back(Workspace(aligned + packed, aligned, store.ints(size), 0, False))

    def __dealloc__(self):
        del self.shared.progress

    @property
    def calls_blas(self):
        return self.shared.gemm != <Gemm>NULL

    def factor(self, values, Team team):
        """Returns the number of pivots repaired, or -1 on a failure."""
        cdef int k, repaired = 0, threads = self.workspaces.size()
        self.shared.matrix = doubles(values, len(values))
        self.shared.progress.reset()
        self.next_task.store(0)
        with nogil:
            team.run(take_tasks, <void*>self, threads)
        for k in range(threads):
            if self.workspaces[k].failed:
                return -1
            repaired += self.workspaces[k].repaired
        return repaired

    cdef void work(self, int worker) noexcept nogil:
        cdef Workspace* workspace = &self.workspaces[worker]
        cdef int task = self.next_task.fetch_add(1)
        workspace.repaired = workspace.failed = 0
        while task < self.task_count:
            if self.avx2:
                factor_with_avx2(self.shared, self.tasks[task], self.tasks[task + 1], workspace[0])
            else:
                factor_portably(self.shared, self.tasks[task], self.tasks[task + 1], workspace[0])
            task = self.next_task.fetch_add(1)


cdef void take_tasks(void* factoriser, int worker) noexcept nogil:
    (<Factoriser>factoriser).work(worker)
