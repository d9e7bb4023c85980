from typing import Any, Protocol

from linsolve.arrays import Floats, Indices

class Constraints(Protocol):
    @property
    def entries(self) -> tuple[Any, ...]: ...
    @property
    def orders(self) -> Any: ...
    @property
    def starts(self) -> Any: ...

class Schur:
    def __init__(self, constraints: Constraints, rows: int, size: int) -> None: ...
    def add_to(
        self, values: Floats, indptr: Indices, indices: Indices, U: Floats, V: Floats
    ) -> None: ...
