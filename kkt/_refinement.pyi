from collections.abc import Callable
from typing import Any

from kkt.formulation import Formulation
from kkt.tally import Tally
from linsolve import Backend
from linsolve.arrays import Floats

class Solves:
    error: float
    steps: int
    asked: int
    made: int
    def __init__(self, formulation: Formulation[Any]) -> None: ...
    def use(self, backend: Backend, tally: Tally, matrix_size: float) -> None: ...
    def solve(self, rhs: Floats, weights: Floats, seconds: dict[str, float]) -> Floats: ...

def refine(
    solve: Callable[[Floats], tuple[Floats, Floats]],
    rhs: Floats,
    weights: Floats,
    patient: bool = False,
    earlier: list[tuple[Floats, Floats]] | None = None,
) -> tuple[Floats, float, int]: ...
