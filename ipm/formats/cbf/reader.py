"""From the text of a CBF file to a conic program.

The rows are those of CON, VAR, PSDCON and PSDVAR in this order, without the free ones. The
columns are those of VAR, the triangles of PSDVAR, and any that long power cones add.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from ipm.errors import InputError
from ipm.formats.cbf.domains import Domains
from ipm.formats.cbf.sections import Section, is_number, split
from ipm.formats.cone_maps import conic_rows, triangle_place
from ipm.formats.messages import FileError, Note, quote
from ipm.problems.conic import ConicProgram

LAST_VERSION = 3
#: What the indices of each section's lines name. A matrix takes a row and a column too.
COORDINATES = {
    "OBJACOORD": (None, "VAR"),
    "OBJFCOORD": (None, "PSDVAR"),
    "ACOORD": ("CON", "VAR"),
    "FCOORD": ("CON", "PSDVAR"),
    "BCOORD": ("CON", None),
    "HCOORD": ("PSDCON", "VAR"),
    "DCOORD": ("PSDCON", None),
}


class Layout:
    """The places in one table, which has the objective as its last row and constants last too."""

    def __init__(self, domains: Domains) -> None:
        self.counts = {name: domains.scalars(name) for name in ("CON", "VAR")}
        self.orders = {name: domains.matrices(name) for name in ("PSDCON", "PSDVAR")}
        self.counts |= {name: len(orders) for name, orders in self.orders.items()}
        self.starts = {
            name: np.append(first, triangle_place(0, self.orders[name])).cumsum()
            for name, first in (
                ("PSDCON", self.counts["CON"] + self.counts["VAR"]),
                ("PSDVAR", self.counts["VAR"]),
            )
        }
        self.columns = int(self.starts["PSDVAR"][-1])
        self.rows = int(self.starts["PSDCON"][-1]) + self.columns - self.counts["VAR"]

    def own_rows(self) -> tuple[Any, Any, Any]:
        """The entries that put each column in its cone."""
        column, scalars = np.arange(self.columns), self.counts["VAR"]
        shift = np.where(column < scalars, self.counts["CON"], self.rows - self.columns)
        return column + shift, column, np.ones(self.columns)

    def entries(self, section: Section) -> tuple[Any, Any, Any]:
        kinds = COORDINATES[section.name]
        width = sum(kind is not None for kind in kinds) + 2 * any(k in self.orders for k in kinds)
        table = section.table(width + 1)
        indices, value, places = iter(table), table[-1], []
        for kind, last in zip(kinds, (self.rows, self.columns), strict=True):
            if kind is None:
                places.append(np.full(len(value), last))
                continue
            place = section.indices(next(indices), self.counts[kind], f"index in {kind}")
            if kind in self.orders:
                order = self.orders[kind][place]
                i = section.indices(table[-3], order, "matrix's row")
                j = section.indices(table[-2], order, "matrix's column")
                place = self.starts[kind][place] + triangle_place(i, j)
                if kind == "PSDVAR":  # an inner product meets an entry in both triangles
                    value = np.where(i == j, value, 2 * value)
            places.append(place)
        return places[0], places[1], value


def read_cbf(text: bytes, notes: list[Note]) -> ConicProgram:
    sections = split(text, notes)
    maximize = _maximizes(sections)
    domains = Domains(sections, len(text))
    layout = Layout(domains)
    if not layout.columns:
        raise FileError(None, "there are no variables, in VAR or PSDVAR")
    parts = [layout.entries(sections[name]) for name in COORDINATES if name in sections]
    row, column, value = map(np.concatenate, zip(layout.own_rows(), *parts, strict=True))
    table = sp.csr_array((value, (row, column)), (layout.rows + 1, layout.columns + 1))
    if table.nnz < len(value):
        notes.append(Note(None, f"repeated coordinates are added ({len(value) - table.nnz})"))
    constants = table[:-1, [-1]].toarray().ravel()
    A, b, cones = conic_rows(table[:-1, :-1], constants, domains.maps, domains.uses)
    c = np.zeros(A.shape[1])
    c[: layout.columns] = table[[-1], :-1].toarray().ravel()
    integer = None
    if section := sections.get("INT"):
        marked = section.indices(section.table(1)[0], layout.counts["VAR"], "index in VAR")
        integer = np.bincount(marked, minlength=len(c)) > 0 if len(marked) else None
    offset = _offset(sections.get("OBJBCOORD"))
    try:
        return ConicProgram(c, A, b, cones, offset=offset, maximize=maximize, integer=integer)
    except InputError as error:
        raise FileError(None, str(error)) from None


def _maximizes(sections: dict[str, Section]) -> bool:
    version = sections["VER"]
    version.only_line()
    if not 1 <= (number := version.counts(1)[0]) <= LAST_VERSION:
        raise version.error(f"the version is {number}; this ipmkit reads 1 to {LAST_VERSION}")
    if (sense := sections.get("OBJSENSE")) is None:
        raise FileError(None, "there is no OBJSENSE")
    if sense.only_line().upper() not in (b"MIN", b"MAX"):
        raise sense.error(f"expected MIN or MAX, not {quote(sense.head)}")
    return sense.head.upper() == b"MAX"


def _offset(section: Section | None) -> float:
    if section is None:
        return 0.0
    if not is_number(section.only_line()):
        raise section.error(f"expected one finite number, not {quote(section.head)}")
    return float(section.head)
