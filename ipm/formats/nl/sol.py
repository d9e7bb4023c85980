"""Write the .sol file for a modelling tool, in the text form that all of them read."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ipm.formats import atomic
from ipm.formats.nl.reader import Model
from ipm.formats.nl.segments import REAL_SUFFIX
from ipm.result import Result, Status
from linsolve.arrays import Floats

#: AMPL's solve_result_num. Codes 100-199 ("solved?") are avoided: Pyomo reports them as optimal.
RESULT_NUMBERS = {
    Status.OPTIMAL: 0,
    Status.INFEASIBLE: 200,
    Status.UNBOUNDED: 300,
    Status.ITERATION_LIMIT: 400,
    Status.TIME_LIMIT: 401,
    Status.INTERRUPTED: 402,
    Status.INACCURATE: 403,
    Status.NUMERICAL_ERROR: 500,
}
_ON_VARIABLES, _ON_CONSTRAINTS = 0, 1
_USUAL_OPTIONS = 1, 1, 0


def write_sol(model: Model, result: Result, message: str, path: str) -> None:
    """Write the .sol file. `message` must have no empty line, which would end it early."""
    with atomic.replacing(path) as file:
        file.writelines(f"{line}\n" for line in _lines(model, result, message))


def _lines(model: Model, result: Result, message: str) -> Iterator[object]:
    header = model.header
    options = header.options or _USUAL_OPTIONS
    tolerance = [] if header.bound_tolerance is None else [header.bound_tolerance]
    x, y = _known(result.x), _known(result.y)
    yield from (message, "", "Options", len(options) + 2 * len(tolerance), *options)
    yield from (header.rows, len(y), header.columns, len(x), *tolerance, *y, *x)
    yield f"objno {max(model.objective - 1, 0)} {RESULT_NUMBERS[result.status]}"
    if header.wants_suffixes:
        yield from _suffix("rc", _ON_VARIABLES, result.z)
        if result.status == Status.INFEASIBLE:
            yield from _suffix("dunbdd", _ON_CONSTRAINTS, result.ray)
        if result.status == Status.UNBOUNDED:
            yield from _suffix("unbdd", _ON_VARIABLES, result.ray)


def _known(vector: Floats | None) -> list[float]:
    """The vector, or nothing if it is not finite: the format has no NaN but allows omission."""
    return (vector + 0.0).tolist() if vector is not None and np.isfinite(vector).all() else []


def _suffix(name: str, kind: int, vector: Floats | None) -> Iterator[str]:
    # Zeros are written too, since Pyomo has no value for what is left out.
    if values := _known(vector):
        yield f"suffix {kind | REAL_SUFFIX} {len(values)} {len(name) + 1} 0 0"
        yield name
        yield from (f"{index} {value}" for index, value in enumerate(values))
