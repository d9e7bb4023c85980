"""The request and the outcome that pass between caller and supervisor."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple


class Request(NamedTuple):
    call: bytes  # pickled separately, so that only the child imports the function
    time_limit: float
    memory_limit: float
    folder: str
    environment: dict[str, str]
    lifeline: str | None


class Ending(StrEnum):
    RETURNED = "returned"
    ERROR = "error"  # an exception
    TIMEOUT = "timeout"
    OUT_OF_MEMORY = "out_of_memory"
    CRASHED = "crashed"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class Outcome:
    ending: Ending
    value: Any = None
    message: str = ""  # why there is no value
    seconds: float = 0.0
    peak_memory: int = 0  # resident bytes, the interpreter's included
