"""A solution by name, as CSV or JSON. docs/formats.md describes both layouts."""

from __future__ import annotations

import csv
import os
from collections.abc import Iterator
from itertools import repeat
from pathlib import Path
from typing import IO, NamedTuple

from ipm.errors import InputError
from ipm.formats import atomic, block_solution, cells, strict_json
from ipm.formats.quadratic_rows import QuadraticRowProgram
from ipm.problems import SDP, Program
from ipm.problems.conic import ConicProgram
from ipm.result import Result, Status

FORMAT = "ipmkit-solution"
VERSION = 1


class Entry(NamedTuple):
    """One column (x and its reduced cost) or one row (its activity and dual).

    In a conic program a row's value is its entry of b - Ax, and a column has no dual.
    """

    name: str
    value: float
    dual: float | None
    ray: float | None
    basis: str | None


def check_solution_path(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless a solution can be written there."""
    _is_json(path)
    atomic.check_writable(path)


def write_solution(
    problem: Program | SDP | ConicProgram, result: Result, path: str | os.PathLike[str]
) -> None:
    """Write the format that the extension names."""
    as_json = _is_json(path)
    with atomic.replacing(path) as file:
        if as_json:
            _write_json(problem, result, file)
        elif isinstance(problem, SDP):
            block_solution.write_csv(result, file)
        else:
            _write_csv(problem, result, file)


def _entries(problem: Program | ConicProgram, result: Result) -> dict[str, Iterator[Entry]]:
    if isinstance(problem, QuadraticRowProgram):
        activity, result = problem.activities(result.x), problem.stated_result(result)
        problem = problem.stated
    else:
        activity = problem.A @ result.x
    # An infeasibility certificate has an entry for each row; an unbounded ray, for each column.
    ray_kind = "row" if result.status == Status.INFEASIBLE else "column"
    basis = result.basis
    z, rows = (
        (None, problem.b - activity) if isinstance(problem, ConicProgram) else (result.z, activity)
    )
    parts = {
        "column": (problem.column_name, result.x, z, basis.columns if basis else None),
        "row": (problem.row_name, rows, result.y, basis.rows if basis else None),
    }
    return {
        kind: map(
            Entry,
            map(name, range(len(values))),
            values.tolist(),
            repeat(None) if duals is None else duals.tolist(),
            result.ray.tolist() if result.ray is not None and kind == ray_kind else repeat(None),
            repeat(None) if states is None else states.tolist(),
        )
        for kind, (name, values, duals, states) in parts.items()
    }


def _write_csv(problem: Program | ConicProgram, result: Result, file: IO[str]) -> None:
    # The facts about the whole solution are rows too, so that the file is one plain table.
    table = csv.writer(file, lineterminator="\n")
    head = (
        ("kind", *Entry._fields),
        ("format", FORMAT, VERSION, None, None, None),
        ("status", result.status.value, None, None, None, None),
        ("objective", None, float(result.objective), None, None, None),
    )
    end = None if result.basis else -1  # the last column is there only for a vertex
    table.writerows(line[:end] for line in head)
    for kind, entries in _entries(problem, result).items():
        table.writerows((kind, cells.escape(name), *rest[:end]) for name, *rest in entries)


def _write_json(problem: Program | SDP | ConicProgram, result: Result, file: IO[str]) -> None:
    blocks = isinstance(problem, SDP)
    head = {
        "format": block_solution.FORMAT if blocks else FORMAT,
        "version": block_solution.VERSION if blocks else VERSION,
        "status": result.status.value,
        "message": result.message,
        "objective": result.objective,
    }
    file.write(strict_json.dumps(head, indent=2).removesuffix("\n}"))
    if isinstance(problem, SDP):
        block_solution.write_json_members(result, file)
    else:
        _write_json_members(problem, result, file)
    file.write("\n}\n")


def _write_json_members(problem: Program | ConicProgram, result: Result, file: IO[str]) -> None:
    # One entry a line: it can be searched, and a large solution is never held as one string.
    for kind, entries in _entries(problem, result).items():
        file.write(f',\n  "{kind}s": [')
        for index, entry in enumerate(entries):
            stated = {key: value for key, value in entry._asdict().items() if value is not None}
            file.write(f"{',' if index else ''}\n    {strict_json.dumps(stated)}")
        file.write("\n  ]")


def _is_json(path: str | os.PathLike[str]) -> bool:
    extension = Path(path).suffix.lower()
    if extension not in (".csv", ".json"):
        raise InputError(f"cannot write {path}: a solution file's name ends in .csv or .json")
    return extension == ".json"
