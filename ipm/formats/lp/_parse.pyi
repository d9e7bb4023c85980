from array import array
from collections.abc import Container, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ipm.formats.lp.rows import Rows
from ipm.formats.lp.tokens import Indices, Tokens
from linsolve.arrays import Floats, Mask

OBJECTIVE: int

class Names:
    def __len__(self) -> int: ...
    def __getitem__(self, index: int) -> str: ...

class Scan:
    words: Names
    token_kinds: array[int]
    token_words: array[int]
    line_starts: array[int]
    def __init__(self, text: bytes, by_gurobi: bool) -> None: ...
    def spelling(self, keywords: Container[str]) -> Mask: ...
    def mentions(self, spans: Iterable[Sequence[int]]) -> tuple[Indices, Indices]: ...

class Expressions:
    tokens: Tokens
    runs: array[int]
    factors: array[int]
    weights: array[float]
    product_rows: array[int]
    def __init__(self, tokens: Tokens) -> None: ...
    def read(self, at: int, stop: int, row: int, side: int = 1) -> tuple[int, float, bool]: ...
    def read_plain_rows(self, at: int, stop: int, rows: Rows) -> int: ...
    def linear_part(
        self, column_of_word: NDArray[np.int32], columns: int
    ) -> tuple[Floats, tuple[Floats, Indices, Indices]]: ...

def mark_free(tokens: Tokens, start: int, stop: int) -> int: ...
def set_side(
    tokens: Tokens, spans: Iterable[Sequence[int]], side: Floats, upper: bool, infinite: float
) -> tuple[Indices, Indices]: ...
