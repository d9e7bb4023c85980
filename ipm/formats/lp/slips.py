"""Column names that are probably slips: pasted arithmetic, or a second spelling of another name."""

from __future__ import annotations

import re
import unicodedata
from string import ascii_lowercase

from ipm.formats.lp.names import ADVICE, MISTAKE
from ipm.formats.lp.tokens import Indices, Tokens
from ipm.formats.messages import Note, quote

#: Among ASCII names, one on each line, how a slip other than a quotient starts or ends.
SUSPECT = re.compile(r"\n(?:[0-9.,;(]|(?<=[,;]\n)|[nN][aA][nN]\n)")
QUOTIENT = re.compile(r"(.+)/[0-9.]+")
#: Unicode's mathematical symbols, dashes, and numbers such as ² and ½.
ARITHMETIC = {"Sm", "Pd", "No"}
DOTS, SUBSCRIPTS = "·•", "₀₁₂₃₄₅₆₇₈₉"
#: Cyrillic and Greek letters that are drawn as Latin ones.
LATIN = str.maketrans(
    "аеорсухіјѕАВЕКМНОРСТХІЈЅοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "aeopcyxijsABEKMHOPCTXIJSoABEZHIKMNOPTYX"
)
ASCII_ADVICE = "write the arithmetic in ASCII, as in 0.5 x - 3 y + [ x^2 ]"


def check_names(tokens: Tokens, names: list[str], first: Indices, notes: list[Note]) -> None:
    """Refuse a sure slip, and warn of a likely one. `first` holds the names' first tokens."""
    lines = "\n".join(["", *names, ""])
    if not lines.isascii() or "/" in lines or SUSPECT.search(lines):
        _check_spellings(tokens, names, first.tolist(), notes)
    if not lines.isascii() or any(low in lines and low.upper() in lines for low in ascii_lowercase):
        _note_look_alikes(tokens, names, first, notes)


def _check_spellings(tokens: Tokens, names: list[str], first: list[int], notes: list[Note]) -> None:
    known, quotients, formulas = set(names), [], []
    for token, name in zip(first, names, strict=True):
        if mistake := MISTAKE.fullmatch(name):
            raise tokens.fault(token, f"{quote(name)} {ADVICE[str(mistake.lastgroup)]}")
        if "/" in name and (quotient := QUOTIENT.fullmatch(name)) and quotient[1] in known:
            quotients.append(token)
        if name[0] == "(" and name[-1] == ")":
            if name.strip("()") in known:
                raise tokens.fault(token, f"{quote(name)} {ADVICE['parenthesis']}")
            formulas.append(token)
        elif not name.isascii() and len(operands := _operands(name)) > 1:
            if not operands[0] or known.intersection(operands):
                raise tokens.fault(token, f"{quote(name)} is not a name: {ASCII_ADVICE}")
            formulas.append(token)
    tokens.note(quotients, "{} is read as a column's name, not as a division", notes)
    tokens.note(formulas, "{} is read as a column's name, not as arithmetic", notes)


def _operands(name: str) -> list[str]:
    """The name, split at its typeset operators."""
    return "".join(" " if _is_arithmetic(letter) else letter for letter in name).split(" ")


def _is_arithmetic(letter: str) -> bool:
    if letter.isascii() or letter in SUBSCRIPTS:
        return False
    return letter in DOTS or unicodedata.category(letter) in ARITHMETIC


def _note_look_alikes(tokens: Tokens, names: list[str], first: Indices, notes: list[Note]) -> None:
    if len(set(map(_appearance, names))) == len(names):
        return
    earliest: dict[str, str] = {}
    for token, name in zip(first.tolist(), names, strict=True):
        if (other := earliest.setdefault(_appearance(name), name)) != name:
            both = f"{quote(_spelt_out(name))} and {quote(_spelt_out(other))}"
            notes.append(Note(tokens.line(token), f"{both} look alike, but are two columns"))
            return


def _appearance(name: str) -> str:
    if name.isascii():
        return name.lower()
    plain = unicodedata.normalize("NFKC", name).translate(LATIN).casefold()
    return "".join(letter for letter in plain if unicodedata.category(letter) != "Cf")


def _spelt_out(name: str) -> str:
    return name.encode("ascii", "backslashreplace").decode()
