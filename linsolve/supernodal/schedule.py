"""Share the panels of a factor among threads."""

from __future__ import annotations

import numpy as np

from linsolve.arrays import Indices
from linsolve.supernodal._layout import Layout

#: Nanoseconds of work that pay for waking one more thread.
THREAD_WORK = 2e5
#: Nanoseconds of a panel's work that cannot overlap with the panel before it.
HANDOVER = 2e3
#: Runs of subtrees for each thread: enough that the last to finish is not far behind.
RUNS_PER_THREAD = 12


def useful_threads(work: float, threads: int) -> int:
    return max(1, min(threads, int(work / THREAD_WORK)))


def factor_tasks(layout: Layout, threads: int) -> tuple[Indices, int]:
    """Rows (start, end) in the order to take them, and the threads to take them with.

    Subtrees come first, largest first. The panels above follow singly, deepest first; neighbours
    there overlap, as a panel needs the one before it only for its last update.
    """
    total = float(layout.factor_work.sum())
    threads = useful_threads(total, threads)
    if threads > 1:
        most = total / (RUNS_PER_THREAD * threads)
        runs, work, above, depths = layout.subtrees(layout.factor_work, most)
        # A banded matrix's tree is a chain of small panels, which threads cannot work on in
        # parallel.
        if layout.factor_work[above].clip(max=HANDOVER).sum() < total / 2:
            above = above[np.argsort(-depths, kind="stable")]
            singles = np.column_stack((above, above + 1))
            return np.concatenate((runs[np.argsort(-work, kind="stable")], singles)), threads
    return np.array([[0, layout.panel_count]], np.int32), 1


def solve_shares(layout: Layout, threads: int) -> tuple[Indices, Indices, int]:
    """Rows (share, start, end) of subtrees, the panels above them, and the number of shares."""
    total = float(layout.solve_work.sum())
    if useful_threads(total, threads) > 1:
        most = total / (RUNS_PER_THREAD * threads)
        runs, work, above, _ = layout.subtrees(layout.solve_work, most)
        shares = useful_threads(work.sum(), threads)
        if shares > 1:
            middles = np.cumsum(work) - work / 2
            owner = (middles * shares / work.sum()).astype(np.int32)
            return np.column_stack((owner, runs)), above, shares
    return np.array([[0, 0, layout.panel_count]], np.int32), np.empty(0, np.int32), 1
