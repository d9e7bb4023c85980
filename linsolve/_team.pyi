from collections.abc import Callable, Sequence
from typing import TypeVar

_T = TypeVar("_T")

class Team:
    @property
    def threads(self) -> int: ...
    def __init__(self, threads: int, prepare: Callable[[], object]) -> None: ...
    def side_by_side(self, calls: Sequence[Callable[[], _T]]) -> list[_T]: ...
