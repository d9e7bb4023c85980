"""What a Newton system has cost, and how accurate its backend was."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from linsolve.arrays import Floats, largest

_measuring = ContextVar("measuring", default=False)


@contextmanager
def measuring_errors() -> Iterator[None]:
    """Systems made in this block measure backward errors, which costs a few percent."""
    token = _measuring.set(True)
    try:
        yield
    finally:
        _measuring.reset(token)


@dataclass
class Tally:
    factorisations: int = 0
    solves: int = 0
    refinement_steps: int = 0
    repaired_pivots: int = 0
    #: The largest of the first solve with each factor, before refinement; None if not measured.
    backward_error: float | None = field(default_factory=lambda: 0.0 if _measuring.get() else None)

    def measure(self, matrix_size: float, rhs: Floats, solution: Floats, image: Floats) -> None:
        size = matrix_size * largest(solution) + largest(rhs)
        if size > 0:
            self.backward_error = max(self.backward_error or 0.0, largest(rhs - image) / size)

    def figures(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}
