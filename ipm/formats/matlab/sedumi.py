"""SeDuMi's form: minimise cᵀx with Ax = b, and the parts of x in the cones K."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from ipm.cones import Nonnegative, SecondOrder, Zero
from ipm.errors import InputError
from ipm.formats import cone_maps
from ipm.problems.conic import ConicProgram

#: The fields of K in the order of their columns, each with its least size.
LEAST_SIZES = {"f": 1, "l": 1, "q": 1, "r": 2, "s": 1}


def cone_sizes(label: str, stated: dict[str, Any], columns: int) -> dict[str, list[int]]:
    """The sizes in each field of K, checked against the number of columns. A size 0 is no cone."""
    sizes: dict[str, list[int]] = {name: [] for name in LEAST_SIZES}
    for name, values in stated.items():
        for k, size in enumerate(values.tolist(), 1):
            if size and not (size >= LEAST_SIZES[name] and size.is_integer()):
                raise InputError(
                    f"{label}.{name}({k}) is {size:g}, but must be a whole number of at least "
                    f"{LEAST_SIZES[name]}"
                )
        sizes[name] = [int(size) for size in values if size]
    taken = {name: sum(n * n if name == "s" else n for n in sizes[name]) for name in sizes}
    if sum(taken.values()) != columns:
        parts = " + ".join(f"{n} in {label}.{name}" for name, n in taken.items() if n)
        raise InputError(f"the cones take {parts} columns, but there are {columns}")
    return sizes


def conic_program(
    c: Any, A: Any, b: Any, sizes: dict[str, list[int]], offset: float
) -> ConicProgram:
    """The rows are the equations and then the cones. A matrix keeps only its upper triangle."""
    makers = {
        "f": cone_maps.free,
        "l": lambda size: cone_maps.scaled(Nonnegative(size)),
        "q": lambda size: cone_maps.scaled(SecondOrder(size)),
        "r": cone_maps.rotated,
        "s": cone_maps.triangle,
    }
    known: dict[tuple[str, int], int] = {}
    uses = [known.setdefault((name, n), len(known)) for name in sizes for n in sizes[name]]
    columns = len(c) - sum(order**2 for order in sizes["s"])
    places = [np.arange(columns)]
    for order in sizes["s"]:
        places.append(columns + cone_maps.triangle_place(*np.indices((order, order))).ravel())
        columns += order * (order + 1) // 2
    fold = sp.csr_array((np.ones(len(c)), (np.arange(len(c)), np.concatenate(places))))
    maps = [makers[name](size) for name, size in known]
    G, h, cones = cone_maps.conic_rows(sp.eye_array(columns), np.zeros(columns), maps, uses)
    equations = [Zero(len(b))] if len(b) else []
    rows = sp.vstack([A @ fold, G], format="csc")
    return ConicProgram(c @ fold, rows, np.append(b, h), [*equations, *cones], offset=offset)
