"""The cones that a CBF file declares for its rows and columns."""

from __future__ import annotations

import re
from collections.abc import Callable
from math import isqrt
from typing import Any

import numpy as np

from ipm.cones import Nonnegative, SecondOrder, Zero
from ipm.errors import InputError
from ipm.formats import cone_maps
from ipm.formats.cbf.sections import Section, is_count, is_number
from ipm.formats.cone_maps import ConeMap
from ipm.formats.messages import quote

#: A few bytes can declare any size. So the rows and columns are limited to so many, and so many
#: more for each byte of the file.
MAX_DECLARED, MAX_DECLARED_PER_BYTE = 5_000_000, 16
POWER = re.compile(r"@(\d{1,18}):(POW\*?)")
#: The cones of any size, each with its least.
SIZED: dict[str, tuple[int, Callable[[int], ConeMap]]] = {
    "F": (0, cone_maps.free),
    "L=": (0, lambda size: cone_maps.scaled(Zero(size))),
    "L+": (0, lambda size: cone_maps.scaled(Nonnegative(size))),
    "L-": (0, lambda size: cone_maps.scaled(Nonnegative(size), -1.0)),
    "Q": (1, lambda size: cone_maps.scaled(SecondOrder(size))),
    "QR": (2, cone_maps.rotated),
}


class Domains:
    """Reads the sections that declare cones. Call its methods in the order of the rows."""

    def __init__(self, sections: dict[str, Section], file_size: int) -> None:
        self._sections = sections
        self._weights = {name: _weights(sections.get(f"{name}CONES")) for name in ("POW", "POW*")}
        self._room = MAX_DECLARED + MAX_DECLARED_PER_BYTE * file_size
        #: The distinct cones, and the index among them of each that is declared.
        self.maps: list[ConeMap] = []
        self.uses: list[int] = []

    def scalars(self, name: str) -> int:
        """Read CON or VAR, and return the number of entries."""
        if (section := self._sections.get(name)) is None:
            return 0
        (total, count), lines = section.counts(2), section.lines()
        section.require_items(count, len(lines))
        self._reserve(section, total)
        known: dict[bytes, int] = {}
        left = total
        for item, line in enumerate(lines):
            if line not in known:
                words = line.split()
                if len(words) != 2 or not is_count(words[1]):
                    raise section.error(f"expected a cone and its size, not {quote(line)}", item)
                if int(words[1]) <= left:
                    known[line] = len(self.maps)
                    try:
                        self.maps.append(self._map(words[0].decode().upper(), int(words[1])))
                    except InputError as error:
                        raise section.error(f"the cone {quote(line)} {error}", item) from None
            if line not in known or (left := left - self.maps[known[line]].size) < 0:
                raise section.error(f"the cone {quote(line)} runs past the {total} entries", item)
        if left:
            raise section.error(f"there are {total} entries, but the cones take {total - left}")
        self.uses += map(known.__getitem__, lines)
        return total

    def matrices(self, name: str) -> Any:
        """Read PSDCON or PSDVAR, and return the orders."""
        if (section := self._sections.get(name)) is None:
            return np.empty(0, np.int64)
        orders = section.indices(section.table(1)[0], 2**31, "order", least=1)
        self._reserve(section, sum(order * (order + 1) // 2 for order in orders.tolist()))
        distinct, which = np.unique(orders, return_inverse=True)
        self.uses += (which + len(self.maps)).tolist()
        self.maps += map(cone_maps.triangle, distinct.tolist())
        return orders

    def _reserve(self, section: Section, size: int) -> None:
        if size > self._room:
            raise section.error(f"{size} entries are too many for a file of this length")
        self._room -= size

    def _map(self, name: str, size: int) -> ConeMap:
        if name in SIZED:
            least, make = SIZED[name]
            if size < least:
                raise InputError(f"needs a size of at least {least}")
            return make(size)
        if name in ("EXP", "EXP*"):
            if size != 3:
                raise InputError("needs the size 3")
            return cone_maps.reversed_exponential(dual=name == "EXP*")
        if name == "SVECPSD":
            order = isqrt(2 * size)
            if not size or order * (order + 1) != 2 * size:
                raise InputError("needs the size of a triangle, n(n + 1)/2")
            return cone_maps.lower_triangle(order)
        if not (power := POWER.fullmatch(name)):
            raise InputError("is not supported")
        index, listed = int(power[1]), self._weights[power[2]]
        if index >= len(listed):
            raise InputError(f"has no weights: {power[2]}CONES lists {len(listed)} cones")
        if size < len(listed[index]):
            raise InputError(f"needs a size of at least {len(listed[index])}, one for each weight")
        try:
            return cone_maps.power(listed[index], size, dual=power[2] == "POW*")
        except InputError:
            raise InputError("has weights too far apart for double precision") from None


def _weights(section: Section | None) -> list[list[float]]:
    if section is None:
        return []
    (count, total), lines = section.counts(2), section.lines()
    section.require_items(count + total, len(lines))
    cones, item = [], 0
    while item < len(lines):
        if not is_count(lines[item]) or not 0 < int(lines[item]) < len(lines) - item:
            raise section.error(f"{quote(lines[item])} is not the number of weights below", item)
        places = range(item + 1, item := item + 1 + int(lines[item]))
        for k in places:
            if not is_number(lines[k]) or float(lines[k]) <= 0:
                raise section.error(f"a weight must be positive, not {quote(lines[k])}", k)
        cones.append([float(lines[k]) for k in places])
    if len(cones) != count:
        raise section.error(f"the count is {count}, but {len(cones)} cones follow")
    return cones
