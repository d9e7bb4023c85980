"""Run jobs on a Dask cluster. Their files travel with them, so no file system is shared."""

from __future__ import annotations

import logging
import secrets
import shutil
import tempfile
import threading
import time
import warnings
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from typing import Any

from ipm.errors import InputError
from ipm.formats import atomic
from ipm.lab.compare.cluster import connected
from ipm.lab.isolation import Ending, Outcome
from ipm.server.execution import execute
from ipm.server.limits import Limits
from ipm.server.store import ITERATIONS, LOG, ORDER, read_order
from ipm.terminal import tell

Files = dict[str, bytes]
#: Seconds between looks at a job's progress, and between tries to reach a lost scheduler.
POLL, RETRY = 0.5, 2.0
#: On a worker, the folder of each job that it is running.
_folders: dict[str, Path] = {}


class Cluster:
    def __init__(self, address: str) -> None:
        self._address, self._client, self._lock = address, connected(address), threading.Lock()
        # It logs a traceback for a lost scheduler, which `execute` reports in one line.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)

    @property
    def threads(self) -> int:
        return sum(self._client.nthreads().values())

    def close(self) -> None:
        self._client.close()

    def execute(self, folder: Path, limits: Limits) -> Outcome:
        """As the local `execute`. If the scheduler is lost, the job waits for its return."""
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        while folder.exists():
            client = self._client
            try:
                outcome = self._follow(client, folder, limits)
                if outcome.ending != Ending.CANCELLED:
                    return outcome
            except KilledWorker:
                return Outcome(Ending.CRASHED, message="every worker that ran it was lost")
            except Exception as error:  # a client without a scheduler raises errors of many kinds
                lost = isinstance(error, CancelledError | CommClosedError | ConnectionError)
                if not lost and client.status == "running":
                    raise
                time.sleep(RETRY)
                self._reconnect()
        return Outcome(Ending.CANCELLED)

    def _reconnect(self) -> None:
        with self._lock:
            if self._client.status != "running":
                self._client.close()
                try:
                    self._client = connected(self._address)
                except InputError:
                    tell(f"ipm: warning: jobs are waiting for the scheduler at {self._address}")

    def _follow(self, client: Any, folder: Path, limits: Limits) -> Outcome:
        key = secrets.token_hex(8)
        files = _packed(folder, ORDER, *read_order(folder).names)
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of a large graph
            future = client.submit(_run_carried, key, files, limits, key=key)
        try:
            while folder.exists():
                with suppress(TimeoutError):
                    outcome, made = future.result(timeout=POLL)
                    _unpack(made, folder)
                    return outcome
                for progress in client.run(_progress, key, on_error="ignore").values():
                    _unpack(progress, folder)
            return Outcome(Ending.CANCELLED)
        finally:
            future.release()


def _run_carried(key: str, files: Files, limits: Limits) -> tuple[Outcome, Files]:
    from distributed import get_worker

    _folders[key] = folder = Path(tempfile.mkdtemp(prefix="ipm-job-"))
    try:
        _unpack(files, folder)
        task = get_worker().state.tasks[key]
        threading.Thread(target=_stop_when_unwanted, args=(task,), daemon=True).start()
        outcome = execute(folder, limits)
        made = {each.name for each in folder.glob("[!.]*")} - files.keys()
        return outcome, _packed(folder, *made)
    finally:
        _stop(key)


def _stop_when_unwanted(task: Any) -> None:
    """Dask cannot interrupt a task. It only marks one whose client has released it, or is gone."""
    while task.state == "executing":
        time.sleep(POLL)
    _stop(task.key)


def _progress(key: str) -> Files:
    return _packed(folder, ITERATIONS, LOG) if (folder := _folders.get(key)) else {}


def _stop(key: str) -> None:
    if folder := _folders.pop(key, None):
        shutil.rmtree(folder, ignore_errors=True)


def _packed(folder: Path, *names: str) -> Files:
    return {name: (folder / name).read_bytes() for name in names if (folder / name).exists()}


def _unpack(files: Files, folder: Path) -> None:
    for name, content in files.items():
        with atomic.replacing(folder / Path(name).name, binary=True) as file:
            file.write(content)
