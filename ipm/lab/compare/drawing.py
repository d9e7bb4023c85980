"""What the report's pictures share: the canvas, its colours, and labels of bounded width."""

from __future__ import annotations

from collections.abc import Iterable
from unicodedata import east_asian_width
from xml.etree.ElementTree import Element

from ipm.lab.compare.markup import Content, tag
from ipm.terminal import printable

INK, MUTED, GRID = "#1f2328", "#59636e", "#e3e7eb"
#: Okabe and Ito's colours, which stay apart under colour blindness, without their pale yellow.
COLOURS = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"
#: The numbers of dashes and colours are coprime, so that every combination occurs.
DASHES = "", "9 4", "2 3", "11 3 2 3"
FONT_SIZE = 13
#: No font is measured, so a letter is taken to be this wide.
LETTER = 7.4
LONGEST_LABEL = 44


def canvas(width: float, height: float, title: str, parts: Iterable[Element]) -> Element:
    """An SVG canvas with a white background, so that it is legible on a dark page too."""
    return tag(
        "svg",
        tag("rect", width=width, height=height, rx=6, fill="#fff"),
        *parts,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width:g} {height:g}",
        width=width,
        height=height,
        role="img",
        aria_label=title,
        font_family="Helvetica, Arial, sans-serif",
        font_size=FONT_SIZE,
        fill=INK,
    )


def text(x: float, y: float, *content: Content, anchor: str = "start", **more: str) -> Element:
    """Centred on the height `y`."""
    return tag("text", *content, x=x, y=y + 0.35 * FONT_SIZE, text_anchor=anchor, **more)


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def line(index: int, path: str, *content: Element) -> Element:
    """A curve in the colour and dashes of the configuration with this index."""
    return tag(
        "path",
        *content,
        d=path,
        fill="none",
        stroke=colour(index),
        stroke_dasharray=DASHES[index % len(DASHES)] or "none",
        stroke_width=2.2,
        stroke_linejoin="round",
    )


def label(x: float, y: float, name: str) -> Element:
    """A label, shortened if necessary, with the full name as its tooltip."""
    return text(x, y, _shortened(name), tag("title", name))


def label_width(names: Iterable[str]) -> int:
    def letters(name: str) -> float:
        return sum(
            1.8 if east_asian_width(char) in "WF" else 1.3 if char.isupper() else 1 for char in name
        )

    return round(LETTER * max((letters(_shortened(name)) for name in names), default=0))


def _shortened(name: str) -> str:
    """Cut in the middle, since the names in a grid differ at either end."""
    name, half = printable(name), LONGEST_LABEL // 2
    return name if len(name) <= LONGEST_LABEL else f"{name[: half - 1]}…{name[-half:]}"
