"""Atomic writes: a file is either replaced completely or left unchanged."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from ipm.errors import InputError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise InputError if the file cannot be written, so that it is known before a long solve."""
    with _draft(path):
        pass


@contextmanager
def replacing(path: str | os.PathLike[str], *, binary: bool = False) -> Iterator[IO[Any]]:
    """Yield a new file, UTF-8 unless binary, that takes the place of `path` once complete."""
    with _draft(path) as (draft, target):
        with open(draft, "wb") if binary else open(draft, "w", -1, "utf-8", newline="") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)


@contextmanager
def _draft(path: str | os.PathLike[str]) -> Iterator[tuple[Path, Path]]:
    """Yield a temporary file, removed unless renamed, and the target with links resolved."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".ipm-{secrets.token_hex(8)}.tmp"
    try:
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {target.parent}")
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        draft.touch(exist_ok=False)
        if target.exists():
            shutil.copymode(target, draft)
        yield draft, target
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
