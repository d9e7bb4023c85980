"""A script, from a .mat file on standard input to its variables, pickled, on standard output.

SciPy's reader trusts the types and sizes in a file, so a damaged one can crash it or fill the
memory. It therefore runs in a process of its own, which imports nothing of ipmkit.
"""

from __future__ import annotations

import io
import pickle
import sys
import warnings
from contextlib import suppress
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

#: The memory for any file, and for each of its bytes: zlib expands 1032 times at most.
BASE_MEMORY, MEMORY_PER_BYTE = 2**30, 2200


def variables(data: bytes) -> dict[str, Any]:
    loaded = scipy.io.loadmat(io.BytesIO(data))
    return {name: _plain(value) for name, value in loaded.items() if not name.startswith("__")}


def _plain(value: Any) -> Any:
    """A numeric array, a valid sparse matrix, a dict for a struct, or a description of the type."""
    if sp.issparse(value):
        if value.format == "csc":
            value.check_format(full_check=True)
            if (np.diff(value.indptr) < 0).any():  # which is not checked if the last is 0
                raise ValueError("a sparse matrix's columns are out of order")
        return value.toarray() if min(value.shape) <= 1 else sp.csc_array(value)
    if isinstance(value, str):  # SciPy's report of a variable that it could not read
        raise ValueError(value)
    if type(value) is not np.ndarray:
        return "an object"
    if value.size == 0:
        return np.empty(0)
    if value.dtype.names is None:
        kinds = {"U": "text", "S": "text", "O": "a cell array"}
        return kinds.get(value.dtype.kind, value)
    if value.size > 1:
        return "an array of structs"
    return {name: _plain(value[name].item()) for name in value.dtype.names}


def _limit_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # a lower limit is in force
            resource.setrlimit(resource.RLIMIT_DATA, (size, size))


def outcome(data: bytes) -> tuple[dict[str, Any] | str, list[str]]:
    """The variables or an error message, and SciPy's warnings about the file."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            content = variables(data)
        except MemoryError:
            return "it states sizes that do not fit in memory", []
        except Exception as error:  # damage shows as any kind of error
            return str(error) or type(error).__name__, []
    return content, [str(each.message) for each in caught if issubclass(each.category, UserWarning)]


def main() -> None:
    data = sys.stdin.buffer.read()
    _limit_memory(BASE_MEMORY + MEMORY_PER_BYTE * len(data))
    pickle.dump(outcome(data), sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)


if __name__ == "__main__":
    main()
