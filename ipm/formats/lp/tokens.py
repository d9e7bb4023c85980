"""From the text of an LP file to arrays of tokens.

Each token's kind is one letter, so that the grammar is a few regular expressions over a string:

    v  a name         n  a number       s  a sign        L  a label, with its colon
    < > =  a comparison        a  an indicator's arrow        [ ] * ^ / :  themselves
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ipm.formats.lp._parse import Scan
from ipm.formats.messages import FileError, Note, quote
from linsolve.arrays import Mask

Indices = NDArray[np.integer]

TYPESET = {"≤": "<=", "≥": ">=", "−": "-", "–": "-"}
#: Invisible marks of line breaking and text direction, which come with pasted text.
TYPESET |= dict.fromkeys("\u00ad\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff", "")
#: Unicode's blanks.
TYPESET |= dict.fromkeys("\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000", " ")
TYPESET |= dict.fromkeys(map(chr, range(0x2000, 0x200B)), " ")

#: Gurobi writes this in a file's first lines. It splits tokens only at blanks, so u-w is a name.
GUROBI_MARK = "\\ LP format - for model browsing"


class Tokens(Scan):
    """An element for each token in `kinds`, `word` and `starts_line`, and one for the end."""

    def __init__(self, text: bytes) -> None:
        self.by_gurobi = GUROBI_MARK.encode() in text[:1000]
        if not text.isascii():
            for typeset, plain in TYPESET.items():
                text = text.replace(typeset.encode(), plain.encode())
        super().__init__(text, self.by_gurobi)
        self.kinds = str(self.token_kinds, "ascii")
        #: An index into `words`.
        self.word = np.asarray(self.token_words)
        self.starts_line = np.zeros(len(self.kinds), bool)
        self.starts_line[np.asarray(self.line_starts)] = True
        self.end = len(self.kinds) - 1

    def are(self, letters: str) -> Mask:
        among = bytes(byte in letters.encode() for byte in range(256))
        return np.frombuffer(self.token_kinds.tobytes().translate(among), bool)

    def text(self, token: int) -> str:
        return self.words[self.token_words[token]]

    def texts(self, tokens: Indices) -> list[str]:
        return list(map(self.words.__getitem__, self.word[tokens].data))

    def line(self, token: int) -> int:
        return bisect_right(self.line_starts, token)

    def fault(self, token: int, cause: str) -> FileError:
        return FileError(self.line(token), cause)

    def unexpected(self, token: int, wanted: str) -> FileError:
        return self.fault(token, f"expected {wanted}, but found {quote(self.text(token))}")

    def note(self, doubtful: Sequence[int] | Indices, cause: str, notes: list[Note]) -> None:
        """One warning for all these tokens, at the first, whose text replaces {} in the cause."""
        if len(doubtful):
            others = f" (and {len(doubtful) - 1} more like it)" if len(doubtful) > 1 else ""
            first = int(np.min(doubtful))
            notes.append(Note(self.line(first), cause.format(quote(self.text(first))) + others))
