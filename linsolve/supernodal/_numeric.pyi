from linsolve._team import Team
from linsolve.arrays import Floats, Indices, Signs
from linsolve.supernodal._layout import Layout

class Factoriser:
    def __init__(
        self,
        layout: Layout,
        factor: Floats,
        signs: Signs,
        tasks: Indices,
        threads: int,
        portable: bool,
    ) -> None: ...
    @property
    def calls_blas(self) -> bool: ...
    def factor(self, values: Floats, team: Team) -> int: ...
