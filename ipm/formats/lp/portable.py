"""Rewrite ranged rows, some names and the constant portably, with comments that undo this.

The comments name what they apply to, and are checked against it. So a file may be edited.
"""

from __future__ import annotations

import json
import re
from math import inf

import numpy as np
import scipy.sparse as sp

from ipm.errors import InputError
from ipm.formats.loading import MAX_LINE
from ipm.formats.lp.names import STEM, is_portable, stand_in, unused
from ipm.formats.messages import FileError, line_at, quote
from ipm.problems import LP, QP, Program

MARK, VERSION = "ipmkit-lp", 1
COMMENT = re.compile(rf"\\[ \t]*+{MARK}[ \t]++([0-9]\S*+)(.*)".encode())
RENAMING = re.compile(r'(row|column)\s+(\S+)\s+is\s+(".*")')
RANGE = re.compile(r"rows\s+(\S+)\s+and\s+(\S+)\s+are\s+one\s+range")
UNNAMED = re.compile(r"unnamed\s+(row|column)s")
CONSTANT = re.compile(r"column\s+(\S+)\s+holds\s+the\s+constant")
REMEDY = "correct this comment, or remove it to read the file as it stands"


def portable(problem: Program) -> tuple[Program, list[str]]:
    """The same problem with portable names, no ranged row and no constant, and the comments."""
    comments: list[str] = []
    count, columns = problem.A.shape
    column_names = _renamed("column", [*map(problem.column_name, range(columns))], comments)
    names = _renamed("row", [*map(problem.row_name, range(count))], comments)

    if problem.row_names is None:
        comments.append("unnamed rows")
    if problem.column_names is None:
        comments.append("unnamed columns")

    lower, upper = problem.row_lower, problem.row_upper
    ranged = (lower > -inf) & (upper < inf) & (lower != upper)
    source = np.repeat(np.arange(count), 1 + ranged)
    lower, upper, row_names = lower[source], upper[source], [names[row] for row in source.tolist()]
    second = np.flatnonzero(np.diff(source) == 0) + 1
    lower[second], upper[second - 1] = -inf, inf
    taken = set(names)
    for row in second.tolist():
        row_names[row] = stand_in(f"{row_names[row][:STEM]}_upper", row, taken)
        comments.append(f"rows {row_names[row - 1]} and {row_names[row]} are one range")
    stated = problem._replace(
        A=problem.A[source] if len(second) else problem.A,
        row_lower=lower,
        row_upper=upper,
        row_names=row_names,
        column_names=column_names,
    )
    if problem.offset or not columns:  # even an empty row has to name a column
        name = unused("constant", set(column_names))
        stated = _with_constant_column(stated, name)
        comments.append(f"column {name} holds the constant")
    return stated, [f"\\ {MARK} {VERSION} {comment}" for comment in comments]


def _with_constant_column(problem: Program, name: str) -> Program:
    """Gurobi takes a bare constant for a column's name, and GLPK refuses it."""
    return problem._replace(
        c=np.append(problem.c, problem.offset),
        offset=0.0,
        A=sp.hstack([problem.A, sp.csc_array((problem.A.shape[0], 1))], format="csc"),
        Q=None if problem.Q is None else sp.block_diag([problem.Q, [[0]]], format="csc"),
        lower=np.append(problem.lower, 1),
        upper=np.append(problem.upper, 1),
        integer=None if problem.integer is None else np.append(problem.integer, False),
        column_names=[*(problem.column_names or ()), name],
    )


def _renamed(noun: str, names: list[str], comments: list[str]) -> list[str]:
    taken = set(names)
    for place, name in enumerate(names):
        if not is_portable(name):
            names[place] = stand_in(name, place, taken)
            comments.append(f"{noun} {names[place]} is {json.dumps(name)}")
            if len(comments[-1]) > MAX_LINE - len(MARK) - 8:
                raise InputError(f"the name of {noun} {quote(name)} is too long for a line")
    return names


def restored(problem: Program, text: bytes) -> Program:
    """Undo what the comments describe."""
    if not text.isascii():  # text copied from a web page has no-break spaces
        text = text.replace("\xa0".encode(), b" ")
    comments = list(COMMENT.finditer(text))
    if not comments:
        return problem
    restoration = Restoration(problem, text)
    for comment in comments:
        restoration.take(comment)
    return restoration.problem()


