"""From a path to a problem: load, decode, detect the format, parse."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from ipm.errors import InputError, InputWarning
from ipm.extras import require
from ipm.formats.cbf import read_cbf
from ipm.formats.decoding import decode
from ipm.formats.detection import (
    CBF,
    CPLEX_LP,
    MPS,
    NL,
    SDPA,
    detect,
    is_binary_nl,
    is_matlab,
    is_workbook,
)
from ipm.formats.loading import load
from ipm.formats.lp import read_lp
from ipm.formats.matlab import read_matlab
from ipm.formats.messages import FileError, Note
from ipm.formats.mps import read_mps
from ipm.formats.nl import read_nl
from ipm.formats.sdpa import read_sdpa
from ipm.problems import Program
from ipm.problems.conic import ConicProgram
from ipm.problems.sdp import SDP
from ipm.terminal import printable

READERS: dict[str, Callable[[bytes, list[Note]], Program | SDP | ConicProgram]] = {
    MPS: read_mps,
    CPLEX_LP: read_lp,
    SDPA: read_sdpa,
    CBF: read_cbf,
}
Content = TypeVar("Content")


def read(path: str | os.PathLike[str], *, sheet: str | None = None) -> Program | SDP | ConicProgram:
    """Read a problem from an MPS, QPS, LP, .nl, .mat, SDPA or CBF file, plain or compressed.

    From an Excel workbook it reads Solver's model: that on `sheet`, if there are several.
    A file that is missing or malformed raises an `InputError` with its name, line and cause.
    What is read by a convention that the author may not have meant gives an `InputWarning`.
    """
    if not isinstance(sheet, str | None):
        raise InputError(f"sheet must be a sheet's name, not {type(sheet).__name__}")
    return parsed(path, partial(_problem, sheet), decoded=False)


def _problem(
    sheet: str | None, name: str, data: bytes, notes: list[Note]
) -> Program | SDP | ConicProgram:
    if is_workbook(name):
        require("openpyxl", "openpyxl", "reading a workbook")
        from ipm.formats.workbook.reader import read_workbook

        return read_workbook(data, sheet, notes)
    if sheet is not None:
        raise FileError(None, "only an .xlsx or .xlsm workbook has sheets")
    if is_matlab(name, data):
        return read_matlab(data, notes)
    if is_binary_nl(data):
        return read_nl(name, data, notes)
    text = decode(data, notes)
    file_format = detect(name, text)
    if file_format == NL:  # the path is needed to find the .row and .col files
        return read_nl(name, text, notes)
    if file_format not in READERS:
        raise FileError(None, f"{file_format} files are not supported; write the model as MPS")
    return READERS[file_format](text, notes)


def parsed(
    path: str | os.PathLike[str],
    parse: Callable[[str, bytes, list[Note]], Content],
    *,
    decoded: bool = True,
) -> Content:
    """Load a file and call `parse`, adding the file's name and line to errors and warnings."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a string or a path, not {type(path).__name__}")
    name = os.fsdecode(path)
    notes: list[Note] = []
    try:
        content = parse(name, decode(load(name), notes) if decoded else load(name), notes)
    except FileError as error:
        raise InputError(_placed(name, error.line, error.cause)) from None
    for note in notes:
        warnings.warn(_placed(name, note.line, note.cause), InputWarning, stacklevel=3)
    return content


def _placed(name: str, line: int | None, cause: str) -> str:
    place = printable(name) or "''"
    return f"{place}: {cause}" if line is None else f"{place}, line {line}: {cause}"
