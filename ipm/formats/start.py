"""A start from a file: an MPS basis, or a solution as `solution.py` writes it."""

from __future__ import annotations

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np

from ipm.formats import cells
from ipm.formats.basis import KINDS, parse_basis
from ipm.formats.matching import Matcher
from ipm.formats.messages import FileError, Note, quote
from ipm.formats.quadratic_rows import QuadraticRowProgram
from ipm.formats.reading import parsed
from ipm.formats.solution import FORMAT, VERSION
from ipm.problems import Program
from ipm.problems.basis import STATES, Basis
from ipm.problems.conic import ConicProgram
from linsolve.arrays import Floats

#: A line's number where it is known, "row" or "column", and the fields.
Record = tuple[int | None, str, dict[str, Any]]

_CSV_HEADER = re.compile(r"^(?=.*\bkind\b)(?=.*\bname\b)(?=.*\bvalue\b).*?([,;\t|])", re.I | re.M)


@dataclass(frozen=True, eq=False)
class SavedSolution:
    x: Floats
    y: Floats
    basis: Basis | None


def read_basis(problem: Program, path: str | os.PathLike[str]) -> Basis:
    """Read an MPS basis file, matched to the problem's rows and columns by name."""
    return parsed(path, lambda _, text, notes: parse_basis(problem, text.decode(), notes))


def read_start(
    problem: Program | ConicProgram, path: str | os.PathLike[str]
) -> Basis | SavedSolution:
    """Read a basis file or a saved solution, matched by name, as a `start` for `ipm.solve`."""

    def parse(_: str, data: bytes, notes: list[Note]) -> Basis | SavedSolution:
        text = data.decode()
        if text.lstrip().startswith(("{", "[")):
            return _solution(problem, _json_records(text), notes)
        if header := _CSV_HEADER.search(text):
            return _solution(problem, _csv_records(text, header), notes)
        if isinstance(problem, ConicProgram):
            raise FileError(None, "a conic program starts from a solution file, and this is none")
        return parse_basis(problem, text, notes)

    return parsed(path, parse)


def _solution(
    problem: Program | ConicProgram, records: Iterable[Record], notes: list[Note]
) -> SavedSolution:
    if isinstance(problem, QuadraticRowProgram):  # the file's duals are not those of the cones
        x = _solution(problem.stated, records, notes).x
        return SavedSolution(x, np.zeros(len(problem.b)), None)
    matcher, has_basis = Matcher(problem), False
    y, x = map(np.zeros, problem.A.shape)
    if isinstance(problem, Program):
        x = x.clip(problem.lower, problem.upper)
    for line, kind, fields in records:
        name, state = fields.get("name"), fields.get("basis")
        if not isinstance(name, str):
            raise FileError(line, f"a {kind} has no name")
        vector, key = (x, "value") if kind == "column" else (y, "dual")
        if key not in fields:
            raise FileError(line, f"{kind} {quote(name)} has no {key}")
        try:
            number = np.nan if fields[key] in (None, "") else float(fields[key])
        except (TypeError, ValueError, OverflowError):
            cause = f"the {key} of {kind} {quote(name)} is {quote(str(fields[key]))}, not a number"
            raise FileError(line, cause) from None
        if state and state not in STATES:
            cause = f"the basis of {kind} {quote(name)} is {quote(str(state))}"
            raise FileError(line, f"{cause}, not one of {', '.join(STATES)}")
        if (index := matcher.find(kind, name, line)) is None:
            continue
        if isfinite(number):  # a solve that ended without an answer may have left none
            vector[index] = number
        if state and isinstance(problem, Program):
            matcher.states[kind][index], has_basis = state, True
    matcher.finish(notes)
    return SavedSolution(x, y, matcher.basis() if has_basis else None)


def _json_records(text: str) -> Iterator[Record]:
    try:
        saved = json.loads(text)
    except json.JSONDecodeError as error:
        raise FileError(error.lineno, f"this is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise FileError(None, "the JSON is nested too deeply or has too long a number") from None
    saved = saved if isinstance(saved, dict) else {}
    _check_format(None, saved.get("format"), saved.get("version"))
    for kind in KINDS:
        entries = saved.get(f"{kind}s")
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            raise FileError(None, f'"{kind}s" must be a list of objects')
        yield from ((None, kind, entry) for entry in entries)


def _csv_records(text: str, header: re.Match[str]) -> Iterator[Record]:
    delimiter, above = header[1], text.count("\n", 0, header.start())
    table = csv.reader(io.StringIO(text[header.start() :]), delimiter=delimiter)
    checked = False
    try:
        keys = [key.strip().lower() for key in next(table)]
        for row in table:
            line = above + table.line_num
            fields = dict(zip(keys, map(str.strip, row), strict=False))
            kind = fields.get("kind", "").lower()
            if any(cell.strip() for cell in row[len(keys) :]):
                raise FileError(line, f"the line has {len(row)} cells, but the header {len(keys)}")
            if delimiter == ";":  # as a spreadsheet saves it where the comma is the decimal sign
                fields |= {k: fields[k].replace(",", ".") for k in ("value", "dual") if k in fields}
            if kind == "format":
                _check_format(line, fields.get("name"), fields.get("value"))
                checked = True
            elif kind in KINDS:
                if "name" in fields:
                    fields["name"] = cells.unescape(fields["name"])
                yield line, kind, fields
            elif kind not in ("status", "objective") and any(fields.values()):
                raise FileError(line, f"unknown kind {quote(kind)}; it must be row or column")
    except csv.Error as error:
        raise FileError(above + table.line_num, f"this is not valid CSV: {error}") from None
    if not checked:
        _check_format(None, None, None)


def _check_format(line: int | None, name: object, version: object) -> None:
    if name != FORMAT:
        raise FileError(line, f"this is not a solution from --output: its format is not {FORMAT}")
    if not re.fullmatch(rf"{VERSION}(\.0*)?", str(version)):
        raise FileError(line, f"the version is {quote(str(version))}; this ipmkit reads {VERSION}")
