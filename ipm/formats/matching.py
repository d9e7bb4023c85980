"""Find a file's rows and columns by name in a problem that may have changed since."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from ipm.errors import InputError
from ipm.formats.messages import FileError, Note, quote
from ipm.problems import Program
from ipm.problems.basis import BASIC, LOWER, UPPER, ZERO, Basis
from ipm.problems.conic import ConicProgram
from linsolve.arrays import Floats


class Matcher:
    """A kind is "row" or "column"."""

    def __init__(self, problem: Program | ConicProgram) -> None:
        if not isinstance(problem, Program | ConicProgram):
            raise InputError(f"bases and starts are for an LP or QP, not {type(problem).__name__}")
        self._problem = problem
        rows, columns = problem.A.shape
        self._indices = {
            "row": _indices([*map(problem.row_name, range(rows))]),
            "column": _indices([*map(problem.column_name, range(columns))]),
        }
        self._lines: dict[tuple[str, str], int | None] = {}
        #: The states from which `basis` is built, with defaults for what the file does not name.
        self.states = {"row": [BASIC] * rows, "column": [LOWER] * columns}

    def knows(self, kind: str, name: str) -> bool:
        return name in self._indices[kind]

    def find(self, kind: str, name: str, line: int | None) -> int | None:
        """Its index, or None if the problem has none of that name."""
        if (kind, name) in self._lines:
            first = f", first in line {self._lines[kind, name]}" if line else ""
            raise FileError(line, f"{kind} {quote(name)} is stated twice{first}")
        self._lines[kind, name] = line
        return self._indices[kind].get(name)

    def finish(self, notes: list[Note]) -> None:
        """Warn of unknown names, and refuse a file in which no name is known."""
        unknown = [key for key in self._lines if not self.knows(*key)]
        if not unknown:
            return
        (kind, name), others = unknown[0], len(unknown) - 1
        line, cause = self._lines[kind, name], f"the problem has no {kind} {quote(name)}"
        if len(unknown) == len(self._lines):
            raise FileError(line, f"{cause}, nor any other name in this file")
        more = f", as are {others} more" if others > 1 else ", as is 1 more" if others else ""
        notes.append(Note(line, f"{cause}; it is left out{more}"))

    def basis(self) -> Basis:
        problem = self._problem
        if not isinstance(problem, Program):
            raise FileError(None, "this is a basis, and a conic program has none")
        return Basis(
            _on_finite_bounds(self.states["row"], problem.row_lower, problem.row_upper),
            _on_finite_bounds(self.states["column"], problem.lower, problem.upper),
        )


def _indices(names: list[str]) -> dict[str, int]:
    """Indices by name. Clp drops the spaces in a name, so accept that spelling if it is unique."""
    joined = [name.replace(" ", "") for name in names]
    count = Counter(joined)
    indices = {name: k for k, name in enumerate(joined) if count[name] == 1}
    return indices | {name: k for k, name in enumerate(names)}


def _on_finite_bounds(stated: list[str], lower: Floats, upper: Floats) -> Any:
    """Put a nonbasic variable with one finite bound on that bound; solvers label it differently."""
    states = np.array(stated, str)
    on_upper = np.isfinite(upper) & ((states == UPPER) | np.isinf(lower))
    return np.select([states == BASIC, on_upper, np.isfinite(lower)], [BASIC, UPPER, LOWER], ZERO)
