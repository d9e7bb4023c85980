# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# distutils: language = c++
"""Forward and backward substitution with the panels of a factor."""

import numpy as np

from libc.string cimport memcpy, memset
from scipy.linalg.cython_blas cimport dgemm, dgemv, dtrsm

from linsolve.supernodal._layout cimport Layout, Panel
from linsolve.supernodal._signals cimport take_next, wait_for

cdef enum:
    # Columns of a panel that are taken together, and the entries from which BLAS takes them.
    STRIP = 16
    SMALL = 96


cdef class Substitution:
    """Solves for one right-hand side, in place.

    Each row of `runs` is (share, start, end): a run of whole subtrees, and which of the threads'
    shares it belongs to. In the forward solve, each share accumulates its updates to the panels
    `above` in its own vector, so that the result does not depend on timing.
    """

    cdef Layout layout
    cdef double[::1] factor, solution
    cdef const double[::1] rhs
    cdef const int[:, ::1] runs
    cdef const int[::1] above
    cdef double[:, ::1] vectors, gathered
    cdef int shares, next_task, finished

    def __init__(self, Layout layout, double[::1] factor, runs, above, int shares):
        self.layout, self.factor, self.runs, self.above, self.shares = layout, factor, runs, above, shares
        self.vectors = np.empty((shares, layout.size))
        self.gathered = np.empty((shares, layout.tallest))

    def begin(self, const double[::1] rhs, double[::1] solution):
        self.rhs, self.solution = rhs, solution
        self.next_task = self.finished = 0

    def work(self):
        """Take tasks until none is left: each share forward, the top, then each share backward."""
        cdef int task
        with nogil:
            task = take_next(&self.next_task)
            while task <= 2 * self.shares:
                if task < self.shares:
                    self.share_forward(task)
                elif task == self.shares:
                    wait_for(&self.finished, self.shares)
                    self.top()
                else:
                    wait_for(&self.finished, self.shares + 1)
                    self.share_backward(task - self.shares - 1)
                take_next(&self.finished)
                task = take_next(&self.next_task)
            wait_for(&self.finished, 2 * self.shares + 1)

    cdef void share_forward(self, int share) noexcept nogil:
        cdef double* x = &self.vectors[share, 0]
        cdef Panel* panels = self.layout.panels
        cdef int r, t, j
        for r in range(self.above.shape[0]):
            t = self.above[r]
            for j in range(panels[t].first, panels[t].first + panels[t].width):
                x[j] = 0 if share else self.rhs[self.layout.order[j]]
        for r in range(self.runs.shape[0]):
            if self.runs[r, 0] == share:
                t = self.runs[r, 2] - 1
                for j in range(panels[self.runs[r, 1]].first, panels[t].first + panels[t].width):
                    x[j] = self.rhs[self.layout.order[j]]
                for t in range(self.runs[r, 1], self.runs[r, 2]):
                    forward(&panels[t], &self.factor[0], self.layout.rows, x, &self.gathered[share, 0])

    cdef void top(self) noexcept nogil:
        cdef double* x = &self.vectors[0, 0]
        cdef Panel* panel
        cdef int r, j, share
        for r in range(self.above.shape[0]):
            panel = &self.layout.panels[self.above[r]]
            for share in range(1, self.shares):
                for j in range(panel.first, panel.first + panel.width):
                    x[j] += self.vectors[share, j]
            forward(panel, &self.factor[0], self.layout.rows, x, &self.gathered[0, 0])
        for r in range(self.above.shape[0] - 1, -1, -1):
            panel = &self.layout.panels[self.above[r]]
            backward(panel, &self.factor[0], self.layout.rows, x, &self.gathered[0, 0])
            for j in range(panel.first, panel.first + panel.width):
                self.solution[self.layout.order[j]] = x[j]
                for share in range(1, self.shares):
                    self.vectors[share, j] = x[j]

    cdef void share_backward(self, int share) noexcept nogil:
        cdef double* x = &self.vectors[share, 0]
        cdef Panel* panels = self.layout.panels
        cdef int r, t, j
        for r in range(self.runs.shape[0] - 1, -1, -1):
            if self.runs[r, 0] == share:
                for t in range(self.runs[r, 2] - 1, self.runs[r, 1] - 1, -1):
                    backward(&panels[t], &self.factor[0], self.layout.rows, x, &self.gathered[share, 0])
                t = self.runs[r, 2] - 1
                for j in range(panels[self.runs[r, 1]].first, panels[t].first + panels[t].width):
                    self.solution[self.layout.order[j]] = x[j]


