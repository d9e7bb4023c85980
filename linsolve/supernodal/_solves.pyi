from linsolve.arrays import Floats
from linsolve.supernodal._layout import Layout
from linsolve.supernodal.schedule import SolveTasks

class Substitution:
    def __init__(
        self, layout: Layout, factor: Floats, tasks: SolveTasks, threads: int, portable: bool
    ) -> None: ...
    def solve(self, rhs: Floats) -> Floats | None: ...
