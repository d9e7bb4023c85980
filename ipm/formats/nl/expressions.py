"""Read an expression in prefix notation, with an explicit stack so that depth is unlimited."""

from __future__ import annotations

from typing import Any, NamedTuple

from ipm.formats.messages import quote
from ipm.formats.nl import operators as op
from ipm.formats.nl.algebra import Graph, Nonlinear, Value
from ipm.formats.nl.records import Records

_CONSTANTS = {"n": "d", "l": "i", "s": "h"}
_SIGNS = {op.PLUS: (1.0, 1.0), op.MINUS: (1.0, -1.0), op.NEGATE: (-1.0,)}


class _Open(NamedTuple):
    """An operator that waits for its operands."""

    code: int
    line: int | None
    wanted: int
    operands: list[Any]


class Expressions:
    def __init__(self, records: Records, columns: int) -> None:
        self._records = records
        self._columns = columns
        self.graph = Graph(columns)
        #: The defined variables so far, whose numbers follow the columns'.
        self.defined: dict[int, Value] = {}

    def read(self) -> Value:
        stack: list[_Open] = []
        while True:
            key = self._records.key()
            if key == "o":
                stack.append(self._open())
            elif stack:
                stack[-1].operands.append(self._leaf(key))
            else:
                return self._leaf(key)
            while len(stack[-1].operands) == stack[-1].wanted:
                value = self._apply(stack.pop())
                if not stack:
                    return value
                stack[-1].operands.append(value)

    def variable(self, index: int) -> Value:
        if 0 <= index < self._columns:
            return index
        if index not in self.defined:
            raise self._records.error(f"variable {index} is not defined before it is used")
        return self.defined[index]

    def _leaf(self, key: str) -> Value:
        records = self._records
        if key == "v":
            return self.variable(*records.fields("i"))
        if key not in _CONSTANTS:
            raise records.error(f"expected o, v or n in an expression, not {quote(key)}")
        try:
            return float(*records.fields(_CONSTANTS[key]))
        except OverflowError:
            raise records.error("the number is too large") from None

    def _open(self) -> _Open:
        records = self._records
        (code,) = records.fields("i")
        if code not in op.OPERATORS:
            raise records.error(f"the operator o{code} is not known")
        line, wanted = records.line, op.OPERATORS[code].operands
        if wanted is None:
            wanted = records.count(*records.fields("i")).stop
        # The count is of slopes; the breakpoints and the variable are as many operands again.
        return _Open(code, line, 2 * wanted if code == op.PIECEWISE else wanted, [])

    def _apply(self, complete: _Open) -> Value:
        code, line, _, operands = complete
        graph = self.graph
        name, _, evaluate = op.OPERATORS[code]
        if code == op.SUM:
            return graph.sum((operand, 1.0) for operand in operands)
        if code in _SIGNS:
            return graph.sum(zip(operands, _SIGNS[code], strict=True))
        for operand in operands:
            if isinstance(operand, Nonlinear):
                return operand
        if code in (op.TIMES, op.SQUARE):
            return graph.product(operands[0], operands[-1], line)
        try:
            if evaluate and all(isinstance(operand, float) for operand in operands):
                return float(evaluate(*operands))
            if code == op.DIVIDE and isinstance(operands[1], float):
                return graph.product(operands[0], 1 / operands[1], line)
        except (ArithmeticError, ValueError) as error:
            return Nonlinear(line, f"cannot be evaluated ({error})")
        if code in op.POWERS and isinstance(operands[1], float):
            base, exponent = operands
            if exponent == 2:
                return graph.product(base, base, line)
            return {0.0: 1.0, 1.0: base}.get(exponent, Nonlinear(line, f"uses ^{exponent:g}"))
        return Nonlinear(line, f"uses {name}")
