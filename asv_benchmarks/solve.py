"""Whole solves: time, peak memory and iterations."""

import ipm
import kkt
import linsolve

from .generators import transportation
from .problems import PROBLEMS, require


class _Solves:
    timeout = 120

    def prepare(self, problem: object, options: ipm.Options) -> None:
        self.problem, self.options = problem, options
        ipm.solve(transportation(2, 2), options)  # keep the backend's import out of the timing

    def solve(self) -> ipm.Result:
        result = ipm.solve(self.problem, self.options)
        if result.status != "optimal":  # a quick failure must not count as a speed-up
            raise RuntimeError(result.message)
        return result

    def time_solve(self, *_: str) -> None:
        self.solve()

    def peakmem_solve(self, *_: str) -> None:
        self.solve()

    def track_iterations(self, *_: str) -> int:
        return self.solve().iterations

    track_iterations.unit = "iterations"  # type: ignore[attr-defined]


class Automatic(_Solves):
    """The automatic choice of formulation and backend."""

    param_names = ("problem",)
    params = (list(PROBLEMS),)

    def setup(self, name: str) -> None:
        self.prepare(PROBLEMS[name](), ipm.Options())


class Forced(_Solves):
    """Every pair of formulation and backend."""

    param_names = ("problem", "formulation", "backend")
    params = (list(PROBLEMS), list(kkt.FORMULATIONS), list(linsolve.backends()))

    def setup(self, name: str, formulation: str, backend: str) -> None:
        try:
            kkt.possible_pairs(formulation, backend)
        except kkt.ChoiceError as error:
            raise NotImplementedError(str(error)) from None  # asv skips the pair
        problem = PROBLEMS[name]()
        rows, columns = problem.A.shape
        require(backend, rows if formulation in ("normal", "bordered") else rows + columns)
        self.prepare(problem, ipm.Options(formulation=formulation, backend=backend))
