"""From a problem to a file, in the format and compression that its name gives."""

from __future__ import annotations

import bz2
import gzip
import lzma
import os
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from functools import partial
from typing import IO, Any, NamedTuple

from ipm.errors import InputError
from ipm.formats import atomic
from ipm.formats.cbf import cbf_text
from ipm.formats.detection import CBF, CPLEX_LP, EXTENSIONS, MPS, SDPA, named_format
from ipm.formats.lp import lp_text
from ipm.formats.mps import mps_text
from ipm.formats.sdpa import sdpa_text
from ipm.problems import LP, QP, Program, validation
from ipm.problems.conic import ConicProgram
from ipm.problems.sdp import SDP


class Writer(NamedTuple):
    holds: type | tuple[type, ...]
    holds_in_words: str
    #: The file's text, in pieces. Raises InputError for what the format cannot state.
    text: Callable[[Any], Iterable[str]]


WRITERS = {
    MPS: Writer(Program, "an LP or QP", mps_text),
    CPLEX_LP: Writer(Program, "an LP or QP", lp_text),
    SDPA: Writer(SDP, "an SDP", sdpa_text),
    CBF: Writer((ConicProgram, Program), "a conic program or an LP", cbf_text),
}
COMPRESSORS: dict[str, Callable[[IO[bytes]], Any]] = {
    # With no name or time in its header, the same problem gives the same bytes.
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": partial(bz2.open, mode="wb"),
    ".xz": partial(lzma.open, mode="wb"),
}


def write(problem: Program | SDP | ConicProgram, path: str | os.PathLike[str]) -> None:
    """Write a problem as the extension says: `.mps`, `.qps`, `.lp`, `.dat-s` or `.cbf`.

    A further `.gz`, `.bz2` or `.xz` compresses it. An existing file is replaced only once the new
    one is whole. A problem that the format cannot hold raises an `InputError`.
    """
    file_format = _format(path)
    writer = WRITERS[file_format]
    if not isinstance(problem, writer.holds):
        able = _extensions(
            name for name, each in WRITERS.items() if isinstance(problem, each.holds)
        )
        raise InputError(
            f"cannot write {path}: the {file_format} format holds {writer.holds_in_words}, "
            f"not this {type(problem).__name__}" + (f"; use {able}" if able else "")
        )
    compressed = COMPRESSORS.get(os.path.splitext(path)[1].lower(), nullcontext)
    with atomic.replacing(path, binary=True) as file, compressed(file) as stream:
        try:
            for piece in writer.text(problem if isinstance(problem, SDP) else _valid(problem)):
                stream.write(piece.encode())
        except InputError as error:
            raise InputError(f"cannot write {path}: {error}") from None


def check_problem_path(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless some problem can be written there."""
    _format(path)
    atomic.check_writable(path)


def _format(path: str | os.PathLike[str]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a string or a path, not {type(path).__name__}")
    file_format = named_format(os.fsdecode(path))
    if file_format is None or file_format not in WRITERS:
        cause = f"{file_format} files are not written" if file_format else "the format is not known"
        raise InputError(
            f"cannot write {path}: {cause}; end the name in {_extensions(WRITERS)}, "
            f"and to compress it add {' or '.join(COMPRESSORS)}"
        )
    return file_format


def _extensions(formats: Iterable[str]) -> str:
    wanted = set(formats)
    return " or ".join(extension for extension, name in EXTENSIONS.items() if name in wanted)


def _valid(problem: Program | ConicProgram) -> Program | ConicProgram:
    """A copy that is checked again, since the attributes may have been changed."""
    if isinstance(problem, ConicProgram):
        marks = problem.integer
        integer = None if marks is None else validation.mask("integer", marks, len(problem.c))
        return problem._checked()._replace(integer=integer)
    own = LP(
        problem.c,
        problem.A,
        problem.row_lower,
        problem.row_upper,
        problem.lower,
        problem.upper,
        offset=problem.offset,
        maximize=problem.maximize,
        row_names=problem.row_names,
        column_names=problem.column_names,
        integer=problem.integer,
    )
    return own if problem.Q is None else QP._of(problem.Q, own)
