# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The order in which the reductions run. Each one, with its undo, is in an included file."""

import numpy as np

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject
from libc.math cimport INFINITY, fabs, isinf
from libc.stdint cimport uint32_t
from libc.stdlib cimport free, qsort, realloc
from libc.string cimport memcpy

from linsolve._arrays cimport Matrix, Store, doubles, ints, matrix_of, new_doubles, new_ints

include "_hash.pxi"
include "_numbers.pxi"
include "_tape.pxi"
include "_workspace.pxi"
include "_curvature.pxi"
include "_activity.pxi"
include "_matrix.pxi"
include "_conflicts.pxi"
include "_parallel.pxi"
include "_remainder.pxi"

include "reductions/fixed_column.pxi"
include "reductions/redundant_row.pxi"
include "reductions/implied_row.pxi"
include "reductions/forcing_row.pxi"
include "reductions/singleton_row.pxi"
include "reductions/dominated_column.pxi"
include "reductions/separable_column.pxi"
include "reductions/tight_row.pxi"
include "reductions/substitution.pxi"
include "reductions/doubleton_equation.pxi"
include "reductions/implied_free_column.pxi"
include "reductions/slack_column.pxi"
include "reductions/dual_bounds.pxi"
include "reductions/parallel_rows.pxi"
include "reductions/parallel_columns.pxi"

# A sweep reads the whole matrix. It runs again if its last run removed OWN_GAIN of the nonzeros, or
# if the other sweeps have removed OTHERS_GAIN since.
cdef double OWN_GAIN = 0.005, OTHERS_GAIN = 0.04
cdef int MAX_ROUNDS = 12

ctypedef int (*Sweep)(Workspace) except -1

cdef enum:
    SWEEP_COUNT = 7

cdef Sweep[SWEEP_COUNT] SWEEPS = [
    merge_parallel_columns,
    merge_parallel_rows,
    fix_by_dual_bounds,
    substitute_short_columns,
    substitute_longer_columns,
    remove_slack_columns,
    remove_implied_rows,
]


def reduce(Workspace w):
    """Apply reductions until they remove too little, or one finds a ray."""
    cdef double[SWEEP_COUNT] due  # the number of nonzeros under which each sweep runs
    cdef Py_ssize_t before
    cdef int s
    for s in range(SWEEP_COUNT):
        due[s] = INFINITY
    try:
        settle(w)
        for _ in range(MAX_ROUNDS):
            for s in range(SWEEP_COUNT):
                if 0 < w.nonzeros < due[s]:
                    before = w.nonzeros
                    SWEEPS[s](w)
                    settle(w)
                    paid = w.nonzeros < (1 - OWN_GAIN) * before
                    due[s] = INFINITY if paid else (1 - OTHERS_GAIN) * w.nonzeros
    except RayFound:
        pass


cdef int settle(Workspace w) except -1:
    """Visit every changed line, including the long ones that were deferred."""
    for _ in range(2):
        enqueue_changed(&w.row_queue)
        enqueue_changed(&w.column_queue)
        drain(w)
    return 0


cdef int drain(Workspace w) except -1:
    while w.row_queue.size or w.column_queue.size:
        while w.column_queue.size:
            visit_column(w, dequeue(&w.column_queue))
        while w.row_queue.size:
            visit_row(w, dequeue(&w.row_queue))
    return 0


cdef int visit_row(Workspace w, int i) except -1:
    cdef Line* row = &w.rows[i]
    if not row.alive:
        return 0
    spend(w, row.size)
    cdef Reach reach = row_reach(w, i)
    if remove_forcing_row(w, i, &reach) or remove_redundant_row(w, i, &reach):
        return 0
    if row.size == 1 and not w.columns[row.entries[0].index].in_cone:
        remove_singleton_row(w, i)
    elif row.size == 2 and row.lower == row.upper:
        remove_doubleton_equation(w, i)
    return 0


cdef int visit_column(Workspace w, int j) except -1:
    cdef Line* column = &w.columns[j]
    if not column.alive or column.in_cone:
        return 0
    spend(w, column.size)
    if remove_fixed_column(w, j):
        return 0
    recount(w, j)
    cdef Locks locks = column_locks(w, j)
    if column.curved:
        return fix_separable_column(w, j, &locks)
    if remove_dominated_column(w, j, &locks):
        return 0
    if column.size == 1 and substitute_if_implied_free(w, j):
        return 0
    make_row_tight(w, j, &locks)
    return 0
