"""Read an LP file's sections and put the problem together."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np
import scipy.sparse as sp

from ipm.formats.lp._parse import OBJECTIVE, Expressions
from ipm.formats.lp.bounds import Bounds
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
    tokens = Tokens(text)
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

    columns = Columns(tokens, sections, notes)
    costs, matrix = _linear_part(expressions, columns, len(rows.starts), notes)
    unused = columns.named_only_in(bounds.spans)
    tokens.note(unused, "{} has a bound, but is in neither the objective nor a row", notes)
    lower, upper, integer = bounds.of(columns.words, notes)
    problem: Program = LP(
        costs,
        matrix,
        *rows.bounds(),
        lower,
        upper,
        offset=offset,
        maximize=objective.heading == MAXIMIZE,
        integer=integer if integer.any() else None,
    )._replace(row_names=rows.names(notes), column_names=columns.names)  # known to be distinct
    if (
        OBJECTIVE in expressions.product_rows[:1]
        and (Q := _quadratic_part(expressions, columns)).count_nonzero()
    ):
        problem = QP._of(Q, problem)

    rows.note_doubts(notes)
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
    start += start < stop and expressions.tokens.kinds[start] == "L"
    end, constant, _ = expressions.read(start, stop, OBJECTIVE)
    if end < stop:
        raise expressions.tokens.unexpected(end, "+, - or a new line with Subject To")
    return constant


class Columns:
    """The columns, in the order in which their names first appear."""

    def __init__(self, tokens: Tokens, sections: list[Section], notes: list[Note]) -> None:
        self.tokens = tokens
        #: The token at which each column is first named, and how often each word is a column.
        self.first, self.mentions = tokens.mentions(section[1:] for section in sections)
        self.words = tokens.word[self.first]
        self.names = tokens.texts(self.first)
        self.of_word = np.zeros(len(tokens.words), np.int32)
        self.of_word[self.words] = np.arange(len(self.words))
        check_names(tokens, self.names, self.first, notes)

    def at(self, token: Indices) -> Indices:
        return self.of_word[self.tokens.word[token]]

    def named_only_in(self, spans: Iterable[Sequence[int]]) -> Indices:
        """The first token of each column that has none outside these spans."""
        first, mentions = self.tokens.mentions(spans)
        return first[(mentions == self.mentions)[self.tokens.word[first]]]


def _linear_part(
    expressions: Expressions, columns: Columns, rows: int, notes: list[Note]
) -> tuple[Floats, sp.csc_array]:
    """The costs and the rows."""
    runs = np.asarray(expressions.runs).reshape(-1, 4)
    columns.tokens.note(
        columns.named_only_in(runs[runs[:, 3] < 0, :2]),
        "{} is read as a column, though it appears only on a right-hand side",
        notes,
    )
    costs, parts = expressions.linear_part(columns.of_word, len(columns.names))
    matrix = sp.csc_array(parts, (rows, len(costs)))
    if not (np.isfinite(costs).all() and np.isfinite(matrix.data).all()):
        row, values = OBJECTIVE, costs
        if np.isfinite(costs).all():
            row = matrix.indices[~np.isfinite(matrix.data)].min()
            values = matrix[[row]].toarray()[0]
        name, _ = columns.tokens.mentions(runs[runs[:, 2] == row, :2])
        raise _overflow(columns.tokens, name, values[columns.at(name)])
    return costs, matrix


def _quadratic_part(expressions: Expressions, columns: Columns) -> sp.csc_array:
    count = np.count_nonzero(np.asarray(expressions.product_rows) == OBJECTIVE)
    factors = _factors(expressions)[:, :count]  # the objective comes first
    first, second = columns.at(factors)
    weights = np.asarray(expressions.weights)[:count] / np.where(first == second, 1, 2)
    places, size = (np.minimum(first, second), np.maximum(first, second)), len(columns.names)
    upper = sp.csc_array((weights, places), (size, size))
    if not np.isfinite(upper.data).all():
        raise _overflow(columns.tokens, factors[0], upper[places])
    return sp.csc_array(upper + sp.triu(upper, 1).T)


def _quadratic_rows(expressions: Expressions, columns: Columns) -> list[QuadraticRow]:
    if not expressions.product_rows or expressions.product_rows[-1] == OBJECTIVE:
        return []
    factors = _factors(expressions)
    first, second = columns.at(factors)
    terms = Triplets(first, second, np.array(expressions.weights) / 2)
    rows, starts, counts = np.unique(
        expressions.product_rows, return_index=True, return_counts=True
    )
    return [
        QuadraticRow(
            row, columns.tokens.line(factors[0, at]), terms.where(np.arange(at, at + count))
        )
        for row, at, count in zip(rows.tolist(), starts, counts, strict=True)
        if row != OBJECTIVE
    ]


def _factors(expressions: Expressions) -> Indices:
    """The tokens of the products' first names, and below them those of the second."""
    return np.asarray(expressions.factors).reshape(-1, 2).T


def _overflow(tokens: Tokens, name: Indices, coefficients: Floats) -> FileError:
    token = int(name[np.isfinite(coefficients).argmin()])
    cause = f"the coefficient of {quote(tokens.text(token))} is infinite or overflows"
    return tokens.fault(token, cause)
