"""optlang's dictionaries of coefficients as an LP or QP, and its answer by name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import inf, isfinite, isnan
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from optlang import matrix_interface
from optlang.exceptions import SolverError

from ipm._sparse import product
from ipm.driver.resolver import Resolver
from ipm.errors import InputError
from ipm.options import Options
from ipm.problems import LP, QP, Program, validation
from ipm.problems.basis import BASIC, LOWER, Basis
from ipm.result import Result, Status
from linsolve.arrays import Floats

Places = dict[str, int]


class Layout(NamedTuple):
    """The part of a problem that is kept until a row, a column or an entry changes."""

    rows: Places
    columns: Places
    #: Holds the matrix and the names.
    template: LP


class Problem(matrix_interface.MatrixProblem):
    """Rows and columns are in the order of the dictionaries of bounds.

    As with GLPK, the last answer stays readable when the model changes.
    """

    def __init__(self) -> None:
        super().__init__()
        #: Of the last solve, and in the order of `_layout`.
        self.result: Result | None = None
        self._values: dict[str, dict[str, float]] = {}
        self._layout, self._resolver = Layout({}, {}, LP([])), Resolver()
        self.reset()

    def reset(self, everything: bool = False) -> None:
        """optlang calls this whenever the matrix changes."""
        self._matrix_changed = True
        self._terms: dict[str, dict[str, float]] | None = None
        if everything:
            self._resolver = Resolver()

    def still_valid(self, *_: object) -> bool:
        """Whether the last solve's matrix is still the problem's."""
        return not self._matrix_changed

    def terms(self, constraint: str) -> dict[str, float]:
        """A constraint's nonzero coefficients. One pass finds those of all constraints."""
        if self._terms is None:
            self._terms = {}
            for (row, column), value in self.constraint_coefs.items():
                if value:
                    self._terms.setdefault(row, {})[column] = value
        return self._terms.get(constraint, {})

    def solve(self, options: Options) -> Status:
        if self.integer_vars and not options.relax:
            raise SolverError(
                f"the model has {len(self.integer_vars)} integer variables, such as "
                f"{min(self.integer_vars)!r}, and ipmkit solves only continuous problems; "
                "set the option relax=True to solve the relaxation"
            )
        self.result = self.obj_value = None
        try:
            if not self.still_valid():
                self._lay_out()
            result = self._resolver.solve(self._program(), options)
        except InputError as error:
            raise SolverError(next(iter(self._bad_numbers()), str(error))) from None
        if result.status == Status.INTERRUPTED:  # or a loop over many solves would carry on
            raise KeyboardInterrupt
        self.result, self._values = result, {}
        self.obj_value = result.objective if result.status == Status.OPTIMAL else None
        return result.status

    def values(self, field: str) -> dict[str, float]:
        """The last answer's x, y, z or activity by name. Most solves never ask for them."""
        if self.result is None:
            return {}
        if field not in self._values:
            rows, columns, template = self._layout
            if field == "activity":
                vector = product(template.A, self.result.x)[0]
            else:
                vector = getattr(self.result, field)
            if self.result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
                vector = np.full(len(vector), np.nan)
            names = columns if field in ("x", "z") else rows
            self._values[field] = dict(zip(names, (vector + 0.0).tolist(), strict=True))  # no -0.0
        return self._values[field]

    def _lay_out(self) -> None:
        """Build the matrix, and carry the last basis over to it by name."""
        rows, columns = places(self.constraint_lbs), places(self.variable_lbs)
        A = sparse(self.constraint_coefs, rows, columns)
        template = LP(np.zeros(len(columns)), A, row_names=[*rows], column_names=[*columns])
        if basis := self._resolver.basis:
            basis = Basis(
                carried(basis.rows, self._layout.rows, rows, BASIC),
                carried(basis.columns, self._layout.columns, columns, LOWER),
            )
        self._layout, self._resolver = Layout(rows, columns, template), Resolver(basis)
        self._matrix_changed = False

    def _program(self) -> Program:
        _, columns, template = self._layout
        c = np.zeros(len(columns))
        for name, cost in self.obj_linear_coefs.items():
            if cost:
                c[columns[name]] = cost
        linear = template._replace(
            c=validation.vector("c", c),
            row_lower=bounds("row_lower", self.constraint_lbs, -inf),
            row_upper=bounds("row_upper", self.constraint_ubs, inf),
            lower=bounds("lower", self.variable_lbs, -inf),
            upper=bounds("upper", self.variable_ubs, inf),
            maximize=self.direction < 0,
        )
        if not self.obj_quadratic_coefs:
            return linear
        return QP._of(2 * sparse(self.obj_quadratic_coefs, columns, columns), linear)

    def _bad_numbers(self) -> Iterable[str]:
        """The validation knows a number's position, but the user knows its name."""
        for (row, column), value in self.constraint_coefs.items():
            if not isfinite(value):
                yield f"the coefficient of {column!r} in constraint {row!r} is {value}"
        for column, value in self.obj_linear_coefs.items():
            if not isfinite(value):
                yield f"the coefficient of {column!r} in the objective is {value}"
        for side, given, impossible in (
            ("lower bound of variable", self.variable_lbs, inf),
            ("upper bound of variable", self.variable_ubs, -inf),
            ("lower bound of constraint", self.constraint_lbs, inf),
            ("upper bound of constraint", self.constraint_ubs, -inf),
        ):
            for name, value in given.items():
                if isnan(value) or value == impossible:
                    yield f"the {side} {name!r} is {value}"

    def __getstate__(self) -> dict[str, Any]:
        """A copy keeps the basis, but not its factorisation."""
        return vars(self) | {"_resolver": Resolver(self._resolver.basis), "_terms": None}


def places(names: Iterable[str]) -> Places:
    return {name: place for place, name in enumerate(names)}


def sparse(entries: Mapping[tuple[str, str], float], rows: Places, columns: Places) -> sp.csc_array:
    where = [rows[row] for row, _ in entries], [columns[column] for _, column in entries]
    return sp.csc_array((vector_of(entries), where), (len(rows), len(columns)))


def vector_of(values: Mapping[Any, float]) -> Floats:
    return np.fromiter(values.values(), float, len(values))


def bounds(name: str, values: Mapping[str, float], absent: float) -> Floats:
    return validation.bound(name, vector_of(values), len(values), absent)


def carried(states: Any, old: Places, new: Places, otherwise: str) -> list[str]:
    known = dict(zip(old, states.tolist(), strict=True))
    return [known.get(name, otherwise) for name in new]
