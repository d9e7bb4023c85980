"""Reversible escaping of text for CSV cells, so that a spreadsheet does not evaluate it."""

import re

from ipm.terminal import printable

_FORMULA = "=+\\-@＝＋－＠"
# A spreadsheet may skip spaces and quotes before the sign that opens a formula.
_NEEDS_APOSTROPHE = re.compile(f"""'|[ "]*[{_FORMULA}]""")
# Where the list separator is a semicolon, what follows one starts a cell of its own.
_OPENS_CELL = re.compile(f""";(?=[ "]*[{_FORMULA}])""")
_ESCAPE = re.compile(r"\\(?:[\\nrt]|x[0-9a-f]{2}|u[0-9a-f]{4}|U00(?:0[0-9a-f]|10)[0-9a-f]{4})")


def escape(text: str) -> str:
    """A cell that is neither a formula nor a control code. Ordinary names are unchanged."""
    cell = _OPENS_CELL.sub(r"\\x3b", printable(text.replace("\\", "\\\\")))
    return "'" + cell if _NEEDS_APOSTROPHE.match(cell) else cell


def unescape(cell: str) -> str:
    """The text that `escape` was given."""
    return _ESCAPE.sub(
        lambda code: code[0].encode().decode("unicode_escape"), cell.removeprefix("'")
    )
