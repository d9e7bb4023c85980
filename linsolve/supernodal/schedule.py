"""Share the panels of a factor among threads.

The tree is cut into small subtrees and the top above them. Supernodes are numbered subtrees first,
so that every task is a range of panels and needs only earlier ones. A list of tasks holds the
first panel of each, and then the end of the last.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from linsolve.analysis import Analysis
from linsolve.arrays import Floats, Indices, Mask
from linsolve.supernodal._grouping import Supernodes, path_sums, subtree_sums
from linsolve.supernodal._layout import WIDEST, Layout

# Work is counted in the time that a solve takes for one entry of L, about half a nanosecond.
#: The work of a supernode beyond its entries.
NODE_WORK = 50
#: The work of a factorisation, for each unit of a solve's work and for each flop.
FACTOR_WORK, FLOP_WORK = 5, 0.06
#: The work that pays for one more thread.
THREAD_WORK = 1.5e5
#: Runs of subtrees for each thread: enough that the last to finish is not far behind.
RUNS_PER_THREAD = 8
#: A supernode of the top with fewer flops stays in one task with the small one before it.
TASK_FLOPS = 5e4
#: The least work of a solve's task in the top.
TASK_WORK = 4e3
#: Wide panels make the updates efficient, and narrow ones give threads more to share. So a
#: panel's width is this share of its supernode's height, within limits. All are whole tiles.
WIDTH_SHARE, TILE, NARROWEST = 1 / 8, 12, 48


class SolveTasks(NamedTuple):
    """A solve goes forward through `shares` and `top`, and backward through `top` and `runs`."""

    shares: Indices  # the subtrees, in one part for each thread
    top: Indices
    runs: Indices  # the subtrees, in smaller parts


class Schedule(NamedTuple):
    nodes: Supernodes
    factor_threads: int = 1
    solve_threads: int = 1
    runs: Indices = np.zeros(1, np.int32)  # tasks, as supernodes; the top starts at their end
    chains: Indices = np.zeros(1, np.int32)  # the supernodes of the top that start a task

    def panel_widths(self) -> Indices:
        tiles = (self.nodes.heights * (WIDTH_SHARE / TILE)).astype(np.int32)
        return np.minimum(np.maximum(tiles * TILE, NARROWEST), WIDEST)

    def factor_tasks(self, layout: Layout) -> Indices:
        if self.factor_threads == 1:
            return np.array([0, layout.panel_count], np.int32)
        first = layout.first_panels
        starts = np.ones(layout.panel_count + 1, bool)  # each further panel of a wide supernode
        starts[: first[self.runs[-1]]] = starts[first[:-1]] = False
        starts[first[self.runs]] = starts[first[self.chains]] = True
        return np.flatnonzero(starts).astype(np.int32)

    def solve_tasks(self, layout: Layout) -> SolveTasks:
        if self.solve_threads == 1:
            whole = np.array([0, layout.panel_count], np.int32)
            return SolveTasks(whole, whole[1:], whole)
        before = np.concatenate(([0], np.cumsum(layout.panel_sizes + NODE_WORK)))
        runs, tasks = layout.first_panels[self.runs], self.factor_tasks(layout)
        goals = np.linspace(0, before[runs[-1]], self.solve_threads + 1)
        shares = np.unique(runs[abs(before[runs] - goals[:, None]).argmin(axis=1)])
        top = tasks[tasks >= runs[-1]]
        return SolveTasks(shares, top[_thinned(before[top], TASK_WORK)], runs)


def schedule(nodes: Supernodes, analysis: Analysis, threads: int) -> Schedule:
    solve_work = analysis.nonzeros + NODE_WORK * len(nodes.widths)
    factor_work = FACTOR_WORK * solve_work + FLOP_WORK * analysis.flops
    factor_threads, solve_threads = (
        max(1, min(threads, int(work / THREAD_WORK))) for work in (factor_work, solve_work)
    )
    if factor_threads == 1:
        return Schedule(nodes)
    widths = nodes.widths.astype(float)
    work = NODE_WORK + widths * (nodes.heights - widths / 2)
    most = work.sum() / (RUNS_PER_THREAD * factor_threads)
    in_top = subtree_sums(nodes.parents, work) > most
    below = np.flatnonzero(~in_top)
    parents = nodes.parents[below]
    ends = np.concatenate(([0], np.flatnonzero((parents < 0) | in_top[parents]) + 1))
    before = np.concatenate(([0], np.cumsum(work[below])))
    runs = ends[_thinned(before[ends], most)]
    top, starts = _chains(nodes, np.flatnonzero(in_top).astype(np.int32), work)
    nodes = _renumbered(nodes, np.concatenate((below, top)))
    chains = (len(below) + np.flatnonzero(starts)).astype(np.int32)
    return Schedule(nodes, factor_threads, solve_threads, runs, chains)


def _chains(nodes: Supernodes, top: Indices, work: Floats) -> tuple[Indices, Mask]:
    """The top in the order to take it, and which of its supernodes start a task.

    A chain of small supernodes is one task. Those farthest from the root come first.
    """
    parents = nodes.parents[top]
    small = work[top] * nodes.heights[top] < TASK_FLOPS
    children = np.bincount(parents + 1, minlength=len(work) + 1)[top + 1]
    starts = np.ones(len(top), bool)
    starts[1:] = ~(small[1:] & small[:-1] & (children[1:] == 1))
    distances = path_sums(nodes.parents, work)[top[starts]]
    order = np.argsort(-distances[np.cumsum(starts) - 1], kind="stable")
    return top[order], starts[order]


def _thinned(before: Floats, gap: float) -> Mask:
    """Which of these rising marks to keep, the ends among them, to leave them about `gap` apart."""
    keep = np.ones(len(before), bool)
    steps = before // gap
    keep[1:-1] = steps[1:-1] > steps[:-2]
    return keep


def _renumbered(nodes: Supernodes, order: Indices) -> Supernodes:
    number = np.full(len(order) + 1, -1, np.int32)  # a root's parent stays -1
    number[order] = np.arange(len(order))
    parents = number[nodes.parents[order]]
    return Supernodes(number[nodes.of_column], parents, nodes.widths[order], nodes.heights[order])
