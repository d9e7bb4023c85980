"""A thread team, and limits that keep the BLAS thread pools from competing with it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from threading import Lock
from typing import TypeVar

from threadpoolctl import LibController, ThreadpoolController

T = TypeVar("T")
Counts = list[tuple[LibController, int]]

_lock = Lock()
_holders = 0
_shared_counts: Counts = []


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def serial_blas() -> Iterator[None]:
    """Limit BLAS to one thread. The first caller sets process-wide limits; the last lifts them."""
    global _holders, _shared_counts
    with _lock:
        if not _holders:
            _shared_counts = _exchange([(library, 1) for library in _libraries()[0]])
        _holders += 1
    own_counts = _limit_this_thread()
    try:
        yield
    finally:
        _exchange(own_counts)
        with _lock:
            _holders -= 1
            if not _holders:
                _exchange(_shared_counts)


class Team:
    """Runs one function on the calling thread and on others at once, each with a serial BLAS."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._pool: ThreadPoolExecutor | None = None

    def run(self, work: Callable[[], T], threads: int) -> list[T]:
        """`work` must take tasks from a shared queue, as a thread that starts late is cancelled."""
        if threads == 1:
            return [work()]
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self._threads - 1, initializer=_limit_this_thread)
        with serial_blas():
            others = [self._pool.submit(work) for _ in range(threads - 1)]
            return [work(), *(other.result() for other in others if not other.cancel())]

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown()
            self._pool = None


def _limit_this_thread() -> Counts:
    return _exchange([(library, 1) for library in _libraries()[1]])


@cache
def _libraries() -> tuple[list[LibController], list[LibController]]:
    """The loaded BLAS libraries whose limit is process-wide, and those with one for each thread."""
    import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the controller finds it)

    found = ThreadpoolController().select(user_api="blas").lib_controllers
    per_thread = [
        library
        for library in found
        if library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"
    ]
    return [library for library in found if library not in per_thread], per_thread


def _exchange(counts: Counts) -> Counts:
    """Set these thread counts, and return the ones that they replace."""
    before = [(library, library.num_threads) for library, _ in counts]
    for library, count in counts:
        library.set_num_threads(count)
        # Otherwise threadpoolctl ignores any other thread, such as the one that finishes last.
        if hasattr(library, "clear_controlling_thread"):
            library.clear_controlling_thread()
    return before
