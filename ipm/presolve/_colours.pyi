from collections.abc import Callable, Sequence

import scipy.sparse as sp

from linsolve.arrays import Floats, Indices

def refine(
    A: sp.csc_array,
    row_data: Sequence[Floats],
    column_data: Sequence[Floats],
    most_share: float,
    check_time: Callable[[], None],
) -> tuple[Indices, Indices, sp.csc_array] | None: ...
def transposed(A: sp.csc_array) -> sp.csc_array: ...
def class_sums(
    A: sp.csc_array, row_class: Indices, column_class: Indices, row_classes: int
) -> sp.csc_array | None: ...
