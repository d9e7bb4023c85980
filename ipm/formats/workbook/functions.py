"""Excel's operators and functions, on constants and on polynomials in the decisions."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import pairwise

import numpy as np

from ipm.formats.workbook.values import (
    Refusal,
    Value,
    constant,
    difference,
    number,
    order,
    polynomial,
    power,
    product,
    total,
)

Function = Callable[..., Value]
COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}


def _comparison(holds: Function) -> Function:
    return lambda a, b: holds(order(a, b), 0)


def _of_number(function: Function) -> Function:
    return lambda a: function(number(a))


def _choose(condition: Value, yes: Value, no: Value = False) -> Value:
    return yes if number(condition) else no


#: These take single values, and apply to each element of an array.
ELEMENTWISE: dict[str, Function] = {
    "+": lambda a, b: total((a, b)),
    "-": difference,
    "*": product,
    "/": lambda a, b: product(a, 1 / number(b)),
    "^": power,
    "POWER": power,
    "IF": _choose,
    "NOT": _of_number(operator.not_),
    "ABS": _of_number(abs),
    "SQRT": _of_number(math.sqrt),
    "EXP": _of_number(math.exp),
    "LN": _of_number(math.log),
    **{name: _comparison(holds) for name, holds in COMPARISONS.items()},
}


def grid(value: Value) -> Value:
    return value if isinstance(value, np.ndarray) else np.array([[value]], object)


def single(value: Value) -> Value:
    if grid(value).size != 1:
        raise Refusal("a range stands where one value is needed")
    return grid(value).flat[0]


def _is_numeric(value: Value) -> bool:
    return not (value is None or isinstance(value, str | bool))


def _numbers(*arguments: Value) -> Iterator[Value]:
    """Text, truth values and blanks are skipped in a range."""
    for argument in arguments:
        is_range = isinstance(argument, np.ndarray)
        yield from filter(_is_numeric, argument.flat) if is_range else [argument]


def _alike(*arguments: Value) -> Iterator[tuple[Value, ...]]:
    if len({grid(each).shape for each in arguments}) != 1:
        raise Refusal("the ranges differ in shape")
    return zip(*(grid(each).flat for each in arguments), strict=True)


def _sum_of_products(*arguments: Value) -> Value:
    rows = ([each if _is_numeric(each) else 0.0 for each in row] for row in _alike(*arguments))
    return total(reduce(product, row) for row in rows)


def _matrix_product(first: Value, second: Value) -> Value:
    rows = [[_sum_of_products(row, column) for column in grid(second).T] for row in grid(first)]
    return np.array(rows, object)


def _matches(value: Value, wanted: Value, symbol: str = "=") -> bool:
    """Values of different kinds never match, and text may hold the wildcards * and ?."""
    if type(constant(value)) is not type(wanted):
        return symbol == "<>"
    if isinstance(wanted, str) and symbol in ("=", "<>"):
        parts = re.findall(r"~[*?~]|\*+|.", wanted, re.DOTALL)
        if sum(part[0] == "*" for part in parts) > 2:  # matching would take too long
            raise Refusal("a pattern may have at most two *")
        pattern = "".join({"*": ".*", "?": "."}.get(p[0]) or re.escape(p[-1]) for p in parts)
        return bool(re.fullmatch(pattern, value, re.IGNORECASE | re.DOTALL)) == (symbol == "=")
    return bool(COMPARISONS[symbol](order(value, wanted), 0))


def _meets(value: Value, criterion: Value) -> bool:
    symbol = "="
    if isinstance(criterion, str):
        stated = next(filter(criterion.startswith, COMPARISONS), "")
        symbol, criterion = stated or symbol, criterion[len(stated) :]
        if not criterion:
            return (constant(value) in (None, "")) == (symbol == "=")
    value = _as_typed(value) if symbol == "=" else value
    return _matches(value, 0.0 if criterion is None else _as_typed(criterion), symbol)


def _as_typed(value: Value) -> Value:
    if isinstance(value, str) and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?%?", value):
        return float(value[:-1]) / 100 if value.endswith("%") else float(value)
    return {"TRUE": True, "FALSE": False}.get(value.upper(), value) if type(value) is str else value


def _sum_where(summed: Value, *pairs: Value) -> Value:
    criteria = [constant(single(each)) for each in pairs[1::2]]
    return total(
        term
        for term, *tested in _alike(summed, *pairs[::2])
        if _is_numeric(term) and all(_meets(*pair) for pair in zip(tested, criteria, strict=True))
    )


def _sum_if(tested: Value, criterion: Value, summed: Value = None) -> Value:
    return _sum_where(tested if summed is None else summed, tested, criterion)


def _match(wanted: Value, among: Value, kind: Value = 1.0) -> float:
    wanted, kind = constant(single(wanted)), number(single(kind))
    symbol = "=" if kind == 0 else "<=" if kind > 0 else ">="
    values = list(grid(among).flat)
    places = (at for at, value in enumerate(values, 1) if _matches(value, wanted, symbol))
    if kind:  # Excel's binary search has a defined result only on sorted values
        alike = [value for value in values if type(value) is type(wanted)]
        if any(kind * order(a, b) > 0 for a, b in pairwise(alike)):
            raise Refusal("an approximate lookup needs sorted values")
    if not (place := max(places, default=0) if kind else next(places, 0)):
        raise Refusal("the lookup finds no match")
    return float(place)


def _index(table: Value, row: Value, column: Value = None) -> Value:
    table = grid(table)
    if column is None and len(table) == 1:
        row, column = 1.0, row
    places = [int(number(single(each))) for each in (row, column)]
    if not all(0 <= at <= size for at, size in zip(places, table.shape, strict=True)):
        raise Refusal("the index is outside the range")
    return table[tuple(slice(at - 1, at) if at else slice(None) for at in places)]


def _look_up(wanted: Value, table: Value, column: Value, is_sorted: Value = True) -> Value:
    row = _match(wanted, grid(table)[:, 0], bool(number(single(is_sorted))))
    return _index(table, row, column)


def _transposed(table: Value) -> Value:
    return grid(table).T


def _look_across(wanted: Value, table: Value, *rest: Value) -> Value:
    return _look_up(wanted, _transposed(table), *rest)


def _truths(*arguments: Value) -> list[float]:
    return [number(value) for each in arguments for value in grid(each).flat if value is not None]


def _average(*arguments: Value) -> Value:
    terms = [*map(polynomial, _numbers(*arguments))]
    return product(total(terms), 1 / len(terms))


#: These take whole ranges.
FUNCTIONS: dict[str, Function] = {
    "SUM": lambda *each: total(_numbers(*each)),
    "SUMSQ": lambda *each: total(product(term, term) for term in _numbers(*each)),
    "AVERAGE": _average,
    "SUMPRODUCT": _sum_of_products,
    "SUMIF": _sum_if,
    "SUMIFS": _sum_where,
    "MMULT": _matrix_product,
    "TRANSPOSE": _transposed,
    "INDEX": _index,
    "MATCH": _match,
    "VLOOKUP": _look_up,
    "HLOOKUP": _look_across,
    "MIN": lambda *each: min(map(number, _numbers(*each)), default=0.0),
    "MAX": lambda *each: max(map(number, _numbers(*each)), default=0.0),
    "AND": lambda *each: all(_truths(*each)),
    "OR": lambda *each: any(_truths(*each)),
}
#: Excel evaluates the operands of these as arrays, in any formula.
OF_ARRAYS = {"SUMPRODUCT", "MMULT"}
