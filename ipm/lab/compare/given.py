"""Turn the paths and in-memory problems that a caller gives into inputs."""

from __future__ import annotations

import hashlib
import os
import pickle
from collections.abc import Iterable, Mapping

from ipm.driver.solve import PIPELINES
from ipm.errors import InputError
from ipm.lab.compare.inputs import Input, find_inputs, of_one_kind
from ipm.lab.compare.plugins import REGISTRIES
from ipm.lab.compare.records import SOLVE


def given_inputs(given: object) -> list[Input]:
    """From a path or a problem, several of them, or a mapping from names to them."""
    if isinstance(given, Mapping):
        inputs = [each for name, item in given.items() for each in _named(str(name), item)]
    else:
        several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
        inputs = _listed(list(given) if several else [given])  # type: ignore[call-overload]
    if not inputs:
        raise InputError("no problem was given")
    return of_one_kind(inputs)


def require_names(settings: Iterable[tuple[str, object]]) -> None:
    """Refuse a plug-in given as an object, which neither a record nor another process can hold."""
    for key, value in settings:
        if key in REGISTRIES and not isinstance(value, str):
            raise InputError(
                f"each run has its own process, so {key} must be a name, not {value!r}; "
                "a plug-in gets its name from an entry point"
            )


def _named(name: str, item: object) -> list[Input]:
    if not isinstance(item, str | os.PathLike):
        return [_in_memory(name, item)]
    found = find_inputs([item])
    return [each._replace(name=f"{name}/{each.name}" if found[1:] else name) for each in found]


def _listed(items: list[object]) -> list[Input]:
    """The files, then the problems. A problem with no name of its own is named by its position."""
    inputs = find_inputs(item for item in items if isinstance(item, str | os.PathLike))
    taken = {each.name for each in inputs}
    for position, item in enumerate(items):
        if not isinstance(item, str | os.PathLike):
            name = str(getattr(item, "name", "") or f"problem[{position}]")
            while name in taken:
                name += f"[{position}]"
            taken.add(name)
            inputs.append(_in_memory(name, item))
    return inputs


def _in_memory(name: str, problem: object) -> Input:
    if not isinstance(problem, tuple(PIPELINES)):
        raise InputError(f"{name} must be a problem or a path, not {type(problem).__name__}")
    try:
        content = pickle.dumps(problem)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"{name} cannot be sent to another process ({error}); "
            "define its functions in a module that can be imported"
        ) from None
    return Input(name, SOLVE, (), hashlib.sha256(content).hexdigest(), problem)
