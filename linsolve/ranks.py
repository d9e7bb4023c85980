"""The processes of an MPI job: rank 0 runs the program, and the others repeat its commands."""

from __future__ import annotations

import atexit
import ctypes
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import perf_counter, sleep
from typing import Any

import numpy as np

from linsolve.threads import usable_cores

#: Set by MPICH's launcher, by Open MPI's and by Slurm's.
LAUNCHER_VARIABLES = "PMI_RANK", "OMPI_COMM_WORLD_RANK", "PMIX_RANK"
#: A command is this many integers. Its first is never STOP.
COMMAND_LENGTH, STOP = 4, 0
#: MPI waits by spinning. After so many seconds a rank naps instead, to leave its core to rank 0.
SPIN, NAP = 0.02, 5e-4


def launched() -> bool:
    """Whether an MPI launcher started this process. Does not start MPI."""
    return any(name in os.environ for name in LAUNCHER_VARIABLES)


class Ranks:
    """Starts MPI. `obey(ranks, *command)` is what each rank does with a command."""

    def __init__(self, obey: Callable[..., Any]) -> None:
        from mpi4py import MPI

        self.comm = MPI.COMM_WORLD.Dup()
        self.machine = self.comm.Split_type(MPI.COMM_TYPE_SHARED)
        #: The most threads that this rank can run without taking another's cores.
        self.cores = max(min(usable_cores(), (os.cpu_count() or 1) // self.machine.size), 1)
        self._mpi, self._obey, self._process = MPI, obey, os.getpid()
        self._lock = threading.Lock()
        atexit.register(self._stop)

    def command(self, *command: int) -> Any:
        """On rank 0: have every rank obey, and return this rank's result."""
        with self._lock, _interrupt_deferred(), self._all_or_none():
            self._send(command)
            return self._obey(self, *command)

    def serve(self) -> None:
        """On the other ranks: obey until rank 0 ends, and then end the process."""
        # Ctrl-C reaches every rank, and rank 0 answers it.
        with suppress(ValueError):  # outside the main thread
            signal.signal(signal.SIGINT, signal.SIG_IGN)
        with self._all_or_none():
            while (command := self._receive())[0] != STOP:
                self._obey(self, *command)
        self._mpi.Finalize()
        # SystemExit would run the program's `finally` blocks, which may write. os._exit would skip
        # the C handler in which MPICH signs off, and its launcher would then kill rank 0.
        ctypes.CDLL(None).exit(0)

    def _send(self, command: tuple[int, ...]) -> None:
        if self.comm.size > 1:
            self.comm.Ibcast(np.array(command, np.int64)).Wait()

    def _receive(self) -> list[int]:
        command, began = np.empty(COMMAND_LENGTH, np.int64), perf_counter()
        request = self.comm.Ibcast(command)
        while not request.Test():
            if perf_counter() - began > SPIN:
                sleep(NAP)
        return command.tolist()

    def _stop(self) -> None:
        if os.getpid() == self._process and not self._mpi.Is_finalized():
            with self._lock:
                self._send((STOP,) * COMMAND_LENGTH)

    @contextmanager
    def _all_or_none(self) -> Iterator[None]:
        """A rank that drops out of a command would leave the others waiting, so end them all."""
        try:
            yield
        except BaseException:
            if self.comm.size == 1:
                raise
            print(f"Rank {self.comm.rank} failed:", traceback.format_exc(), file=sys.stderr)
            sys.stderr.flush()
            self._mpi.COMM_WORLD.Abort(1)


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """Hold back Ctrl-C until the block ends."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    arrived: list[int] = []
    earlier = signal.signal(signal.SIGINT, lambda number, _: arrived.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if earlier is None else earlier)
        if arrived:
            signal.raise_signal(signal.SIGINT)
