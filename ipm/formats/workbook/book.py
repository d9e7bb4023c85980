"""A workbook's cells and names, and the areas that a reference means."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

import openpyxl
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.utils.datetime import to_excel

from ipm.formats.messages import FileError, quote
from ipm.formats.workbook.values import Refusal, Value

MOST_BYTES, MOST_CELLS = 2**28, 5_000_000
REFERENCE = re.compile(r"(?:'((?:[^']|'')+)'!|([^'!]+)!)?([^'!]+)")
ADDRESS = re.compile(
    r"[A-Z]{1,3}\d{1,7}(:[A-Z]{1,3}\d{1,7})?|[A-Z]{1,3}:[A-Z]{1,3}|\d{1,7}:\d{1,7}", re.IGNORECASE
)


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


class Name(NamedTuple):
    """A defined name's formula, as seen from a sheet."""

    sheet: str
    formula: str


def opened(data: bytes, **options: bool) -> Any:
    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size > MOST_BYTES:
            raise FileError(None, f"the workbook unpacks to more than {MOST_BYTES >> 20} MiB")
        with warnings.catch_warnings(action="ignore"):  # of formatting that openpyxl drops
            return openpyxl.load_workbook(io.BytesIO(data), **options)
    except (FileError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part raises
        raise FileError(None, f"this is not an Excel workbook: {quote(str(error))}") from None


class Book:
    def __init__(self, data: bytes) -> None:
        self.written, self._saved = opened(data), opened(data, data_only=True)
        sheets = self.written.worksheets
        self.sheets = {sheet.title.casefold(): sheet for sheet in sheets}
        self._sizes = {sheet.title: (sheet.max_row, sheet.max_column) for sheet in sheets}
        self._names = {
            (scope, name.casefold()): "=" + str(defined.attr_text)
            for scope, owner in (("", self.written), *((sheet.title, sheet) for sheet in sheets))
            for name, defined in owner.defined_names.items()
        }
        self._arrays: dict[str, dict[Cell, Cell]] = {}

    def local_name(self, sheet: str, name: str) -> str | None:
        return self._names.get((sheet, name))

    def resolve(self, reference: str, home: str) -> Area | Name:
        parts = REFERENCE.fullmatch(reference)
        title = parts and (parts[1] or parts[2] or "").replace("''", "'")
        if not parts or (sheet := self.sheets.get((title or home).casefold())) is None:
            raise Refusal(f"{quote(reference)} is not on a sheet of this workbook")
        if ADDRESS.fullmatch(address := parts[3].replace("$", "")):
            return self._area(sheet.title, address)
        for scope in sheet.title, "":
            if formula := self._names.get((scope, address.casefold())):
                return Name(sheet.title, formula)
        raise Refusal(f"{quote(reference)} is neither a range nor a defined name")

    def _area(self, sheet: str, address: str) -> Area:
        left, top, right, bottom = range_boundaries(address.upper())
        rows, columns = self._sizes[sheet]
        top, bottom = sorted((top or 1, bottom or rows))
        left, right = sorted((left or 1, right or columns))
        if (bottom - top + 1) * (right - left + 1) > MOST_CELLS:
            raise Refusal(f"{address} has more than {MOST_CELLS:,} cells")
        return Area(sheet, range(top, bottom + 1), range(left, right + 1))

    def stored(self, cell: Cell, saved: bool = False) -> Any:
        """openpyxl's cell, or None: its public look-up would create each blank that is read."""
        return (self._saved if saved else self.written)[cell.sheet]._cells.get(cell[1:])

    def array_anchor(self, cell: Cell) -> Cell | None:
        """The cell that holds the array formula or data table of which this one is a part."""
        if cell.sheet not in self._arrays:
            self._arrays[cell.sheet] = {
                part: Cell(cell.sheet, *place)
                for place, stored in self.written[cell.sheet]._cells.items()
                if hasattr(stored.value, "ref")
                for part in self._area(cell.sheet, stored.value.ref).cells()
            }
        return self._arrays[cell.sheet].get(cell)

    def saved_value(self, cell: Cell) -> Value:
        if (stored := self.stored(cell, saved=True)) is None:
            return None
        value = stored.value
        if stored.data_type == "e":
            return Refusal(f"it holds the error {quote(str(value))}", cell.name())
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            return float(to_excel(value, self.written.epoch))
        return float(value) if type(value) is int else value
