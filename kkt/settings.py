"""The user's choices of linear algebra."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property

from kkt.capabilities import Backends, possible_pairs
from linsolve import Backend, Ordering


@dataclass(frozen=True)
class Settings:
    """Each of the first three may be "auto". `dump` is a folder to write every system to."""

    formulation: str = "auto"
    backend: str | type[Backend] = "auto"
    ordering: str | Ordering = "auto"
    threads: int = 1
    dump: str | os.PathLike[str] | None = None

    @cached_property
    def pairs(self) -> dict[str, Backends]:
        """The backends for each allowed formulation. Raises ChoiceError if there are none."""
        return possible_pairs(self.formulation, self.backend)


AUTOMATIC = Settings()
