"""The readers' errors and warnings. `read` adds the file's name."""

from __future__ import annotations

from typing import NamedTuple

from ipm.terminal import printable

MAX_QUOTED = 60


class FileError(Exception):
    """Why a file is refused, and at which line if the fault has one."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(line, cause)
        self.line = line
        self.cause = cause


class Note(NamedTuple):
    """A warning, held back until the whole file has been read."""

    line: int | None
    cause: str


def quote(text: str | bytes) -> str:
    """Text from a file, made safe and short enough for a message."""
    if isinstance(text, bytes):
        text = text.decode(errors="replace")
    return f"'{printable(text[:MAX_QUOTED])}{'...' if len(text) > MAX_QUOTED else ''}'"


def line_at(text: bytes, position: int) -> int:
    """The number of the line that holds this byte, for any kind of line end."""
    return 1 + max(text.count(b"\n", 0, position), text.count(b"\r", 0, position))
