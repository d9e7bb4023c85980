"""The record of one run, and the JSON Lines file that keeps them. See docs/formats.md."""

from __future__ import annotations

import json
import os
import sys
from dataclasses import dataclass, field, fields
from itertools import count
from math import inf
from pathlib import Path
from typing import Any, Self

from ipm.errors import InputError
from ipm.formats import atomic, strict_json

FORMAT = "ipmkit-comparison"
VERSION = 1

#: A run solves a problem, or replays a matrix through a backend alone.
SOLVE, REPLAY = "solve", "replay"
#: The solver of every run that is not a reference's.
OWN = "ipm"
#: The options that a solve chooses for itself unless they are stated.
CHOICES = "formulation", "backend", "ordering", "correctors"


@dataclass(frozen=True, kw_only=True)
class Record:
    """One problem under one configuration. A figure that the run did not give is None."""

    problem: str
    configuration: str
    #: What the solver claimed, or how its process ended.
    status: str
    #: Whether the claim is an answer that passed our checks. Only such a run counts as solved.
    verified: bool = False
    message: str = ""
    key: str = ""  # a digest of the file's content and the settings
    kind: str = SOLVE
    solver: str = OWN
    settings: dict[str, Any] = field(default_factory=dict)
    time_limit: float = inf
    objective: float | None = None
    #: `primal`, `dual` and `gap`, or for a replay `backward_error`.
    residuals: dict[str, float] = field(default_factory=dict)
    iterations: int | None = None
    matrix_nonzeros: int | None = None  # of a replayed matrix; one triangle if it is symmetric
    factor_nonzeros: int | None = None
    #: The `formulation`, `backend` and `ordering` that were used.
    choice: dict[str, str] = field(default_factory=dict)
    correctors: int | None = None  # the most that an iteration could use
    #: Flops of the analysed Cholesky factorisations over the time to factor, in billions a second.
    gigaflops: float | None = None
    refinement_steps: int | None = None
    repaired_pivots: int | None = None
    #: Normwise and before refinement; of a solve, the largest over its factorisations.
    backward_error: float | None = None
    seconds: float | None = None  # of the fastest repeat
    slowest_seconds: float | None = None
    cpu_seconds: float | None = None  # of the fastest repeat, over all its threads
    #: Seconds by phase, which add up to `seconds`. A reference has none.
    timings: dict[str, float] = field(default_factory=dict)
    repeats: int = 1
    peak_memory: int | None = None  # bytes
    finished: str = ""
    versions: dict[str, str] = field(default_factory=dict)
    machine: dict[str, Any] = field(default_factory=dict)
    #: A digest of each plug-in's code, by the option that names it.
    plugins: dict[str, str] = field(default_factory=dict)

    @property
    def used(self) -> dict[str, Any]:
        """Those of CHOICES that the run reports."""
        return self.choice | ({} if self.correctors is None else {"correctors": self.correctors})

    @property
    def solved(self) -> bool:
        return self.verified and self.seconds is not None

    @property
    def is_reference(self) -> bool:
        return self.solver != OWN

    @property
    def residual(self) -> float | None:
        """The worst of the residuals; infinite if any is NaN."""
        return max((size if size < inf else inf for size in self.residuals.values()), default=None)


def read_records(path: str | os.PathLike[str]) -> list[Record]:
    """Every whole record in a file, in the order of writing."""
    return _parse(Path(path).read_bytes(), path)[0]


class Store:
    """A file of records, held open for appending by one comparison at a time."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        atomic.check_writable(path)
        self._file = open(path, "a+b", buffering=0)  # noqa: SIM115
        try:
            self._lock()
            self._file.seek(0)
            content = self._file.read()
            self.records, whole = _parse(content, path)
            self._file.truncate(whole)
            if whole and not content[:whole].endswith(b"\n"):
                self._file.write(b"\n")
        except BaseException:
            self._file.close()
            raise

    def append(self, record: Record) -> None:
        line = strict_json.dumps({"format": FORMAT, "version": VERSION, **vars(record)})
        unwritten = line.encode() + b"\n"
        while unwritten:
            unwritten = unwritten[self._file.write(unwritten) :]
        os.fsync(self._file.fileno())
        self.records.append(record)

    def set_aside(self) -> Path:
        """Move the records to a numbered file beside this one, and return its path."""
        names = (self.path.with_suffix(f".{number}{self.path.suffix}") for number in count(1))
        spare = next(name for name in names if not name.exists())
        self._file.seek(0)
        with atomic.replacing(spare, binary=True) as copy:
            copy.write(self._file.read())
        self._file.truncate(0)
        self.records = []
        return spare

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def _lock(self) -> None:
        if sys.platform == "win32":
            return
        import fcntl

        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{self.path} is in use by another comparison") from None
        except OSError:
            pass  # some network file systems have no locks


_OPENING = json.dumps({"format": FORMAT}).encode().removesuffix(b"}")
_NUMBER = (int, float, type(None))
#: What JSON may hold for each annotation in Record.
_TYPES: dict[str, tuple[type, ...]] = {
    "str": (str,),
    "bool": (bool,),
    "int": (int,),
    "int | None": (int, type(None)),
    "float": _NUMBER,
    "float | None": _NUMBER,
    "Any": (object,),
}


def _parse(content: bytes, path: str | os.PathLike[str]) -> tuple[list[Record], int]:
    """The records, and the content's length without an incomplete last line."""
    records = []
    lines = content.split(b"\n")
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            records.append(_record(json.loads(line)))
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        except (ValueError, RecursionError):
            # Drop only an incomplete record of this format, so that no other file is ever
            # truncated. A power failure can leave zeros in place of its end.
            ours = _OPENING.startswith(line.rstrip(b"\0\r")[: len(_OPENING)])
            if ours and not any(later.strip() for later in lines[number:]):
                return records, sum(len(earlier) + 1 for earlier in lines[: number - 1])
            cause = "the record is damaged; delete the line" if ours else "not a comparison record"
            raise InputError(f"{path}, line {number}: {cause}") from None
    return records, len(content)


def _record(entry: Any) -> Record:
    if not isinstance(entry, dict) or entry.get("format") != FORMAT:
        raise InputError("not a comparison record")
    version = entry.get("version")
    if type(version) is not int or not 1 <= version <= VERSION:
        raise InputError(
            f"the record has format version {version!r}, and this release reads up to {VERSION}; "
            "upgrade ipmkit"
        )
    for name in ("problem", "configuration", "status"):
        if name not in entry:
            raise InputError(f"the record has no {name}")
    stated = (each for each in fields(Record) if each.name in entry)
    return Record(**{f.name: _checked(f.name, entry[f.name], str(f.type)) for f in stated})


def _checked(name: str, value: Any, annotation: str) -> Any:
    if annotation.startswith("dict") and isinstance(value, dict):
        inner = annotation.removeprefix("dict[str, ").removesuffix("]")
        return {key: _checked(name, item, inner) for key, item in value.items()}
    if not isinstance(value, _TYPES.get(annotation, ())):
        raise InputError(f"the record's {name} has the wrong type")
    return inf if value is None and annotation == "float" else value  # strict JSON has no inf
