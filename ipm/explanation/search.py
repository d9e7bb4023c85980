"""Shrink an infeasibility certificate to an irreducible infeasible subset."""

from __future__ import annotations

from time import perf_counter
from typing import Any

import numpy as np

from ipm.checks.rays import infeasibility_proof
from ipm.driver.linear import Part
from ipm.driver.outcome import Outcome
from ipm.driver.solve import solve
from ipm.errors import InputError
from ipm.explanation.farkas import FarkasProblem
from ipm.explanation.members import Members
from ipm.explanation.report import Explanation, Side
from ipm.explanation.witnesses import shown_needed
from ipm.options import Options
from ipm.problems import Program
from ipm.result import Result, Status
from ipm.terminal import tell
from linsolve.arrays import Floats, Mask
from linsolve.threads import serial_blas

#: Each threshold on `FarkasProblem.need` gives a candidate subset. They are tried in this order.
NEED_THRESHOLDS = (1.0, 1e-4, 1e-8)
#: Tight, since a member that is needed can have a tiny weight.
FARKAS_TOLERANCE = 1e-13
#: A smaller subset's certificate must also pass at this fraction of the tolerance. Otherwise the
#: search could end at a subset that some very large point satisfies.
STRICTER = 1e-2


def explain(problem: Program, options: Options | None = None, **keywords: Any) -> Explanation:
    """Find an irreducible set of conflicting rows and column bounds.

    Without any one member, the rest are feasible. Options are those of `solve`; `time_limit` is for
    the whole search. A feasible problem raises `InputError`. A search that cannot be finished says
    why, and `irreducible` is False.
    """
    if not isinstance(problem, Program):
        raise InputError(f"explain takes an LP or QP, not {type(problem).__name__}; see ipm.read")
    if not isinstance(options, Options | None):
        raise InputError(f"options must be an ipm.Options, not {type(options).__name__}")
    return Search(problem, (options or Options()).replace(**keywords)).run(None)


def explain_result(problem: Program, result: Result, options: Options) -> Explanation:
    """Explain a solve that ended `infeasible`, within the rest of its time limit."""
    return Search(problem, options, spent=result.timings["total"]).run(result.ray)


class Unfinished(Exception):
    """Ends the search early. Its arguments are a status and a message."""


