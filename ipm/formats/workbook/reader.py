"""From a sheet's hidden `solver_*` names to a problem."""

from __future__ import annotations

import re
from collections.abc import Iterable
from math import inf, isfinite

import numpy as np
import scipy.sparse as sp
from openpyxl.cell import MergedCell

from ipm.errors import InputError
from ipm.formats.lp.names import unused
from ipm.formats.messages import FileError, Note, quote
from ipm.formats.workbook.book import MOST_CELLS, Area, Book, Cell
from ipm.formats.workbook.evaluation import Evaluator, Formula
from ipm.formats.workbook.functions import grid, single
from ipm.formats.workbook.values import Polynomial, Refusal, Value, difference, number, polynomial
from ipm.problems import LP, QP, Program
from ipm.terminal import printable

MAXIMUM, MINIMUM, TARGET = 1, 2, 3
AT_MOST, EQUAL, AT_LEAST, INTEGER, BINARY = 1, 2, 3, 4, 5
AREA = re.compile(r"(?:'[^']*+'|[^,'()])++")
AREAS = re.compile(rf"=\(?{AREA.pattern}(,{AREA.pattern})*+\)?")


def read_workbook(data: bytes, sheet: str | None, notes: list[Note]) -> Program:
    book = Book(data)
    sheet = model_sheet(book, sheet)
    try:
        return _Model(book, sheet, notes).problem()
    except Refusal as refusal:
        place = refusal.place or f"sheet {sheet}"
        raise FileError(None, f"{printable(place)}: {refusal.cause}") from None


def model_sheet(book: Book, sheet: str | None) -> str:
    titles = [each.title for each in book.sheets.values()]
    models = [title for title in titles if book.local_name(title, "solver_adj")]
    chosen = [title for title in models if sheet is None or title.casefold() == sheet.casefold()]
    if len(chosen) == 1:
        return str(chosen[0])
    if not models:
        raise FileError(None, "no sheet holds a model saved by Solver or OpenSolver")
    cause = "several sheets hold a model" if sheet is None else f"no model is on {quote(sheet)}"
    raise FileError(None, f"{cause}; set `sheet` to one of {', '.join(map(quote, models))}")


def decision_cells(book: Book, sheet: str) -> list[Cell]:
    return _unmerged(book, dict.fromkeys(_named_cells(book, sheet, "adj")))


def _unmerged(book: Book, cells: Iterable[Cell]) -> list[Cell]:
    return [cell for cell in cells if not isinstance(book.stored(cell), MergedCell)]


def _definition(book: Book, sheet: str, name: str) -> str:
    if (formula := book.local_name(sheet, f"solver_{name}")) is None:
        raise Refusal(f"the name solver_{name} is missing")
    return formula


def _named_cells(book: Book, sheet: str, name: str) -> list[Cell]:
    formula = _definition(book, sheet, name)
    try:
        return _cells(book, sheet, formula)
    except Refusal as refusal:
        raise Refusal(f"in solver_{name}, {refusal.cause}") from None


def _cells(book: Book, sheet: str, formula: str, depth: int = 0) -> list[Cell]:
    """The cells of a list of areas, which may be given by names."""
    if depth > 3 or not AREAS.fullmatch(formula):
        raise Refusal(f"{quote(formula)} is not a range")
    cells: list[Cell] = []
    for reference in AREA.findall(formula[1:]):
        found = book.resolve(reference.strip(), sheet)
        cells += found.cells() if isinstance(found, Area) else _cells(book, *found, depth + 1)
        if len(cells) > MOST_CELLS:
            raise Refusal(f"{quote(formula)} has more than {MOST_CELLS:,} cells")
    return cells


