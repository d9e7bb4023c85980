"""The folder of jobs. A job appears in it whole, and is finished once it has an outcome."""

from __future__ import annotations

import json
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any, TypeVar

from ipm.errors import InputError
from ipm.formats import atomic
from ipm.server.order import Order

FORMAT, VERSION, MARK = "ipmkit-jobs", 1, "format.json"
ORDER, OUTCOME = "order.json", "outcome.json"
#: These grow while a job runs, a line at a time.
ITERATIONS, LOG = "iterations.jsonl", "log.txt"
JOB_ID = re.compile(r"[0-9a-f]{32}")
#: The prefixes of a job's folder while it is being written, and while it is being removed.
NEW, GONE = ".new-", ".gone-"
T = TypeVar("T")


class Damaged(Exception):
    """One of a job's own files is missing or cannot be parsed."""


class Store:
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.root = Path(folder).absolute()
        self.root.mkdir(0o700, parents=True, exist_ok=True)
        mark = self.root / MARK
        if not mark.exists():
            if any(self.root.iterdir()):  # old jobs are deleted, so the folder must be our own
                raise InputError(f"{folder} is not empty, and is not a folder of jobs")
            _write(mark, {"format": FORMAT, "version": VERSION})
        self._lock = open(mark, "r+b")  # noqa: SIM115  (held for as long as the server runs)
        _check_mark(self._lock, folder)
        for prefix in NEW, GONE:
            self._clear(prefix)

    def close(self) -> None:
        self._lock.close()

    def folder(self, job: str) -> Path:
        if not JOB_ID.fullmatch(job):
            raise FileNotFoundError(job)
        return self.root / job

    def add(self, order: Order, files: Mapping[str, IO[bytes]]) -> str:
        """Return the new job's id, once the job would survive a power cut."""
        job = secrets.token_hex(16)
        draft = self.root / (NEW + job)
        draft.mkdir()
        try:
            for name, source in files.items():
                with atomic.replacing(draft / name, binary=True) as file:
                    shutil.copyfileobj(source, file)
            _write(draft / ORDER, asdict(order))
            draft.rename(self.folder(job))
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        _sync(self.root)
        return job

    def finish(self, job: str, outcome: dict[str, Any]) -> None:
        _write(self.folder(job) / OUTCOME, outcome)

    def outcome(self, job: str) -> dict[str, Any]:
        return _read(self.folder(job) / OUTCOME, lambda state, **rest: {"state": state, **rest})

    def iterations(self, job: str) -> list[object]:
        """A power cut can garble lines, and must not hide the result."""
        found = []
        for line in self.lines(job, ITERATIONS):
            with suppress(ValueError):
                found.append(json.loads(line))
        return found

    def lines(self, job: str, name: str) -> list[str]:
        """The complete lines so far."""
        with suppress(FileNotFoundError):
            return (self.folder(job) / name).read_bytes().decode(errors="replace").split("\n")[:-1]
        return []

    def remove(self, job: str) -> None:
        self.folder(job).rename(gone := self.root / (GONE + job))
        shutil.rmtree(gone, ignore_errors=True)

    def unfinished(self) -> list[str]:
        """In the order of their arrival."""
        folders = [each for each in self._folders() if not (each / OUTCOME).exists()]
        return [each.name for each in sorted(folders, key=_arrival)]

    def expire(self, seconds: float) -> None:
        for each in self._folders():
            with suppress(OSError):
                if time.time() - (each / OUTCOME).stat().st_mtime > seconds:
                    self.remove(each.name)
        self._clear(GONE)  # a job that was stopped may have written a last file

    def _folders(self) -> list[Path]:
        return [each for each in self.root.iterdir() if JOB_ID.fullmatch(each.name)]

    def _clear(self, prefix: str) -> None:
        for each in self.root.glob(prefix + "*"):
            shutil.rmtree(each, ignore_errors=True)


def read_order(folder: Path) -> Order:
    return _read(folder / ORDER, Order)


def _read(path: Path, build: Callable[..., T]) -> T:
    """Raises FileNotFoundError only if the whole job is gone."""
    try:
        return build(**json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        path.parent.stat()
        raise Damaged(f"the job's {path.name} is damaged on the server; send it again") from None


def _arrival(folder: Path) -> float:
    try:
        return read_order(folder).accepted
    except (OSError, Damaged):  # the job then fails, and says why
        return 0.0


def _check_mark(mark: IO[bytes], folder: object) -> None:
    try:
        stated = json.load(mark)
        name, version = stated["format"], stated["version"]
    except (ValueError, TypeError, KeyError):
        name = version = None
    if name != FORMAT:
        raise InputError(f"{folder} is not a folder of jobs: its {MARK} has another format")
    if version != VERSION:
        raise InputError(
            f"the jobs in {folder} have version {version}; this ipmkit reads {VERSION}"
        )
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(mark.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(mark, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError(f"another server is using {folder}") from None


def _write(path: Path, content: object) -> None:
    with atomic.replacing(path) as file:
        json.dump(content, file)
    _sync(path.parent)


def _sync(folder: Path) -> None:
    """A rename lasts only once its folder is on the disk."""
    if sys.platform != "win32":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
