"""Run jobs on a Dask cluster. Their files travel with them, so no file system is shared."""

from __future__ import annotations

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

Files = dict[str, bytes]
#: Seconds between looks at a job's progress, and between tries to reach a lost scheduler.
POLL, RETRY = 0.5, 2.0
#: On a worker, the folder of each job that it is running.
_folders: dict[str, Path] = {}


class Cluster:
    def __init__(self, address: str) -> None:
        self._address, self._client, self._lock = address, connected(address), threading.Lock()

    @property
    def threads(self) -> int:
        return sum(self._client.nthreads().values())

    def close(self) -> None:
        self._client.close()

    def execute(self, folder: Path, limits: Limits) -> Outcome:
        """As the local `execute`. If the scheduler is lost, the job waits for its return."""
        from distributed import KilledWorker

        while folder.exists():
            try:
                return self._follow(self._live_client(), folder, limits)
            except KilledWorker:
                return Outcome(Ending.CRASHED, message="every worker that ran it was lost")
            except (CancelledError, ConnectionError):
                time.sleep(RETRY)
        return Outcome(Ending.CANCELLED)

    def _live_client(self) -> Any:
        with self._lock:
            if self._client.status != "running":
                self._client.close()
                try:
                    self._client = connected(self._address)
                except InputError as error:
                    raise ConnectionError(error) from None
            return self._client

    def _follow(self, client: Any, folder: Path, limits: Limits) -> Outcome:
        key = secrets.token_hex(8)
        files = _packed(folder, ORDER, *read_order(folder).names)
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of a large graph
            future = client.submit(_run_carried, key, files, limits, pure=False)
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
            if not future.done():  # Dask cannot interrupt a task that has started
                future.cancel()
                client.run(_stop, key, on_error="ignore")


def _run_carried(key: str, files: Files, limits: Limits) -> tuple[Outcome, Files]:
    _folders[key] = folder = Path(tempfile.mkdtemp(prefix="ipm-job-"))
    try:
        _unpack(files, folder)
        outcome = execute(folder, limits)
        made = {each.name for each in folder.glob("[!.]*")} - files.keys()
        return outcome, _packed(folder, *made)
    finally:
        _stop(key)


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
