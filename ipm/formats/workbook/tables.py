"""References to parts of a table, such as Routes[Cost] and Routes[[#This Row],[Cost]]."""

from __future__ import annotations

import re
from typing import Any

from ipm.formats.messages import quote
from ipm.formats.workbook.values import Refusal

#: An apostrophe escapes the character after it.
ITEM = re.compile(r"\[((?:'.|[^]['])++)\]")


def table_part(
    table: Any, rows: range, columns: range, selection: str, this_row: int
) -> tuple[range, range]:
    """The selected rows and columns, of those that openpyxl's `table` covers."""
    start, stop = rows.start + (table.headerRowCount or 0), rows.stop - (table.totalsRowCount or 0)
    bands = {
        "#all": rows,
        "#headers": range(rows.start, start),
        "#data": range(start, stop),
        "#totals": range(stop, rows.stop),
        "#this row": range(max(this_row, start), min(this_row + 1, stop)),
    }
    headings = dict(zip((name.casefold() for name in table.column_names), columns, strict=False))
    items = ITEM.findall(selection.casefold())
    chosen = [bands[item] for item in items if item in bands] or [bands["#data"]]
    names = [re.sub("'(.)", r"\1", item) for item in items if item not in bands]
    if not all(chosen) or not headings.keys() >= set(names):
        raise Refusal(f"the table {quote(table.displayName)} has no part {quote(selection)}")
    places = [headings[name] for name in names] or columns
    return (
        range(min(band.start for band in chosen), max(band.stop for band in chosen)),
        range(min(places), max(places) + 1),
    )
