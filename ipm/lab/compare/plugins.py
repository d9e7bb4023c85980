"""The plug-ins that a run uses: whether they are here, their code's digest, and their bugs."""

from __future__ import annotations

import hashlib
import inspect
import sys
import traceback
from collections.abc import Iterator, Mapping
from importlib.machinery import all_suffixes
from pathlib import Path
from typing import Any

import linsolve
from ipm.options.algorithms import STEP_RULES
from linsolve.plugins import Registry, name_of

REGISTRIES: dict[str, Registry[Any]] = {
    "backend": linsolve.backends(),
    "ordering": linsolve.ORDERINGS,
    "algorithm": STEP_RULES,
}

Settings = Mapping[str, Any]


def lacking(settings: Settings) -> str | None:
    """The first plug-in that these settings name and this process cannot load, in words."""
    for key, given in _named(settings):
        if isinstance(given, str) and given not in REGISTRIES[key]:
            cause = REGISTRIES[key].broken().get(given)
            return f"the {key} plug-in {given!r}" + (f" ({cause})" if cause else "")
    return None


def digests(settings: Settings) -> dict[str, str]:
    """A digest of each plug-in's code, by the option that names it."""
    found = {}
    for key, given in _named(settings):
        whole = hashlib.sha256(name_of(given).encode())
        for path in _code(key, given):
            whole.update(hashlib.sha256(path.read_bytes()).digest())
        found[key] = whole.hexdigest()
    return found


def place_of(error: BaseException, settings: Settings) -> str | None:
    """The last line of a plug-in on the way to this error, or to one that caused it."""
    files = {path for key, given in _named(settings) for path in _code(key, given)}
    cause: BaseException | None = error
    while cause:
        for frame in reversed(traceback.extract_tb(cause.__traceback__)):
            if Path(frame.filename) in files:
                return f"{frame.filename}, line {frame.lineno}"
        cause = cause.__cause__ or cause.__context__
    return None


def _named(settings: Settings) -> Iterator[tuple[str, Any]]:
    for key, registry in REGISTRIES.items():
        given = settings.get(key, "auto")
        if not isinstance(given, str) or given not in ("auto", *registry.built_in):
            yield key, given


def _code(key: str, given: Any) -> list[Path]:
    """The modules of the plug-in's whole package, since a fix may be in any of them."""
    module = inspect.getmodule(REGISTRIES[key].resolve(given))
    top = sys.modules.get(module.__name__.partition(".")[0]) if module else None
    # A namespace package has no file, and may hold other projects.
    source = getattr(top, "__file__", None) or getattr(module, "__file__", None)
    if not source:
        return []
    path = Path(source)
    paths = path.parent.rglob("*") if path.stem == "__init__" else [path]
    suffixes = tuple(suffix for suffix in all_suffixes() if suffix != ".pyc")
    return sorted(each for each in paths if each.name.endswith(suffixes) and each.is_file())
