"""Sparsity patterns at a picture's resolution: a cell is set if its block has an entry."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from linsolve import Analysis, Pattern
from linsolve.arrays import Indices, Mask

CELLS = 300


def matrix_raster(matrix: sp.csc_array, cells: int = CELLS) -> Mask:
    (rows, columns), entries = matrix.shape, matrix.tocoo()
    raster = np.zeros((min(rows, cells), min(columns, cells)), bool)
    raster[_bands(rows, cells)[entries.row], _bands(columns, cells)[entries.col]] = True
    return raster


def system_raster(pattern: Pattern, cells: int = CELLS) -> Mask:
    stored = np.ones(pattern.nonzeros, bool), pattern.indices, pattern.indptr
    raster = matrix_raster(sp.csc_array(stored, (pattern.size, pattern.size)), cells)
    return raster | raster.T if pattern.symmetric else raster


def factor_raster(pattern: Pattern, analysis: Analysis, cells: int = CELLS) -> Mask:
    """The raster of L, in time and memory proportional to the matrix and not to L.

    L has an entry (i, j) below the diagonal if and only if the matrix has one in row i and any
    column of j's subtree. In postorder, the subtrees of a band of columns together make one run of
    columns.
    """
    size, band = pattern.size, _bands(pattern.size, cells)
    count, place = min(size, cells), np.argsort(analysis.permutation)
    ends = place[pattern.indices], place[pattern.columns()]
    rows, columns = np.maximum(*ends), np.minimum(*ends)

    # For each band of rows, its last column with an entry up to the end of each band of columns.
    last = np.full((count, count), -1)
    np.maximum.at(last, (band[rows], band[columns]), columns)
    last = np.maximum.accumulate(last, axis=1)

    run_start = np.full(count, size)
    np.minimum.at(run_start, band, _first_descendants(analysis.parent))
    return np.tril(last >= run_start)


def _bands(size: int, cells: int) -> Indices:
    """The cell that each index falls in."""
    return (np.arange(size) * min(size, cells) // max(size, 1)).astype(np.int32)


def _first_descendants(parents: Indices) -> Indices:
    first = list(range(len(parents)))
    for child, parent in enumerate(parents.tolist()):
        if parent >= 0:
            first[parent] = min(first[parent], first[child])
    return np.array(first, np.int32)
