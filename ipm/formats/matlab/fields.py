"""What the variables of a .mat file mean as a linear or conic program."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf, prod
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm.errors import InputError
from ipm.formats.matlab import sedumi
from ipm.formats.messages import FileError, Note, quote
from ipm.problems import LP, validation
from ipm.problems.conic import ConicProgram
from ipm.terminal import printable
from linsolve.arrays import Floats

#: The names of each part of the problem. Only in a single letter does the case matter.
PARTS = {
    "cost": "c f",
    "offset": "z0 c0 f0 offset objcon",
    "A": "A At Aineq A_ub",
    "b": "b bineq b_ub",
    "Aeq": "Aeq A_eq",
    "beq": "beq b_eq",
    "lower": "lb lo l xl lower lbounds",
    "upper": "ub hi u xu upper ubounds",
    "cones": "K",
}
#: Names that only linprog's form has, in which Ax <= b.
LINPROG = "f Aineq A_ub bineq b_ub Aeq A_eq beq b_eq"
#: Fields that would change the problem if they were ignored. They are accepted only if empty.
UNSUPPORTED = {
    "a quadratic objective": "H Q P",
    "integer columns": "intcon integrality vtype vartype",
    "senses for the rows": "sense ctype csense",
    "bounds on the rows": "rl ru lhs rhs blc buc row_lower row_upper",
    "a sense for the objective": "modelsense osense maximize",
    "bounds in one table": "bounds",
    "nonlinear rows": "nonlcon quadcon socConstraints cones",
}
#: The unsupported fields that are also accepted if they are all zero.
MAY_BE_ZERO = "H Q P integrality maximize"
#: Names that say nothing about the problem, and need no warning.
REMARKS = "x0 options solver name title id date author ed kind notes Zeros"
MAX_LISTED = 8


class Field(NamedTuple):
    name: str
    label: str  # with the structs that it is in, as Problem.aux.c
    value: Any  # as `_unpack` gives it

    def is_among(self, names: str) -> bool:
        if len(self.name) == 1:
            return self.name in names.split()
        return self.name.lower() in names.lower().split()

    def is_empty(self) -> bool:
        return isinstance(self.value, np.ndarray) and self.value.size == 0

    def is_zero(self) -> bool:
        if sp.issparse(self.value):
            return not self.value.data.any()
        return isinstance(self.value, np.ndarray) and not self.value.any()

    def states_nothing(self) -> bool:
        return self.is_empty() or (self.is_among(MAY_BE_ZERO) and self.is_zero())

    def members(self) -> list[Field]:
        """A struct's fields, with those of its `aux`, where SuiteSparse keeps the costs."""
        found = []
        for name, value in self.value.items():
            field = Field(name, f"{self.label}.{name}".removeprefix("."), value)
            found += field.members() if name == "aux" and isinstance(value, dict) else [field]
        return found

    def numbers(self) -> Any:
        if isinstance(self.value, str | dict):
            kind = self.value if isinstance(self.value, str) else "a struct"
            raise InputError(f"{self.label} must hold numbers, but is {kind}")
        return self.value


def stated_problem(variables: dict[str, Any], notes: list[Note]) -> LP | ConicProgram:
    try:
        fields, outside = _problem_fields(Field("", "", variables).members())
        parts = _parts(fields)
        problem = _assembled(parts, notes)
    except InputError as error:
        raise FileError(None, printable(str(error))) from None
    used = {field.label for field in parts.values()}
    ignored = [
        field
        for field in (*fields, *outside)
        if not (field.label in used or field.states_nothing() or field.is_among(REMARKS))
    ]
    if ignored:
        notes.append(Note(None, f"not read as part of the problem: {_listed(ignored)}"))
    return problem


def _problem_fields(loose: list[Field]) -> tuple[list[Field], list[Field]]:
    """The fields at the same level as the costs, and the file's other variables."""

    def has_costs(fields: list[Field]) -> bool:
        return any(field.is_among(PARTS["cost"]) for field in fields)

    structs = [field for field in loose if isinstance(field.value, dict)]
    # K.f is a count of free columns, not costs.
    problems = [each for each in structs if each.name != "K" and has_costs(each.members())]
    if len(problems) + has_costs(loose) > 1:
        costs = [field for field in loose if has_costs([field])]
        raise InputError(f"the file holds several problems, in {_listed(costs + problems)}")
    if problems:
        return problems[0].members(), [field for field in loose if field is not problems[0]]
    if not has_costs(loose):
        found = [*loose, *(field for struct in structs for field in struct.members())]
        raise InputError(
            f"there are no costs, as c, f or Problem.aux.c; the file holds {_listed(found)}"
        )
    return loose, []


def _parts(fields: list[Field]) -> dict[str, Field]:
    parts: dict[str, Field] = {}
    for field in fields:
        for feature, names in UNSUPPORTED.items():
            if field.is_among(names) and not field.states_nothing():
                raise InputError(
                    f"{field.label} states {feature}, which cannot be read from a .mat file; "
                    "write the model as MPS"
                )
        for part, names in PARTS.items():
            if field.is_among(names):
                if part not in parts or parts[part].is_empty():
                    parts[part] = field
                elif not field.is_empty():
                    raise InputError(
                        f"{parts[part].label} and {field.label} are two names for one part of the "
                        "problem; keep one"
                    )
    return parts


