"""Carry out a task on a server. The standard library is enough, so a client needs no extra."""

from __future__ import annotations

import json
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from ipm.errors import InputError
from ipm.formats import atomic
from ipm.formats.detection import NL, named_format
from ipm.formats.nl import beside
from ipm.server.access import TOKEN_VARIABLE
from ipm.server.order import DOWNLOADS
from ipm.task.run import Task
from ipm.terminal import printable, tell

#: Seconds: between looks at a job, at first and at most; for a reply; for a server to come back.
FIRST_POLL, LAST_POLL, TIMEOUT, PATIENCE = 0.02, 0.5, 60.0, 60.0
UNREACHABLE = OSError, HTTPException


class RemoteRun:
    """The job exists within the `with` block, and is stopped and removed on leaving it."""

    def __init__(self, url: str, task: Task, options: dict[str, Any]) -> None:
        self._url, self._task, self._options = url, task, options
        try:
            self._parts = parts = urlsplit(url if "://" in url else f"http://{url}")
            valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            valid = False
        if not valid:
            raise InputError(f"--server takes a URL such as http://localhost:8000, not {url!r}")
        by_ending = filter(None, (*task.outputs, task.plot))
        wanted = {Path(path).suffix[1:].lower(): path for path in by_ending}
        wanted |= {"basis": task.write_basis or "", "sensitivity": task.write_sensitivity or ""}
        #: Where each format is to be written.
        self._wanted = {kind: path for kind, path in wanted.items() if path}
        self._job: dict[str, Any] = {}

    def __enter__(self) -> Self:
        boundary = secrets.token_hex(16)
        body, kind = [*self._form(boundary)], f"multipart/form-data; boundary={boundary}"
        headers = {"Content-Type": kind, "Content-Length": str(sum(map(len, body)))}
        try:
            self._path = "/jobs/" + self._decoded(self._ask("POST", "/jobs", body, headers))["id"]
        except UNREACHABLE as error:
            raise InputError(f"cannot reach the server at {self._url}: {error}") from None
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind and self._job.get("state") == "done" and self._wanted:
            tell(
                f"ipm: the server keeps the files, at {self._url.rstrip('/')}{self._path}/solution"
            )
            return
        with suppress(InputError, *UNREACHABLE):
            self._ask("DELETE", self._path)

    @property
    def text(self) -> str:
        return "\n".join(map(printable, self._job["text"].split("\n")))

    def wait(self) -> dict[str, Any] | None:
        """Show the log as it grows. Return the job when done, or None if it has no result."""
        told, pause = 0, FIRST_POLL
        while True:
            job = self._job = self._decoded(self._get(self._path))
            for line in job["log"][told:]:
                for kind, path in self._wanted.items():
                    line = line.replace(DOWNLOADS[kind], path)
                tell(line)
            told = len(job["log"])
            if job["state"] == "done":
                return job
            if job.get("cause") == "input":
                raise InputError(job["message"])
            if job["state"] in ("failed", "cancelled"):
                tell(f"ipm: error: {job.get('message', 'the job was cancelled on the server')}")
                return None
            time.sleep(pause := min(1.5 * pause, LAST_POLL))

    def follow_up(self) -> None:
        """Fetch the files that were asked for."""
        if "message" in self._job:
            raise InputError(self._job["message"])
        for kind, path in self._wanted.items():
            if not (self._job["skipped"] and kind in ("basis", "sensitivity")):
                content = self._get(f"{self._path}/solution?format={kind}")
                with atomic.replacing(path, binary=True) as file:
                    file.write(content)

    def _form(self, boundary: str) -> Iterator[bytes]:
        task = self._task
        fields = {
            "options": json.dumps(self._options),
            "sheet": task.sheet or "",
            "explain": json.dumps(task.explain),
            "sensitivity": json.dumps(task.sensitivity),
            "formats": ",".join(self._wanted),
        }
        files = {"file": task.file} | ({} if task.start is None else {"start": task.start})
        if named_format(task.file) == NL:
            paths = {part: beside(task.file, f".{part}") for part in ("row", "col")}
            files |= {part: path for part, path in paths.items() if os.path.isfile(path)}
        parts = [(f'name="{name}"', text.encode(errors="replace")) for name, text in fields.items()]
        for part, path in files.items():
            shown = printable(path).replace("\\", "\\\\").replace('"', '\\"')
            parts.append((f'name="{part}"; filename="{shown}"', _content(path)))
        for label, content in parts:
            yield f"--{boundary}\r\nContent-Disposition: form-data; {label}\r\n\r\n".encode()
            yield from (content, b"\r\n")
        yield f"--{boundary}--\r\n".encode()

    def _get(self, path: str) -> bytes:
        """A server that restarts still has the job, so a lost connection is tried again."""
        deadline = time.monotonic() + PATIENCE
        while True:
            try:
                return self._ask("GET", path)
            except UNREACHABLE as error:
                if time.monotonic() > deadline:
                    raise InputError(f"lost the server at {self._url}: {error}") from None
                time.sleep(LAST_POLL)

    def _ask(self, method: str, path: str, body: Any = None, headers: Any = None) -> bytes:
        """No redirect is followed, since it would take the token along."""
        parts, headers = self._parts, dict(headers or {})
        if token := os.environ.get(TOKEN_VARIABLE, "").strip():
            headers["Authorization"] = f"Bearer {token}".encode()
        kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        with closing(kind(parts.hostname or "", parts.port, timeout=TIMEOUT)) as connection:
            with suppress(BrokenPipeError, ConnectionResetError):  # the refusal may have come
                connection.request(method, parts.path.rstrip("/") + path, body, headers)
            response = connection.getresponse()
            content = response.read()
        if response.status == 401:
            raise InputError(f"the server at {self._url} needs its token in {TOKEN_VARIABLE}")
        if response.status in (502, 503, 504):  # as a proxy answers while the server restarts
            raise ConnectionError(f"{response.status} {printable(response.reason)}")
        if response.status >= 300:
            raise InputError(self._decoded(content, "message")["message"])
        return content

    def _decoded(self, content: bytes, key: str = "id") -> dict[str, Any]:
        with suppress(ValueError):
            if isinstance(found := json.loads(content), dict) and key in found:
                return found
        raise InputError(f"{self._url} does not answer as `ipm serve` does")


def _content(path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError(f"{printable(path)}: no such file") from None
