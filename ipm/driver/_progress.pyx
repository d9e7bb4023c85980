# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Tell when an attempt has stalled or diverged."""

from libc.math cimport INFINITY

from ipm.constants import MU_DIVERGED, MU_EXHAUSTED, PROGRESS, SHORT_STEPS, STALL_ITERATIONS
from ipm.driver.outcome import Failure

cdef enum:
    QUANTITIES = 5


cdef class Progress:
    """Each quantity that should fall has a mark: its value when it last did."""

    cdef double[QUANTITIES] marks
    cdef double negligible, patience, short_step, first_mu
    # A relative residual can stay near 1 while the steps remove most of the absolute one.
    cdef double primal_left, dual_left
    cdef int idle, short_steps

    def __init__(self, double negligible, double pace, double short_step):
        self.negligible, self.short_step = negligible, short_step
        self.patience = STALL_ITERATIONS * pace
        for k in range(QUANTITIES):
            self.marks[k] = INFINITY
        self.primal_left = self.dual_left = 1

    def failure(self, now, move):
        """Why to give up at an iterate with these measures, or None. The first has no move."""
        cdef double primal, dual, mu = now.mu, progress = PROGRESS
        if move is None:
            self.first_mu = mu
        else:
            primal, dual = move.steps.primal, move.steps.dual
            self.primal_left *= 1 - primal
            self.dual_left *= 1 - dual
            self.short_steps = self.short_steps + 1 if min(primal, dual) < self.short_step else 0
        if self.short_steps >= SHORT_STEPS:
            return Failure.SHORT_STEPS
        mu = mu / self.first_mu if self.first_mu else 1.0
        if mu > <double>MU_DIVERGED * self.marks[0]:
            return Failure.DIVERGED
        self.idle += 1
        cdef double[QUANTITIES] values = [mu, now.primal_residual, now.dual_residual, now.gap, max(self.primal_left, self.dual_left)]
        for k in range(QUANTITIES):
            if values[k] < progress * self.marks[k] and self.marks[k] > self.negligible:
                self.marks[k], self.idle = values[k], 0
        return Failure.STALLED if self.idle >= self.patience or mu < <double>MU_EXHAUSTED else None
