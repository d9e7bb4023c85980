"""Our own sparse Cholesky and quasidefinite LDLᵀ, over SciPy's BLAS."""

from __future__ import annotations

import numpy as np

from linsolve.analysis import analyse, analyse_permutation
from linsolve.arrays import Floats, Indices, Signs
from linsolve.backend import FactorError, FactorInfo
from linsolve.backends.checked import CheckedBackend
from linsolve.memory import require_memory
from linsolve.pattern import Kind, Pattern
from linsolve.supernodal._layout import Layout
from linsolve.supernodal.schedule import factor_tasks, solve_shares
from linsolve.threads import Team, serial_blas, team


class Supernodal(CheckedBackend):
    """Under `serial_blas`, as in a solve, any number of threads gives the very same factor."""

    name = "supernodal"
    kinds = frozenset({Kind.DEFINITE, Kind.QUASIDEFINITE})
    uses_permutation = True
    _team: Team | None = None

    def analyse(self, pattern: Pattern, signs: Signs | None, permutation: Indices | None) -> None:
        if signs is None and pattern.kind == Kind.QUASIDEFINITE:
            raise ValueError("supernodal needs the signs of a quasidefinite matrix's pivots")
        self._signs = np.ones(pattern.size, np.int8) if signs is None else np.sign(signs)
        super().analyse(pattern, signs, permutation)

    def _analyse(self, pattern: Pattern, permutation: Indices | None) -> None:
        # These load SciPy's BLAS, which is too slow to do on every import.
        from linsolve.supernodal._numeric import Factoriser
        from linsolve.supernodal._solves import Substitution

        analysis = (
            analyse(pattern)
            if permutation is None
            else analyse_permutation(pattern, permutation, "given")
        )
        require_memory(10 * analysis.nonzeros, "the factor", "try another formulation or ordering")
        self._layout = layout = Layout(pattern, analysis)
        self.factor_nonzeros = analysis.nonzeros
        self._values = np.empty(layout.storage)
        tasks, self._factor_threads = factor_tasks(layout, self.threads)
        runs, above, self._solve_threads = solve_shares(layout, self.threads)
        self._factoriser = Factoriser(
            layout, self._values, self._signs, tasks, self._factor_threads
        )
        self._substitution = Substitution(layout, self._values, runs, above, self._solve_threads)
        self._team = team(self.threads)
        positive = int(np.count_nonzero(self._signs > 0))
        self._inertia = positive, pattern.size - positive, 0

    def _factor(self, values: Floats) -> FactorInfo:
        assert self._team
        self._factoriser.begin(np.ascontiguousarray(values))
        with serial_blas():
            repaired = self._team.side_by_side([self._factoriser.work] * self._factor_threads)
        if min(repaired) < 0:
            raise FactorError("a pivot is not finite, or a diagonal entry has the wrong sign")
        return FactorInfo(self._inertia, sum(repaired))

    def _solve(self, rhs: Floats) -> Floats:
        assert self._team
        solution = np.empty(rhs.shape)
        if rhs.ndim == 1:
            self._substitution.begin(np.ascontiguousarray(rhs), solution)
            with serial_blas():
                self._team.side_by_side([self._substitution.work] * self._solve_threads)
            return solution
        from linsolve.supernodal._solves import solve_block

        order = self._layout.permutation
        block = np.ascontiguousarray(rhs[order])
        solve_block(
            self._layout, self._values, block, np.empty((self._layout.tallest, rhs.shape[1]))
        )
        solution[order] = block
        return solution

    def _release(self) -> None:
        if self._team:
            del self._team, self._factoriser, self._substitution, self._layout, self._values
