"""From a formula's text to a tree. Nothing in a formula is ever run as code."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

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


def parse(formula: str) -> Node:
    try:
        parser = _Parser(Tokenizer(formula).items)
        tree = parser.expression()
        parser.expect("end")
    except (TokenizerError, IndexError, RecursionError):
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
            return Node(sign, (Node(LITERAL, content=0.0), self.signed()))
        tree = self.operand()
        while self.waiting[-1].type == Token.OP_POST:
            self.waiting.pop()
            tree = Node("/", (tree, Node(LITERAL, content=100.0)))
        return tree

    def operand(self) -> Node:
        token = self.waiting[-1]
        if token.subtype != Token.OPEN or token.type == Token.ARRAY:
            self.expect(Token.OPERAND)
            return _leaf(token)
        self.waiting.pop()
        operands = []
        while self.waiting[-1].subtype != Token.CLOSE:
            operands.append(self.expression())
            if token.type == Token.FUNC and self.waiting[-1].subtype != Token.CLOSE:
                self.expect(Token.SEP)
        self.waiting.pop()
        if token.type == Token.FUNC:
            return Node(token.value[:-1].upper(), tuple(operands))
        if len(operands) != 1:
            raise Refusal("parentheses must hold one expression")
        return operands[0]


def _leaf(token: Token) -> Node:
    text = token.value
    if token.subtype == Token.RANGE:
        return Node(REFERENCE, content=text)
    if token.subtype == Token.NUMBER:
        return Node(LITERAL, content=float(text))
    if token.subtype == Token.TEXT:
        return Node(LITERAL, content=text[1:-1].replace('""', '"'))
    if token.subtype == Token.LOGICAL:
        return Node(LITERAL, content=text == "TRUE")
    return Node(LITERAL, content=Refusal(f"it holds the error {quote(text)}"))
