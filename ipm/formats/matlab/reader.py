"""From the bytes of a .mat file to its variables, and so to a problem."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

from ipm.formats.matlab.fields import stated_problem
from ipm.formats.messages import FileError, Note, quote
from ipm.problems import LP
from ipm.problems.conic import ConicProgram

OTHER_KINDS = {
    b"MATLAB 7.3": "MATLAB's version 7.3 files, which are HDF5,",
    b"\x89HDF": "HDF5 files",
    b"# Created by Octave": "Octave's text files",
    b"Octave-1-": "Octave's own binary files",
}
SCRIPT = Path(__file__).with_name("_unpack.py")


def read_matlab(data: bytes, notes: list[Note]) -> LP | ConicProgram:
    if not data:
        raise FileError(None, "the file is empty")
    for opening, kind in OTHER_KINDS.items():
        if data.startswith(opening):
            raise FileError(None, f"{kind} are not supported; save it again with the option -v7")
    # Version 4 has a zero in its first number, and later ones a byte-order mark after the header.
    if 0 not in data[:4] and data[126:128] not in (b"IM", b"MI"):
        raise FileError(
            None, f"this is not a .mat file, or its header is damaged: it starts {quote(data[:20])}"
        )
    content, remarks = _unpacked(data)
    if isinstance(content, str):
        raise FileError(None, f"the .mat file is damaged or cut short: {quote(content)}")
    notes += [Note(None, f"SciPy's reader warns: {quote(remark)}") for remark in remarks]
    return stated_problem(content, notes)


def _unpacked(data: bytes) -> tuple[dict[str, Any] | str, list[str]]:
    """Run `_unpack.outcome` in a subprocess, so that a crash in SciPy's reader is contained."""
    # The buffers of BLAS threads would count toward that process's limit on memory.
    settings = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    try:
        done = subprocess.run(
            [sys.executable, "-P", SCRIPT],
            input=data,
            capture_output=True,
            env=os.environ | settings,
        )
    except OSError as error:
        raise FileError(None, f"cannot start Python to read a .mat file: {error}") from None
    if done.returncode == 1:  # a Python error, not caused by the file
        last_line = done.stderr.strip().rpartition(b"\n")[2]
        raise FileError(None, f"SciPy's reader could not be run: {quote(last_line)}")
    if done.returncode:
        return f"SciPy's reader crashed with status {done.returncode}", []
    return pickle.loads(done.stdout)
