"""Excel's operators and functions, on constants and on polynomials in the decisions."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import pairwise

import numpy as np

from ipm.formats.messages import quote
from ipm.formats.workbook.values import (
    Range,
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
LONGEST_TEXT = 32_767
NUMERAL = re.compile(r" *[-+]?(\d++\.?\d*|\.\d+)([eE][-+]?\d+)?(%| *)")
#: Excel reads a criterion such as 1/2/2024, 1-Jan, $5 or 1,5 by the computer's regional settings.
REGIONAL = re.compile(
    r"(?=.*\d)([-+\d\s.,/:()%$€£¥]|[ap]m|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*+)++",
    re.IGNORECASE,
)


def _comparison(holds: Function) -> Function:
    return lambda a, b: holds(order(a, b), 0)


def _of_number(function: Function) -> Function:
    return lambda a: function(number(a))


def _choose(condition: Value, yes: Value, no: Value = False) -> Value:
    return yes if number(condition) else no


def _text(value: Value) -> str:
    if isinstance(constant(value), float):
        return f"{value:.15G}"
    return str(value).upper() if isinstance(value, bool) else value or ""


def _joined(first: Value, second: Value) -> str:
    if len(text := _text(first) + _text(second)) > LONGEST_TEXT:
        raise Refusal("the text is too long for a cell")
    return text


#: These take single values, and apply to each element of an array.
ELEMENTWISE: dict[str, Function] = {
    "+": lambda a, b: total((a, b)),
    "-": difference,
    "*": product,
    "/": lambda a, b: product(a, 1 / number(b)),
    "^": power,
    "&": _joined,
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


def _check_alike(*arguments: Value) -> None:
    for each in arguments:
        if isinstance(each, Refusal):
            raise each
    if len({grid(each).shape for each in arguments}) != 1:
        raise Refusal("the ranges differ in shape")


def _sum_of_products(*arguments: Value) -> Value:
    _check_alike(*arguments)
    factors = zip(*(grid(each).flat for each in arguments), strict=True)
    return total(map(_product_or_zero, factors))


def _product_or_zero(factors: tuple[Value, ...]) -> Value:
    """Text counts as 0, as in Excel. As a coefficient, text with a digit was meant as a number."""
    if all(map(_is_numeric, factors)):
        return reduce(product, factors)
    texts = [each for each in factors if isinstance(each, str) and re.search(r"\d", each)]
    if texts and any(isinstance(each, dict) for each in factors):
        raise Refusal(f"the coefficient {quote(texts[0])} is text, which Excel counts as 0")
    return reduce(product, (each if _is_numeric(each) else 0.0 for each in factors))


def _matrix_product(first: Value, second: Value) -> Value:
    if any(isinstance(each, str | bool) for side in (first, second) for each in grid(side).flat):
        raise Refusal("MMULT takes only numbers")
    rows = [[_sum_of_products(row, column) for column in grid(second).T] for row in grid(first)]
    return np.array(rows, object)


def _matches(value: Value, wanted: Value, symbol: str = "=") -> bool:
    """Values of different kinds never match, and text may hold the wildcards * and ?."""
    if type(constant(value)) is not type(wanted):
        return symbol == "<>"
    if isinstance(wanted, str) and symbol in ("=", "<>"):
        if {"*", "?", "~"}.isdisjoint(wanted):
            return bool(value.lower() == wanted.lower()) == (symbol == "=")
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
            return {"": value in (None, ""), "=": value is None}.get(stated, value is not None)
        if (
            type(value) is float
            and _as_typed(criterion) is criterion
            and REGIONAL.fullmatch(criterion)
        ):
            raise Refusal(f"the criterion {quote(criterion)} depends on regional settings")
    value = _as_typed(value) if symbol == "=" else value
    return _matches(value, 0.0 if criterion is None else _as_typed(criterion), symbol)


def _as_typed(value: Value) -> Value:
    if isinstance(value, str) and NUMERAL.fullmatch(value):
        return float(value[:-1]) / 100 if value.endswith("%") else float(value)
    return {"TRUE": True, "FALSE": False}.get(value.upper(), value) if type(value) is str else value


def _places(tested: Value, criterion: Value) -> set[int]:
    """Each distinct value is tested once, so a long list with few labels is quick to search."""
    criterion = constant(single(criterion))
    groups = (tested if isinstance(tested, Range) else grid(tested).view(Range)).places
    return {at for (_, value), group in groups.items() if _meets(value, criterion) for at in group}


def _sum_where(summed: Value, *pairs: Value) -> Value:
    _check_alike(summed, *pairs[::2])
    places = set.intersection(
        *(_places(*each) for each in zip(pairs[::2], pairs[1::2], strict=True))
    )
    return total(_numbers(grid(summed).flat[sorted(places)]))


def _sum_if(tested: Value, criterion: Value, summed: Value = None) -> Value:
    return _sum_where(tested if summed is None else summed, tested, criterion)


def _match(wanted: Value, among: Value, kind: Value = 1.0) -> float:
    wanted, kind = constant(single(wanted)), number(single(kind))
    symbol = "=" if kind == 0 else "<=" if kind > 0 else ">="
    if wanted is None or min(grid(among).shape) > 1:
        raise Refusal("a lookup needs a value, and one row or column to search")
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
    row = _match(wanted, grid(table)[:, :1], bool(number(single(is_sorted))))
    return _index(table, row, column)


def _look_beside(wanted: Value, among: Value, results: Value) -> Value:
    """XLOOKUP's exact match, which knows no wildcards."""
    if isinstance(wanted := single(wanted), str):
        wanted = re.sub(r"[*?~]", r"~\g<0>", wanted)
    place, axis = _match(wanted, among, 0.0), int(grid(among).shape[1] > 1)
    if grid(results).shape[axis] != grid(among).size:
        raise Refusal("the ranges differ in shape")
    return _index(results, 0.0, place) if axis else _index(results, place, 0.0)


def _option(index: Value, *options: Value) -> Value:
    if not 1 <= (at := int(number(single(index)))) <= len(options):
        raise Refusal("the index is outside the list")
    return options[at - 1]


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
    "PRODUCT": lambda *each: reduce(product, [*_numbers(*each)] or [0.0], 1.0),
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
    "XLOOKUP": _look_beside,
    "CHOOSE": _option,
    "TRUE": partial(bool, 1),
    "FALSE": partial(bool, 0),
    "MIN": lambda *each: min(map(number, _numbers(*each)), default=0.0),
    "MAX": lambda *each: max(map(number, _numbers(*each)), default=0.0),
    "AND": lambda *each: all(_truths(*each)),
    "OR": lambda *each: any(_truths(*each)),
}
#: Excel evaluates the operands of these as arrays, in any formula.
OF_ARRAYS = {"SUMPRODUCT", "MMULT"}
