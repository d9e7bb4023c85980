"""A copy of a workbook, with a solution in its decision cells and a sheet that reports it."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections import Counter
from math import isfinite
from typing import Any

from openpyxl.workbook.properties import CalcProperties

from ipm.errors import InputWarning
from ipm.formats import atomic
from ipm.formats.reading import parsed
from ipm.formats.workbook.book import Book
from ipm.formats.workbook.reader import decision_cells, model_sheet
from ipm.problems import Program
from ipm.result import Result, Status
from ipm.terminal import printable

REPORT = "ipmkit report"
#: What openpyxl may drop without a folder going missing, by the XML element that shows it.
FRAGILE = {
    "shapes and text boxes": rb"<xdr:(sp|cxnSp)[ >]",
    "some formatting of charts": rb"<c:chartSpace",
    "sparklines and newer validations or conditional formats": rb"<x14:(spark|dataVal|cond)",
    "the saved values of formulas, until it is recalculated": rb"(</f>|<f [^<>]*/>)<v>[^<]",
}
#: The meaning of a part's folder or name. Any other is reported as it is spelled.
PARTS = {
    "activeX": "ActiveX controls",
    "ctrlProps": "form controls",
    "customXml": "custom XML data",
    "embeddings": "embedded objects",
    "media": "pictures",
    "metadata": "the spilling of dynamic arrays",
    "printerSettings": "printer settings",
    "threadedComments": "threaded comments",
    "vbaProject": "macros",
}


def write_solved(
    source: str, sheet: str | None, problem: Program, result: Result, path: str
) -> None:
    """`problem` was read from this sheet of `source`. Only an optimum is put in the cells."""
    data = parsed(source, lambda _name, content, _notes: content, decoded=False)
    book = Book(data, keep_vba=path.lower().endswith(".xlsm"), rich_text=True)
    copy = book.written
    if result.status == Status.OPTIMAL:
        cells = decision_cells(book, model_sheet(book, sheet))
        for cell, value in zip(cells, result.x.tolist(), strict=True):
            copy[cell.sheet].cell(cell.row, cell.column, value)
    _report(copy.create_sheet(REPORT), problem, result)
    copy.calculation = copy.calculation or CalcProperties()
    copy.calculation.fullCalcOnLoad = True
    copy.save(packed := io.BytesIO())
    with atomic.replacing(path, binary=True) as file:
        file.write(packed.getvalue())
    if lost := _lost(zipfile.ZipFile(io.BytesIO(data)), zipfile.ZipFile(packed)):
        warnings.warn(printable(f"{path} lacks: {'; '.join(lost)}"), InputWarning, stacklevel=2)


def _report(sheet: Any, problem: Program, result: Result) -> None:
    rows: list[Any] = [("Status", result.status.value), ("Message", result.message)]
    if result.status == Status.OPTIMAL:
        rows += [("Objective", result.objective), (), ("Decision cell", "Value", "Reduced cost")]
        rows += zip(problem.column_names or (), result.x.tolist(), result.z.tolist(), strict=True)
        rows += [(), ("Constraint cell", "Shadow price")]
        rows += zip(problem.row_names or (), result.y.tolist(), strict=True)
    for at, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, str) or not isfinite(value):
                sheet.cell(at, column, printable(str(value))).data_type = "s"  # never a formula
            else:
                sheet.cell(at, column, value)
    for letter in "ABC":
        sheet.column_dimensions[letter].width = 18


def _lost(original: zipfile.ZipFile, copy: zipfile.ZipFile) -> list[str]:
    def kinds(archive: zipfile.ZipFile) -> Counter[str]:
        names = "\n".join(archive.namelist())
        return Counter(re.findall(r"^(?:xl/|(?=customXml))([A-Za-z]+)", names, re.MULTILINE))

    parts = b"".join(original.read(name) for name in original.namelist() if name.endswith(".xml"))
    lost = [what for what, element in FRAGILE.items() if re.search(element, parts)]
    before, after = kinds(original), kinds(copy)
    missing = before.keys() - after.keys() - {"calcChain", "sharedStrings"}
    missing |= {"media"} & (before - after).keys()  # openpyxl keeps only some kinds of picture
    return lost + [PARTS.get(kind, kind) for kind in sorted(missing)]
