"""Which names are refused when read, and which can be written for any reader."""

from __future__ import annotations

import re

from ipm.formats.lp.sections import HEADINGS

#: Likely typing errors, which other readers would accept as column names and so misread the model.
MISTAKE = re.compile(
    r"""(?P<number>\.?[0-9].*|[nN][aA][nN])
    | (?P<separator>[,;].*|.*[,;])
    | (?P<parenthesis>\([^)]*)""",
    re.VERBOSE,
)
ADVICE = {
    "number": "is not a number",
    "separator": "is not a name: the LP format has no , or ; between its parts",
    "parenthesis": "is not a name: the LP format has no parentheses, so multiply them out",
}

LONGEST = 255
CHARACTERS = r"A-Za-z0-9_.,()!#$%&?@{}|~'"
# A name that starts like an exponent, like inf or like nan is a number to some readers.
PORTABLE = re.compile(
    rf"(?!e[0-9e]|e\Z|inf|nan)[a-z_][{CHARACTERS}]{{0,{LONGEST - 1}}}(?<!,)",
    re.IGNORECASE | re.ASCII,
)
OTHER_CHARACTER = re.compile(rf"[^{CHARACTERS}]|,\Z")
KEYWORDS = {"free"}.union(*HEADINGS)
#: Leaves room for the suffixes that make a name unique.
STEM = LONGEST - 40


def is_portable(name: str) -> bool:
    return PORTABLE.fullmatch(name) is not None and name.lower() not in KEYWORDS


def stand_in(name: str, place: int, taken: set[str]) -> str:
    """A portable name that looks like this one, and is added to those taken."""
    like = OTHER_CHARACTER.sub("_", name[:STEM].replace("[", "(").replace("]", ")"))
    like = like if is_portable(like) else f"_{like}"
    return unused(f"{like}_{place}" if like in taken else like, taken)


def unused(name: str, taken: set[str]) -> str:
    """This name, with a suffix if it is taken. It is added to those taken."""
    free, tries = name, 0
    while free in taken:
        tries += 1
        free = f"{name}_{tries}"
    taken.add(free)
    return free
