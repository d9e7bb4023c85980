"""A sensitivity analysis by name, and as a table, CSV or JSON."""

from __future__ import annotations

import csv
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isnan
from typing import Any, NamedTuple

from ipm.formats import atomic, cells
from ipm.problems.basis import Basis
from ipm.terminal import aligned, printable

FORMAT = "ipmkit-sensitivity"
VERSION = 1


class Row(NamedTuple):
    """The basis stays optimal while `bound` lies between `bound_from` and `bound_to`."""

    status: str
    activity: float
    slack: float
    shadow_price: float
    bound: float  # the one that the row is on or nearest to; both, for an equality
    bound_from: float
    bound_to: float
    price_down: float  # ∂objective/∂bound as the bound falls; infinite if nothing is then feasible
    price_up: float

    @property
    def one_sided(self) -> bool:
        """Whether a one-sided price differs from the shadow price, or is unknown."""
        return not self.price_down == self.shadow_price == self.price_up


class Column(NamedTuple):
    """The basis stays optimal while `cost` lies between `cost_from` and `cost_to`."""

    status: str
    value: float
    reduced_cost: float
    cost: float
    cost_from: float
    cost_to: float


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Rows and columns by name, in the problem's order. `str` gives them as tables."""

    objective: float
    rows: dict[str, Row] = field(repr=False)
    columns: dict[str, Column] = field(repr=False)
    basis: Basis = field(repr=False)

    def __str__(self) -> str:
        parts = [
            _table("row", self.rows, Row._fields[:-2]),
            _table("column", self.columns, Column._fields),
        ]
        if one_sided := {name: row for name, row in self.rows.items() if row.one_sided}:
            parts.append(
                "The vertex is degenerate: these prices differ as the bound falls and rises.\n"
                + _table("row", one_sided, ("status", "shadow_price", "price_down", "price_up"))
            )
            if any(isnan(row.price_down) or isnan(row.price_up) for row in one_sided.values()):
                parts.append("A price of nan is unknown, due to the time limit or rounding.")
        return "\n\n".join(parts)

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """One table for rows and columns, which docs/formats.md describes."""
        fields = "kind", "name", *Row._fields, "one_sided", *Column._fields[1:]
        with atomic.replacing(path) as file:
            table = csv.DictWriter(file, fields, lineterminator="\n")
            table.writeheader()
            table.writerow({"kind": "format", "name": FORMAT, "value": VERSION})
            table.writerow({"kind": "objective", "value": self.objective})
            for kind, lines in as_dict(self).items():
                for line in lines:
                    table.writerow(line | {"kind": kind[:-1], "name": cells.escape(line["name"])})


def as_dict(report: Sensitivity) -> dict[str, list[dict[str, Any]]]:
    return {
        "rows": [
            {"name": name, **row._asdict(), "one_sided": row.one_sided}
            for name, row in report.rows.items()
        ],
        "columns": [{"name": name, **column._asdict()} for name, column in report.columns.items()],
    }


def _table(kind: str, lines: Mapping[str, Row | Column], fields: tuple[str, ...]) -> str:
    head = [kind, *(name.replace("_", " ") for name in fields)]
    body = [
        [printable(name), line.status, *(f"{getattr(line, key):.8g}" for key in fields[1:])]
        for name, line in lines.items()
    ]
    return "\n".join(aligned([head, *body], left=range(2)))
