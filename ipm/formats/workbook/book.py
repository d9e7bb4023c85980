"""A workbook's cells and names, and the areas that a reference means."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import openpyxl
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.utils.datetime import to_excel

from ipm.formats.messages import FileError, quote
from ipm.formats.workbook.tables import table_part
from ipm.formats.workbook.values import Refusal, Value

MOST_BYTES, MOST_CELLS = 2**28, 5_000_000
LAST_ROW, LAST_COLUMN = 2**20, 2**14
REFERENCE = re.compile(r"(?:'((?:[^']|'')+)'!|([^'!]+)!)?([^'!]+)")
ADDRESS = re.compile(
    r"[A-Z]{1,3}#(:[A-Z]{1,3}#)?|[A-Z]{1,3}:[A-Z]{1,3}|#:#".replace("#", "[1-9][0-9]{0,6}")
)
ABSOLUTE = re.compile(r"(\$[A-Z]+|\$[0-9]+|:)+")
#: A program that writes formulas without calculating them, such as XlsxWriter, saves 0 and says so.
UNCALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"|calc(OnSave|Completed)="(0|false)"')


class Cell(NamedTuple):
    sheet: str
    row: int
    column: int

    def name(self, home: str = "") -> str:
        address = f"{get_column_letter(self.column)}{self.row}"
        return address if self.sheet == home else f"{self.sheet}!{address}"


class Area(NamedTuple):
    sheet: str
    rows: range
    columns: range

    def cells(self) -> Iterator[Cell]:
        return (Cell(self.sheet, row, column) for row in self.rows for column in self.columns)

    def shaped_like(self, other: Area) -> Area:
        top, left = self.rows.start, self.columns.start
        return Area(
            self.sheet, range(top, top + len(other.rows)), range(left, left + len(other.columns))
        )


class Name(NamedTuple):
    """A defined name's formula, as seen from a sheet."""

    sheet: str
    formula: str


def _opened(data: bytes, **options: bool) -> tuple[Any, bool]:
    """openpyxl's workbook, and whether the saved values of its formulas are current."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
            raise FileError(None, f"the workbook unpacks to more than {MOST_BYTES >> 20} MiB")
        with warnings.catch_warnings(action="ignore"):  # of formatting that openpyxl drops
            workbook = openpyxl.load_workbook(io.BytesIO(data), **options)
        mains = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        return workbook, not any(UNCALCULATED.search(archive.read(name)) for name in mains)
    except (FileError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part raises
        raise FileError(None, f"this is not an Excel workbook: {quote(str(error))}") from None


def is_relative(reference: str) -> bool:
    address = reference.rpartition("!")[2].upper()
    return bool(ADDRESS.fullmatch(address.replace("$", ""))) and not ABSOLUTE.fullmatch(address)


class Book:
    def __init__(self, data: bytes, **options: bool) -> None:
        self._data = data
        self.written, self._is_calculated = _opened(data, **options)
        sheets = self.written.worksheets
        self.sheets = {sheet.title.casefold(): sheet for sheet in sheets}
        # openpyxl's public look-up would create each blank that is read.
        self._cells = {sheet.title: sheet._cells for sheet in sheets}
        self._names = {
            (scope, name.casefold()): "=" + str(defined.attr_text)
            for scope, owner in (("", self.written), *((sheet.title, sheet) for sheet in sheets))
            for name, defined in owner.defined_names.items()
        }
        self._tables = {
            str(table.displayName).casefold(): (sheet.title, table)
            for sheet in sheets
            for table in sheet.tables.values()
        }
        self._arrays: dict[str, dict[Cell, Cell]] = {}
        self._rows = self._columns = 1
        for cells in self._cells.values():
            self.cover(place for place, stored in cells.items() if stored.value is not None)

    def cover(self, places: Iterable[tuple[int, int]]) -> None:
        """Make whole columns and rows reach these places. They are alike on every sheet."""
        for row, column in places:
            self._rows, self._columns = max(self._rows, row), max(self._columns, column)

    def local_name(self, sheet: str, name: str) -> str | None:
        return self._names.get((sheet, name))

    def definition(self, sheet: str, name: str) -> str | None:
        return self.local_name(sheet, name.casefold()) or self.local_name("", name.casefold())

    def resolve(self, reference: str, home: str, row: int = 0) -> Area | Name:
        """`row` is that of the formula, which a table's [#This Row] means."""
        name, bracket, selection = reference.partition("[")
        if name.casefold() in self._tables:
            title, table = self._tables[name.casefold()]
            whole = self._area(title, str(table.ref))
            return Area(title, *table_part(table, *whole[1:], bracket + selection, row))
        parts = REFERENCE.fullmatch(reference.removeprefix("[0]!"))  # which is this workbook
        title = parts and (parts[1] or parts[2] or "").replace("''", "'")
        if not parts or (sheet := self.sheets.get((title or home).casefold())) is None:
            raise Refusal(f"{quote(reference)} is not on a sheet of this workbook")
        if formula := self.definition(sheet.title, parts[3]):  # first: YTD2024 is a valid name
            return Name(sheet.title, formula)
        return self._area(sheet.title, parts[3])

    def _area(self, sheet: str, text: str) -> Area:
        if ADDRESS.fullmatch(address := text.replace("$", "").upper()):
            left, top, right, bottom = range_boundaries(address)
            top, bottom = sorted((top or 1, bottom or self._rows))
            left, right = sorted((left or 1, right or self._columns))
            if (bottom - top + 1) * (right - left + 1) > MOST_CELLS:
                raise Refusal(f"{address} has more than {MOST_CELLS:,} cells")
            if bottom <= LAST_ROW and right <= LAST_COLUMN:
                return Area(sheet, range(top, bottom + 1), range(left, right + 1))
        raise Refusal(f"{quote(text)} is neither a range nor a defined name")

    def stored(self, cell: Cell) -> Any:
        """openpyxl's cell, or None."""
        return self._cells[cell.sheet].get(cell[1:])

    def array_anchor(self, cell: Cell) -> Cell | None:
        """The cell that holds the array formula or data table of which this one is a part."""
        if cell.sheet not in self._arrays:
            self._arrays[cell.sheet] = {
                part: Cell(cell.sheet, *place)
                for place, stored in self._cells[cell.sheet].items()
                if hasattr(stored.value, "ref")
                for part in self._area(cell.sheet, str(stored.value.ref)).cells()
            }
        return self._arrays[cell.sheet].get(cell)

    def typed_value(self, cell: Cell) -> Value:
        return self._value(self.stored(cell), cell)

    def saved_value(self, cell: Cell) -> Value:
        """The last result of a cell's formula, or None."""
        if not self._is_calculated:
            return None
        return self._value(self._saved[cell.sheet].get(cell[1:]), cell)

    @cached_property
    def _saved(self) -> dict[str, Any]:
        """openpyxl loads either formulas or their results, and many models need no result."""
        workbook, _ = _opened(self._data, data_only=True)
        return {sheet.title: sheet._cells for sheet in workbook.worksheets}

    def _value(self, stored: Any, cell: Cell) -> Value:
        if stored is None:
            return None
        value = stored.value
        if stored.data_type == "str":  # openpyxl leaves this type on a result of ""
            return value or ""
        if stored.data_type == "e":
            return Refusal(f"it holds the error {quote(str(value))}", cell.name())
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            return float(to_excel(value, self.written.epoch))
        return float(value) if type(value) is int else value
