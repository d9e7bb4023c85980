# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# distutils: language = c++
"""The numeric factorisation. Each panel gathers its descendants' updates, then factors itself."""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm

from linsolve.supernodal._layout cimport PANEL_WIDTH, Layout, Panel, Update
from linsolve.supernodal._signals cimport publish, take_next, wait_for

cdef enum:
    # Rows of an update that are computed at a time, so that they are scattered from the cache.
    CHUNK = 256
    # Plain loops beat a BLAS call on a source this narrow, or on fewer multiply-adds than this.
    NARROW = 4
    SMALL = 600

# A pivot is repaired when cancellation has left less than this share of its diagonal entry.
cdef double LOST = 2e-16
# Such a pivot is rounding noise. Its replacement is this much larger, to keep L small.
cdef double REPAIR = 1e6


cdef struct Scratch:
    int* place  # of each row in the panel at hand
    int* relative  # the places of one update's rows
    double* scaled  # rows of L times D
    double* product
    int repaired
    bint failed


cdef class Factoriser:
    """`tasks` are runs of panels (start, end), listed so that none needs a later one."""

    cdef Layout layout
    cdef double[::1] factor, diagonal
    cdef const double[::1] values, signs
    cdef const int[:, ::1] tasks
    cdef int[::1] done
    cdef int[:, ::1] integers
    cdef double[:, ::1] reals
    cdef int next_task, next_worker

    def __init__(self, Layout layout, double[::1] factor, signs, tasks, int threads):
        cdef int widest = min(PANEL_WIDTH, layout.size)
        self.layout, self.factor, self.tasks = layout, factor, tasks
        self.signs = signs[layout.permutation].astype(float)
        self.diagonal = np.empty(layout.size)
        self.done = np.zeros(layout.panel_count, np.int32)
        self.integers = np.empty((threads, layout.size + layout.tallest), np.int32)
        self.reals = np.empty((threads, widest * (widest + CHUNK)))

    def begin(self, const double[::1] values):
        self.values = values
        self.done[:] = 0
        self.next_task = self.next_worker = 0

    def work(self):
        """Take tasks until none is left. Returns the pivots repaired, or -1 on a failure."""
        cdef int task, t, worker = take_next(&self.next_worker)
        cdef int widest = min(PANEL_WIDTH, self.layout.size)
        cdef int* integers = &self.integers[worker, 0]
        cdef double* reals = &self.reals[worker, 0]
        cdef Scratch scratch = Scratch(integers, integers + self.layout.size, reals, reals + widest * widest, 0, False)
        with nogil:
            task = take_next(&self.next_task)
            while task < self.tasks.shape[0]:
                for t in range(self.tasks[task, 0], self.tasks[task, 1]):
                    self.compute(t, self.tasks[task, 0], &scratch)
                    publish(&self.done[t], 1)
                task = take_next(&self.next_task)
        return -1 if scratch.failed else scratch.repaired

    cdef void compute(self, int t, int first_own, Scratch* scratch) noexcept nogil:
        cdef Panel* panel = &self.layout.panels[t]
        cdef double* target = &self.factor[panel.values]
        cdef const int* rows = self.layout.rows + panel.rows
        cdef Panel* source
        cdef Update* update
        cdef Py_ssize_t k
        cdef int i
        memset(target, 0, sizeof(double) * panel.width * panel.height)
        for k in range(self.layout.entry_start[t], self.layout.entry_start[t + 1]):
            target[self.layout.entries[k].place] = self.values[self.layout.entries[k].source]
        for i in range(panel.width):
            self.diagonal[panel.first + i] = target[i * (panel.height + 1)]
        if self.layout.update_start[t] < self.layout.update_start[t + 1]:
            for i in range(panel.height):
                scratch.place[rows[i]] = i
        for k in range(self.layout.update_start[t], self.layout.update_start[t + 1]):
            update = &self.layout.updates[k]
            if update.source < first_own:
                wait_for(&self.done[update.source], 1)
            source = &self.layout.panels[update.source]
            rows = self.layout.rows + source.rows + update.start
            for i in range(source.height - update.start):
                scratch.relative[i] = scratch.place[rows[i]]
            subtract(target, panel.height, &self.factor[source.values], source, update, scratch)
        factor_block(target, panel.height, panel.width, panel.height, &self.signs[panel.first], &self.diagonal[panel.first], scratch)


