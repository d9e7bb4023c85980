"""The public problem sets, and the selection of their files by name."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from importlib import resources
from typing import NamedTuple

from ipm.errors import InputError
from ipm.options.domains import nearest


class Description(NamedTuple):
    contents: str
    credit: str


SETS = {
    "netlib": Description("classic LPs", "David Gay's collection at Netlib"),
    "kennington": Description("bigger sparse LPs", "Carolan, Hill, Kennington, Niemi, Wichmann"),
    "infeasible": Description("LPs with no solution", "John Chinneck's collection at Netlib"),
    "meszaros": Description("mixed and awkward LPs", "Csaba Mészáros, and other public sets"),
    "large": Description(
        "long-running LPs",
        "Hans Mittelmann, Mészáros, MIPLIB, JuMP's energy models (GenX, Sienna, Tulipa)",
    ),
    "maros-meszaros": Description("convex QPs", "István Maros, Csaba Mészáros"),
    "sdplib": Description("SDPs", "Brian Borchers"),
    "lcp": Description("small LCPs", "Inria's Siconos"),
    "formats": Description("tests of readers", "COIN-OR, MathOptInterface, QPSReader, SoPlex"),
}


class PublicFile(NamedTuple):
    name: str  # the set, then the problem: netlib/afiro
    path: str  # in the cache
    address: str  # the URL's path
    sha256: str  # of the bytes at that address


class Origin(NamedTuple):
    """One entry of pins.toml, which describes the fields."""

    repository: str
    commit: str
    remote: str
    local: str
    sha256: dict[str, str]


@cache
def origins() -> list[Origin]:
    pins = resources.files("ipm.lab.datasets") / "pins.toml"
    return [Origin(**entry) for entry in tomllib.loads(pins.read_text("utf-8"))["origin"]]


def public_files() -> list[PublicFile]:
    return sorted(
        PublicFile(
            f"{origin.local.rpartition('/')[0]}/{name}",
            origin.local.format(name=name),
            f"{origin.repository}/{origin.commit}/"
            + origin.remote.format(name=name, NAME=name.upper()),
            sha256,
        )
        for origin in origins()
        for name, sha256 in origin.sha256.items()
    )


def select(patterns: Iterable[str]) -> list[PublicFile]:
    """The files of these sets or problems, each once. A pattern may hold shell wildcards."""
    files = public_files()
    selected: set[PublicFile] = set()
    for pattern in patterns:
        found = [file for file in files if _matches(file, pattern.rstrip("/"))]
        if not found:
            meant = nearest(pattern, SETS) if "/" not in pattern else None
            meant = meant or nearest(pattern, (file.name for file in files))
            hint = f"did you mean {meant!r}?" if meant else "the sets are " + ", ".join(SETS)
            raise InputError(f"no public set or problem is named {pattern!r}; {hint}")
        selected.update(found)
    return sorted(selected)


def _matches(file: PublicFile, pattern: str) -> bool:
    return (
        fnmatchcase(file.name, pattern)
        or fnmatchcase(file.path, pattern)
        or fnmatchcase(file.name, f"{pattern}/*")
    )
