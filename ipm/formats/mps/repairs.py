"""Remove from an MPS file what punched cards and web pages leave in it."""

from __future__ import annotations

import re

from ipm.formats.messages import Note, line_at

INDENTED_COMMENT = re.compile(rb"^[ \t]++\*.*", re.MULTILINE)
#: A line in the fixed layout, or a heading, with a mark in card columns 73 to 80.
CARD = rb" .{2} .{8}  .{8}  .{12}   .{8}  .{12}"
SEQUENCE_NUMBER = re.compile(rb"^(%b|[A-Z].{21} {39}) {11}.{1,8}$" % CARD, re.MULTILINE)
CARD_REMARK = re.compile(rb"^(%b) ++\S.*" % CARD, re.MULTILINE)
NO_BREAK_SPACE = "\xa0".encode()


def repaired(text: bytes, notes: list[Note]) -> bytes:
    """The text with its lines in their places. Only for a file that failed: in one that reads,
    what is removed here is data."""
    text = INDENTED_COMMENT.sub(b"", text.replace(NO_BREAK_SPACE, b" "))
    text = SEQUENCE_NUMBER.sub(rb"\1", text)
    if remark := CARD_REMARK.search(text):
        cause = "text after card column 61 is taken as a remark"
        notes.append(Note(line_at(text, remark.start()), cause))
    return CARD_REMARK.sub(rb"\1", text)
