"""A point that the user gives to start from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ipm.errors import InputError
from ipm.problems import validation
from linsolve.arrays import Floats


class Start(NamedTuple):
    x: Floats
    y: Floats


def start_vectors(given: Any, **sizes: int) -> dict[str, Floats]:
    """The named vectors from a result or a mapping. x is required, and may be given by itself."""
    if isinstance(given, Mapping):
        if "x" not in given or not set(given) <= {*sizes, "z"}:
            raise InputError(
                f"start must have 'x' and may have {list(sizes)[1:]}, not {list(given)}"
            )
        found = dict(given)
    else:
        found = {name: getattr(given, name, None) for name in sizes} | {
            "x": getattr(given, "x", given)
        }
    vectors = {}
    for name, size in sizes.items():
        if name == "x" or found.get(name) is not None:
            vectors[name] = values = validation.vector(f"start.{name}", found[name])
            if len(values) != size:
                raise InputError(f"start.{name} has {len(values)} entries, but must have {size}")
    return vectors


def checked_start(given: Any, rows: int, columns: int) -> Start | None:
    """The validated start, or None for a result without a finite point."""
    if not isinstance(given, Mapping) and hasattr(given, "x") and hasattr(given, "y"):
        given = {"x": padded("x", given.x, columns), "y": padded("y", given.y, rows)}
        if not all(np.isfinite(values).all() for values in given.values()):
            return None
    vectors = start_vectors(given, x=columns, y=rows)
    return Start(vectors["x"], vectors.get("y", np.zeros(rows)))


def padded(name: str, given: Any, size: int) -> Floats:
    """An earlier result's vector, with 0 for the rows or columns that were added since."""
    values = validation.real_array(f"start.{name}", () if given is None else given).ravel()
    if len(values) > size:
        raise InputError(
            f"start.{name} has {len(values)} entries, but the problem has only {size}; after "
            "removing rows or columns, pass {'x': ..., 'y': ...} with the entries that remain"
        )
    return np.pad(values, (0, size - len(values)))
