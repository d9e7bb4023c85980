"""Our own sparse Cholesky and quasidefinite LDLᵀ."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from linsolve.analysis import analyse_given
from linsolve.arrays import Floats, Indices, Signs
from linsolve.backend import FactorError, FactorInfo
from linsolve.backends.checked import CheckedBackend
from linsolve.memory import require_memory
from linsolve.pattern import Kind, Pattern
from linsolve.supernodal._grouping import supernodes
from linsolve.supernodal._layout import Layout
from linsolve.supernodal._solves import Substitution
from linsolve.supernodal.schedule import schedule
from linsolve.threads import serial_blas, team

if TYPE_CHECKING:
    from linsolve.supernodal._numeric import Factoriser

#: Use the kernels that run on any processor, even where there are faster ones.
PORTABLE = False


class Supernodal(CheckedBackend):
    """The same input and number of threads give the very same factor and solutions."""

    name = "supernodal"
    kinds = frozenset({Kind.DEFINITE, Kind.QUASIDEFINITE})
    uses_permutation = True
    _finds_non_finite = True  # such an entry spreads to a pivot
    _factoriser: Factoriser | None = None
    _substitution: Substitution | None = None

    def analyse(self, pattern: Pattern, signs: Signs | None, permutation: Indices | None) -> None:
        if signs is None and pattern.kind == Kind.QUASIDEFINITE:
            raise ValueError("supernodal needs the signs of a quasidefinite matrix's pivots")
        self._signs = np.sign(np.ones(pattern.size) if signs is None else signs).astype(np.int8)
        super().analyse(pattern, signs, permutation)

    def _analyse(self, pattern: Pattern, permutation: Indices | None) -> None:
        # This loads SciPy's BLAS, which is too slow to do on every import.
        from linsolve.supernodal._numeric import Factoriser

        analysis = analyse_given(pattern, permutation)
        require_memory(10 * analysis.nonzeros, "the factor", "try another formulation or ordering")
        self.factor_nonzeros = analysis.nonzeros
        plan = schedule(supernodes(analysis.parent, analysis.counts), analysis, self.threads)
        layout = Layout(pattern, analysis.permutation, plan.nodes, plan.panel_widths())
        factor = layout.new_factor()
        self._factoriser = Factoriser(
            layout, factor, self._signs, plan.factor_tasks(layout), plan.factor_threads, PORTABLE
        )
        self._factor_threads, self._solve_threads = plan.factor_threads, plan.solve_threads
        threads = self.threads if plan.solve_threads > 1 else 1
        tasks = plan.solve_tasks(layout)
        self._substitution = Substitution(layout, factor, tasks, threads, PORTABLE)
        positive = int(np.count_nonzero(self._signs > 0))
        self._inertia = positive, pattern.size - positive, 0

    def _factor(self, values: Floats) -> FactorInfo:
        assert self._factoriser
        arguments = np.ascontiguousarray(values), team(self.threads)
        if self._factor_threads > 1 and self._factoriser.calls_blas:
            with serial_blas():
                repaired = self._factoriser.factor(*arguments)
        else:
            repaired = self._factoriser.factor(*arguments)
        if repaired < 0:
            raise FactorError("a pivot is not finite, or a diagonal entry has the wrong sign")
        return FactorInfo(self._inertia, repaired)

    def solve(self, rhs: Floats) -> Floats:
        # The checks in Python cost more than a small solve, so the usual case makes its own.
        found = self._substitution.solve(rhs) if self._factored and self._substitution else None
        return super().solve(rhs) if found is None else found

    def _solve(self, rhs: Floats) -> Floats:
        if rhs.ndim == 2:
            return np.column_stack([self._solve(column) for column in rhs.T])
        found = self._substitution.solve(np.array(rhs)) if self._substitution else None
        assert found is not None
        return found

    def _release(self) -> None:
        self._factoriser = self._substitution = None