class _Model:
    def __init__(self, book: Book, sheet: str, notes: list[Note]) -> None:
        self.book, self.sheet, self.notes = book, sheet, notes
        decisions = decision_cells(book, sheet)
        self.columns = {cell: j for j, cell in enumerate(decisions)}
        self.evaluator = Evaluator(book, decisions)
        self.lower, self.upper = np.full(len(decisions), -inf), np.full(len(decisions), inf)
        self.integer = np.zeros(len(decisions), bool)
        self.rows: list[Polynomial] = []
        self.sides: list[tuple[float, float]] = []
        self.row_names: list[str] = []
        self._taken: set[str] = set()

    def problem(self) -> Program:
        if self.has("adj1"):
            raise Refusal("further blocks of decision cells, in solver_adj1, are not supported")
        stated = self.setting("num") if self.has("num") or self.has("lhs1") else 0.0
        if stated < 0 or not stated.is_integer():
            raise Refusal("solver_num is not a number of constraints")
        for index in range(1, int(stated) + 1):
            self.add_constraint(index)
        if self.is_nonnegative():  # only for the cells without a lower bound of their own
            self.lower[self.lower == -inf] = 0
        sense, objective, place = 0.0, polynomial(0.0), ""
        if self.has("opt"):
            cells = _unmerged(self.book, _named_cells(self.book, self.sheet, "opt"))
            if len(cells) != 1:
                raise Refusal("the objective must be one cell")
            cell, sense = cells[0], self.setting("typ")
            objective, place = self.terms(self.evaluator.value(cell), cell), self.place(cell)
            if sense not in (MAXIMUM, MINIMUM, TARGET):
                raise Refusal("solver_typ does not say whether to maximise or minimise")
            if not any(objective):  # as when a macro fills it, or a value was pasted over it
                self.warn(f"the objective {cell.name()} depends on no decision cell")
            if sense == TARGET:
                self.add_row(cell, EQUAL, self.setting("val") if self.has("val") else 0.0, "val")
        count = len(self.columns)
        linear = LP(
            _matrix([objective], count).toarray()[0],
            _matrix(self.rows, count),
            [lower for lower, _ in self.sides],
            [upper for _, upper in self.sides],
            self.lower,
            self.upper,
            offset=objective.get((), 0.0),
            maximize=sense == MAXIMUM,
            row_names=self.row_names,
            column_names=[cell.name(self.sheet) for cell in self.columns],
            integer=self.integer if self.integer.any() else None,
        )
        if not (products := {key: v for key, v in objective.items() if len(key) == 2}):
            return linear
        half = sp.csc_array((list(products.values()), np.array(list(products)).T), (count, count))
        try:
            return QP._of(half + half.T, linear)._checked()
        except InputError as error:
            raise Refusal(str(error), place) from None

    def warn(self, cause: str) -> None:
        self.notes.append(Note(None, printable(f"sheet {self.sheet}: {cause}")))

    def has(self, name: str) -> bool:
        return self.book.local_name(self.sheet, f"solver_{name}") is not None

    def stated(self, name: str) -> Value:
        formula = _definition(self.book, self.sheet, name)
        return self.evaluator.value(Formula(self.sheet, formula, True))

    def setting(self, name: str) -> float:
        value = self.stated(name)
        try:
            return number(single(value))
        except Refusal as refusal:
            raise Refusal(f"in solver_{name}, {refusal.cause}", refusal.place) from None

    def is_nonnegative(self) -> bool:
        if self.has("neg"):
            return self.setting("neg") == 1
        if (self.lower == -inf).any():
            self.warn("solver_neg is missing, so cells without a lower bound are non-negative")
        return True  # as in OpenSolver

    def add_constraint(self, index: int) -> None:
        relation = self.setting(f"rel{index}")
        if relation not in (AT_MOST, EQUAL, AT_LEAST, INTEGER, BINARY):
            raise Refusal(f"constraint {index} is not one of <=, =, >=, int and bin")
        cells = _named_cells(self.book, self.sheet, f"lhs{index}")
        if relation in (INTEGER, BINARY):
            for cell in _unmerged(self.book, cells):
                if (j := self.columns.get(cell)) is None:
                    raise Refusal("only a decision cell can be an integer", cell.name())
                self.integer[j] = True
                if relation == BINARY:
                    self.bound(j, 0.0, 1.0)
            return
        right = grid(self.stated(f"rhs{index}"))
        sides, height = list(right.flat), len({cell.row for cell in cells})
        if len(sides) not in (1, len(cells)) or (min(right.shape) > 1 and len(right) != height):
            raise Refusal(f"the two sides of constraint {index} differ in shape", cells[0].name())
        for cell, side in zip(cells, sides * (len(cells) // len(sides)), strict=True):
            self.add_row(cell, relation, side, f"rhs{index}")

    def add_row(self, cell: Cell, relation: float, side: Value, side_name: str) -> None:
        right = self.terms(side, cell, side_name)
        terms = polynomial(difference(self.terms(self.evaluator.value(cell), cell), right))
        if any(len(columns) > 1 for columns in terms):
            raise Refusal("a constraint must be linear in the decision cells", self.place(cell))
        bound = 0.0 - terms.get((), 0.0)
        sides = (-inf if relation == AT_MOST else bound), (inf if relation == AT_LEAST else bound)
        if cell in self.columns and not any(right):
            return self.bound(self.columns[cell], *sides)
        self.rows.append(terms)
        self.sides.append(sides)
        self.row_names.append(unused(cell.name(self.sheet), self._taken))

    def bound(self, j: int, lower: float, upper: float) -> None:
        self.lower[j], self.upper[j] = max(self.lower[j], lower), min(self.upper[j], upper)

    def terms(self, value: Value, cell: Cell, side_name: str = "") -> Polynomial:
        """The value of a cell, or that of its bound, which the name `side_name` states."""
        try:
            terms = polynomial(value)
            if not all(map(isfinite, terms.values())):
                raise Refusal("a coefficient overflows")
        except Refusal as refusal:
            if refusal.place:
                raise
            side = self.book.local_name(self.sheet, f"solver_{side_name}")
            where = f"in its bound {quote(side)}, " if side else ""
            raise Refusal(where + refusal.cause, self.place(cell)) from None
        return terms

    def place(self, cell: Cell) -> str:
        content = getattr(self.book.stored(cell), "value", None)
        content = getattr(content, "text", content)
        return f"{cell.name()}, {quote(content)}" if isinstance(content, str) else cell.name()


def _matrix(rows: list[Polynomial], columns: int) -> sp.csc_array:
    entries = [
        (i, *key, v) for i, row in enumerate(rows) for key, v in row.items() if len(key) == 1
    ]
    i, j, values = np.reshape(entries, (-1, 3)).T
    return sp.csc_array((values, (i.astype(int), j.astype(int))), (len(rows), columns))
