"""`ipm compare` as a function."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import asdict
from numbers import Integral, Real
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ipm.errors import InputError
from ipm.lab.compare import comparison
from ipm.lab.compare.choices import with_same_choices
from ipm.lab.compare.given import given_inputs, require_names
from ipm.lab.compare.planning import plan
from ipm.lab.compare.records import Store

__all__ = ["compare"]


def compare(
    problems: object,
    *,
    config: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] = (),
    reference: str | Iterable[str] = (),
    same_choices: bool = False,
    repeats: int = 3,
    memory_limit: float | None = None,
    results: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    quiet: bool = False,
    **options: Any,
) -> list[dict[str, Any]]:
    """Run each problem under each configuration, and return a dictionary for each run.

    Call it as `ipm.lab.compare`. `problems` is a path or a problem, a list of them, or a mapping
    from names to them. Each option takes a value, a list of values or `"all"`. The other keywords
    are the flags of `ipm compare`. Runs are stored and resumed only if `results` names a file.
    """
    if not (isinstance(repeats, Integral) and repeats >= 1):
        raise InputError(f"repeats must be an integer >= 1, not {repeats!r}")
    if memory_limit is not None and not (isinstance(memory_limit, Real) and memory_limit > 0):
        raise InputError(f"memory_limit must be a number of gigabytes > 0, not {memory_limit!r}")
    stated = {key: _listed(value) for key, value in options.items()}
    for key, values in stated.items():
        if not values:
            raise InputError(f"{key} needs at least one value")
        require_names((key, value) for value in values)
    files = [os.fspath(path) for path in _listed(config)]
    inputs = given_inputs(problems)
    jobs = plan(inputs, stated, files, _listed(reference), memory_limit, int(repeats))
    with ExitStack() as stack:
        if results is None:
            results = Path(stack.enter_context(TemporaryDirectory(prefix="ipm-compare-")), "runs")
        store = stack.enter_context(Store(results))
        if same_choices:
            jobs = with_same_choices(jobs, scheduler)
        return [asdict(record) for record in comparison.compare(jobs, store, scheduler, quiet)]


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
