"""The scaled SDP that the model works on, with its blocks split up and stacked by order."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ipm.checks.semidefinite import Operator
from ipm.cones.stack import Stack, runs
from ipm.constants import BATCHED_ORDER, SPARSE_BLOCK, WIDE_RANGE
from ipm.models.point import Point
from ipm.problems.sdp import Integers
from ipm.scaling.semidefinite import find_block_units
from linsolve.arrays import Floats


class SemidefiniteForm:
    """min C•X + cᵀx with A(X) + Bx = b, for X ⪰ 0 and a free x.

    A block of the user's falls apart into those sets of its rows that the data connect, so a
    diagonal one becomes blocks of order 1. The constraints are sorted, the fullest first.

    X is scaled by a congruence if its units differ widely, or if `congruent` is set.
    """

    def __init__(self, operator: Operator, congruent: bool = False) -> None:
        self.operator, problem = operator, operator.problem
        self._congruent = congruent or operator.units.spread > WIDE_RANGE
        self.units = operator.units if self._congruent else find_block_units(problem, False)
        matrix, block, row, column, value = problem._entries
        # The rows of all the user's blocks are numbered through, and both triangles are listed.
        first, mirrored = operator.first, row != column
        i, j = first[block] + row, first[block] + column
        i, j = np.concatenate((i, j[mirrored])), np.concatenate((j, i[mirrored]))
        matrix, value = np.r_[matrix, matrix[mirrored]], np.r_[value, value[mirrored]]

        renumbered = self._split_blocks(first, i, j)
        congruence = self.units.congruence
        k, value = self._scale_and_sort(matrix, value * congruence[i] * congruence[j])
        self._store(k, renumbered[i], renumbered[j], value)
        self.stacks = list(map(self._stack, runs(self.orders)))

    def _split_blocks(self, first: Integers, i: Integers, j: Integers) -> Integers:
        """Each row's new number: the free ones first, and then part by part, the smallest first."""
        from scipy.sparse.csgraph import connected_components  # slow to import

        node_block = np.repeat(np.arange(len(first) - 1), np.diff(first))
        graph = sp.csr_array((np.ones(len(i)), (i, j)), (first[-1], first[-1]))
        _, part = connected_components(graph, directed=False)
        size = np.where(np.isin(node_block, self.operator.problem.free), 0, np.bincount(part)[part])
        nodes = np.lexsort((part, size))
        renumbered, size = np.argsort(nodes), size[nodes]
        self.free = free = int(np.count_nonzero(size == 0))
        #: Each block's order and flat start, and the user's block and row for each row here.
        self.orders = size[free:][np.flatnonzero(np.diff(part[nodes][free:], prepend=-1))]
        self.starts = np.cumsum(np.concatenate(([0], self.orders**2)))
        self._origin = node_block[nodes], nodes - first[node_block[nodes]]
        return renumbered

    def _scale_and_sort(self, matrix: Integers, value: Floats) -> tuple[Integers, Floats]:
        """Each entry's constraint, with C as one past the last, and its scaled value."""
        units, problem = self.units, self.operator.problem
        m = len(problem.b)
        counts = np.bincount(matrix, minlength=m + 1)
        self._sorted = np.argsort(-counts[1:], kind="stable")
        self.primal_unit, self.dual_unit = units.primal, self.operator.sense * units.dual
        self.row_units = units.rows[self._sorted]
        self.b = problem.b[self._sorted] / self.row_units / self.primal_unit
        self.natural_rows = self.operator.units.rows[self._sorted]
        sizes = np.concatenate(([self.dual_unit], units.rows))
        return np.concatenate(([m], np.argsort(self._sorted)))[matrix], value / sizes[matrix]

    def _store(self, k: Integers, i: Integers, j: Integers, value: Floats) -> None:
        """Deal the entries out: to B and c for a free row, and to A and C for a block's."""
        m, free = len(self.b), self.free
        i, j = i - free, j - free
        inside = i >= 0
        loose = sp.csr_array((value[~inside], (k[~inside], i[~inside] + free)), (m + 1, free))
        self.B, self.c = loose[:m], loose[[m]].toarray().ravel()
        owner = np.repeat(np.arange(len(self.orders)), self.orders)[i[inside]]
        offset = (np.cumsum(self.orders) - self.orders)[owner]
        i, j, k, value = i[inside] - offset, j[inside] - offset, k[inside], value[inside]
        places, cost = self.starts[owner] + i * self.orders[owner] + j, k == m
        self.C = np.bincount(places[cost], value[cost], self.starts[-1]).astype(float, copy=False)
        self.A = sp.csr_array((value[~cost], (k[~cost], places[~cost])), (m, self.starts[-1]))
        #: Both triangles of the constraints: block, constraint, row, column and value.
        self.entries = owner[~cost], k[~cost], i[~cost], j[~cost], value[~cost]

    def _stack(self, run: range) -> Stack:
        stack = Stack(int(self.starts[run[0]]), len(run), int(self.orders[run[0]]))
        if stack.order <= BATCHED_ORDER:
            return stack
        used, (owner, _, i, j, _) = stack.of(self.C)[0] != 0, self.entries
        used[i[owner == run[0]], j[owner == run[0]]] = True
        np.fill_diagonal(used, True)
        if np.count_nonzero(used) > SPARSE_BLOCK * used.size:
            return stack
        return stack._replace(sparse=(np.flatnonzero(used), sp.csr_array(used).astype(float)))

    def restore_primal(self, point: Point) -> Floats:
        """The user's X, as `Operator` holds it."""
        operator, (block, row), done = self.operator, self._origin, self.free
        X = np.zeros(operator.starts[-1])
        X[operator.place(block[:done], row[:done], row[:done])] = self.primal_unit * point.x
        for stack in self.stacks:
            span = slice(done, done + stack.blocks * stack.order)
            done = span.stop
            blocks, rows = (each[span].reshape(stack.blocks, -1, 1) for each in (block, row))
            X[operator.place(blocks, rows, rows.mT)] = self.primal_unit * stack.of(point.s)
        return X * operator.outer(self.units.congruence) if self._congruent else X

    def restore_dual(self, point: Point) -> Floats:
        y = np.empty(len(self.b))
        y[self._sorted] = point.y * self.dual_unit / self.row_units
        return y
