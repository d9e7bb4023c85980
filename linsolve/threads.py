"""A thread team, and limits that keep the BLAS thread pools from competing with it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from threading import Lock, local

from threadpoolctl import LibController, ThreadpoolController

from linsolve._team import Team

__all__ = ["Team", "serial_blas", "team", "usable_cores"]

Counts = list[tuple[LibController, int]]


class _ThreadState(local):
    def __init__(self) -> None:
        self.teams: dict[int, Team] = {}
        self.is_serial = False


_lock = Lock()
_this_thread = _ThreadState()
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
    if _this_thread.is_serial:
        yield
        return
    with _lock:
        if not _holders:
            _shared_counts = _exchange([(library, 1) for library in _libraries()[0]])
        _holders += 1
    own_counts = _limit_this_thread()
    try:
        _this_thread.is_serial = True
        yield
    finally:
        _this_thread.is_serial = False
        _set(own_counts)
        with _lock:
            _holders -= 1
            if not _holders:
                _set(_shared_counts)


def team(threads: int) -> Team:
    """The calling thread's team of this size. Tasks that call BLAS need `serial_blas` around."""
    teams = _this_thread.teams
    if threads not in teams:
        teams[threads] = Team(threads, _limit_this_thread)
    return teams[threads]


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
    _set(counts)
    return before


def _set(counts: Counts) -> None:
    for library, count in counts:
        library.set_num_threads(count)
        # Otherwise threadpoolctl ignores any other thread, such as the one that finishes last.
        if hasattr(library, "clear_controlling_thread"):
            library.clear_controlling_thread()
