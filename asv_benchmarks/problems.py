"""The problems that are measured: public ones where IPM_DATA names them, else generated ones."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import ipm
import linsolve
from ipm.problems import Program

from . import generators

PUBLIC = ("netlib/25fv47", "netlib/80bau3b", "netlib/fit1p", "netlib/stair", "kennington/ken-07")
GENERATED = (
    generators.staircase,
    generators.transportation,
    generators.dense_column,
    generators.free_variable,
)
LARGEST_DENSE = 1500  # rows; beyond it one dense run outlasts all the others

PROBLEMS: dict[str, Callable[[], Program]]
if folder := os.environ.get("IPM_DATA"):
    PROBLEMS = {name: partial(ipm.read, Path(folder, f"{name}.mps.gz")) for name in PUBLIC}
else:
    PROBLEMS = {generate.__name__: generate for generate in GENERATED}


def require(backend: str, size: int) -> None:
    """Have asv skip a backend that is missing, or too slow for a matrix with this many rows."""
    if missing := linsolve.backends()[backend].missing():
        raise NotImplementedError(missing)
    if backend in ("dense", "cg") and size > LARGEST_DENSE:
        raise NotImplementedError("too large for this backend")
