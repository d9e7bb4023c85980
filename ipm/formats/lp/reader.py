"""Read an LP file's sections and put the problem together."""

from __future__ import annotations

import re

import numpy as np
import scipy.sparse as sp

from ipm.formats.lp.bounds import Bounds
from ipm.formats.lp.expressions import OBJECTIVE, Expressions
from ipm.formats.lp.portable import restored
from ipm.formats.lp.rows import Rows
from ipm.formats.lp.sections import BINARY, BOUNDS, MAXIMIZE, ROWS, Section, split_sections
from ipm.formats.lp.slips import check_names
from ipm.formats.lp.tokens import Indices, Tokens
from ipm.formats.messages import FileError, Note, line_at, quote
from ipm.formats.quadratic_rows import with_cones
from ipm.formats.row_cones import QuadraticRow
from ipm.formats.squares import Triplets
from ipm.problems import LP, QP, Program
from ipm.problems.conic import ConicProgram
from linsolve.arrays import Floats

GLPK_CONSTANT = re.compile(rb"\\\* constant term = (\S+) \*\\")
LP_SOLVE = re.compile(rb"^[ \t]*+(max|min)\w*+:.*;", re.IGNORECASE | re.MULTILINE)
BARE_CONSTANT = re.compile(r"(?<=[Ls])(?<![<>=]s)n(?!v)")


def read_lp(text: bytes, notes: list[Note]) -> Program | ConicProgram:
    try:
        return _read(text, notes)
    except FileError as fault:
        if not LP_SOLVE.search(text[:10_000]):
            raise
        hint = "This looks like lp_solve's format, which `lp_solve -wfmps` converts to MPS"
        raise FileError(fault.line, f"{fault.cause}. {hint}") from None


def _read(text: bytes, notes: list[Note]) -> Program | ConicProgram:
    tokens = Tokens(text.decode())
    objective, *others = sections = split_sections(tokens, notes)
    expressions, bounds = Expressions(tokens), Bounds(tokens)
    rows = Rows(expressions)
    offset = _read_objective(expressions, objective)
    for heading, start, stop in others:
        if heading == ROWS:
            rows.read(start, stop)
        elif heading == BOUNDS:
            bounds.read(start, stop)
        else:
            bounds.read_integers(start, stop, binary=heading == BINARY)

    columns = Columns(tokens, sections, bounds.keywords, notes)
    matrix = _linear_part(expressions, columns, len(rows.starts), notes)
    unused = columns.named_only_at(np.concatenate(bounds.names))
    tokens.note(unused, "{} has a bound, but is in neither the objective nor a row", notes)
    lower, upper, integer = bounds.of(columns.words, notes)
    problem: Program = LP(
        matrix[[0]].toarray()[0],
        matrix[1:],
        *rows.bounds(),
        lower,
        upper,
        offset=offset,
        maximize=objective.heading == MAXIMIZE,
        row_names=rows.names(notes),
        column_names=columns.names,
        integer=integer if integer.any() else None,
    )
    if (
        OBJECTIVE in expressions.product_rows
        and (Q := _quadratic_part(expressions, columns)).count_nonzero()
    ):
        problem = QP._of(Q, problem)

    cause = "this line is read as a new row; to continue the row above, end that line with the {}"
    tokens.note(rows.doubtful, cause, notes)
    _note_constants(text, tokens, sections, notes)
    whole = with_cones(problem, _quadratic_rows(expressions, columns), notes)
    notes.sort(key=lambda note: note.line or 0)
    return restored(problem, text) if whole is problem else whole


def _note_constants(
    text: bytes, tokens: Tokens, sections: list[Section], notes: list[Note]
) -> None:
    """Warn where the program that wrote the file means something else by a constant."""
    if constant := GLPK_CONSTANT.search(text):
        cause = f"the objective's constant, {quote(constant[1])}, is in a comment and is not read"
        notes.append(Note(line_at(text, constant.start()), cause))
    if tokens.by_gurobi:
        bare = [
            number.start()
            for heading, start, stop in sections
            if heading != BOUNDS
            for number in BARE_CONSTANT.finditer(tokens.kinds, start, stop)
        ]
        tokens.note(bare, "{} is read as a constant, but Gurobi may mean a column's name", notes)