cdef inline void forward(Panel* panel, double* factor, const int* rows, double* x, double* gathered) noexcept nogil:
    cdef int width = panel.width, height = panel.height, i, j, strip, start, end, below, some, one = 1
    cdef double* L = factor + panel.values
    cdef double value, minus = -1, plus = 1
    rows += panel.rows
    if width == 1 or width * height <= SMALL:
        for j in range(width):
            value = x[panel.first + j]
            for i in range(j + 1, height):
                x[rows[i]] -= L[i] * value
            L += height
        return
    memcpy(gathered, x + panel.first, width * sizeof(double))
    memset(gathered + width, 0, (height - width) * sizeof(double))
    for strip in range((width + STRIP - 1) // STRIP):
        start, end = strip * STRIP, min((strip + 1) * STRIP, width)
        for j in range(start, end):
            value = gathered[j]
            for i in range(j + 1, end):
                gathered[i] -= L[i + j * height] * value
        below, some = height - end, end - start
        dgemv(b"N", &below, &some, &minus, L + end + start * height, &height, gathered + start, &one, &plus, gathered + end, &one)
    memcpy(x + panel.first, gathered, width * sizeof(double))
    for i in range(width, height):
        x[rows[i]] += gathered[i]


cdef inline void backward(Panel* panel, double* factor, const int* rows, double* x, double* gathered) noexcept nogil:
    """Divides by D too."""
    cdef int width = panel.width, height = panel.height, i, j, strip, start, end, below, some, one = 1
    cdef double* L = factor + panel.values
    cdef double* column
    cdef double value, other, minus = -1, plus = 1
    rows += panel.rows
    if width == 1 or width * height <= SMALL:
        for j in range(width - 1, -1, -1):
            column = L + j * height
            # Two sums, from the far end, so that the latest result is needed last.
            value, other, i = x[panel.first + j] / column[j], 0, height - 1
            while i > j + 1:
                value -= column[i] * x[rows[i]]
                other -= column[i - 1] * x[rows[i - 1]]
                i -= 2
            if i > j:
                value -= column[i] * x[rows[i]]
            x[panel.first + j] = value + other
        return
    for j in range(width):
        gathered[j] = x[panel.first + j] / L[j * (height + 1)]
    for i in range(width, height):
        gathered[i] = x[rows[i]]
    for strip in range((width - 1) // STRIP, -1, -1):
        start, end = strip * STRIP, min((strip + 1) * STRIP, width)
        below, some = height - end, end - start
        dgemv(b"T", &below, &some, &minus, L + end + start * height, &height, gathered + end, &one, &plus, gathered + start, &one)
        for i in range(end - 1, start, -1):
            value = gathered[i]
            for j in range(start, i):
                gathered[j] -= L[i + j * height] * value
    memcpy(x + panel.first, gathered, width * sizeof(double))


def solve_block(Layout layout, double[::1] factor, double[:, ::1] X, double[:, ::1] gathered):
    """Solve in place for the columns of X, whose rows are in the factor's order.

    BLAS sees these arrays transposed, so every product is written for Xᵀ.
    """
    cdef int count = X.shape[1], t, i, k, below
    cdef double minus = -1, plus = 1, zero = 0
    cdef Panel p
    cdef double* L
    cdef const int* rows
    with nogil:
        for t in range(layout.panel_count):
            p = layout.panels[t]
            L, rows, below = &factor[p.values], layout.rows + p.rows + p.width, p.height - p.width
            if p.width > 1:
                dtrsm(b"R", b"L", b"T", b"U", &count, &p.width, &plus, L, &p.height, &X[p.first, 0], &count)
            dgemm(b"N", b"T", &count, &below, &p.width, &plus, &X[p.first, 0], &count, L + p.width, &p.height, &zero, &gathered[0, 0], &count)
            for i in range(below):
                for k in range(count):
                    X[rows[i], k] -= gathered[i, k]
        for t in range(layout.panel_count - 1, -1, -1):
            p = layout.panels[t]
            L, rows, below = &factor[p.values], layout.rows + p.rows + p.width, p.height - p.width
            for i in range(p.width):
                for k in range(count):
                    X[p.first + i, k] /= L[i * (p.height + 1)]
            for i in range(below):
                memcpy(&gathered[i, 0], &X[rows[i], 0], count * sizeof(double))
            dgemm(b"N", b"N", &count, &p.width, &below, &minus, &gathered[0, 0], &count, L + p.width, &p.height, &plus, &X[p.first, 0], &count)
            if p.width > 1:
                dtrsm(b"R", b"L", b"N", b"U", &count, &p.width, &plus, L, &p.height, &X[p.first, 0], &count)
