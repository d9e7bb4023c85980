"""From the text of an LP file to arrays of tokens.

Each token's kind is one letter, so that the grammar is a few regular expressions over a string:

    v  a name         n  a number       s  a sign        L  a label, with its colon
    < > =  a comparison        a  an indicator's arrow        [ ] * ^ / :  themselves

Only distinct words are looked at in Python. Their occurrences are handled by NumPy.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import count

import numpy as np
from numpy.typing import NDArray

from ipm.formats.messages import FileError, Note, quote
from linsolve.arrays import Mask

Indices = NDArray[np.integer]

COMMENT = re.compile(r"\\.*")
LINE_END = "\0"  # no decoded text holds one
#: Characters split into words at a time, which bounds the memory that the words take.
BATCH = 2**20
TYPESET = {"≤": "<=", "≥": ">=", "−": "-", "–": "-"}
#: Invisible marks of line breaking and text direction, which come with pasted text.
TYPESET |= dict.fromkeys("\u00ad\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff", "")

DECIMAL = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+"
NUMBER = re.compile(rf"{DECIMAL}|inf|infinity|∞", re.IGNORECASE | re.ASCII)
LETTERS = r"(?:[^-+*^:<>=!\[\] ]++|!(?!=))"
PIECE = re.compile(
    rf"""(?<![^ ])[^:<>=\[ ]++(?=:)                 # a label may be nearly anything
    | {DECIMAL}(?:[,._'][0-9]++)*+                  # with what would make it a mistyped number
    | (?!/){LETTERS}(?:{LETTERS}|\[[^\[\] ]*+\])*+  # a name, with indices as in x[1,-2]
    | <?-> | [<>=!]= | =[<>] | .""",
    re.VERBOSE,
)
#: Gurobi writes this in a file's first lines. It splits tokens only at blanks, so u-w is a name.
GUROBI_MARK = "\\ LP format - for model browsing"
GUROBI_PIECE = re.compile(rf"(?<![^ ])[^\W\d][^:<>= ]*+|{PIECE.pattern}", re.VERBOSE)
SYMBOLS = {
    **{symbol: symbol for symbol in ("[", "]", "*", "^", "/", ":", LINE_END)},
    **dict.fromkeys(("<", "<=", "=<"), "<"),
    **dict.fromkeys((">", ">=", "=>"), ">"),
    **dict.fromkeys(("=", "=="), "="),
    **dict.fromkeys(("+", "-"), "s"),
    **dict.fromkeys(("->", "<->"), "a"),
    "!=": "?",
}
NOT_ONLY_NAMES = {*"0123456789.iI∞", *(symbol[0] for symbol in SYMBOLS)}


class Tokens:
    """An element for each token in `kinds`, `word`, `value` and `line`, and one for the end."""

    def __init__(self, text: str) -> None:
        self.by_gurobi = GUROBI_MARK in text[:1000]
        self.words, word = _pieces(text, GUROBI_PIECE if self.by_gurobi else PIECE)
        letters = "".join([_kind(w) if w[0] in NOT_ONLY_NAMES else "v" for w in self.words])
        values = [
            float(w.replace("∞", "inf")) if letter == "n" else -1.0 if w == "-" else 1.0
            for w, letter in zip(self.words, letters, strict=True)
        ]
        kind = np.frombuffer(letters.encode(), np.uint8)[word]
        keep = kind != ord(LINE_END)
        line = np.cumsum(~keep, dtype=np.int32) + 1
        keep[-1] = True  # the last line end stands for the end of the file
        kind, word, line = kind[keep], word[keep], line[keep]
        value = np.array(values)[word]
        keep = _fold(kind, value)

        self.kind = kind[keep]
        self.kinds = self.kind.tobytes().decode()
        #: An index into `words`.
        self.word = word[keep]
        #: A number with its sign, ±1 for a sign, and 1 for anything else.
        self.value = value[keep]
        self.line = line[keep]
        self.starts_line = np.diff(self.line, prepend=0) > 0
        self.end = len(self.kinds) - 1

    def are(self, letters: str, which: Indices | slice = slice(None)) -> Mask:
        return _among(self.kind[which], letters)

    def text(self, token: int) -> str:
        return self.words[self.word[token]]

    def fault(self, token: int, cause: str) -> FileError:
        return FileError(int(self.line[token]), cause)

    def unexpected(self, token: int, wanted: str) -> FileError:
        return self.fault(token, f"expected {wanted}, but found {quote(self.text(token))}")

    def note(self, doubtful: list[int], cause: str, notes: list[Note]) -> None:
        """One warning for all these tokens, at the first, whose text replaces {} in the cause."""
        if doubtful:
            others = f" (and {len(doubtful) - 1} more like it)" if len(doubtful) > 1 else ""
            first = min(doubtful)
            notes.append(
                Note(int(self.line[first]), cause.format(quote(self.text(first))) + others)
            )


def _pieces(text: str, piece: re.Pattern[str]) -> tuple[list[str], Indices]:
    """The distinct tokens, and the text as indices into them."""
    text = COMMENT.sub("", text) + "\n"
    for typeset, plain in TYPESET.items():
        text = text.replace(typeset, plain)
    words: dict[str, int] = defaultdict(count().__next__)
    batches, start = [], 0
    while start < len(text):
        stop = text.find("\n", start + BATCH) + 1 or len(text)
        batches.append(_numbered(text[start:stop].replace("\n", f" {LINE_END} ").split(), words))
        start = stop
    word = np.concatenate(batches)

    # A word such as 3x+y is several tokens. In `parts` a blank, numbered 0, ends each word.
    pieces: dict[str, int] = defaultdict(count(1).__next__, {" ": 0})
    parts = _numbered(piece.findall(" ".join(words) + " "), pieces)
    ends = np.flatnonzero(parts == 0)
    sizes = (np.diff(ends, prepend=-1) - 1).astype(np.int32)[word]
    places = np.repeat(ends[word] - np.cumsum(sizes), sizes)
    places += np.arange(len(places))
    return list(pieces), parts[places]


def _kind(word: str) -> str:
    return SYMBOLS.get(word) or ("n" if NUMBER.fullmatch(word) else "v")


def _numbered(words: Iterable[str], numbers: dict[str, int]) -> Indices:
    return np.fromiter(map(numbers.__getitem__, words), np.int32)


def _among(kind: NDArray[np.uint8], letters: str) -> Mask:
    return np.logical_or.reduce([kind == ord(letter) for letter in letters])


def _fold(kind: NDArray[np.uint8], value: NDArray[np.float64]) -> Mask:
    """Mark labels and give numbers their signs, in place. Return the tokens that still matter."""
    keep = np.ones(len(kind), bool)
    sign, number, name = (_among(kind, letter) for letter in "snv")
    for first in np.flatnonzero(sign[:-1] & sign[1:]).tolist():  # as in x + -2 y
        value[first + 1] *= value[first]
        keep[first] = False
    np.multiply(value[1:], value[:-1], out=value[1:], where=sign[:-1] & number[1:])
    keep[1:-1] &= ~(number[:-2] & _among(kind[1:-1], "*") & name[2:])  # as in 2 * x
    labels = np.flatnonzero((name | number)[:-1] & _among(kind[1:], ":"))
    kind[labels] = ord("L")
    keep[labels + 1] = False
    return keep
