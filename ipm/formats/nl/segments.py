"""Collect what the segments of an .nl file say. Each opens with a letter."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ipm.formats.messages import quote
from ipm.formats.nl.algebra import Value
from ipm.formats.nl.expressions import Expressions
from ipm.formats.nl.header import Header
from ipm.formats.nl.records import Records
from linsolve.arrays import Floats

#: For each kind of bound: its fields, and the lower and upper bound that they give.
_BOUNDS: dict[str, tuple[str, Callable[..., tuple[float, float]]]] = {
    "0": ("dd", lambda lower, upper: (lower, upper)),
    "1": ("d", lambda upper: (-inf, upper)),
    "2": ("d", lambda lower: (lower, inf)),
    "3": ("", lambda: (-inf, inf)),
    "4": ("d", lambda value: (value, value)),
}
_COMPLEMENTARITY = "5"
_SOS_SUFFIXES = b"sosno", b"sos"
REAL_SUFFIX = 4


class Body(NamedTuple):
    """The part of a constraint or objective that is written as an expression."""

    line: int | None
    value: Value


class Entries:
    """The nonzeros of the constraints' or the objectives' linear parts."""

    def __init__(self) -> None:
        self.rows: list[int] = []
        self.columns: list[int] = []
        self.values: list[float] = []


class Segments:
    """The dictionaries are by segment letter."""

    def __init__(self, header: Header, records: Records) -> None:
        self._header, self._records = header, records
        self._expressions = Expressions(records, header.columns)
        self._seen: set[str] = set()
        variables, constraints = (header.columns, "variable"), (header.rows, "constraint")
        self._counted = (
            dict.fromkeys("bx", variables)
            | dict.fromkeys("CJrd", constraints)
            | dict.fromkeys("OG", (header.objectives, "objective"))
        )
        self.graph = self._expressions.graph
        self.bodies: dict[str, dict[int, Body]] = {"C": {}, "O": {}}
        self.maximize: dict[int, bool] = {}
        self.linear = {"J": Entries(), "G": Entries()}
        self.bounds = {"r": np.empty((0, 2)), "b": np.empty((0, 2))}
        self.initial: dict[str, Floats] = {}

    def read(self) -> None:
        readers = {
            **dict.fromkeys("CO", self._body),
            **dict.fromkeys("JG", self._linear),
            **dict.fromkeys("rb", self._bounds),
            **dict.fromkeys("xd", self._initial),
            **dict.fromkeys("kK", self._column_sizes),
            **{"V": self._defined, "S": self._suffix, "F": self._function, "L": self._logical},
        }
        while not self._records.at_end():
            key = self._records.key()
            if key not in readers:
                raise self._records.error(f"no segment starts with {quote(key)}")
            readers[key](key)
        self._check_complete()

    def _check_complete(self) -> None:
        """The format has no end marker, so detect a truncated file from the header's counts."""
        header, error = self._header, self._records.error
        wanted = [key for key in "rb" if self._counted[key][0]]
        wanted += [f"{key}{i}" for key in "CO" for i in range(self._counted[key][0])]
        for name in wanted:
            if name not in self._seen:
                raise error(f"the file ends without segment {name}")
        for key, count in ("J", header.row_nonzeros), ("G", header.objective_nonzeros):
            if (found := len(self.linear[key].values)) < count:
                raise error(f"the file ends after {found} of its {count} entries in {key} segments")

    def _once(self, name: str) -> None:
        if name in self._seen:
            raise self._records.error(f"segment {name} is stated twice")
        self._seen.add(name)

    def _numbered(self, key: str, layout: str) -> list[Any]:
        fields = self._records.fields(layout)
        self._once(f"{key}{self._records.index(fields[0], *self._counted[key])}")
        return fields

    def _body(self, key: str) -> None:
        index, *sense = self._numbered(key, "ii" if key == "O" else "i")
        if sense:
            self.maximize[index] = sense != [0]
        self.bodies[key][index] = Body(self._records.line, self._expressions.read())

    def _linear(self, key: str) -> None:
        index, count = self._numbered(key, "ii")
        entries = self.linear[key]
        for column, value in self._records.pairs(count, *self._counted["b"]):
            entries.columns.append(column)
            entries.values.append(value)
        entries.rows += [index] * count

    def _bounds(self, key: str) -> None:
        records, bounds = self._records, []
        records.fields("")
        self._once(key)
        for _ in range(self._counted[key][0]):
            kind = records.key()
            if kind == _COMPLEMENTARITY and key == "r":
                raise records.error("complementarity constraints are not supported")
            if kind not in _BOUNDS:
                raise records.error(f"a bound starts with 0, 1, 2, 3 or 4, not {quote(kind)}")
            layout, meaning = _BOUNDS[kind]
            bounds.append(meaning(*records.fields(layout)))
        self.bounds[key] = np.array(bounds).reshape(-1, 2)

    def _initial(self, key: str) -> None:
        size, kind = self._counted[key]
        (count,) = self._records.fields("i")
        for index, value in self._records.pairs(count, size, kind):
            if key not in self.initial:
                self.initial[key] = np.zeros(size)
            self.initial[key][index] = value

    def _column_sizes(self, _: str) -> None:
        (count,) = self._records.fields("i")
        for _column in range(count):  # -1 where there are no columns
            self._records.fields("i")

    def _defined(self, key: str) -> None:
        records, expressions, header = self._records, self._expressions, self._header
        index, count, _ = records.fields("iii")
        if not 0 <= index - header.columns < header.defined:
            raise records.error(f"defined variable {index} is not declared in the header")
        self._once(f"{key}{index}")
        pairs = (records.fields("id") for _ in records.count(count))
        parts = [(expressions.variable(variable), weight) for variable, weight in pairs]
        expressions.defined[index] = self.graph.sum([*parts, (expressions.read(), 1.0)])

    def _suffix(self, _: str) -> None:
        """Suffixes are only hints, except those that declare special ordered sets."""
        records = self._records
        kind, count, name = records.fields("iis")
        for _entry in records.count(count):
            _index, value = records.fields("id" if kind & REAL_SUFFIX else "ii")
            if value and name in _SOS_SUFFIXES:
                raise records.error(f"SOS constraints (suffix {quote(name)}) are not supported")

    def _function(self, _: str) -> None:
        name = self._records.fields("iiis")[-1]
        raise self._records.error(f"imported functions, such as {quote(name)}, are not supported")

    def _logical(self, _: str) -> None:
        raise self._records.error("logical and indicator constraints are not supported")
