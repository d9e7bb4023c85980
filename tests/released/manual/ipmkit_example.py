"""One plug-in of each kind. After `pip install ./examples/plugin`:

ipm solve examples/bakery.mps --backend banded --ordering rcm --algorithm adaptive
"""

import numpy as np
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded
from scipy.sparse import csgraph

from ipm.methods import Move
from linsolve import CheckedBackend, FactorError, FactorInfo, Kind


def reverse_cuthill_mckee(pattern):
    """An order that keeps the entries near the diagonal."""
    graph = pattern.matrix(np.ones(pattern.nonzeros))
    return csgraph.reverse_cuthill_mckee(graph, symmetric_mode=True)


class Banded(CheckedBackend):
    """LAPACK's Cholesky factorisation of a band, which is as narrow as the ordering makes it."""

    name = "banded"
    kinds = frozenset({Kind.DEFINITE})
    uses_permutation = True

    def _analyse(self, pattern, permutation):
        self._order = reverse_cuthill_mckee(pattern) if permutation is None else permutation
        self._place = np.argsort(self._order)
        rows, columns = self._place[pattern.indices], self._place[pattern.columns()]
        self._where = abs(rows - columns), np.minimum(rows, columns)
        self._shape = int(self._where[0].max()) + 1, pattern.size
        self.factor_nonzeros = sum(pattern.size - offset for offset in range(self._shape[0]))

    def _factor(self, values):
        band = np.zeros(self._shape)
        band[self._where] = values
        try:
            self._lower = cholesky_banded(band, lower=True)
        except LinAlgError as error:
            raise FactorError(str(error)) from error
        return FactorInfo(inertia=(self._shape[1], 0, 0), repaired=0)

    def _solve(self, rhs):
        return cho_solve_banded((self._lower, True), rhs[self._order])[self._place]


class Adaptive:
    """One direction an iteration, with more centring the further the least product lags."""

    def step(self, model, point):
        cone = model.cone
        mu = cone.mu(point)
        lag = 1 - (point.s * point.z).min() / mu if mu else 0.0
        sigma = 0.05 + 0.25 * lag**4
        direction = model.direction(point, cone.centring(point, sigma * mu), reduction=1.0)
        return Move(direction, cone.interior_steps(point, direction))
