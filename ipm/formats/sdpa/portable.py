"""Rewrite minimisation and free blocks, which SDPA lacks, with comments that undo this."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipm.formats.messages import FileError, line_at, quote
from ipm.problems.sdp import SDP, Entries

MARK, VERSION = "ipmkit-sdpa", 1
COMMENT = re.compile(rf"^\* {MARK} (\S+) ([^:\n]*)".encode(), re.MULTILINE)


def portable(problem: SDP) -> tuple[SDP, list[str]]:
    """The same problem as a maximum over X ⪰ 0, and the comments."""
    entries, shapes, comments = problem._entries, list(problem.shapes), []
    if not problem.maximize:
        entries = _negated_costs(entries)
        comments.append("minimize: matrix 0 is the negated cost")
    matrix, block, row, _, value = _taken(entries, np.isin(entries.block, problem.free))
    row = row + np.array([shape[0] for shape in shapes])[block]
    entries = Entries._make(map(np.append, entries, (matrix, block, row, row, -value)))
    for j in problem.free:
        shapes[j] = (2 * shapes[j][0],)
        comments.append(f"free {j + 1}: this block's first half less its second has any sign")
    order = np.lexsort(entries[3::-1])
    stated = SDP._of(_taken(entries, order), shapes, problem.b, True)
    return stated, [f"* {MARK} {VERSION} {comment}" for comment in comments]


def restored(problem: SDP, header: bytes) -> SDP:
    """Undo what the header's comments describe. The entries are sorted by place."""
    entries, shapes, maximize = problem._entries, list(problem.shapes), True
    free: dict[int, int] = {}  # where each block's comment is
    for comment in COMMENT.finditer(header):
        version, words = comment[1], comment[2].strip()
        block = re.fullmatch(rb"free (\d{1,12})", words)
        if version != b"%d" % VERSION:
            cause = f"{MARK} version {quote(version)} is not known; this ipmkit reads {VERSION}"
        elif words == b"minimize":
            maximize = False
            continue
        elif block is None:
            cause = f"{MARK} comments say 'minimize' or 'free' and a block, not {quote(words)}"
        elif 0 <= (j := int(block[1]) - 1) < len(shapes) and shapes[j][0] % 2 == 0:
            free[j] = comment.start()
            continue
        else:
            cause = f"block {j + 1} is marked free, but is missing or has an odd size"
        raise FileError(line_at(header, comment.start()), cause)
    if free:
        halves = np.array([shape[0] // 2 for shape in shapes])[entries.block]
        split = np.isin(entries.block, list(free))
        second = split & (entries.row >= halves)
        table = np.array(entries._replace(row=entries.row - second * halves)[:3])
        for j, position in free.items():
            own = entries.block == j
            plus, minus = own & ~second, own & second
            if not (
                len(shapes[j]) == 1
                and np.array_equal(table[:, plus], table[:, minus])
                and np.array_equal(entries.value[plus], -entries.value[minus])
            ):
                raise FileError(
                    line_at(header, position),
                    f"block {j + 1} is not a diagonal whose halves are opposite, so it is not "
                    "free; remove this comment to read the block as it stands",
                )
            shapes[j] = (shapes[j][0] // 2,)
        entries = _taken(entries, ~second)
    own_form = SDP._of(
        entries if maximize else _negated_costs(entries), shapes, problem.b, maximize
    )
    own_form.free = tuple(sorted(free))
    return own_form


def _taken(entries: Entries, which: NDArray[Any]) -> Entries:
    return Entries._make(each[which] for each in entries)


def _negated_costs(entries: Entries) -> Entries:
    return entries._replace(value=np.where(entries.matrix == 0, -entries.value, entries.value))
