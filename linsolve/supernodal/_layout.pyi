from linsolve.arrays import Floats, Indices
from linsolve.pattern import Pattern
from linsolve.supernodal._grouping import Supernodes

WIDEST: int

class Layout:
    panel_count: int
    permutation: Indices
    first_panels: Indices  # of each supernode, and then their count
    panel_sizes: Indices
    def __init__(
        self, pattern: Pattern, given: Indices, nodes: Supernodes, limits: Indices
    ) -> None: ...
    def new_factor(self) -> Floats: ...
