import scipy.sparse as sp

from linsolve.arrays import Floats, Indices

class Transform:
    lengths: Indices
    rows: Indices
    extra_lengths: Floats
    def __init__(self, A: sp.csc_array, first: int, root: sp.csc_array, extra_row: int) -> None: ...
    def update(self, values: Floats, theta: Floats) -> None: ...
    def multiply(self, v: Floats, out: Floats, transposed: bool) -> None: ...
