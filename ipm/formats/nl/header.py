"""The ten lines of text that open an .nl file of either form."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ipm.formats.messages import FileError, quote
from linsolve.arrays import Mask

LINES = 10
ASK_FOR_TEXT = "in AMPL, `write gSTUB;` gives the text form"
#: For the lines after the first: how many counts each must have, and what they count.
_COUNTS = (
    (3, "variables, constraints and objectives"),
    (2, "nonlinear constraints and objectives"),
    (2, "network constraints"),
    (2, "nonlinear variables"),
    (2, "network variables and functions"),
    (2, "discrete variables"),
    (2, "nonzeros"),
    (2, "name lengths"),
    (5, "defined variables"),
)
_MOST_COUNTS = 6
_OPENING = re.compile(rb"([gb])(?![a-z])")


@dataclass(frozen=True)
class Header:
    binary: bool
    big_endian: bool
    #: AMPL's own settings, and a tolerance that goes with some. A .sol file repeats them.
    options: tuple[int, ...]
    bound_tolerance: float | None
    wants_suffixes: bool
    columns: int
    rows: int
    objectives: int
    defined: int
    row_nonzeros: int
    objective_nonzeros: int
    integer: Mask


def split_header(data: bytes) -> tuple[Header, bytes]:
    """The header, and all that follows it."""
    *lines, body = data.split(b"\n", LINES)
    first = (lines[0] if lines else body).partition(b"#")[0].strip()
    if (opening := _OPENING.match(first)) is None:
        raise FileError(1, f"an .nl file starts with g or b, not {quote(first)}; {ASK_FOR_TEXT}")
    if len(lines) < LINES:
        raise FileError(len(lines) + 1, "the file ends within its header")
    sizes, _, _, nonlinear, system, discrete, nonzeros, _, defined = (
        _counts(number, line) for number, line in enumerate(lines[1:], 2)
    )
    if max(sizes[:3]) > len(body):  # check before allocating arrays of that size
        raise FileError(2, "the file is too short for so many variables, constraints or objectives")
    options, tolerance = _options(first[1:].split())
    return Header(
        binary=opening[1] == b"b",
        big_endian=system[2] == 2,
        options=options,
        bound_tolerance=tolerance,
        wants_suffixes=bool(system[3] & 1),
        columns=sizes[0],
        rows=sizes[1],
        objectives=sizes[2],
        defined=sum(defined),
        row_nonzeros=nonzeros[0],
        objective_nonzeros=nonzeros[1],
        integer=_integer(sizes[0], nonlinear, discrete),
    ), body


def _counts(number: int, line: bytes) -> list[int]:
    """Older writers leave out the last counts, which are then 0."""
    least, subject = _COUNTS[number - 2]
    words = line.partition(b"#")[0].split()
    if len(words) < least or not all(word.isdigit() and len(word) < 20 for word in words):
        raise FileError(number, f"expected {least} counts of {subject}, not {quote(line.strip())}")
    return [*map(int, words), *[0] * (_MOST_COUNTS - len(words))]


def _options(words: list[bytes]) -> tuple[tuple[int, ...], float | None]:
    try:
        count = int(words[0]) if words else 0
        options = tuple(map(int, words[1 : count + 1]))
        return options, float(words[count + 1]) if options[1:2] == (3,) else None
    except (ValueError, IndexError):
        raise FileError(1, f"{quote(b' '.join(words))} is not a list of AMPL's options") from None


def _integer(columns: int, nonlinear: list[int], discrete: list[int]) -> Mask:
    """Variables come in groups by where they are nonlinear, and each group ends in its integers."""
    in_rows, in_objectives, in_both = nonlinear[:3]
    groups = (
        (in_both, discrete[2]),
        (in_rows, discrete[3]),
        (max(in_objectives, in_rows + discrete[4]), discrete[4]),
        (columns, discrete[0] + discrete[1]),
    )
    integer = np.zeros(columns, bool)
    for end, count in groups:
        if count and not count <= end <= columns:
            raise FileError(7, f"these discrete variables do not fit among {columns} variables")
        integer[end - count : end] = True
    return integer