cdef inline void subtract(double* target, int stride, double* L, Panel* source, Update* update, Scratch* scratch) noexcept nogil:
    """Subtract from the target L·D·Lᵀ of the source's rows from `update.start` down."""
    cdef int height = source.height, width = source.width, count = update.count
    cdef int rows = height - update.start, i, j, k, start, some
    cdef const int* relative = scratch.relative
    cdef double* lower = L + update.start
    cdef double* column
    cdef double* product
    if width <= NARROW or <double>rows * count * width <= SMALL:
        for k in range(0, width, 4):
            subtract_narrow(target, stride, lower + k * height, L + k * (height + 1), height, min(4, width - k), rows, count, relative)
        return
    scale_rows(L, height, width, update.start, count, scratch.scaled)
    if relative[rows - 1] - relative[0] == rows - 1:
        multiply(rows, count, width, lower, height, scratch.scaled, 1, target + relative[0] * (stride + 1), stride)
        return
    for k in range((rows + CHUNK - 1) // CHUNK):
        start, some = k * CHUNK, min(CHUNK, rows - k * CHUNK)
        multiply(some, count, width, lower + start, height, scratch.scaled, 0, scratch.product, some)
        for j in range(count):
            column, product = target + relative[j] * stride, scratch.product + j * some
            for i in range(max(j - start, 0), some):
                column[relative[start + i]] += product[i]


cdef inline void subtract_narrow(double* target, int stride, const double* a, const double* pivots, int height, int width, int rows, int count, const int* relative) noexcept nogil:
    """The same for up to four columns, with one pass over the target."""
    cdef const double* b = a + height
    cdef const double* c = b + height
    cdef const double* d = c + height
    cdef double wa, wb, wc, wd
    cdef double* column
    cdef int i, j
    for j in range(count):
        column, wa = target + relative[j] * stride, a[j] * pivots[0]
        if width == 1:
            for i in range(j, rows):
                column[relative[i]] -= wa * a[i]
            continue
        wb = b[j] * pivots[height + 1]
        if width == 2:
            for i in range(j, rows):
                column[relative[i]] -= wa * a[i] + wb * b[i]
            continue
        wc = c[j] * pivots[2 * (height + 1)]
        if width == 3:
            for i in range(j, rows):
                column[relative[i]] -= wa * a[i] + wb * b[i] + wc * c[i]
            continue
        wd = d[j] * pivots[3 * (height + 1)]
        for i in range(j, rows):
            column[relative[i]] -= (wa * a[i] + wb * b[i]) + (wc * c[i] + wd * d[i])


cdef inline void scale_rows(const double* L, int stride, int width, int start, int count, double* scaled) noexcept nogil:
    cdef int j, k
    cdef double pivot
    for k in range(width):
        pivot = L[k * (stride + 1)]
        for j in range(count):
            scaled[j + k * count] = pivot * L[start + j + k * stride]


cdef inline void multiply(int rows, int columns, int depth, double* left, int left_stride, double* right, double keep, double* out, int out_stride) noexcept nogil:
    """out = keep·out - left·rightᵀ."""
    cdef double minus = -1
    dgemm(b"N", b"T", &rows, &columns, &depth, &minus, left, &left_stride, right, &columns, &keep, out, &out_stride)


cdef void factor_block(double* block, int rows, int width, int stride, const double* signs, const double* diagonal, Scratch* scratch) noexcept nogil:
    """LDLᵀ of a tall block, by halves so that nearly all of it is matrix products."""
    cdef int i, j, k, half = (width // 2 + NARROW - 1) // NARROW * NARROW
    cdef double pivot, weight
    cdef double* column
    cdef double* earlier
    if width > NARROW and rows * width * width > SMALL:
        factor_block(block, rows, half, stride, signs, diagonal, scratch)
        scale_rows(block, stride, half, half, width - half, scratch.scaled)
        column = block + half * (stride + 1)
        multiply(rows - half, width - half, half, block + half, stride, scratch.scaled, 1, column, stride)
        factor_block(column, rows - half, width - half, stride, signs + half, diagonal + half, scratch)
        return
    for j in range(width):
        column = block + j * stride
        for k in range(j):
            earlier = block + k * stride
            weight = earlier[j] * earlier[k]
            for i in range(j, rows):
                column[i] -= weight * earlier[i]
        pivot = column[j]
        if not LOST * fabs(diagonal[j]) < signs[j] * pivot < INFINITY:
            pivot = column[j] = repaired(pivot, signs[j], diagonal[j], scratch)
        weight = 1 / pivot
        for i in range(j + 1, rows):
            column[i] *= weight


cdef double repaired(double pivot, double sign, double diagonal, Scratch* scratch) noexcept nogil:
    """Regularise a tiny pivot. Fail if it is not finite or the diagonal has the wrong sign."""
    cdef double noise = max(fabs(pivot), LOST * fabs(diagonal))
    if not noise < INFINITY or pivot != pivot or sign * diagonal < 0:
        scratch.failed = True
        return sign
    scratch.repaired += 1
    return sign * (REPAIR * noise if noise > 0 else 1)
