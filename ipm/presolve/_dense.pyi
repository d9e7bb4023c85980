import scipy.sparse as sp

from ipm.problems import Program
from linsolve.arrays import Floats, Indices, Mask

def has_removable_line(problem: Program) -> bool: ...
def dense_block(
    A: sp.csc_array, allowed: Mask, of_rows: bool, density: float, most_lines: int
) -> tuple[Indices, Indices] | None: ...
def submatrix(A: sp.csc_array, rows: Indices, columns: Indices) -> Floats: ...
