"""What the server allows, and how it refuses."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Limits:
    #: For each job.
    seconds: float
    memory: float  # bytes
    threads: int
    upload: float  # bytes
    #: The jobs that run at once, and those that may wait.
    workers: int
    queue: int
    #: Seconds for which a finished job is kept.
    keep: float


class Refusal(Exception):
    """A request that is answered with this HTTP status and message."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