def _read_objective(expressions: Expressions, section: Section) -> float:
    _, start, stop = section
    start += start < stop and expressions.kinds[start] == "L"
    end, constant, _ = expressions.read(start, stop, OBJECTIVE)
    if end < stop:
        raise expressions.tokens.unexpected(end, "+, - or a new line with Subject To")
    return constant


class Columns:
    """The columns, in the order in which their names first appear."""

    def __init__(
        self, tokens: Tokens, sections: list[Section], keywords: list[int], notes: list[Note]
    ) -> None:
        self.tokens = tokens
        stated = np.zeros(len(tokens.kinds), bool)
        for _, start, stop in sections:
            stated[start:stop] = True
        stated[keywords] = False
        mentions = np.flatnonzero(stated & tokens.are("v"))
        first = np.full(len(tokens.words), tokens.end)
        np.minimum.at(first, tokens.word[mentions], mentions)
        #: The token at which each column is first named.
        self.first = np.sort(first[first < tokens.end])
        self.words = tokens.word[self.first]
        self.names = [tokens.words[word] for word in self.words.tolist()]
        self._of_word = np.zeros(len(tokens.words), np.int32)
        self._of_word[self.words] = np.arange(len(self.words))
        self.mentions = np.bincount(self.at(mentions), minlength=len(self.names))
        check_names(tokens, self.names, self.first.tolist(), notes)

    def at(self, token: Indices) -> Indices:
        return self._of_word[self.tokens.word[token]]

    def named_only_at(self, tokens: Indices) -> list[int]:
        """The first token of each column that has no others than these."""
        counts = np.bincount(self.at(tokens), minlength=len(self.names))
        return self.first[counts == self.mentions].tolist()


def _linear_part(
    expressions: Expressions, columns: Columns, rows: int, notes: list[Note]
) -> sp.csc_array:
    """The costs, and below them the rows."""
    name, row, coefficient, side = expressions.linear_terms()
    column = columns.at(name)
    columns.tokens.note(
        columns.named_only_at(name[side < 0]),
        "{} is read as a column, though it appears only on a right-hand side",
        notes,
    )
    places, shape = (row - OBJECTIVE, column), (rows + 1, len(columns.names))
    return _summed(columns.tokens, name, side * coefficient, places, shape)


def _quadratic_part(expressions: Expressions, columns: Columns) -> sp.csc_array:
    count = expressions.product_rows.count(OBJECTIVE)  # the objective comes first
    factors = np.array(expressions.factors[:count]).T
    first, second = columns.at(factors)
    weights = np.array(expressions.weights[:count]) / np.where(first == second, 1, 2)
    places, size = (np.minimum(first, second), np.maximum(first, second)), len(columns.names)
    upper = _summed(columns.tokens, factors[0], weights, places, (size, size))
    return sp.csc_array(upper + sp.triu(upper, 1).T)


def _quadratic_rows(expressions: Expressions, columns: Columns) -> list[QuadraticRow]:
    factors = np.array(expressions.factors, np.intp).reshape(-1, 2).T
    first, second = columns.at(factors)
    terms = Triplets(first, second, np.array(expressions.weights) / 2)
    rows, starts, counts = np.unique(
        expressions.product_rows, return_index=True, return_counts=True
    )
    return [
        QuadraticRow(
            row, int(columns.tokens.line[factors[0, at]]), terms.where(np.arange(at, at + count))
        )
        for row, at, count in zip(rows.tolist(), starts, counts, strict=True)
        if row != OBJECTIVE
    ]


def _summed(
    tokens: Tokens,
    name: Indices,
    values: Floats,
    places: tuple[Indices, Indices],
    shape: tuple[int, int],
) -> sp.csc_array:
    """The matrix of these terms, with repeated ones added up."""
    matrix = sp.csc_array((values, places), shape)
    if not np.isfinite(matrix.data).all():
        token = int(name[np.isfinite(matrix[places]).argmin()])
        cause = f"the coefficient of {quote(tokens.text(token))} is infinite or overflows"
        raise tokens.fault(token, cause)
    return matrix