class Restoration:
    """The changes that the comments describe, each with its position for error messages."""

    def __init__(self, stated: Program, text: bytes) -> None:
        self.stated, self.text = stated, text
        self.names = {"row": stated.row_names or [], "column": stated.column_names or []}
        #: Each name's index, worked out when a comment first names a row or a column.
        self.places: dict[str, dict[str, int]] = {}
        self.renamings: dict[str, dict[int, tuple[str, int]]] = {"row": {}, "column": {}}
        self.ranges: list[tuple[int, int, int]] = []
        self.paired: set[int] = set()
        self.unnamed: set[str] = set()
        self.constants: set[int] = set()
        self.offset = stated.offset

    def take(self, comment: re.Match[bytes]) -> None:
        version, words, at = comment[1], comment[2].decode().strip(), comment.start()
        if version != b"%d" % VERSION:
            cause = f"{MARK} version {quote(version)} is not known; this ipmkit reads {VERSION}"
            raise FileError(line_at(self.text, at), cause)
        if unnamed := UNNAMED.fullmatch(words):
            self.unnamed.add(unnamed[1])
        elif constant := CONSTANT.fullmatch(words):
            self._take_constant(self._place("column", constant[1], at), at)
        elif pair := RANGE.fullmatch(words):
            first, second = self._place("row", pair[1], at), self._place("row", pair[2], at)
            if first == second or not self.paired.isdisjoint((first, second)):
                raise self._fault(at, "a row is named twice as part of a range")
            self.paired.update((first, second))
            self.ranges.append((first, second, at))
        elif renaming := RENAMING.fullmatch(words):
            noun, written, quoted = renaming.groups()
            try:
                name = json.loads(quoted)
            except ValueError:
                raise self._fault(at, f"{quote(quoted)} is not a JSON string") from None
            if (
                self.renamings[noun].setdefault(self._place(noun, written, at), (name, at))[0]
                != name
            ):
                raise self._fault(at, f"{noun} {quote(written)} is given two names")
        else:
            raise self._fault(at, f"{quote(words)} is not a name, a range or a constant")

    def _take_constant(self, column: int, at: int) -> None:
        stated = self.stated
        matrices = [each for each in (stated.A, stated.Q) if each is not None]
        if (
            not stated.lower[column] == stated.upper[column] == 1
            or any(each.indptr[column] < each.indptr[column + 1] for each in matrices)
            or (stated.integer is not None and stated.integer[column])
        ):
            cause = "a constant's column must be continuous, fixed at 1, and have only a cost"
            raise self._fault(at, cause)
        if column not in self.constants:
            self.constants.add(column)
            self.offset += float(stated.c[column])
        if abs(self.offset) == inf:
            raise self._fault(at, "the objective's constant overflows")

    def problem(self) -> Program:
        stated = self.stated
        kept = np.ones(len(stated.row_upper), bool)
        upper = stated.row_upper.copy()
        if self.ranges:
            first, second, at = np.array(self.ranges).T
            A = stated.A.tocsr()
            unlike = np.diff((A[first] != A[second]).indptr) > 0
            unlike |= (upper[first] < inf) | (stated.row_lower[second] > -inf)
            if unlike.any():
                cause = "the rows of a range must be a >= and a <= with the same terms"
                raise self._fault(int(at[unlike.argmax()]), cause)
            upper[first], kept[second] = upper[second], False
        rows = np.flatnonzero(kept)
        columns = np.delete(np.arange(len(stated.c)), list(self.constants))
        linear = LP(
            stated.c[columns],
            stated.A[rows][:, columns] if self.ranges or self.constants else stated.A,
            stated.row_lower[rows],
            upper[rows],
            stated.lower[columns],
            stated.upper[columns],
            offset=self.offset,
            maximize=stated.maximize,
            row_names=self._own_names("row", rows.tolist()),
            column_names=self._own_names("column", columns.tolist()),
            integer=None if stated.integer is None else stated.integer[columns],
        )
        return linear if stated.Q is None else QP._of(stated.Q[columns][:, columns], linear)

    def _own_names(self, noun: str, kept: list[int]) -> list[str] | None:
        renamings, written = self.renamings[noun], self.names[noun]
        own = self._renamed(noun, kept) if renamings else [*map(written.__getitem__, kept)]
        letter = noun[0].upper()
        # They are dropped only while they are the defaults, so that an edit loses no name.
        if noun in self.unnamed:
            defaults = f"{letter}%d\n" * len(own) % tuple(range(len(own)))
            if "\n".join([*own, ""]) == defaults:
                return None
        return own

    def _renamed(self, noun: str, kept: list[int]) -> list[str]:
        renamings, written = self.renamings[noun], self.names[noun]
        names = {place: written[place] for place in kept}
        taken = {name for place, name in names.items() if place not in renamings}
        for place, (name, at) in renamings.items():
            if place not in names:
                raise self._fault(at, f"this {noun} is part of a range or a constant, with no name")
            if name in taken:
                raise self._fault(at, f"another {noun} is also named {quote(name)}")
            taken.add(name)
            names[place] = name
        return list(names.values())

    def _place(self, noun: str, name: str, at: int) -> int:
        if noun not in self.places:
            self.places[noun] = {each: place for place, each in enumerate(self.names[noun])}
        if name not in self.places[noun]:
            raise self._fault(at, f"there is no {noun} {quote(name)}")
        return self.places[noun][name]

    def _fault(self, at: int, cause: str) -> FileError:
        return FileError(line_at(self.text, at), f"{cause}; {REMEDY}")
