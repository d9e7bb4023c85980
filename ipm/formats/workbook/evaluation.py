"""Follow formulas back to the decision cells, and give each cell's value in terms of them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ipm.formats.messages import quote
from ipm.formats.workbook.book import Area, Book, Cell, Name, is_relative
from ipm.formats.workbook.functions import ELEMENTWISE, FUNCTIONS, OF_ARRAYS, grid, single
from ipm.formats.workbook.syntax import LITERAL, REFERENCE, Node, parse
from ipm.formats.workbook.values import Range, Refusal, Value

#: These read cells that their operands do not name, so a saved value may hide a decision.
HIDING = {"INDIRECT", "OFFSET"}
OTHER_WORKBOOK = re.compile(r"'?\[[1-9]")


class Formula(NamedTuple):
    sheet: str
    text: str
    is_array: bool
    #: Given only where it matters, so that cells with the same formula share the work.
    row: int = 0


class Precedents(NamedTuple):
    """Its value is the formula's tree, and what each reference in it means, by the node's id."""

    formula: Formula


Source = Cell | Area | Name | Formula | Precedents
#: Yields what it needs, and stores its own value when it ends.
Work = Iterator[Source]


class Evaluator:
    def __init__(self, book: Book, decisions: list[Cell]) -> None:
        self._book = book
        self._values: dict[Source, Value] = {c: {(j,): 1.0} for j, c in enumerate(decisions)}
        book.cover(cell[1:] for cell in decisions)  # which may be blank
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
                self._store(source, values.reshape(len(source.rows), -1).view(Range), cells)
            elif isinstance(source, Name):
                yield from self._name(source)
            elif isinstance(source, Precedents):
                yield from self._precedents(source)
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
        stored = self._book.stored(anchor or cell)
        if stored is None or stored.data_type != "f":
            return self._store(cell, self._book.typed_value(cell), [])
        text = getattr(stored.value, "text", stored.value)
        if not isinstance(text, str):
            raise Refusal("a data table is not supported", cell.name())
        formula = Formula(cell.sheet, text, anchor is not None, cell.row if "[" in text else 0)
        yield (precedents := Precedents(formula))
        is_constant = precedents not in self._varying
        if not is_constant or (value := self._book.saved_value(cell)) is None:
            yield formula
            value = _element(self._values[formula], cell, anchor)
        if isinstance(value, Refusal) and not value.place:
            advice = "; the cell has no saved value, so recalculate the workbook and save it"
            value = Refusal(value.cause + advice * is_constant, f"{cell.name()}, {quote(text)}")
        self._store(cell, value, [precedents])

    def _name(self, name: Name) -> Work:
        references = (node.content for node in parse(name.formula).walk() if node.name == REFERENCE)
        if any(map(is_relative, references)):  # its meaning moves with the cell that uses it
            raise Refusal(
                f"a name for the relative reference {quote(name.formula)} is not supported"
            )
        yield (formula := Formula(name.sheet, name.formula, True))
        self._store(name, self._values[formula], [formula])

    def _precedents(self, precedents: Precedents) -> Work:
        sheet, text, _, row = precedents.formula
        tree, sources = parse(text), dict[int, Source]()
        for node in tree.walk():
            if node.name == REFERENCE:
                if not OTHER_WORKBOOK.match(node.content):
                    sources[id(node)] = self._book.resolve(node.content, sheet, row)
            elif node.name != LITERAL and self._may_hide(node.name, sheet):
                raise Refusal(f"{quote(node.name)} is not supported")
        for node in tree.walk():
            if node.name == "SUMIF" and len(node.operands) == 3:
                tested, _, summed = (self._area(sources.get(id(each))) for each in node.operands)
                if tested and summed:
                    sources[id(node.operands[2])] = summed.shaped_like(tested)  # as Excel does
        yield from sources.values()
        self._store(precedents, (tree, sources), list(sources.values()))

    def _may_hide(self, function: str, sheet: str) -> bool:
        is_lambda = "LAMBDA(" in (self._book.definition(sheet, function) or "")
        return function in HIDING or ":" in function or is_lambda

    def _area(self, source: Source | None) -> Area | None:
        """The area that a reference means, directly or by a name."""
        if isinstance(source, Name) and (tree := parse(source.formula)).name == REFERENCE:
            if is_relative(tree.content) or OTHER_WORKBOOK.match(tree.content):
                return None
            source = self._book.resolve(tree.content, source.sheet)
        return source if isinstance(source, Area) else None

    def _formula(self, formula: Formula) -> Work:
        yield (precedents := Precedents(formula))
        if isinstance(found := self._values[precedents], Refusal):
            raise found
        tree, sources = found
        known = {node: self._values[source] for node, source in sources.items()}
        try:
            value = _evaluated(tree, known, formula.is_array, formula.is_array)
        except RecursionError:
            value = Refusal("the formula is too long")
        self._store(formula, value, [precedents])


def _element(value: Value, cell: Cell, anchor: Cell | None) -> Value:
    if anchor is None:
        value = _attempt(single, value)
    else:
        rows, columns = grid(value).shape
        place = (cell.row - anchor.row) * (rows > 1), (cell.column - anchor.column) * (columns > 1)
        value = _attempt(grid(value).__getitem__, place)
    return 0.0 if value is None else value


def _evaluated(node: Node, known: dict[int, Value], arrays: bool, is_array: bool) -> Value:
    """Operators apply to each element if `arrays` is set, but IF only in an array formula."""
    if node.name == LITERAL:
        return node.content
    if node.name == REFERENCE:
        return known[id(node)] if id(node) in known else Refusal("it refers to another workbook")
    arrays = arrays or node.name in OF_ARRAYS
    operands = [_evaluated(operand, known, arrays, is_array) for operand in node.operands]
    if function := FUNCTIONS.get(node.name):
        return _attempt(function, *operands)
    if not (function := ELEMENTWISE.get(node.name)) or not operands:
        return Refusal(f"{quote(node.name)} is not supported")
    if node.name == "IF" and (not is_array or grid(operands[0]).size == 1):
        return _attempt(function, _attempt(single, operands[0]), *operands[1:])  # a whole branch
    if arrays and any(grid(each).size > 1 for each in operands):
        each_element = np.frompyfunc(_attempt, 1 + len(operands), 1)
        return _attempt(each_element, function, *(np.asarray(grid(each)) for each in operands))
    return _attempt(function, *(_attempt(single, each) for each in operands))


def _attempt(function: Value, *operands: Value) -> Value:
    try:
        return function(*operands)
    except Refusal as refusal:
        return refusal
    except (ArithmeticError, IndexError, TypeError, ValueError):
        return Refusal("an operand is missing, or outside the operation's domain")
