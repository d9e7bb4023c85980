"""Find the headings among the tokens. A column may have a keyword for its name."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ipm.formats.lp.tokens import Tokens
from ipm.formats.messages import FileError, Note

MINIMIZE, MAXIMIZE, ROWS, BOUNDS, GENERAL, BINARY, END = (
    "Minimize", "Maximize", "Subject To", "Bounds", "Generals", "Binaries", "End",
)  # fmt: skip
SPELLINGS = {
    MINIMIZE: "minimize, minimise, minimum, min",
    MAXIMIZE: "maximize, maximise, maximum, max",
    ROWS: "subject to, such that, st, s.t., st., s.t",
    BOUNDS: "bounds, bound",
    GENERAL: "generals, general, gen, integers, integer, int",
    BINARY: "binaries, binary, bin",
    END: "end",
}
UNSUPPORTED = {
    "special ordered sets": "sos",
    "semi-continuous columns": "semi - continuous, semi - integer, semis, semi",
    "lazy constraints": "lazy constraints",
    "user cuts": "user cuts",
    "general constraints": "general constraints, general constraint, gencons, genconstrs",
    "piecewise-linear terms": "pwlobj, pwl",
    "scenarios": "scenario",
}
HEADINGS = {
    tuple(spelling.split()): heading
    for heading, spellings in (SPELLINGS | UNSUPPORTED).items()
    for spelling in spellings.split(", ")
}
OPENING_WORDS = {words[0] for words in HEADINGS}


class Section(NamedTuple):
    heading: str
    #: Its tokens, without those of the heading.
    start: int
    stop: int


def split_sections(tokens: Tokens, notes: list[Note]) -> list[Section]:
    """The objective, and then the other sections that hold something."""
    keyword = tokens.spelling(OPENING_WORDS)[tokens.word]
    # A keyword that occurs in mid-line is a column's name, so it may be one at a line's start too.
    columns = set(tokens.word[keyword & ~tokens.starts_line & tokens.are("v")].data)
    if not tokens.end:
        raise FileError(None, "the file is empty, or holds only comments")
    heading, start = _heading_at(tokens, 0)
    if heading not in (MINIMIZE, MAXIMIZE):
        raise tokens.unexpected(0, "Minimize or Maximize")
    if "".join(map(tokens.text, range(start, tokens.end)[:3])).lower() == "multi-objectives":
        raise tokens.fault(start, "multiple objectives are not supported")

    sections: list[Section] = []
    doubtful = []
    for at in np.flatnonzero(keyword & tokens.starts_line)[1:].data:
        following, after = _heading_at(tokens, at)
        if not following or at < start or tokens.kinds[at - 1] in "s*":
            continue
        alone = tokens.starts_line[after]
        opens_rows = following == ROWS and not sections
        # Before a comparison it is a column's name, unless the first row has no terms.
        if tokens.kinds[after] in "<>=" and not (
            alone and following == ROWS and (opens_rows or after > at + 1)
        ):
            continue
        if tokens.kinds[at] == "L":  # a row's name, unless it reads as in "Bounds:"
            if at == start or not (
                opens_rows or (alone and following in (BOUNDS, GENERAL, BINARY))
            ):
                continue
        elif after == at + 1 and tokens.word[at] in columns and after != tokens.end:
            listed = heading in (GENERAL, BINARY)
            if listed and alone:
                doubtful.append(at)
            if listed or not alone:
                continue
        if heading == END:
            break
        if following in (MINIMIZE, MAXIMIZE):
            raise tokens.fault(at, "a second objective: multiple objectives are not supported")
        sections.append(Section(heading, start, at))
        heading, start = following, after

    if heading != END:
        raise tokens.fault(tokens.end - 1, "the file ends before End, so it may be cut short")
    if start != tokens.end:
        raise tokens.unexpected(start, "nothing after End")
    tokens.note(doubtful, "{} is read as the column of that name, not as a heading", notes)
    sections[1:] = [section for section in sections[1:] if section.start < section.stop]
    for section in sections:
        if section.heading in UNSUPPORTED:
            raise tokens.fault(section.start - 1, f"{section.heading} are not supported")
    return sections


def _heading_at(tokens: Tokens, at: int) -> tuple[str, int]:
    """The heading that these words of one line spell, if any, and the token after it."""
    found: tuple[str, int] = "", at
    words: tuple[str, ...] = ()
    for token in range(at, min(at + 3, tokens.end)):
        if words and tokens.starts_line[token]:
            break
        words += (tokens.text(token).lower(),)
        if words in HEADINGS:
            found = HEADINGS[words], token + 1
    return found
