"""From a sheet's hidden `solver_*` names to a problem."""

from __future__ import annotations

import re
from math import inf, isfinite

import numpy as np
import scipy.sparse as sp
from openpyxl.cell import MergedCell

from ipm.errors import InputError
from ipm.formats.lp.names import unused
from ipm.formats.messages import FileError, quote
from ipm.formats.workbook.book import Area, Book, Cell
from ipm.formats.workbook.evaluation import Evaluator, Formula
from ipm.formats.workbook.functions import grid, single
from ipm.formats.workbook.values import Polynomial, Refusal, Value, difference, number, polynomial
from ipm.problems import LP, QP, Program
from ipm.terminal import printable

MAXIMUM, MINIMUM, TARGET = 1, 2, 3
AT_MOST, EQUAL, AT_LEAST, INTEGER, BINARY = 1, 2, 3, 4, 5
AREAS = re.compile(r"(?:'[^']*+'|[^,'()])++")


def read_workbook(data: bytes, sheet: str | None) -> Program:
    book = Book(data)
    sheet = model_sheet(book, sheet)
    try:
        return _Model(book, sheet).problem()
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
    cells = dict.fromkeys(_cells(book, sheet, book.local_name(sheet, "solver_adj") or ""))
    return [cell for cell in cells if not isinstance(book.stored(cell), MergedCell)]


def _cells(book: Book, sheet: str, formula: str, depth: int = 0) -> list[Cell]:
    """The cells of a list of areas, which may be given by names."""
    if depth > 3 or not (references := AREAS.findall(formula[1:])):
        raise Refusal(f"{quote(formula)} is not a range")
    cells: list[Cell] = []
    for reference in references:
        found = book.resolve(reference, sheet)
        cells += found.cells() if isinstance(found, Area) else _cells(book, *found, depth + 1)
    return cells


class _Model:
    def __init__(self, book: Book, sheet: str) -> None:
        self.book, self.sheet = book, sheet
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
        for index in range(1, int(self.setting("num")) + 1):
            self.add_constraint(index)
        if self.setting("neg") == 1:  # only for the cells without a lower bound of their own
            self.lower[self.lower == -inf] = 0
        sense, objective, place = self.setting("typ"), polynomial(0.0), ""
        if formula := self.book.local_name(self.sheet, "solver_opt"):
            cell = _cells(self.book, self.sheet, formula)[0]
            objective, place = self.terms(self.evaluator.value(cell), cell), self.place(cell)
            if sense not in (MAXIMUM, MINIMUM, TARGET):
                raise Refusal("solver_typ does not say whether to maximise or minimise")
            if sense == TARGET:
                self.add_row(cell, EQUAL, self.setting("val"))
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

    def stated(self, name: str) -> Value:
        if (formula := self.book.local_name(self.sheet, f"solver_{name}")) is None:
            raise Refusal(f"the name solver_{name} is missing")
        return self.evaluator.value(Formula(self.sheet, formula, True))

    def setting(self, name: str) -> float:
        is_stated = self.book.local_name(self.sheet, f"solver_{name}")
        return number(single(self.stated(name))) if is_stated else 0.0

    def add_constraint(self, index: int) -> None:
        relation = self.setting(f"rel{index}")
        if relation not in (AT_MOST, EQUAL, AT_LEAST, INTEGER, BINARY):
            raise Refusal(f"constraint {index} is not one of <=, =, >=, int and bin")
        formula = self.book.local_name(self.sheet, f"solver_lhs{index}") or ""
        cells = _cells(self.book, self.sheet, formula)
        if relation in (INTEGER, BINARY):
            for cell in cells:
                if (j := self.columns.get(cell)) is None:
                    raise Refusal("only a decision cell can be an integer", cell.name())
                self.integer[j] = True
                if relation == BINARY:
                    self.bound(j, 0.0, 1.0)
            return
        sides = list(grid(self.stated(f"rhs{index}")).flat)
        if len(sides) not in (1, len(cells)):
            raise Refusal(f"the two sides of constraint {index} differ in size")
        for cell, side in zip(cells, sides * (len(cells) // len(sides)), strict=True):
            self.add_row(cell, relation, side)

    def add_row(self, cell: Cell, relation: float, side: Value) -> None:
        right = self.terms(side, cell, "in its bound, ")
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

    def terms(self, value: Value, cell: Cell, where: str = "") -> Polynomial:
        try:
            terms = polynomial(value)
        except Refusal as refusal:
            if refusal.place:
                raise
            raise Refusal(where + refusal.cause, self.place(cell)) from None
        if not all(map(isfinite, terms.values())):
            raise Refusal(where + "a coefficient overflows", self.place(cell))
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
