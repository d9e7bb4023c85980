"""The queue: admit jobs, run them in the order of arrival, and report their states."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

from ipm.errors import InputError
from ipm.lab.isolation import Ending, Outcome
from ipm.server.execution import described
from ipm.server.limits import Limits, Refusal
from ipm.server.order import Order
from ipm.server.store import LOG, Damaged, Store, read_order
from ipm.terminal import tell

#: A job whose process dies is tried this many times in all, since the cause may lie elsewhere.
TRIES = 3
#: Cancelled jobs have no files, and only this many of the latest are remembered.
REMEMBERED = 10_000
#: The most seconds between two searches for expired jobs.
SWEEP = 60.0


class Jobs:
    """Its threads end with the process. What they leave unfinished is run after the next start."""

    def __init__(
        self, store: Store, limits: Limits, execute: Callable[[Path, Limits], Outcome]
    ) -> None:
        self.store, self.limits, self._execute = store, limits, execute
        self._lock, self._arriving = threading.Lock(), 0
        self._queue: SimpleQueue[str] = SimpleQueue()
        #: The state of each unfinished job.
        self._states: dict[str, str] = {}
        #: The outcomes that could not be written.
        self._unsaved: dict[str, dict[str, Any]] = {}
        self._cancelled: deque[str] = deque(maxlen=REMEMBERED)
        for job in store.unfinished():
            self._enqueue(job)
        for target in [self._sweep] + [self._work] * limits.workers:
            threading.Thread(target=target, daemon=True).start()

    @contextmanager
    def place(self) -> Iterator[None]:
        """Hold a place in the queue while a job is uploaded."""
        with self._lock:
            if len(self._states) + self._arriving >= self.limits.workers + self.limits.queue:
                limit = f"its limit of {self.limits.queue} waiting jobs"
                raise Refusal(429, f"the server's queue is at {limit}; try again later")
            self._arriving += 1
        try:
            yield
        finally:
            with self._lock:
                self._arriving -= 1

    def add(self, order: Order, files: Mapping[str, IO[bytes]]) -> str:
        try:
            job = self.store.add(order, files)
        except (InputError, OSError) as error:
            tell(f"ipm: error: {error}")
            raise Refusal(507, "the server cannot store the job") from None
        self._enqueue(job)
        return job

    def state(self, job: str) -> dict[str, Any]:
        """Raises FileNotFoundError for an unknown job, as `remove` does."""
        found: dict[str, Any] = {}
        try:
            # In this order, a job that ends meanwhile is never reported as ended with half its log.
            state = self._states.get(job)
            found = {"state": state} if state else self._unsaved.get(job) or self.store.outcome(job)
            order = read_order(self.store.folder(job))
            log = [order.renamed(line) for line in self.store.lines(job, LOG)]
            found = found | {"iterations": self.store.iterations(job), "log": log}
        except Damaged as error:
            found = {"state": "failed", "cause": "error", "message": str(error)}
        except FileNotFoundError:
            if job not in self._cancelled:
                raise
        if job in self._cancelled:  # asked last, since it may have been cancelled meanwhile
            found = {"state": "cancelled"}
        return {"id": job, "iterations": [], "log": []} | found

    def remove(self, job: str) -> dict[str, Any]:
        state = self.state(job)["state"]
        with self._lock:
            if job in self._states:
                self._cancelled.append(job)
                del self._states[job]
            if job in self._cancelled:
                state = "cancelled"
        self._unsaved.pop(job, None)
        with suppress(FileNotFoundError):  # another client was first
            self.store.remove(job)
        return {"id": job, "state": state}

    def _enqueue(self, job: str) -> None:
        self._states[job] = "queued"
        self._queue.put(job)

    def _work(self) -> None:
        while True:
            job = self._queue.get()
            with self._lock:
                if job not in self._states:
                    continue
                self._states[job] = "running"
            outcome = described(self._run(job), self.limits)
            try:
                self.store.finish(job, outcome)
            except (InputError, OSError):  # the disk is full, or the job was removed
                if job in self._states:
                    self._unsaved[job] = outcome
            with self._lock:
                self._states.pop(job, None)

    def _run(self, job: str) -> Outcome:
        for _ in range(TRIES):
            try:
                outcome = self._execute(self.store.folder(job), self.limits)
            except Exception as error:  # one job must not cost the server a worker
                return Outcome(Ending.ERROR, message=f"{type(error).__name__}: {error}")
            if outcome.ending != Ending.CRASHED:
                break
        return outcome

    def _sweep(self) -> None:
        while True:
            try:
                self.store.expire(self.limits.keep)
            except OSError as error:
                tell(f"ipm: warning: cannot remove old jobs: {error}")
            time.sleep(min(self.limits.keep / 2, SWEEP))
