"""Terminal output: aligned tables, with control characters escaped."""

import sys
import warnings
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager, suppress

from ipm.errors import InputWarning


def printable(text: str) -> str:
    """The text with each control or invisible character spelt out, as `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def aligned(rows: Sequence[Sequence[str]], left: Container[int]) -> list[str]:
    """A table's lines. The columns numbered in `left` are flush left, and the rest flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.ljust if k in left else str.rjust for k in range(len(widths))]
    return ["  ".join(pads[k](cell, widths[k]) for k, cell in enumerate(row)) for row in rows]


def tell(line: str) -> None:
    """Write one line to standard error. A closed pipe is ignored."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(printable(line), file=sys.stderr, flush=True)


@contextmanager
def telling_warnings() -> Iterator[None]:
    """Show each warning as one line."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"ipm: warning: {message}")
        yield
