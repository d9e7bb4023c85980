"""Turn the user's arguments into private, checked arrays."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from ipm._sparse import compressed_columns, is_symmetric, is_tidy, open_far_bounds
from ipm.compressed import trusted
from ipm.errors import InputError
from linsolve.arrays import Floats, Mask, largest

#: A bound of this size or more is infinite.
INFINITE_BOUND = 1e20
#: Qᵢⱼ and Qⱼᵢ may differ by this fraction of the largest entry in their rows, for rounding.
ASYMMETRY = 1e-10
MAX_INDEX = np.iinfo(np.int32).max


def real_array(name: str, value: Any) -> Floats:
    """A float copy of `value`. Text, complex numbers and None are refused, not converted."""
    if type(value) is np.ndarray and value.dtype == float:
        return value.copy()
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries; fill them first")
    try:
        array = np.asarray(value.toarray() if sp.issparse(value) else value)
        if array.dtype.kind == "O":  # fractions, decimals and huge integers
            if not any(item is None or isinstance(item, str | bytes) for item in array.flat):
                return array.astype(float)
        elif array.dtype.kind in "biuf":
            return np.array(array, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None
    found = {"c": "complex numbers", "U": "text", "S": "text", "O": "None or text"}
    raise InputError(
        f"{name} must hold real numbers, not {found.get(array.dtype.kind, array.dtype)}"
    )


def refuse_where(bad: Mask, name: str, array: Floats, rule: str) -> None:
    if bad.any():
        index = int(bad.argmax())
        raise InputError(f"{name}[{index}] is {array[index]}; {rule}")


def flattened(name: str, array: Floats) -> Floats:
    """Accept a single row or column as a vector."""
    if array.ndim > 1 and sum(length != 1 for length in array.shape) > 1:
        raise InputError(f"{name} must be a vector, not of shape {array.shape}")
    return array.ravel()


def vector(name: str, value: Any) -> Floats:
    array = flattened(name, real_array(name, value))
    if not largest(array) < np.inf:
        refuse_where(~np.isfinite(array), name, array, "it must be finite")
    return array


def scalar(name: str, value: Any) -> float:
    if type(value) is float and abs(value) < np.inf:
        return value
    array = real_array(name, value)
    if array.size != 1 or not np.isfinite(array).all():
        raise InputError(f"{name} must be one finite number, not {value!r}")
    return float(array.item())


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, int | np.integer | np.bool_) or value not in (0, 1):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def broadcast(name: str, value: Any, size: int) -> Floats:
    array = real_array(name, value)
    if array.ndim == 0:
        return np.full(size, array)
    array = flattened(name, array)
    if len(array) != size:
        raise InputError(f"{name} has {len(array)} entries, but must have {size} or be a scalar")
    return array


def bound(name: str, value: Any, size: int, absent: float) -> Floats:
    """A lower (`absent` is -inf) or upper (+inf) bound for each of `size` things."""
    array = broadcast(name, value, size)
    if not open_far_bounds(array, INFINITE_BOUND, absent):
        refuse_where(np.isnan(array), name, array, f"write {absent} for no bound")
        unreachable = np.sign(absent) * array <= -INFINITE_BOUND
        refuse_where(unreachable, name, array, "no finite value satisfies that bound")
    return array


def mask(name: str, value: Any, size: int) -> Mask:
    array = broadcast(name, value, size)
    refuse_where((array != 0) & (array != 1), name, array, "it must be True or False")
    return array == 1


def matrix(name: str, value: Any, columns: int) -> sp.csc_array:
    """A copy in compressed columns: sorted int32 indices, no repeats and no stored zeros."""
    if type(value) is sp.csc_array and (shape := value.shape)[1] == columns:
        own = trusted(value.data.copy(), value.indices.copy(), value.indptr.copy(), shape)
        if len(own.data) + sum(shape) <= MAX_INDEX and is_tidy(own):
            return own
    if not sp.issparse(value):
        value = real_array(name, value)
        if value.shape == (0,):
            value = value.reshape(0, columns)
    elif value.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {value.dtype}")
    if value.ndim != 2 or value.shape[1] != columns:
        raise InputError(
            f"{name} must be a matrix with {columns} columns, not of shape {value.shape}"
        )
    if type(value) is np.ndarray and value.size + sum(value.shape) <= MAX_INDEX:
        own = trusted(*compressed_columns(value), value.shape)
        if is_tidy(own):
            return own
    try:
        own = value.copy()
        if hasattr(own, "check_format"):  # SciPy's conversions trust the indices
            own.check_format(full_check=True)
        if type(own) is not sp.csc_array or own.dtype != float:
            own = sp.csc_array(own.astype(float, copy=False))
    except ValueError as error:
        raise InputError(f"{name} is not a valid sparse matrix: {error}") from None
    own.sum_duplicates()
    own.eliminate_zeros()
    if own.nnz + sum(own.shape) > MAX_INDEX:
        raise InputError(f"{name} is too large: rows, columns and nonzeros exceed {MAX_INDEX}")
    bad = ~np.isfinite(own.data)
    if bad.any():
        entry = int(bad.argmax())
        row, column = own.indices[entry], np.searchsorted(own.indptr, entry, "right") - 1
        raise InputError(f"{name}[{row}, {column}] is {own.data[entry]}; it must be finite")
    own.indptr = own.indptr.astype(np.int32, copy=False)
    own.indices = own.indices.astype(np.int32, copy=False)
    return own


def square(name: str, value: Any, size: int) -> sp.csc_array:
    own = matrix(name, value, size)
    if own.shape[0] != size:
        raise InputError(f"{name} must be {size} × {size}, not of shape {own.shape}")
    return own


def symmetric(name: str, value: Any, size: int) -> sp.csc_array:
    """An exactly symmetric copy."""
    own = square(name, value, size)
    if is_symmetric(own):
        return own
    difference, sizes = (own - own.T).tocoo(), abs(own).max(axis=0).toarray().ravel()
    excess = abs(difference.data) - ASYMMETRY * (sizes[difference.row] + sizes[difference.col])
    if excess.max(initial=0) > 0:
        i, j = difference.row[excess.argmax()], difference.col[excess.argmax()]
        raise InputError(
            f"{name} must be symmetric, with both triangles given, but {name}[{i}, {j}] is "
            f"{own[i, j]:g} and {name}[{j}, {i}] is {own[j, i]:g}"
        )
    return matrix(name, (own + own.T) / 2, size)


def names(name: str, value: Any, size: int) -> list[str] | None:
    if value is None:
        return None
    if isinstance(value, str | bytes) or not hasattr(value, "__iter__"):
        raise InputError(f"{name} must be a list of strings, not {type(value).__name__}")
    listed = list(value)
    if len(listed) != size:
        raise InputError(f"{name} has {len(listed)} entries, but must have {size}")
    if not all(issubclass(kind, str) for kind in set(map(type, listed))):
        index = next(i for i, item in enumerate(listed) if not isinstance(item, str))
        raise InputError(f"{name}[{index}] is {listed[index]!r}; it must be a string")
    if len(set(listed)) != size:
        last = {item: i for i, item in enumerate(listed)}
        index = next(i for i, item in enumerate(listed) if last[item] != i)
        raise InputError(f"{name}[{index}] and [{last[listed[index]]}] are both {listed[index]!r}")
    return listed
