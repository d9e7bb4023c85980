"""The sections QCMATRIX and CSECTION."""

from __future__ import annotations

from collections import defaultdict
from math import isclose, sqrt

import numpy as np

from ipm.formats.messages import FileError, quote
from ipm.formats.mps._scan import Names
from ipm.formats.mps.records import Records
from ipm.formats.mps.sections import Section
from ipm.formats.squares import Triplets
from ipm.problems.validation import ASYMMETRY

#: The types of cone, and the fewest columns that each may have.
LEAST_MEMBERS = {b"QUAD": 1, b"RQUAD": 2}


def row_terms(entries: Records, columns: Names) -> Triplets:
    """A QCMATRIX. One triangle is refused, since it may or may not stand for both."""
    terms = Triplets(entries.owner, entries.target, entries.value)
    Q = defaultdict[tuple[int, int], float](float)
    places = list(zip(terms.row.tolist(), terms.column.tolist(), strict=True))
    for place, value in zip(places, terms.value.tolist(), strict=True):
        Q[place] += value
    for line, (i, j) in zip(entries.line.tolist(), places, strict=True):
        if i != j and not isclose(Q[i, j], Q[j, i], rel_tol=ASYMMETRY):
            raise FileError(
                line,
                f"the QCMATRIX entry of {quote(columns[i])} and {quote(columns[j])} is {Q[i, j]}, "
                f"but in the other order it is {Q[j, i]}; QCMATRIX must list both triangles",
            )
    return terms


def column_cone(text: bytes, section: Section, columns: Names) -> Triplets:
    """`CSECTION name [parameter] type` and a column on each line, as G with Gx in the cone."""
    words = section.argument.split()
    if len(words) < 2:
        raise FileError(section.line, "CSECTION must be followed by the cone's name and type")
    cone, kind = f"cone {quote(words[0])}", words[-1].upper()
    if kind not in LEAST_MEMBERS:
        cause = f"{cone} has the type {quote(kind)}; only QUAD and RQUAD are supported"
        raise FileError(section.line, cause)
    lines, members = section.lines(text), []
    while span := lines.next_heading(True):
        members.append(columns.index(name := text[slice(*span)].strip()))
        if members[-1] < 0:
            raise FileError(lines.number, f"unknown column {quote(name)} in {cone}")
    if len(members) < LEAST_MEMBERS[kind]:
        raise FileError(section.line, f"{cone} has too few columns for its type")
    G = Triplets(np.arange(len(members)), np.array(members), np.ones(len(members)))
    if kind == b"QUAD":
        return G
    # 2uv is the difference of the squares of (u + v)/√2 and (u - v)/√2.
    rotation = np.array([1, 1, 1, -1]) / sqrt(2)
    head = Triplets(np.array([0, 0, 1, 1]), np.tile(members[:2], 2), rotation)
    return Triplets.joined([head, G.where(G.row > 1)])
