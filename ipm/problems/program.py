"""Linear and convex quadratic programs."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ipm.cones import Block
from ipm.errors import InputError
from ipm.problems import validation
from ipm.problems.convexity import fingerprint, require_convex
from linsolve.arrays import Mask


class Named:
    """A problem whose rows and columns may have names, and whose columns may be integer."""

    row_names: list[str] | None
    column_names: list[str] | None
    integer: Mask | None

    def _replace(self, **attributes: Any) -> Self:
        """A shallow copy with these attributes, which are trusted to be valid."""
        changed = object.__new__(type(self))
        vars(changed).update(vars(self), **attributes)
        return changed

    def _refuse_integers(self, relax: bool) -> None:
        if self.integer is not None and np.any(self.integer) and not relax:
            first = self.column_name(int(np.argmax(self.integer)))
            raise InputError(
                f"the model has {np.count_nonzero(self.integer)} integer columns, such as "
                f"{first!r}; set relax (--relax) to solve its continuous relaxation"
            )

    def row_name(self, row: int) -> str:
        """The row's own name, or R0, R1 and so on."""
        return f"R{row}" if self.row_names is None else self.row_names[row]

    def column_name(self, column: int) -> str:
        """The column's own name, or C0, C1 and so on."""
        return f"C{column}" if self.column_names is None else self.column_names[column]


class Program(Named):
    """What LP and QP share: an objective over row_lower <= Ax <= row_upper and lower <= x <= upper.

    `A` may be dense or in any SciPy sparse format, and is kept as a `csc_array`. A scalar bound
    is broadcast, and one of size 1e20 or more is infinite. Every argument is copied.
    """

    Q: sp.csc_array | None = None
    #: Only inside a conic solve: the last columns are free, and lie in these cones.
    _blocks: tuple[Block, ...] = ()

    def __init__(
        self,
        c: ArrayLike,
        A: Any = None,
        row_lower: ArrayLike = -inf,
        row_upper: ArrayLike = inf,
        lower: ArrayLike = 0,
        upper: ArrayLike = inf,
        *,
        offset: float = 0,
        maximize: bool = False,
        row_names: Sequence[str] | None = None,
        column_names: Sequence[str] | None = None,
        integer: ArrayLike | None = None,
    ) -> None:
        self.c = validation.vector("c", c)
        columns = len(self.c)
        self.A = validation.matrix("A", np.zeros((0, columns)) if A is None else A, columns)
        rows = self.A.shape[0]
        self.row_lower = validation.bound("row_lower", row_lower, rows, -inf)
        self.row_upper = validation.bound("row_upper", row_upper, rows, inf)
        self.lower = validation.bound("lower", lower, columns, -inf)
        self.upper = validation.bound("upper", upper, columns, inf)
        self.offset = validation.scalar("offset", offset)
        self.maximize = validation.flag("maximize", maximize)
        self.row_names = validation.names("row_names", row_names, rows)
        self.column_names = validation.names("column_names", column_names, columns)
        self.integer = None if integer is None else validation.mask("integer", integer, columns)

    def _checked(self) -> Program:
        """A continuous copy that is checked again, since the attributes may have been changed."""
        bounds = self.row_lower, self.row_upper, self.lower, self.upper
        own = LP(self.c, self.A, *bounds, offset=self.offset, maximize=self.maximize)
        return own._replace(row_names=self.row_names, column_names=self.column_names)

    def _continuous(self, relax: bool) -> Program:
        """As `_checked`, but integer columns are refused unless they may be relaxed."""
        self._refuse_integers(relax)
        return self._checked()

    @property
    def _cone_columns(self) -> int:
        return sum(block.size for block in self._blocks)

    def _uncrossed(self) -> Self:
        """Bounds that cross by too little to prove infeasibility are taken as equal."""
        return self._replace(
            lower=np.minimum(self.lower, self.upper),
            row_lower=np.minimum(self.row_lower, self.row_upper),
        )

    def __repr__(self) -> str:
        rows, columns = self.A.shape
        return f"<{type(self).__name__}: {rows} rows, {columns} columns, {self.A.nnz} nonzeros>"


class LP(Program):
    """Minimise cᵀx + offset with row_lower <= Ax <= row_upper and lower <= x <= upper."""


class QP(Program):
    """Minimise ½xᵀQx + cᵀx + offset. The other arguments are those of `LP`.

    `Q` is symmetric (both triangles) and positive semidefinite; negative semidefinite for a
    maximum.
    """

    Q: sp.csc_array
    #: A fingerprint of the Q and sense that passed the convexity check, so a solve can skip it.
    _convex: object = None

    def __init__(self, Q: Any, c: ArrayLike, *arguments: Any, **keywords: Any) -> None:
        super().__init__(c, *arguments, **keywords)
        self.Q = validation.symmetric("Q", Q, len(self.c))
        require_convex(self.Q, self.maximize)
        self._convex = fingerprint(self.Q, self.maximize)

    @classmethod
    def _of(cls, Q: Any, linear: Program) -> QP:
        """Build a QP without the convexity check, so any file can be read. `solve` checks it."""
        problem = object.__new__(cls)
        vars(problem).update(vars(linear), Q=validation.symmetric("Q", Q, len(linear.c)))
        return problem

    def _checked(self) -> Program:
        linear = super()._checked()
        if self.Q is None:  # presolve removed all of Q
            return linear
        own = QP._of(self.Q, linear)
        if not self._convex or self._convex != fingerprint(own.Q, own.maximize):
            require_convex(own.Q, own.maximize)
        return own if own.Q.nnz else linear