def _assembled(named: dict[str, Field], notes: list[Note]) -> LP | ConicProgram:
    linprog = any(field.is_among(LINPROG) for field in named.values())
    parts = {part: field for part, field in named.items() if not field.is_empty()}
    cost = named["cost"]
    widths = [_oriented(parts[part]).shape[1] for part in ("A", "Aeq") if part in parts]
    size = _size(cost) or (widths[0] if widths and linprog else 0)
    if size == 0:
        raise InputError(f"{cost.label} is empty")
    A, b = _rows(parts, "A", "b", cost, size)
    Aeq, beq = _rows(parts, "Aeq", "beq", cost, size)
    if not widths and not linprog:
        raise InputError(f"there is {cost.label}, but no matrix A")

    def by_column(field: Field, scalar: bool) -> Floats:
        count = _size(field)
        if count != size and not (scalar and count == 1):
            raise InputError(f"{field.label} has {count} entries, but there are {size} columns")
        return np.broadcast_to(_flat(field), size)

    def bound(part: str, default: float, absent: float) -> Floats:
        if part not in parts:
            return np.full(size, default, float)
        # In linprog a single number bounds only the first column, which few would mean.
        stated = by_column(parts[part], scalar=not linprog)
        return validation.bound(parts[part].label, stated, size, absent)

    c = np.zeros(size) if cost.is_empty() else validation.vector(cost.label, by_column(cost, False))
    lower, upper = bound("lower", -inf if linprog else 0, -inf), bound("upper", inf, inf)
    if linprog and "lower" not in named and cost.name != "f":
        notes.append(Note(None, "there is no lb, so the columns are free, as in MATLAB's linprog"))
    offset = _scalar(parts["offset"]) if "offset" in parts else 0
    if cones := parts.get("cones"):
        stated = _cone_fields(cones)
        conic = not stated.keys() <= {"f", "l"}
        if linprog or "lower" in parts or (conic and "upper" in parts):
            raise InputError(f"{cones.label} can be used only with A, b and c")
        if conic:
            sizes = sedumi.cone_sizes(cones.label, stated, size)
            b = validation.vector(parts["b"].label, b)
            return sedumi.conic_program(c, A, b, sizes, offset)
        lower[: _free_columns(cones.label, stated, size)] = -inf
    b_lower = np.full(len(b), -inf) if linprog else _row_bound(parts, "b", b, -inf)
    return LP(
        c,
        sp.vstack([A, Aeq], format="csc"),
        np.append(b_lower, _row_bound(parts, "beq", beq, -inf)),
        np.append(_row_bound(parts, "b", b, inf), _row_bound(parts, "beq", beq, inf)),
        lower,
        upper,
        offset=offset,
    )


def _rows(
    parts: dict[str, Field], left: str, right: str, cost: Field, size: int
) -> tuple[sp.csc_array, Floats]:
    matrix, rhs = parts.get(left), parts.get(right)
    if matrix is None:
        if rhs is not None:
            raise InputError(f"there is {rhs.label}, but no matrix {left}")
        return sp.csc_array((0, size)), np.empty(0)
    if rhs is None:
        raise InputError(f"there is {matrix.label}, but no right-hand side {right}")
    value = _oriented(matrix)
    if "cones" in parts and value.shape == (size, _size(rhs)) != (_size(rhs), size):
        value = value.T  # SeDuMi takes either
    if value.shape != (_size(rhs), size):
        raise InputError(
            f"{matrix.label} is {' × '.join(map(str, matrix.value.shape))}, but {rhs.label} has "
            f"{_size(rhs)} entries and {cost.label} has {_size(cost)}"
        )
    return validation.matrix(matrix.label, value, size), _flat(rhs)


def _row_bound(parts: dict[str, Field], part: str, rhs: Floats, absent: float) -> Floats:
    return validation.bound(parts[part].label, rhs, len(rhs), absent) if len(rhs) else rhs


def _cone_fields(cones: Field) -> dict[str, Floats]:
    """The fields of SeDuMi's K that are not zero."""
    if not isinstance(cones.value, dict):
        raise InputError(f"{cones.label} must be a struct of cones")
    stated = {}
    for field in cones.members():
        if field.is_zero():
            continue
        if field.name not in sedumi.LEAST_SIZES:
            known = ", ".join(sedumi.LEAST_SIZES)
            raise InputError(f"{field.label} is not supported; {cones.label} may have {known}")
        stated[field.name] = np.array([_scalar(field)]) if field.is_among("f l") else _flat(field)
    return stated


def _free_columns(label: str, stated: dict[str, Floats], size: int) -> int:
    """SeDuMi's K describes an LP if it has only K.f free columns and then K.l nonnegative ones."""
    free, nonnegative = (np.sum(stated.get(name, 0.0)) for name in "fl")
    if free + nonnegative != size or free % 1 or min(free, nonnegative) < 0:
        raise InputError(
            f"{label} has {free:g} free and {nonnegative:g} nonnegative columns, "
            f"but there are {size}"
        )
    return int(free)


def _oriented(matrix: Field) -> Any:
    return matrix.numbers().T if matrix.is_among("At") else matrix.numbers()


def _size(field: Field) -> int:
    return prod(field.numbers().shape)


def _flat(field: Field) -> Floats:
    """Column after column, as MATLAB's x(:)."""
    return validation.real_array(field.label, field.numbers()).ravel("F")


def _scalar(field: Field) -> float:
    if _size(field) != 1:
        raise InputError(f"{field.label} must be one number, but has {_size(field)}")
    return validation.scalar(field.label, _flat(field).item())


def _listed(fields: Iterable[Field]) -> str:
    labels = [quote(field.label) for field in fields]
    more = f" and {len(labels) - MAX_LISTED} more" if len(labels) > MAX_LISTED else ""
    return ", ".join(labels[:MAX_LISTED]) + more or "nothing"
