"""A basis of a linear program."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipm.errors import InputError

BASIC, LOWER, UPPER, ZERO = STATES = "basic", "lower", "upper", "zero"


@dataclass(frozen=True, eq=False, init=False)
class Basis:
    """Where each row's activity and each column stands: `basic`, on its `lower` or `upper` bound,
    or free and at `zero`."""

    rows: NDArray[np.str_]
    columns: NDArray[np.str_]

    def __init__(self, rows: Any, columns: Any) -> None:
        for name, given in ("rows", rows), ("columns", columns):
            states = np.array(given, str).ravel()
            known = (states == BASIC) | (states == LOWER) | (states == UPPER) | (states == ZERO)
            if not known.all():
                k = int(known.argmin())
                raise InputError(
                    f"basis.{name}[{k}] is {str(states[k])!r}, not one of {', '.join(STATES)}"
                )
            object.__setattr__(self, name, states.astype("U5"))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Basis):
            return NotImplemented
        return np.array_equal(self.rows, other.rows) and np.array_equal(self.columns, other.columns)


def basis_in(start: object, rows: int, columns: int) -> Basis | None:
    """The basis of a start, if any. Appended rows are basic, and appended columns nonbasic."""
    basis = start if isinstance(start, Basis) else getattr(start, "basis", None)
    if basis is None:
        return None
    more_rows, more_columns = rows - len(basis.rows), columns - len(basis.columns)
    if min(more_rows, more_columns) < 0:
        raise InputError(
            f"the start's basis has {len(basis.rows)} rows and {len(basis.columns)} columns, "
            f"but the problem has only {rows} and {columns}"
        )
    if not more_rows and not more_columns:
        return basis
    return Basis([*basis.rows, *[BASIC] * more_rows], [*basis.columns, *[LOWER] * more_columns])
