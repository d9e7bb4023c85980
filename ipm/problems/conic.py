"""A conic program."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ipm.cones import Cone, Nonnegative
from ipm.errors import InputError
from ipm.problems import validation
from ipm.problems.convexity import require_convex
from ipm.problems.program import Named


class ConicProgram(Named):
    """Minimise ½xᵀQx + cᵀx + offset over a free x, with b - Ax in the cones.

    `cones` lists objects of `ipm.cones`, in any order. They take the rows one after another. An
    entry of b may be infinite in a `Nonnegative` cone. Every array is copied.
    """

    def __init__(
        self,
        c: ArrayLike,
        A: Any,
        b: ArrayLike,
        cones: Sequence[Cone],
        *,
        Q: Any = None,
        offset: float = 0,
        maximize: bool = False,
        row_names: Sequence[str] | None = None,
        column_names: Sequence[str] | None = None,
        integer: ArrayLike | None = None,
    ) -> None:
        self.c = validation.vector("c", c)
        self.A = validation.matrix("A", A, columns := len(self.c))
        self.b = validation.bound("b", b, rows := self.A.shape[0], np.inf)
        self.cones = checked_cones(cones, self.b)
        self.offset = validation.scalar("offset", offset)
        self.maximize = validation.flag("maximize", maximize)
        self.Q: sp.csc_array | None = None if Q is None else validation.symmetric("Q", Q, columns)
        if self.Q is not None:
            require_convex(self.Q, self.maximize)
        self.row_names = validation.names("row_names", row_names, rows)
        self.column_names = validation.names("column_names", column_names, columns)
        self.integer = None if integer is None else validation.mask("integer", integer, columns)

    def _checked(self) -> ConicProgram:
        """A continuous copy that is checked again, since the attributes may have been changed."""
        Q = self.Q if self.Q is None or not sp.issparse(self.Q) or self.Q.nnz else None
        objective: dict[str, Any] = {"Q": Q, "offset": self.offset, "maximize": self.maximize}
        own = ConicProgram(self.c, self.A, self.b, self.cones, **objective)
        return own._replace(row_names=self.row_names, column_names=self.column_names)

    def _continuous(self, relax: bool) -> ConicProgram:
        self._refuse_integers(relax)
        return self._checked()

    def __repr__(self) -> str:
        rows, columns = self.A.shape
        sizes = f"{rows} rows in {len(self.cones)} cones, {columns} columns, {self.A.nnz} nonzeros"
        return f"<ConicProgram: {sizes}>"


def checked_cones(cones: Any, b: Any) -> list[Cone]:
    if not isinstance(cones, Sequence) or isinstance(cones, str):
        raise InputError(f"cones must be a list of ipm.cones, not {type(cones).__name__}")
    if not all(issubclass(kind, Cone) for kind in set(map(type, cones))):
        k = next(k for k, cone in enumerate(cones) if not isinstance(cone, Cone))
        raise InputError(f"cones[{k}] is {cones[k]!r}; it must be a cone, such as Zero(2)")
    ends = np.fromiter((cone.size for cone in cones), np.int64, len(cones)).cumsum()
    total = int(ends[-1]) if cones else 0
    if total > len(b):
        k = int(ends.searchsorted(len(b), "right"))
        raise InputError(
            f"the cones take {total} rows, but A has {len(b)}: cones[{k}], {cones[k]!r}, "
            "runs past the last"
        )
    if total < len(b):
        raise InputError(f"the cones take {total} rows, but A has {len(b)}: row {total} has none")
    for row in np.flatnonzero(np.isinf(b)).tolist():
        if not isinstance(cone := cones[int(ends.searchsorted(row, "right"))], Nonnegative):
            raise InputError(f"b[{row}] is infinite, but its row is in the cone {cone!r}")
    return list(cones)
