"""Row and column names, which are stored in separate files beside an .nl file."""

from __future__ import annotations

import os
import re

from ipm.formats.decoding import decode
from ipm.formats.loading import load
from ipm.formats.messages import FileError, Note, quote

_EXTENSION = re.compile(r"(\.nl)?(\.gz|\.bz2|\.xz)?$", re.IGNORECASE)


def beside(path: str, extension: str) -> str:
    """The file with the same stub and this extension."""
    return _EXTENSION.sub("", path, count=1) + extension


def read_names(path: str, count: int, others: int, notes: list[Note]) -> list[str] | None:
    """The first `count` names; up to `others` may follow. A stale file gives only a warning."""
    if not os.path.isfile(path):
        return None
    try:
        lines = decode(load(path), notes=[]).decode().rstrip().split("\n")
        names = [line.strip() for line in lines if line.strip()]
        if not count <= len(names) <= count + others:
            raise FileError(None, f"it has {len(names)} names, but needs {count}")
        if len(set(names[:count])) < count:
            raise FileError(None, "it has a duplicate name")
    except FileError as error:
        notes.append(Note(None, f"{quote(os.path.basename(path))} is not used: {error.cause}"))
        return None
    return names[:count]
