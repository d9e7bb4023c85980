"""Each backend alone: analyse, factor and solve, on the pattern of a Newton system."""

import numpy as np
import scipy.sparse as sp

import linsolve
from linsolve import Kind, Pattern

from .problems import PROBLEMS, require

FULL_ORDER = 600


class Backends:
    param_names = ("matrix", "backend")
    params = (["definite", "quasidefinite", "full"], list(linsolve.backends()))

    def setup(self, matrix: str, backend: str) -> None:
        A = next(iter(PROBLEMS.values()))().A
        rows, columns = A.shape
        if matrix == "definite":
            whole = A @ A.T + sp.eye_array(rows)
        elif matrix == "full":
            whole, matrix = np.eye(FULL_ORDER) + 1, "definite"
        else:
            whole = sp.block_array([[-sp.eye_array(columns), A.T], [A, sp.eye_array(rows)]])
        self.pattern, self.values = Pattern.of(whole, Kind(matrix))
        require(backend, self.pattern.size)
        self.backend = linsolve.backends()[backend]
        if self.pattern.kind not in self.backend.kinds:
            raise NotImplementedError(f"{backend} takes no {matrix} matrix")
        self.signs = np.sign(whole.diagonal()).astype(np.int8)
        self.permutation = linsolve.analyse(self.pattern).permutation
        self.rhs = np.ones(self.pattern.size)
        self.factored = self.analysed()
        self.factored.factor(self.values)

    def teardown(self, *_: str) -> None:
        if hasattr(self, "factored"):  # asv tears a skipped case down too
            self.factored.close()

    def analysed(self) -> linsolve.Backend:
        backend = self.backend()
        permutation = self.permutation if backend.uses_permutation else None
        backend.analyse(self.pattern, self.signs, permutation)
        return backend

    def time_analyse(self, *_: str) -> None:
        self.analysed().close()

    def time_factor(self, *_: str) -> None:
        self.factored.factor(self.values)

    def time_solve(self, *_: str) -> None:
        self.factored.solve(self.rhs)
