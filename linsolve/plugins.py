"""Find by name what is built in, or what another package offers as an entry point."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from linsolve.backend import Backend

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

__all__ = ["PluginError", "Registry", "name_of"]

T = TypeVar("T")
PREFIX = "ipmkit."
#: Options give these words a meaning of their own.
RESERVED = "auto", "all"


class PluginError(ValueError):
    """A plug-in cannot be loaded, or breaks its contract."""


class Registry(Mapping[str, T]):
    """The built-in entries, then the plug-ins that load. `broken()` lists the others.

    Looking up a built-in name needs no scan. Any other name scans the installed packages, once in a
    process, and imports that plug-in alone. Listing the names imports them all.
    """

    def __init__(
        self, noun: str, built_in: Mapping[str, T], fault: Callable[[object], str | None]
    ) -> None:
        """`fault` returns why an object is not a valid entry, or None."""
        self.noun, self.built_in, self._fault = noun, built_in, fault
        self.group = f"{PREFIX}{noun}s"
        self._loaded: dict[str, T] = {}
        self._broken: dict[str, str] = {}

    def __getitem__(self, name: str) -> T:
        if name in self.built_in:
            return self.built_in[name]
        self._load(name)
        return self._loaded[name]

    def __iter__(self) -> Iterator[str]:
        yield from self.built_in
        yield from (name for name in self._offered() if name not in self.built_in and name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def broken(self) -> dict[str, str]:
        """What is wrong with each plug-in that is left out."""
        for name in self._offered():
            self._load(name)
        return dict(sorted(self._broken.items()))

    def resolve(self, given: str | T) -> T:
        """The entry of this name, or the object itself once it is checked."""
        if not isinstance(given, str):
            if fault := self._fault(given):
                raise PluginError(f"{self.noun} {name_of(given)} cannot be used: {fault}")
            return given
        if given in self:
            return self[given]
        if given in self._broken:
            raise PluginError(self._broken[given])
        raise ValueError(f"unknown {self.noun} {given!r}; choose from {', '.join(self)}")

    def _offered(self) -> dict[str, list[EntryPoint]]:
        return _installed().get(self.group, {})

    def _load(self, name: str) -> None:
        entries = self._offered().get(name)
        if not entries or name in self._loaded or name in self._broken:
            return
        if name in self.built_in or name in RESERVED:
            fault: str | None = "ipmkit uses that name itself"
        elif len(entries) > 1:
            fault = "several packages use that name; uninstall all but one"
        else:
            try:
                found = entries[0].load()
                fault = self._fault(found) or _misnamed(found, name)
            except (Exception, SystemExit) as error:
                fault = f"loading it raised {type(error).__name__}: {error}"
        if fault:
            sources = " and ".join(entry.value for entry in entries)
            self._broken[name] = f"the {self.noun} plug-in {name!r} ({sources}) is broken: {fault}"
        else:
            self._loaded[name] = found


def name_of(given: object) -> str:
    """What to call a name, a class, a function or an object in results and messages."""
    return given if isinstance(given, str) else getattr(given, "__name__", type(given).__name__)


def _misnamed(found: object, name: str) -> str | None:
    """Check that a backend's `name`, which results report, is that of its entry point."""
    if isinstance(found, type) and issubclass(found, Backend) and found.name != name:
        return f"its `name` is {found.name!r}, and must be that of the entry point"
    return None


@cache
def _installed() -> dict[str, dict[str, list[EntryPoint]]]:
    """Our entry points by group and name. Cached, as the scan takes longer than a small solve."""
    from importlib.metadata import distributions

    found: dict[str, dict[str, list[EntryPoint]]] = defaultdict(dict)
    seen = set()
    for package in distributions():
        # `entry_points()` would fail as a whole on one package's damaged metadata.
        with suppress(Exception):
            ours = [entry for entry in package.entry_points if entry.group.startswith(PREFIX)]
            if ours and package.name not in seen:  # the first on the path is the one imported
                seen.add(package.name)
                for entry in ours:
                    found[entry.group].setdefault(entry.name, []).append(entry)
    return {group: dict(sorted(names.items())) for group, names in found.items()}
