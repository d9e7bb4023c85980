"""Load and decompress a file, within the size limits."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ipm.formats.detection import CPLEX_LP, is_binary_nl, is_matlab, is_workbook, named_format
from ipm.formats.messages import FileError, line_at

MIB = 2**20
#: The most bytes in a file, after decompression.
MAX_SIZE = 4096 * MIB
#: The most bytes in a line.
MAX_LINE = MIB
#: Beyond this size, the expansion ratio is checked before more decompressed data is kept.
UNMEASURED_SIZE = 128 * MIB
#: The same for an LP file, whose text can state a term in two bytes.
UNMEASURED_LP_SIZE = 2 * MIB
#: The largest expansion ratio allowed for such data.
MAX_EXPANSION = 500

COMPRESSIONS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ\x00": ("xz", lzma.open),
}
OTHER_ARCHIVES = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z"}


def load(path: str) -> bytes:
    """The file's content. Compression is detected from the first bytes, not from the name."""
    if os.path.isdir(path):
        raise FileError(None, "this is a folder, not a file")
    try:
        with open(path, "rb") as file:  # read once and in order, so that a pipe works too
            _check_size(os.fstat(file.fileno()).st_size)
            chunks = _chunks(file)
            first = next(chunks, b"")
            for magic, archive in OTHER_ARCHIVES.items():
                if first.startswith(magic) and not is_workbook(path):
                    raise FileError(None, f"this is a {archive} archive; unpack it first")
            for magic, (name, opener) in COMPRESSIONS.items():
                if first.startswith(magic):
                    return _decompress(path, b"".join([first, *chunks]), name, opener)
            return _join(path, first, chunks)
    except FileNotFoundError:
        raise FileError(None, "no such file") from None
    except (OSError, ValueError) as error:  # a ValueError means an invalid path
        reason = getattr(error, "strerror", None) or error
        raise FileError(None, f"cannot be read: {reason}") from None


def _decompress(path: str, packed: bytes, name: str, opener: Callable[..., Any]) -> bytes:
    unmeasured = UNMEASURED_LP_SIZE if named_format(path) == CPLEX_LP else UNMEASURED_SIZE

    def measure() -> None:
        source, size = io.BytesIO(packed), 0
        for chunk in _chunks(opener(source)):
            size += len(chunk)
            if size > max(unmeasured, MAX_EXPANSION * source.tell()):
                raise FileError(
                    None,
                    f"the {name} data expands more than {MAX_EXPANSION} times; "
                    "if it is a model, decompress it first",
                )

    def unpack() -> Iterator[bytes]:
        size = 0
        for chunk in _chunks(opener(io.BytesIO(packed))):
            if size <= unmeasured < size + len(chunk):
                measure()
            size += len(chunk)
            yield chunk

    try:
        chunks = unpack()
        return _join(path, next(chunks, b""), chunks)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise FileError(None, f"the {name} data is damaged or cut short: {error}") from None


def _chunks(stream: io.BufferedIOBase) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(MAX_LINE):
        size += len(chunk)
        _check_size(size)
        yield chunk


def _check_size(size: int) -> None:
    if size > MAX_SIZE:
        raise FileError(None, f"the content is larger than the limit of {MAX_SIZE // MIB} MiB")


def _join(path: str, first: bytes, rest: Iterable[bytes]) -> bytes:
    """Join the chunks. Each is at most MAX_LINE long, so a longer line must span two of them."""
    # The binary formats have no lines, and an LP file may hold a whole objective on one.
    is_binary = is_matlab(path, first) or is_binary_nl(first) or is_workbook(path)
    if is_binary or named_format(path) == CPLEX_LP:
        return b"".join([first, *rest])
    kept = [first]
    for chunk in rest:
        before = kept[-1]
        tail = len(before) - 1 - max(before.rfind(b"\n"), before.rfind(b"\r"))
        ends = [end for end in (chunk.find(b"\n"), chunk.find(b"\r")) if end >= 0]
        if tail + min(ends, default=len(chunk)) > MAX_LINE:
            text = b"".join(kept)
            raise FileError(
                line_at(text, len(text)), f"the line is longer than the limit of {MAX_LINE} bytes"
            )
        kept.append(chunk)
    return b"".join(kept)
