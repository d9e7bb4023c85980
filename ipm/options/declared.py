"""Every option, declared once. Keywords, flags, TOML keys and the docs are generated from it."""

# ruff: noqa: RUF009  (`option` returns a dataclass field)

from __future__ import annotations

import reprlib
from dataclasses import dataclass, field, fields
from math import inf
from typing import Any, Literal

import kkt
import linsolve
from ipm.errors import InputError
from ipm.methods import Method
from ipm.methods.long_step import NEIGHBOURHOODS
from ipm.options.algorithms import STEP_RULES
from ipm.options.domains import (
    AutoOr,
    Boolean,
    Domain,
    Folder,
    Integer,
    Name,
    Number,
    Pluggable,
    nearest,
)
from ipm.scaling.units import METHODS as SCALINGS


@dataclass(frozen=True)
class Declaration:
    table: str
    default: Any
    domain: Domain
    help: str
    #: Python and the command line have different defaults, so TOML states only a given value.
    default_varies: bool = False


def option(table: str, default: Any, domain: Domain, help: str, **more: bool) -> Any:
    declaration = Declaration(table, default, domain, help, **more)
    return field(default=default, metadata={"declaration": declaration})


@dataclass(frozen=True, init=False)
class OptionFields:
    """One field for each option. `Options` adds validation and TOML files."""

    algorithm: str | Method | type[Method] = option(
        "ipm", "mehrotra", Pluggable(STEP_RULES), "The step rule."
    )
    neighbourhood: str = option(
        "ipm",
        "wide",
        Name(lambda: NEIGHBOURHOODS),
        "The neighbourhood of the central path that the long-step algorithm stays in.",
    )
    order: int = option(
        "ipm", 4, Integer(2), "The number of terms in the series of the higher-order algorithm."
    )
    homogeneous: bool | Literal["auto"] = option(
        "ipm",
        "auto",
        AutoOr(Boolean()),
        "Use the homogeneous self-dual embedding, which gives a solution or a certificate of "
        "infeasibility. By default the textbook methods start on it, and Mehrotra's method "
        "switches to it after a stall or divergence.",
    )
    correctors: int | Literal["auto"] = option(
        "ipm",
        "auto",
        AutoOr(Integer(0)),
        "The maximum number of Gondzio's centrality correctors per iteration; 0 is plain Mehrotra. "
        "The default depends on the ratio of factorisation cost to solve cost. An SDP uses none.",
    )
    direction: str = option(
        "ipm",
        "hkm",
        Name(lambda: ("hkm", "nt", "aho")),
        "The search direction for a semidefinite program.",
    )
    tolerance: float = option(
        "ipm",
        1e-8,
        Number(0, 1, strict=True),
        "The largest relative primal residual, dual residual and gap that count as optimal.",
    )
    max_iterations: int | Literal["auto"] = option(
        "ipm",
        "auto",
        AutoOr(Integer(0)),
        "Stop after this many iterations. The default limit depends on the algorithm.",
    )
    time_limit: float = option(
        "ipm", inf, Number(0), "Stop after this many seconds; inf is no limit."
    )
    presolve: bool = option("ipm", True, Boolean(), "Simplify the problem before iterating.")
    scaling: str = option(
        "ipm",
        "auto",
        AutoOr(Name(lambda: ("none", *SCALINGS))),
        "How the rows and columns of an LP or QP are scaled for the iterations.",
    )
    crossover: bool = option(
        "ipm", False, Boolean(), "Move an LP's solution to an optimal vertex, and return its basis."
    )
    finite_termination: bool = option(
        "ipm",
        False,
        Boolean(),
        "Project an LP's solution onto the optimal face, and return the optimal partition.",
    )
    relax: bool = option(
        "ipm", False, Boolean(), "Solve the continuous relaxation of an integer model."
    )
    check_derivatives: bool = option(
        "ipm",
        False,
        Boolean(),
        "Compare a nonlinear problem's derivatives with finite differences before solving it.",
    )
    verbose: bool = option(
        "ipm",
        False,
        Boolean(),
        "Write the iteration log to standard error. On the command line the default is true.",
        default_varies=True,
    )
    formulation: str = option(
        "kkt",
        "auto",
        AutoOr(Name(lambda: kkt.FORMULATIONS)),
        "The form in which the Newton system is factored.",
    )
    dump_kkt: str = option(
        "kkt",
        "",
        Folder(),
        "Write each iteration's matrix and right-hand side here, in Matrix Market format.",
    )
    backend: str | type[linsolve.Backend] = option(
        "linsolve",
        "auto",
        AutoOr(Pluggable(linsolve.backends())),
        "The linear solver that factors the Newton system.",
    )
    ordering: str | linsolve.Ordering = option(
        "linsolve",
        "auto",
        AutoOr(Pluggable(linsolve.ORDERINGS)),
        "The fill-reducing ordering, if the backend accepts one.",
    )
    threads: int = option(
        "linsolve",
        0,
        Integer(0, 1024),
        "The number of threads for the factorisation; 0 uses all available cores.",
    )


DECLARATIONS: dict[str, Declaration] = {
    entry.name: entry.metadata["declaration"] for entry in fields(OptionFields)
}
TABLES = tuple(dict.fromkeys(declaration.table for declaration in DECLARATIONS.values()))


def flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def checked(key: str, value: object) -> Any:
    """Convert the value to a plain Python type, or raise an InputError that says what is valid."""
    if key not in DECLARATIONS:
        meant = nearest(key, DECLARATIONS)
        hint = f"did you mean {meant!r}?" if meant else "the options are " + ", ".join(DECLARATIONS)
        raise InputError(f"unknown option {key!r}; {hint}")
    domain = DECLARATIONS[key].domain
    accepted = domain.accept(value)
    if accepted is None:
        meant = nearest(value, domain.words()) if isinstance(value, str) else None
        hint = f"; did you mean {meant!r}?" if meant else ""
        raise InputError(f"{key} must be {domain.describe()}, not {reprlib.repr(value)}{hint}")
    return accepted
