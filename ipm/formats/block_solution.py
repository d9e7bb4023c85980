"""An SDP's solution as CSV or JSON. docs/formats.md describes both layouts."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from itertools import repeat
from typing import IO, Any

import numpy as np

from ipm.formats import strict_json
from ipm.result import Result
from linsolve.arrays import Floats

FORMAT = "ipmkit-sdp-solution"
VERSION = 1


def write_csv(result: Result, file: IO[str]) -> None:
    table = csv.writer(file, lineterminator="\n")
    table.writerows(
        (
            ("kind", "block", "row", "column", "value"),
            (FORMAT, None, None, None, VERSION),
            ("status", None, None, None, result.status.value),
            ("objective", None, None, None, float(result.objective)),
        )
    )
    for kind, part in _parts(result).items():
        if isinstance(part, list):
            for number, block in enumerate(part, 1):
                table.writerows((kind, number, *entry) for entry in _upper_nonzeros(block))
        else:
            table.writerows((kind, None, k, None, each) for k, each in enumerate(part.tolist(), 1))


def write_json_members(result: Result, file: IO[str]) -> None:
    """Write the SDP's own JSON members, which follow those common to all solutions."""
    file.write(f',\n  "dimacs": {strict_json.dumps(result.dimacs)}')
    for kind, part in _parts(result).items():
        file.write(f',\n  "{kind}": ')
        _write_nested(part, file, "  ")


def _parts(result: Result) -> dict[str, Any]:
    """Each is a vector or a list of blocks."""
    parts = {"y": result.y, "X": result.X, "S": result.S, "ray": result.ray}
    return {kind: part for kind, part in parts.items() if part is not None}


def _upper_nonzeros(block: Floats) -> Iterator[tuple[int, int, float]]:
    for i, row in enumerate(block):
        upper = np.atleast_1d(row) if block.ndim == 1 else row[i:]
        places = np.flatnonzero(upper)
        yield from zip(repeat(i + 1), (places + i + 1).tolist(), upper[places].tolist())


def _write_nested(part: Any, file: IO[str], indent: str) -> None:
    """One vector or row a line, so that a large block is never held as one string."""
    if not isinstance(part, list) and part.ndim == 1:
        file.write(strict_json.dumps(part.tolist()))
        return
    file.write("[")
    for index, each in enumerate(part):
        file.write(f"{',' if index else ''}\n{indent}  ")
        _write_nested(each, file, indent + "  ")
    file.write(f"\n{indent}]")
