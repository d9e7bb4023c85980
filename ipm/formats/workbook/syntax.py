"""From a formula's text to a tree. Nothing in a formula is ever run as code."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError

from ipm.formats.messages import quote
from ipm.formats.workbook.values import Refusal

REFERENCE, LITERAL = "reference", "literal"
#: From the loosest to the tightest. All group from the left, and a sign binds tighter still.
LEVELS = ("=", "<>", "<", ">", "<=", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",)


class Node(NamedTuple):
    """An operator or a function with its operands, or a leaf with its content."""

    name: str
    operands: tuple[Node, ...] = ()
    content: Any = None

    def walk(self) -> Iterator[Node]:
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += node.operands


ZERO = Node(LITERAL, content=0.0)


def parse(formula: str) -> Node:
    try:
        parser = _Parser(Tokenizer(formula).items)
        tree = parser.expression()
        parser.expect("end")
    except (TokenizerError, AssertionError, IndexError, RecursionError):  # the tokenizer asserts
        raise Refusal("the formula cannot be read") from None
    return tree


class _Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self.waiting = [Token("", "end"), *(t for t in tokens[::-1] if t.type != Token.WSPACE)]

    def expect(self, kind: str) -> None:
        if (token := self.waiting.pop()).type != kind:
            raise Refusal(f"{quote(token.value)} is not supported here")

    def expression(self, level: int = 0) -> Node:
        if level == len(LEVELS):
            return self.signed()
        tree = self.expression(level + 1)
        while self.waiting[-1].type == Token.OP_IN and self.waiting[-1].value in LEVELS[level]:
            tree = Node(self.waiting.pop().value, (tree, self.expression(level + 1)))
        return tree

    def signed(self) -> Node:
        if self.waiting[-1].type == Token.OP_PRE:
            sign = self.waiting.pop().value
            return self.signed() if sign == "+" else Node(sign, (ZERO, self.signed()))
        tree = self.operand()
        while self.waiting[-1].type == Token.OP_POST:
            self.waiting.pop()
            tree = Node("/", (tree, Node(LITERAL, content=100.0)))
        return tree

    def operand(self) -> Node:
        token = self.waiting[-1]
        if token.subtype != Token.OPEN:
            self.expect(Token.OPERAND)
            return _leaf(token)
        self.waiting.pop()
        if token.type == Token.FUNC:
            return Node(token.value[:-1].upper().removeprefix("_XLFN."), self.arguments())
        tree = self.array() if token.type == Token.ARRAY else self.expression()
        self.expect(token.type)
        return tree

    def arguments(self) -> tuple[Node, ...]:
        """One that is left empty, as in VLOOKUP(a, b, 2,), is zero."""
        found: list[Node] = []
        while self.waiting[-1].subtype != Token.CLOSE:
            if found:
                self.expect(Token.SEP)
            is_empty = self.waiting[-1].subtype in (Token.ARG, Token.CLOSE)
            found.append(ZERO if is_empty else self.expression())
        self.waiting.pop()
        return tuple(found)

    def array(self) -> Node:
        rows = [[self.element()]]
        while self.waiting[-1].type == Token.SEP:
            if self.waiting.pop().subtype == Token.ROW:
                rows.append([])
            rows[-1].append(self.element())
        if len(set(map(len, rows))) > 1:
            raise Refusal("the rows of an array differ in length")
        return Node(LITERAL, content=np.array(rows, object))

    def element(self) -> Any:
        match self.signed():
            case Node(name, (), content) if name == LITERAL and np.ndim(content) == 0:
                return content
            case Node("-", (_, Node(content=float(size)))):
                return -size
        raise Refusal("an array in braces may hold only constants")


def _leaf(token: Token) -> Node:
    text = token.value
    # The tokenizer takes the names Inf and NaN for numbers.
    if token.subtype == Token.RANGE or (token.subtype == Token.NUMBER and text.isalpha()):
        return Node(REFERENCE, content=text)
    if token.subtype == Token.NUMBER:
        return Node(LITERAL, content=float(text))
    if token.subtype == Token.TEXT:
        return Node(LITERAL, content=text[1:-1].replace('""', '"'))
    if token.subtype == Token.LOGICAL:
        return Node(LITERAL, content=text == "TRUE")
    return Node(LITERAL, content=Refusal(f"it holds the error {quote(text)}"))
