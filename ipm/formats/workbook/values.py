"""What a cell can hold, and arithmetic on it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

#: A polynomial in the decisions: the coefficient of each sorted tuple of columns, of at most two.
Polynomial = dict[tuple[int, ...], float]
#: A float, bool, str, None for a blank, a `Polynomial`, a `Refusal`, or a 2-D array of them.
Value = Any
MOST_PRODUCTS = 5_000_000


class Refusal(Exception):
    """Why a cell has no value. Like an error value of Excel's, it matters only where it is used."""

    def __init__(self, cause: str, place: str = "") -> None:
        super().__init__(cause, place)
        self.cause, self.place = cause, place


class Range(np.ndarray):
    """The values of an area, which many formulas may search."""

    @cached_property
    def places(self) -> dict[tuple[type, Value], list[int]]:
        """Where each constant stands. The type is in the key since True equals 1 in Python."""
        found: dict[tuple[type, Value], list[int]] = {}
        for at, value in enumerate(self.flat):
            found.setdefault((type(value), constant(value)), []).append(at)
        return found


def constant(value: Value) -> Value:
    if isinstance(value, Refusal):
        raise value
    if isinstance(value, dict):
        raise Refusal("this is not linear or quadratic in the decision cells")
    return value


def number(value: Value) -> float:
    if isinstance(constant(value), str):
        raise Refusal("text stands where a number is needed")
    return float(value or 0)


def polynomial(value: Value) -> Polynomial:
    return value if isinstance(value, dict) else {(): number(value)}


def total(values: Iterable[Value]) -> Value:
    terms: Polynomial = {}
    for value in values:
        for columns, coefficient in polynomial(value).items():
            terms[columns] = terms.get(columns, 0.0) + coefficient
    return _simplest(terms)


def product(first: Value, second: Value) -> Value:
    left, right = polynomial(first), polynomial(second)
    if len(left) * len(right) > MOST_PRODUCTS:
        raise Refusal(f"this product has more than {MOST_PRODUCTS:,} terms")
    terms: Polynomial = {}
    for these, a in left.items():
        for those, b in right.items():
            if len(columns := tuple(sorted(these + those))) > 2:
                raise Refusal("this multiplies more than two decision cells")
            terms[columns] = terms.get(columns, 0.0) + a * b
    return _simplest(terms)


def difference(first: Value, second: Value) -> Value:
    return total((first, product(-1.0, second)))


def power(base: Value, exponent: Value) -> Value:
    if isinstance(base, dict) and number(exponent) in (1, 2):
        return base if exponent == 1 else product(base, base)
    return number(number(base) ** number(exponent))


def order(first: Value, second: Value) -> int:
    """-1, 0 or 1, as Excel compares: numbers come before text, and text ignores case."""
    a, b = _sort_key(constant(first), second), _sort_key(constant(second), first)
    return (a > b) - (a < b)


def _sort_key(value: Value, other: Value) -> tuple[int, Any]:
    if value is None:
        value = type(other)() if isinstance(other, str | bool) else 0.0
    if isinstance(value, str):
        return 1, value.casefold()
    return (2, value) if isinstance(value, bool) else (0, float(f"{value:.15g}"))


def _simplest(terms: Polynomial) -> Value:
    terms = {columns: coefficient for columns, coefficient in terms.items() if coefficient}
    return terms if any(terms) else terms.get((), 0.0)
