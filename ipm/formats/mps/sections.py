"""Cut an MPS file into its sections. This is the same in both layouts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ipm.formats.messages import FileError, Note, line_at, quote
from ipm.formats.mps._scan import Lines

#: Sections of one value, which stands on the heading's line or the next.
SETTINGS = {"NAME", "OBJSENSE", "OBJNAME"}
QUADRATIC = {"QUADOBJ", "QMATRIX", "QSECTION"}
CONIC = {"QCMATRIX", "CSECTION"}
TABLES = {"ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", *QUADRATIC, *CONIC}
UNSUPPORTED = {
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
    "DELAYEDROWS": "lazy constraints",
    "MODELCUTS": "user cuts",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
}
KEYWORDS = {*SETTINGS, *TABLES, *UNSUPPORTED, "ENDATA"}
#: Headings that may have several words after the keyword.
LONG_HEADINGS = {"CSECTION", "QSECTION", "QCMATRIX"}
SPELLINGS = {"OBJSENS": "OBJSENSE"}


@dataclass
class Section:
    keyword: str
    line: int
    argument: bytes  # the rest of the heading's line
    start: int  # the lines below the heading are text[start:stop]
    stop: int

    def lines(self, text: bytes, fixed: bool = False, by_bytes: bool = False) -> Lines:
        return Lines(text, self.start, self.stop, self.line + 1, fixed, by_bytes)

    def is_empty(self, text: bytes) -> bool:
        return self.lines(text).next_heading(True) is None

    def setting(self, text: bytes) -> tuple[int, bytes]:
        """The one value of a section such as OBJSENSE, and its line."""
        values = [(self.line, self.argument)] if self.argument else []
        lines = self.lines(text)
        while len(values) < 2 and (span := lines.next_heading(True)):
            values.append((lines.number, text[slice(*span)].strip()))
        if len(values) != 1:
            raise FileError(self.line, f"{self.keyword} must be followed by one value")
        return values[0]


def split_sections(text: bytes, notes: list[Note]) -> tuple[dict[str, Section], list[Section]]:
    """The linear sections and the quadratic ones, in the file's order. Any other is refused."""
    sections: dict[str, Section] = {}
    quadratic, ended = [], False
    for section in _sections(text):
        keyword = section.keyword
        ended |= keyword == "ENDATA"
        if keyword == "ENDATA" and not section.is_empty(text):
            notes.append(Note(section.line, "the lines after ENDATA are not read"))
        if keyword in UNSUPPORTED:
            if not section.is_empty(text):
                cause = f"section {keyword}: {UNSUPPORTED[keyword]} are not supported"
                raise FileError(section.line, cause)
        elif keyword in QUADRATIC or keyword in CONIC:
            # Some writers append it to a whole LP, between a NAME and ENDATA of its own.
            ended = False
            if not section.is_empty(text):
                quadratic.append(section)
        elif "ENDATA" in sections:
            if keyword not in ("NAME", "ENDATA"):
                raise FileError(section.line, f"section {keyword} comes after ENDATA")
        elif keyword in sections:
            cause = f"section {keyword} already began on line {sections[keyword].line}"
            raise FileError(section.line, cause)
        else:
            needed = "COLUMNS" if "ROWS" in sections else "ROWS"
            if keyword not in SETTINGS and keyword != needed and needed not in sections:
                raise FileError(section.line, f"section {needed} is missing before {keyword}")
            sections[keyword] = section
    if not ended:
        last_line = line_at(text, len(text) - 1)
        raise FileError(last_line, "the file ends before ENDATA; it may have been cut short")
    return sections, quadratic


def _sections(text: bytes) -> Iterator[Section]:
    lines = Lines(text, 0, len(text), 1)
    section = None
    inside, awaits_value = "", False
    while span := lines.next_heading(inside in SETTINGS or not inside):
        start, end = span
        first, *rest = text[start:end].split(None, 1)
        argument = rest[0].strip() if rest else b""
        keyword = first.upper().decode()
        keyword = SPELLINGS.get(keyword, keyword)
        # Data may start in the first column too, and a set is often named RHS or BOUNDS.
        is_data = inside in TABLES and len(argument.split()) > 1 and keyword not in LONG_HEADINGS
        is_data |= (
            inside == "CSECTION"
            and not argument
            and not text.startswith(first, start)
            and keyword != "ENDATA"
        )
        if keyword in KEYWORDS and not is_data:
            if section:
                section.stop = start
                yield section
            section = Section(keyword, lines.number, argument, end, len(text))
            inside, awaits_value = keyword, keyword in SETTINGS and not argument
        elif awaits_value and not (inside == "NAME" and argument):
            awaits_value = False
        elif inside in SETTINGS or not inside:
            raise FileError(lines.number, f"expected a section such as ROWS, not {quote(first)}")
        elif inside in TABLES - {"CSECTION"} and not argument and text.startswith(first, start):
            raise FileError(lines.number, f"unknown section {quote(first)}")
    if section:
        yield section
