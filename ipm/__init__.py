"""An interior-point solver whose linear algebra can be chosen, replaced and measured."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ipm import cones, interfaces
from ipm.driver.centres import analytic_centre, central_path
from ipm.driver.solve import Solver, solve
from ipm.errors import InputError, InputWarning
from ipm.explanation import Explanation, explain
from ipm.formats import read, read_basis, read_start, write, write_basis
from ipm.interfaces.scipy import linprog
from ipm.options import Options
from ipm.problems import LCP, LP, NCP, QP, SDP, ConvexProgram, HorizontalLCP, VariationalInequality
from ipm.problems.basis import Basis
from ipm.problems.conic import ConicProgram
from ipm.problems.partition import Partition
from ipm.result import Iteration, Result, Status
from ipm.vertex.report import Sensitivity
from ipm.vertex.sensitivity import sensitivity

__all__ = [
    "LCP",
    "LP",
    "NCP",
    "QP",
    "SDP",
    "Basis",
    "ConicProgram",
    "ConvexProgram",
    "Explanation",
    "HorizontalLCP",
    "InputError",
    "InputWarning",
    "Iteration",
    "Options",
    "Partition",
    "Result",
    "Sensitivity",
    "Solver",
    "Status",
    "VariationalInequality",
    "analytic_centre",
    "central_path",
    "cones",
    "explain",
    "interfaces",
    "linprog",
    "read",
    "read_basis",
    "read_start",
    "sensitivity",
    "solve",
    "write",
    "write_basis",
]


if not _TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name == "lab":  # loaded on first use, since a solve needs none of it
            return _import_module("ipm.lab")
        raise AttributeError(f"module 'ipm' has no attribute {name!r}")
