"""Read a linear system from Matrix Market files, and classify its matrix."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.io
import scipy.sparse as sp

from ipm.errors import InputError
from ipm.formats.decoding import decode
from ipm.formats.loading import load
from ipm.formats.messages import FileError, quote
from kkt import dump
from linsolve import FactorError, Kind, Pattern
from linsolve.arrays import Floats, Signs
from linsolve.backends.supernodal import Supernodal

STATED_KIND = re.compile(rb"^%+[ \t]*kind:[ \t]*(\w+)\s*$", re.MULTILINE)
STATED_VERSION = re.compile(rb"^%+[ \t]*" + dump.FORMAT.encode() + rb"[ \t]+(\S+)", re.MULTILINE)


class System(NamedTuple):
    pattern: Pattern
    values: Floats
    signs: Signs | None
    rhs: Floats


def read_system(path: Path, rhs_path: Path | None = None) -> System:
    """Without `rhs_path`, the right-hand side is chosen so that the solution is all ones."""
    matrix, text = _read(path)
    rows, columns = matrix.shape
    if rows != columns or not rows:
        raise InputError(f"{path}: a replay needs a square matrix, not {rows} × {columns}")
    stated = STATED_KIND.search(text)
    word = stated[1].decode() if stated else ""
    symmetric = not (matrix != matrix.T).nnz
    # The SuiteSparse collection uses the same comment for a matrix's field of origin.
    if word in list(Kind):
        kind = Kind(word)
    else:
        kind = _symmetric_kind(matrix) if symmetric else Kind.UNSYMMETRIC
    if kind != Kind.UNSYMMETRIC and not symmetric:
        raise InputError(f"{path}: the matrix is marked as {kind} but is not symmetric")
    rhs = matrix @ np.ones(rows) if rhs_path is None else _read(rhs_path)[0].toarray()
    if len(rhs) != rows or not rhs.size:
        raise InputError(f"{rhs_path}: expected {rows} rows, not the shape {rhs.shape}")
    signs = _signs(matrix) if kind in (Kind.DEFINITE, Kind.QUASIDEFINITE) else None
    return System(*Pattern.of(matrix, kind), signs, rhs.ravel() if rhs.size == rows else rhs)


def _read(path: Path) -> tuple[sp.csc_array, bytes]:
    try:
        text = decode(load(str(path)), notes=[])
        _check_version(text)
        matrix = sp.csc_array(scipy.io.mmread(io.BytesIO(text)))
    except FileError as error:
        raise InputError(f"{path}: {error.cause}") from None
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path}: {error}") from None
    if matrix.dtype.kind == "c" or not np.isfinite(matrix.data).all():
        raise InputError(f"{path}: every entry must be real and finite")
    return matrix.astype(float), text


def _check_version(text: bytes) -> None:
    """Other programs' matrices and the earliest dumps have no version, and are accepted."""
    stated = STATED_VERSION.search(text)
    if stated and not (stated[1].isdigit() and 1 <= int(stated[1]) <= dump.VERSION):
        raise FileError(
            None,
            f"the dump has format version {quote(stated[1])}, and this release reads up to "
            f"{dump.VERSION}; upgrade ipmkit",
        )


def _signs(matrix: sp.csc_array) -> Signs:
    return np.where(matrix.diagonal() < 0, -1, 1).astype(np.int8)


def _symmetric_kind(matrix: sp.csc_array) -> Kind:
    """Quasidefinite means that the rows of each diagonal sign make a definite block."""
    if not matrix.diagonal().all():
        return Kind.INDEFINITE
    signs, blocks = _signs(matrix), sp.coo_array(matrix, copy=True)
    blocks.data *= (signs[blocks.row] + signs[blocks.col]) / 2
    blocks.eliminate_zeros()
    pattern, values = Pattern.of(blocks, Kind.DEFINITE)
    backend = Supernodal()
    try:
        backend.analyse(pattern, np.abs(signs), None)
        if backend.factor(values).repaired:
            return Kind.INDEFINITE
    except FactorError:
        return Kind.INDEFINITE
    finally:
        backend.close()
    return Kind.DEFINITE if (signs > 0).all() else Kind.QUASIDEFINITE
