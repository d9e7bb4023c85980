"""Undo what `portable` restated, as far as the data still agree with its comments."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from math import inf

import numpy as np
import scipy.sparse as sp

from ipm.formats.cells import unescape
from ipm.formats.messages import FileError, Note, quote
from ipm.formats.mps.portable import MARK, VERSION, ends_as_read
from ipm.problems import LP

COMMENT = re.compile(rf"\*[ \t]*{MARK}[ \t]+(\S+)(.*)")
NUMBER = r"(-?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?)"


class Comments:
    """The comments above ROWS."""

    def __init__(self, header: bytes) -> None:
        self._stated: list[tuple[int, Callable[..., bool], tuple[str, ...]]] = []
        if MARK.encode() not in header:
            return
        for line, text in enumerate(header.decode().split("\n"), 1):
            if comment := COMMENT.match(text):
                self._stated.append((line, *_meaning(line, comment[1], comment[2].strip())))

    def free_rows(self) -> list[bytes]:
        """The N rows that belong to the problem."""
        return [words[0].encode() for _, step, words in self._stated if step is _Draft.free]

    def restored(self, problem: LP, notes: list[Note]) -> LP:
        """The problem as it was before writing. Its arrays are reused."""
        if not self._stated:
            return problem
        draft = _Draft(problem)
        if outdated := [line for line, step, words in self._stated if not step(draft, *words)]:
            others = f" (and {len(outdated) - 1} more like it)" if len(outdated) > 1 else ""
            cause = f"this {MARK} comment no longer agrees with the data, and is ignored{others}"
            notes.append(Note(outdated[0], cause))
        return draft.finished()


def _meaning(line: int, version: str, words: str) -> tuple[Callable[..., bool], tuple[str, ...]]:
    if version != str(VERSION):
        cause = f"{MARK} version {quote(version)} is not known; this ipmkit reads {VERSION}"
        raise FileError(line, cause)
    for pattern, step in STEPS.items():
        if match := pattern.fullmatch(words):
            return step, match.groups()
    cause = f"the {MARK} comment {quote(words)} is not known; remove it to read the data alone"
    raise FileError(line, cause)


class _Draft:
    """A problem being restored. Each step returns whether its comment agrees with the data."""

    def __init__(self, problem: LP) -> None:
        self.problem, self.lower, self.upper = problem, problem.row_lower, problem.row_upper
        names = {"row": problem.row_names or [], "column": problem.column_names or []}
        self.places = {noun: {name: i for i, name in enumerate(names[noun])} for noun in names}
        self.pieces: dict[str, dict[str, list[str]]] = {"row": {}, "column": {}}
        self.nameless: set[str] = set()

    @cached_property
    def by_rows(self) -> sp.csr_array:
        return self.problem.A.tocsr()

    def unnamed(self, noun: str) -> bool:
        self.nameless.add(noun)
        return True

    def name(self, noun: str, stand_in: str, piece: str) -> bool:
        self.pieces[noun][stand_in] = [unescape(piece)]
        return stand_in in self.places[noun]

    def continuation(self, noun: str, stand_in: str, piece: str) -> bool:
        if stand_in not in self.pieces[noun]:
            return False
        self.pieces[noun][stand_in].append(unescape(piece))
        return True

    def free(self, name: str) -> bool:
        row = self.places["row"].get(name)
        return row is not None and (self.lower[row], self.upper[row]) == (-inf, inf)

    def range(self, name: str, *numbers: str) -> bool:
        row, ends = self.places["row"].get(name), np.array([float(each) for each in numbers])
        with np.errstate(all="ignore"):
            read_back = ends_as_read(*ends).tolist()
        if row is None or read_back != [self.lower[row], self.upper[row]]:
            return False
        self.lower[row], self.upper[row] = ends
        return True

    def split(self, name: str, twin_name: str) -> bool:
        rows = self.places["row"]
        row, twin = rows.get(name), rows.get(twin_name)
        if row is None or twin in (None, row) or (self.lower[twin], self.upper[row]) != (-inf, inf):
            return False
        if (self.by_rows[[row]] != self.by_rows[[twin]]).nnz:
            return False
        self.upper[row] = self.upper[twin]
        del rows[twin_name]
        return True

    def finished(self) -> LP:
        A, kept = self.problem.A, np.fromiter(self.places["row"].values(), int)
        return self.problem._replace(
            A=A if len(kept) == A.shape[0] else A[kept],
            row_lower=self.lower[kept],
            row_upper=self.upper[kept],
            row_names=self._names("row", "R"),
            column_names=self._names("column", "C"),
        )

    def _names(self, noun: str, letter: str) -> list[str] | None:
        names = ["".join(self.pieces[noun].get(name, [name])) for name in self.places[noun]]
        if noun in self.nameless and all(name == f"{letter}{i}" for i, name in enumerate(names)):
            return None
        if len(set(names)) < len(names):
            name = Counter(names).most_common(1)[0][0]
            raise FileError(None, f"by the {MARK} comments, two {noun}s are named {quote(name)}")
        return names


STEPS: dict[re.Pattern[str], Callable[..., bool]] = {
    re.compile(pattern.replace(" ", r"[ \t]+")): step
    for pattern, step in (
        (r"unnamed (row|column)s", _Draft.unnamed),
        (r'(row|column) (\S+) is "(.*)"', _Draft.name),
        (r'(row|column) (\S+) continues "(.*)"', _Draft.continuation),
        (r"free (\S+)", _Draft.free),
        (rf"range (\S+) {NUMBER} {NUMBER}", _Draft.range),
        (r"split (\S+) (\S+)", _Draft.split),
    )
}
