"""Take a problem as far as a solve would before its first factorisation, and list the findings."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ipm.cones import Cone, Zero
from ipm.driver.conic import ConicVerifier
from ipm.driver.linear_attempts import presolved, standard_form
from ipm.driver.verify import LinearVerifier, ProgramVerifier
from ipm.errors import InputError
from ipm.lab.inspection.newton import NewtonView, System, count_coupled, count_dense, newton_view
from ipm.options import Options
from ipm.presolve.chain import Reduction
from ipm.problems import LP, Program
from ipm.problems.conic import ConicProgram
from ipm.problems.convexity import require_convex
from ipm.scaling.units import PARTS, ranges
from linsolve.threads import serial_blas

FORMAT = "ipmkit-inspection"
VERSION = 1

Facts = dict[str, Any]


@dataclass(frozen=True)
class Survey:
    given: Program | ConicProgram
    presolved: Program | None
    notes: list[str]
    newton: NewtonView


def survey(problem: Program | ConicProgram, options: Options, max_entries: int) -> Survey:
    """Survey a problem, skipping any AAᵀ with more than `max_entries` subdiagonal entries."""
    notes = []
    if problem.integer is not None and problem.integer.any() and not options.relax:
        notes.append("The model has integer columns, so a solve needs --relax.")
    if problem.Q is not None:
        try:
            require_convex(problem.Q, problem.maximize)
        except InputError as error:
            notes.append(f"A solve would refuse the model: {error}.")
    with serial_blas(), np.errstate(all="ignore"):
        verifier: LinearVerifier[Any]
        if isinstance(problem, ConicProgram):
            verifier, outcome = ConicVerifier(problem, options.replace(relax=True)), None
        else:
            verifier = ProgramVerifier(problem, options.tolerance)
            outcome = verifier.check_bounds()
        reduction = Reduction(verifier.problem._uncrossed(), verifier.units)
        if options.presolve and not outcome:
            reduction, outcome = presolved(reduction.problem, verifier, lambda: None)
        if outcome:  # a problem with an improving ray may have no feasible point
            found = "infeasible" if outcome.status == "infeasible" else "unbounded or infeasible"
            notes.append(f"The problem is {found}. A solve detects this before iterating.")
        newton = newton_view(standard_form(reduction, options.scaling), options, max_entries)
    reduced = reduction.problem if options.presolve and not outcome else None
    return Survey(problem, reduced, notes, newton)


def as_dict(found: Survey) -> Facts:
    """docs/formats.md describes the keys."""
    newton, form = found.newton, found.newton.form
    given, cones = found.given, {}
    if isinstance(given, ConicProgram):
        cones["cones"] = _cones(given.cones)
        given = _linear_part(given)
    stages = {"given": given, "presolved": found.presolved}
    bounds = {"row_lower": form.b, "row_upper": form.b, "lower": form.lower, "upper": form.upper}
    scaled = form.problem._replace(c=form.c, A=form.A, Q=form.Q, integer=None, **bounds)
    return {
        "format": FORMAT,
        "version": VERSION,
        "notes": [*found.notes, *newton.failures],
        **{name: problem and _problem(problem) for name, problem in stages.items()},
        "standard_form": _problem(scaled),
        **cones,
        "systems": [_system(system) for system in newton.systems],
        "kkt": newton.choice and asdict(newton.choice),
        "reason": newton.reason,
    }


def _linear_part(problem: ConicProgram) -> Program:
    """The same data, with b as each row's upper bound, and as the lower one of an equation."""
    sizes = [cone.size for cone in problem.cones]
    equation = np.repeat([isinstance(cone, Zero) for cone in problem.cones], sizes)
    row_lower = np.where(equation, problem.b, -np.inf)
    linear = LP(problem.c, problem.A, row_lower, problem.b, -np.inf, integer=problem.integer)
    return linear._replace(Q=problem.Q)


def _cones(cones: list[Cone]) -> list[Facts]:
    sizes = defaultdict(list)
    for cone in cones:
        if cone.size:
            sizes[type(cone).__name__].append(cone.size)
    return [
        {"kind": kind, "count": len(own), "rows": sum(own), "largest": max(own)}
        for kind, own in sizes.items()
    ]


def _problem(problem: Program) -> Facts:
    lengths, Q = np.diff(problem.A.indptr), problem.Q
    free = np.isinf(problem.lower) & np.isinf(problem.upper)
    return {
        "rows": problem.A.shape[0],
        "columns": problem.A.shape[1],
        "nonzeros": problem.A.nnz,
        "quadratic_nonzeros": 0 if Q is None else Q.nnz,
        "coupled_columns": 0 if Q is None else count_coupled(Q),
        "equations": np.count_nonzero(problem.row_lower == problem.row_upper),
        "free_columns": np.count_nonzero(free) - problem._cone_columns,
        "fixed_columns": np.count_nonzero(problem.lower == problem.upper),
        "integer_columns": 0 if problem.integer is None else np.count_nonzero(problem.integer),
        "dense_columns": count_dense(lengths),
        "longest_column": lengths.max(initial=0),
        "ranges": dict.fromkeys(PARTS) | ranges(problem),
    }


def _system(system: System) -> Facts:
    return {
        "formulation": system.formulation,
        "size": system.size,
        "built": system.pattern is not None,
        "nonzeros": system.nonzeros,
        "factors": [
            {
                "ordering": analysis.ordering,
                "nonzeros": analysis.nonzeros,
                "flops": analysis.flops,
                "backend": backend,
                "seconds": seconds,
            }
            for analysis, backend, seconds in system.factors
        ],
    }
