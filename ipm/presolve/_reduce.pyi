from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ipm.problems import Program
from ipm.scaling.units import Units
from linsolve.arrays import Floats

_Indices = NDArray[np.intc]

class Tape:
    def undo(self, x: Floats, y: Floats, z: Floats, ray: bool) -> None: ...
    def redo(self, x: Floats, y: Floats) -> None: ...

class Workspace:
    tape: Tape
    offset: float
    counts: dict[str, int]
    weights: Floats | None
    direction: Floats | None
    def __init__(
        self,
        problem: Program,
        units: Units,
        sense: float,
        tolerance: float,
        check_time: Callable[[], None],
        proves_infeasible: Callable[[Floats], bool],
        proves_unbounded: Callable[[Floats], bool],
    ) -> None: ...

def reduce(w: Workspace) -> None: ...
def remaining_rows(w: Workspace) -> tuple[_Indices, Floats, Floats, Floats]: ...
def remaining_columns(w: Workspace) -> tuple[_Indices, Floats, Floats, Floats]: ...
def remaining_matrix(w: Workspace) -> tuple[Floats, _Indices, _Indices]: ...
def remaining_curvature(w: Workspace) -> tuple[Floats, _Indices, _Indices]: ...
