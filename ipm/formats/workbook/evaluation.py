"""Follow formulas back to the decision cells, and give each cell's value in terms of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ipm.formats.messages import quote
from ipm.formats.workbook.book import Area, Book, Cell, Name
from ipm.formats.workbook.functions import ELEMENTWISE, FUNCTIONS, OF_ARRAYS, grid, single
from ipm.formats.workbook.syntax import LITERAL, REFERENCE, Node, parse
from ipm.formats.workbook.values import Refusal, Value

#: These read cells that their operands do not name, so a saved value may hide a decision.
HIDING = {"INDIRECT", "OFFSET"}


class Formula(NamedTuple):
    sheet: str
    text: str
    is_array: bool


Source = Cell | Area | Name | Formula
#: Yields what it needs, and stores its own value when it ends.
Work = Iterator[Source]


class Evaluator:
    def __init__(self, book: Book, decisions: list[Cell]) -> None:
        self._book = book
        self._values: dict[Source, Value] = {c: {(j,): 1.0} for j, c in enumerate(decisions)}
        #: What depends on a decision, or might.
        self._varying: set[Source] = set(decisions)

    def value(self, wanted: Source) -> Value:
        """A stack stands in for recursion, since a chain of formulas may be thousands long."""
        stack: list[Work] = [iter([wanted])]
        while stack:
            if (source := next(stack[-1], None)) is None:
                stack.pop()
            elif source not in self._values:
                stack.append(self._work(source))
        return self._values[wanted]

    def _work(self, source: Source) -> Work:
        # Only a formula that leads back to this source sees these.
        self._values[source] = Refusal("the references are circular")
        self._varying.add(source)
        try:
            if isinstance(source, Cell):
                yield from self._cell(source)
            elif isinstance(source, Area):
                yield from (cells := list(source.cells()))
                values = np.array([self._values[cell] for cell in cells], object)
                self._store(source, values.reshape(len(source.rows), -1), cells)
            elif isinstance(source, Name):
                yield (formula := Formula(source.sheet, source.formula, True))
                self._store(source, self._values[formula], [formula])
            else:
                yield from self._formula(source)
        except Refusal as refusal:
            self._values[source] = refusal

    def _store(self, source: Source, value: Value, precedents: Sequence[Source]) -> None:
        self._values[source] = value
        if self._varying.isdisjoint(precedents):
            self._varying.remove(source)

    def _cell(self, cell: Cell) -> Work:
        anchor = self._book.array_anchor(cell)
        stored, saved = self._book.stored(anchor or cell), self._book.saved_value(cell)
        if stored is None or stored.data_type != "f":
            return self._store(cell, saved, [])
        text = getattr(stored.value, "text", stored.value)
        if not isinstance(text, str):
            raise Refusal("a data table is not supported", cell.name())
        yield (formula := Formula(cell.sheet, text, anchor is not None))
        value = self._values[formula]
        if formula not in self._varying and saved is not None:
            value = saved
        else:
            value = _element(value, cell, anchor)
        if isinstance(value, Refusal) and not value.place:
            value = Refusal(value.cause, f"{cell.name()}, {quote(text)}")
        self._store(cell, value, [formula])

    def _formula(self, formula: Formula) -> Work:
        tree, sources = parse(formula.text), dict[str, Source]()
        for node in tree.walk():
            if node.name in HIDING or ":" in node.name:
                raise Refusal(f"{quote(node.name)} is not supported")
            if node.name == REFERENCE:
                sources[node.content] = self._book.resolve(node.content, formula.sheet)
        yield from sources.values()
        known = {text: self._values[source] for text, source in sources.items()}
        try:
            value = _evaluated(tree, known, formula.is_array)
        except RecursionError:
            value = Refusal("the formula is too long")
        self._store(formula, value, list(sources.values()))


def _element(value: Value, cell: Cell, anchor: Cell | None) -> Value:
    if anchor is None or grid(value).size == 1:
        return 0.0 if (value := _attempt(single, value)) is None else value
    rows, columns = grid(value).shape
    place = (cell.row - anchor.row) * (rows > 1), (cell.column - anchor.column) * (columns > 1)
    return _attempt(grid(value).__getitem__, place)


def _evaluated(node: Node, known: dict[str, Value], arrays: bool) -> Value:
    if node.name in (LITERAL, REFERENCE):
        return node.content if node.name == LITERAL else known[node.content]
    arrays = arrays or node.name in OF_ARRAYS
    operands = [_evaluated(operand, known, arrays) for operand in node.operands]
    if function := FUNCTIONS.get(node.name):
        return _attempt(function, *operands)
    if not (function := ELEMENTWISE.get(node.name)) or not operands:
        return Refusal(f"{quote(node.name)} is not supported in a formula of the decision cells")
    if arrays and any(grid(each).size > 1 for each in operands):
        each_element = np.frompyfunc(_attempt, 1 + len(operands), 1)
        return _attempt(each_element, function, *map(grid, operands))
    if node.name == "IF":  # a branch may be a whole range
        return _attempt(function, _attempt(single, operands[0]), *operands[1:])
    return _attempt(function, *(_attempt(single, each) for each in operands))


def _attempt(function: Value, *operands: Value) -> Value:
    try:
        return function(*operands)
    except Refusal as refusal:
        return refusal
    except (ArithmeticError, IndexError, TypeError, ValueError):
        return Refusal("an operand is missing, or outside the operation's domain")