class Search:
    """Keeps a subset with a valid certificate at all times, so that it can stop at any moment."""

    def __init__(self, problem: Program, options: Options, spent: float = 0.0) -> None:
        self.deadline = perf_counter() + options.time_limit - spent
        self.problem = problem._continuous(options.relax)
        self.options = options.replace(crossover=False, finite_termination=False)
        self.members = Members(self.problem)
        #: The certificate: a weight for each member, which is 0 outside the subset.
        self.weights: Floats = np.zeros(len(self.members.lower))

    @property
    def subset(self) -> Mask:
        return self.weights != 0

    def run(self, ray: Floats | None) -> Explanation:
        crossed = self.members.crossing > self.options.tolerance
        if crossed.any():
            self.weights[crossed.argmax()] = 1.0
            return self.report(Status.INFEASIBLE, "Its lower bound is above its upper bound.")
        with serial_blas(), np.errstate(all="ignore"):
            try:
                self.adopt(np.ones_like(crossed), self.first_ray() if ray is None else ray)
                undecided = self.delete_in_groups(self.shrink_by_farkas())
            except Unfinished as cause:
                return self.report(*cause.args)
            except KeyboardInterrupt:
                return self.report(Status.INTERRUPTED, "The search was interrupted.")
        if undecided:
            doubt = f"The solver could not decide whether {undecided} of them can be dropped."
            return self.report(Status.INACCURATE, doubt)
        return self.report(Status.INFEASIBLE, "Without any one of them, the others can all hold.")

    def first_ray(self) -> Floats:
        result = self.solve(self.members.alone(np.ones_like(self.subset)))
        if result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            result = self.solve(self.members.whole)  # the objective gives another path
        if result.status in (Status.OPTIMAL, Status.UNBOUNDED):
            raise InputError("the problem is feasible, so there is no conflict to explain")
        if result.ray is None:
            raise Unfinished(result.status, result.message)
        return result.ray

    def shrink_by_farkas(self) -> Floats:
        """Move to the members of a least-weight certificate. Returns each member's `need`."""
        farkas = FarkasProblem(self.members, self.weights)
        # Only a guide, so any status will do.
        result = self.solve(farkas.problem, tolerance=FARKAS_TOLERANCE)
        need, weights = farkas.need(result.x, result.z), farkas.weights(result.x)
        rows = slice(self.members.row_count)
        for threshold in NEED_THRESHOLDS:
            subset = need > threshold
            proved = self.adopt_if_proof(subset, weights[rows][subset[rows]])
            if proved or self.try_subset(subset) == Status.INFEASIBLE:
                break
        return need

    def delete_in_groups(self, need: Floats) -> int:
        """Drop each member that can go, least needed first. Returns how many are undecided."""
        order = np.argsort(need, kind="stable")
        needed, undecided = np.zeros_like(self.subset), np.zeros_like(self.subset)
        size, shrunk = 1, True
        while True:
            if shrunk and size == 1:
                tolerance = self.options.tolerance
                needed |= shown_needed(self.members, self.weights, tolerance, self.check_time)
                shrunk = False
            group = order[(self.subset & ~needed & ~undecided)[order]][:size]
            if not len(group):
                return int(np.count_nonzero(self.subset & undecided & ~needed))
            rest = self.subset
            rest[group] = False
            status = self.try_subset(rest)
            if status == Status.INFEASIBLE:
                size, shrunk = 2 * len(group), True
            elif len(group) > 1:
                size = len(group) // 2
            else:  # a feasible set stays feasible as the subset shrinks
                (needed if status == Status.OPTIMAL else undecided)[group] = True
                size = 1

    def try_subset(self, subset: Mask) -> Status:
        """Solve these members alone, and move to them if they are infeasible."""
        tolerance = self.options.tolerance
        result = self.solve(self.members.alone(subset), tolerance=STRICTER * tolerance)
        if result.residuals.primal <= tolerance:
            return Status.OPTIMAL  # with no objective, the duals do not matter
        if result.ray is not None and self.adopt_if_proof(subset, result.ray):
            return Status.INFEASIBLE
        return Status.INACCURATE

    def adopt_if_proof(self, subset: Mask, ray: Floats) -> bool:
        (alone, units), tolerance = self.members.alone(subset), self.options.tolerance
        proof = infeasibility_proof(alone, ray, STRICTER * tolerance, units)
        if proof is None or infeasibility_proof(alone, proof, tolerance, units) is None:
            return False
        self.adopt(subset, proof)
        return True

    def adopt(self, subset: Mask, ray: Floats) -> None:
        self.weights = self.members.weights(subset, ray)
        if self.options.verbose:
            tell(f"explain: a conflict of {self.size_in_words()}")

    def solve(self, problem: Program | Part, **changes: Any) -> Result:
        left = max(self.deadline - perf_counter(), 0.0)
        self.check_time()
        result = solve(problem, self.options, verbose=False, time_limit=left, **changes)
        if result.status == Status.INTERRUPTED:
            raise KeyboardInterrupt
        if result.status == Status.TIME_LIMIT:
            raise self.out_of_time()
        return result

    def check_time(self) -> None:
        if perf_counter() >= self.deadline:
            raise self.out_of_time()

    def out_of_time(self) -> Unfinished:
        return Unfinished(Status.TIME_LIMIT, Outcome(Status.TIME_LIMIT).message(self.options))

    def size_in_words(self) -> str:
        rows, columns = map(np.count_nonzero, np.split(self.subset, [self.members.row_count]))
        counts = {"row": rows, "column bound": columns}
        return " and ".join(f"{n} {kind}{'s' * int(n > 1)}" for kind, n in counts.items() if n)

    def side(self, member: int) -> Side:
        if self.members.crossing[member] > self.options.tolerance:
            return "both"
        return "lower" if self.weights[member] > 0 else "upper"

    def report(self, status: Status, remark: str) -> Explanation:
        if status == Status.INFEASIBLE:
            finding = f"An irreducible conflict of {self.size_in_words()}."
        elif self.subset.any():
            finding = f"A conflict of {self.size_in_words()}, which may not be irreducible."
        else:
            finding = "No conflict was found, and the problem may be feasible."
        first_column = self.members.row_count
        rows, columns = map(np.flatnonzero, np.split(self.subset, [first_column]))
        return Explanation(
            status=status,
            message=f"{finding} {remark}",
            rows=rows.astype(np.int32),
            columns=columns.astype(np.int32),
            row_sides=tuple(map(self.side, rows.tolist())),
            column_sides=tuple(map(self.side, (first_column + columns).tolist())),
            _problem=self.problem,
        )
