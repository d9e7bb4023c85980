"""Detect a file's format from its extension, or else from its content."""

from __future__ import annotations

import re

from ipm.formats.messages import FileError, line_at, quote

MPS, CPLEX_LP, SDPA = "MPS", "CPLEX LP", "SDPA"
MATLAB, NL, CBF = "MATLAB", "AMPL .nl", "CBF"

EXTENSIONS = {".mps": MPS, ".qps": MPS, ".lp": CPLEX_LP, ".dat-s": SDPA, ".mat": MATLAB, ".nl": NL}
EXTENSIONS[".cbf"] = CBF
COMPRESSED_EXTENSION = re.compile(r"\.(gz|bz2|xz)$")
MATLAB_HEADER = re.compile(rb"MATLAB \d\.\d MAT-file")
BINARY_NL_HEADER = re.compile(rb"b\d[^\n]*\n +\d+ +\d+ +\d+\s")

#: The first line that is neither blank nor a comment in MPS and SDPA.
FIRST_LINE = re.compile(rb"^[ \t]*+([^*\s].*)", re.MULTILINE)
CBF_OPENING = re.compile(rb"(?:\s*+#.*+)*+\s*+VER\s", re.IGNORECASE)
OPENINGS = {
    MPS: rb"(NAME|ROWS|OBJSENSE?|OBJNAME)\b",
    CPLEX_LP: rb"\\|(min|max)(imi[sz]e|imum)?\b",
    SDPA: rb'"|\+?\d+\s*($|[=(*"])',
    NL: rb"g\d+\s+\d",
}


def named_format(path: str) -> str | None:
    name = COMPRESSED_EXTENSION.sub("", path.lower())
    return next((each for ending, each in EXTENSIONS.items() if name.endswith(ending)), None)


def is_matlab(path: str, data: bytes) -> bool:
    """Whether this is a .mat file. It is binary, so this is checked before decoding."""
    return named_format(path) == MATLAB or MATLAB_HEADER.match(data) is not None


def is_workbook(path: str) -> bool:
    return path.lower().endswith((".xlsx", ".xlsm"))


def is_binary_nl(data: bytes) -> bool:
    return BINARY_NL_HEADER.match(data) is not None


def detect(path: str, text: bytes) -> str:
    first = FIRST_LINE.search(text)
    if first is None:
        raise FileError(None, "the file is empty, or holds only comments")
    if named := named_format(path):
        return named
    if CBF_OPENING.match(text):
        return CBF
    for file_format, opening in OPENINGS.items():
        if re.match(opening, first[1], re.IGNORECASE):
            return file_format
    raise FileError(
        line_at(text, first.start()),
        f"the format is not known: an MPS file starts with NAME or ROWS, not {quote(first[1])}",
    )
