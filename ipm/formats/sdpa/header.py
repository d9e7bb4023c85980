"""What comes before the entries: comments, two counts, the blocks' sizes and the vector c."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ipm.formats.messages import FileError, quote
from linsolve.arrays import Floats

#: Punctuation only separates, and Fortran writes an exponent with D.
PLAIN = bytes.maketrans(b",(){}=dD", b"      ee")
COMMENT = re.compile(rb'[*"].*')
NUMBER = re.compile(rb"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?")
#: The limit on the entries of X. No machine holds that many, so a larger size is a mistake.
MAX_NUMBERS = 10**12


class Header(NamedTuple):
    shapes: list[tuple[int, ...]]
    c: Floats
    lines: int
    end: int  # where in the text the entries start


def fields(line: bytes) -> list[bytes]:
    """The line's fields as they are written, without punctuation and comment."""
    return re.findall(rb"[^\s,(){}=]+", COMMENT.sub(b"", line))


def number(field: bytes) -> float | None:
    plain = field.translate(PLAIN)
    return float(plain) if NUMBER.fullmatch(plain) else None


def read_header(text: bytes) -> Header:
    lines = _Lines(text)
    constraints = lines.count("the number of constraints", least=0)
    blocks = lines.count("the number of blocks", least=1)
    shapes: list[tuple[int, ...]] = []
    numbers = 0
    for size in lines.numbers(blocks, "the block sizes"):
        if size == 0 or not size.is_integer():
            raise FileError(lines.line, f"a block's size must be a nonzero integer, not {size:g}")
        shapes.append((int(size), int(size)) if size > 0 else (-int(size),))
        numbers += math.prod(shapes[-1])
        if numbers > MAX_NUMBERS:
            raise FileError(
                lines.line,
                f"with a block of size {size:.15g}, X is beyond the limit of "
                f"{MAX_NUMBERS:.0e} numbers",
            )
    c = np.fromiter(lines.numbers(constraints, "the vector c"), float)
    return Header(shapes, c, lines.line, lines.stream.tell())


class _Lines:
    """Each part of the header starts on a new line, and may be followed there by a label."""

    def __init__(self, text: bytes) -> None:
        self.stream, self.line = io.BytesIO(text), 0

    def count(self, what: str, least: int) -> int:
        (count,) = self.numbers(1, what)
        if count < least or not count.is_integer():
            raise FileError(self.line, f"{what} must be an integer >= {least}, not {count:g}")
        if count > len(self.stream.getvalue()):
            raise FileError(self.line, f"{what} is {count:.15g}, more than the file can describe")
        return int(count)

    def numbers(self, count: int, what: str) -> Iterator[float]:
        found, first = 0, None
        while found < count:
            if not (line := self.stream.readline()):
                raise FileError(self.line, f"the file ends before the end of {what}")
            self.line += 1
            for field in fields(line):
                first, value = first or self.line, number(field)
                if found == count and value is None:
                    return
                if found == count:
                    since = "" if first == self.line else f", which starts in line {first}"
                    raise FileError(self.line, f"more numbers than the {count} for {what}{since}")
                if value is None or not math.isfinite(value):
                    which = f" (number {found + 1} of {count})" if count > 1 else ""
                    raise FileError(
                        self.line, f"expected a finite number for {what}{which}, not {quote(field)}"
                    )
                found += 1
                yield value
