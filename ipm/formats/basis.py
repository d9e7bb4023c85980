"""MPS basis files. docs/formats.md gives the conventions."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

import numpy as np

from ipm.errors import InputError
from ipm.formats import atomic
from ipm.formats.matching import Matcher
from ipm.formats.messages import FileError, Note, quote
from ipm.problems import Program
from ipm.problems.basis import BASIC, LOWER, UPPER, Basis

#: The state that a record gives its column, and then its row.
RECORDS = {
    "XU": (BASIC, UPPER),
    "XL": (BASIC, LOWER),
    "UL": (UPPER,),
    "LL": (LOWER,),
    "BS": (BASIC,),
}
KINDS = "column", "row"
# Some solvers add the column's value, and Clp a word in place of a row before it.
_IGNORED = re.compile(r"(_dummy_ ?)?([-+]?(\d++\.?\d*+|\.\d+)([ed][-+]?\d+)?)?( ?\$.*)?", re.I)


def parse_basis(problem: Program, text: str, notes: list[Note]) -> Basis:
    matcher = Matcher(problem)
    for number, line in enumerate(text.split("\n"), 1):
        word = "".join(line.split()[:1])
        code = word.upper()
        if code == "ENDATA":
            matcher.finish(notes)
            return matcher.basis()
        if code in ("", "NAME") or code.startswith("*"):
            continue
        if code not in RECORDS:
            raise FileError(
                number, f"a basis has XU, XL, UL and LL records, but this starts with {quote(word)}"
            )
        names = _names(line, len(RECORDS[code]), matcher)
        if names is None:
            wanted = " and a ".join(KINDS[: len(RECORDS[code])])
            raise FileError(
                number, f"{code} takes a {wanted}, not {quote(line.strip()[2:].strip())}"
            )
        for kind, name, state in zip(KINDS, names, RECORDS[code], strict=False):
            if (index := matcher.find(kind, name, number)) is not None:
                matcher.states[kind][index] = state
    if not text.strip():
        raise FileError(None, "the file is empty")
    raise FileError(text.rstrip().count("\n") + 1, "the file ends before ENDATA")


def _names(line: str, count: int, matcher: Matcher) -> list[str] | None:
    """Split a line into names. They may contain spaces, so pick the split with most known ones."""
    best, most = None, -1
    for fields in _readings(line):
        names = fields[:count]
        if len(names) == count and all(names) and _IGNORED.fullmatch(" ".join(fields[count:])):
            known = sum(map(matcher.knows, KINDS, names))
            if known == count:
                return names
            if known > most:
                best, most = names, known
    return best


def _readings(line: str) -> Iterator[list[str]]:
    rest = line.lstrip()[2:].strip(" \t")
    yield re.split(r"[ \t]{2,}|\t", rest)
    if not (line[3:4] + line[12:14] + line[22:24]).strip():  # the fixed layout
        yield [*filter(None, (line[4:12].strip(), line[14:22].strip())), *line[24:].split()]
    yield re.split(r"[ \t]+", rest)
    yield rest.split()  # no-break spaces as blanks


def write_basis(problem: Program, basis: Basis | None, path: str | os.PathLike[str]) -> None:
    """Write a basis of this problem, such as `result.basis`, as an MPS basis file."""
    matcher = Matcher(problem)
    if not isinstance(basis, Basis):
        raise InputError(
            f"basis must be an ipm.Basis, not {type(basis).__name__}; "
            "result.basis is one after an LP is solved with crossover=True"
        )
    if (len(basis.rows), len(basis.columns)) != problem.A.shape:
        raise InputError(
            f"the basis has {len(basis.rows)} rows and {len(basis.columns)} columns, "
            f"but the problem has {problem.A.shape[0]} and {problem.A.shape[1]}"
        )
    columns, rows = np.flatnonzero(basis.columns == BASIC), np.flatnonzero(basis.rows != BASIC)
    if len(columns) != len(rows):
        raise InputError(
            f"the basis has {len(columns)} basic columns for {len(rows)} nonbasic rows; "
            "a basis file pairs them"
        )
    records = [
        ("XU" if basis.rows[i] == UPPER else "XL", [problem.column_name(j), problem.row_name(i)])
        for j, i in zip(columns.tolist(), rows.tolist(), strict=True)
    ]
    at_upper = np.flatnonzero(basis.columns == UPPER).tolist()
    records += [("UL", [problem.column_name(j)]) for j in at_upper]
    with atomic.replacing(path) as file:
        file.write("NAME          BASIS\n")
        for code, names in records:
            second = names[1] if len(names) > 1 else "_dummy_"  # Clp skips a record without one
            line = f" {code} {names[0]:8}  {second}"
            if re.search("[\0\n\r]", line) or _names(line, len(names), matcher) != names:
                raise InputError(
                    f"cannot write {path}: {' with '.join(map(quote, names))} would not read back; "
                    "a name there is empty, or has a line end or spaces that the format cannot hold"
                )
            file.write(line + "\n")
        file.write("ENDATA\n")
