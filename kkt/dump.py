"""Write each linear system that a backend is given as Matrix Market files."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from kkt.choice import ChoiceError
from kkt.formulation import Data, Formulation
from linsolve.arrays import Floats

#: Each file has the comment line `% ipmkit-kkt 1`. A file without it is read as version 1.
FORMAT, VERSION = "ipmkit-kkt", 1
NUMBERED = re.compile(r"kkt-([0-9]+)(-rhs)?\.mtx")


class Dumped(Formulation[Data]):
    """A formulation that also writes `kkt-NNN.mtx` and `kkt-NNN-rhs.mtx` for each update.

    Numbering continues from the highest in the folder, so nothing there is overwritten. A matrix is
    written before it is factored, so the one that crashes a backend is on disk.
    """

    def __init__(self, inner: Formulation[Data], folder: str | os.PathLike[str]) -> None:
        self._inner, self.pattern, self.signs = inner, inner.pattern, inner.signs
        self.takes_repairs = inner.takes_repairs
        self._folder = Path(folder)
        with self._reported():
            self._folder.mkdir(parents=True, exist_ok=True)
            found = map(NUMBERED.fullmatch, os.listdir(self._folder))
            self._number = max((int(match[1]) for match in found if match), default=-1)

    def update(self, data: Data) -> None:
        self._inner.update(data)
        self._claimed = self._rhs_due = False

    def values(self, shift: float) -> Floats:
        """A retry with a larger shift replaces the matrix that failed."""
        values, pattern = self._inner.values(shift), self.pattern
        if pattern.size and np.isfinite(values).all():
            if not self._claimed:
                self._claim()
            matrix = sp.csc_array((values, pattern.indices, pattern.indptr), (pattern.size,) * 2)
            symmetry = "symmetric" if pattern.symmetric else "general"
            self._write("", matrix, symmetry, f" kind: {pattern.kind}")
        return values

    def reduce(self, rhs: Floats) -> Floats:
        reduced = self._inner.reduce(rhs)
        if self._rhs_due and np.isfinite(reduced).all():
            self._rhs_due = False
            self._write("-rhs", reduced[:, None], "general", " the first right-hand side")
        return reduced

    def expand(self, rhs: Floats, reduced: Floats) -> tuple[Floats, Floats]:
        return self._inner.expand(rhs, reduced)

    def _path(self, suffix: str) -> Path:
        return self._folder / f"kkt-{self._number:03}{suffix}.mtx"

    def _claim(self) -> None:
        """Reserve the next free number atomically: another solve may be writing to this folder."""
        while not self._claimed:
            self._number += 1
            with self._reported(), suppress(FileExistsError):
                self._path("").touch(exist_ok=False)
                self._claimed = self._rhs_due = True

    def _write(self, suffix: str, content: Any, symmetry: str, comment: str) -> None:
        from scipy.io import mmwrite

        # Given a file name, mmwrite ignores write errors.
        text = io.BytesIO()
        mmwrite(text, content, f" {FORMAT} {VERSION}\n{comment}", symmetry=symmetry)
        with self._reported():
            self._path(suffix).write_bytes(text.getbuffer())

    @contextmanager
    def _reported(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise ChoiceError(f"cannot dump the systems into {self._folder}: {cause}") from None
