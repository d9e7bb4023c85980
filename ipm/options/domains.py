"""The sets of values that an option may take."""

from __future__ import annotations

import difflib
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import inf
from numbers import Real
from typing import Any

import numpy as np

from ipm.errors import InputError
from linsolve.plugins import PluginError, Registry


def nearest(word: str, valid: Iterable[str]) -> str | None:
    """The valid word that was most likely meant, if any is close."""
    word, valid = word.lower(), list(valid)
    close = difflib.get_close_matches(word, valid, n=1, cutoff=0.75)
    # An abbreviation, such as `tol`, has too few letters to count as close.
    close += [name for name in valid if len(word) > 2 and word in name]
    close += difflib.get_close_matches(word, valid, n=1, cutoff=0.55)
    return close[0] if close else None


class Domain(ABC):
    @abstractmethod
    def accept(self, value: object) -> Any:
        """The value as a plain Python type, or None if it is not in the domain."""

    @abstractmethod
    def describe(self) -> str:
        """The domain in words that can follow "must be"."""

    def words(self) -> list[str]:
        """The string values in the domain."""
        return []


class Boolean(Domain):
    def accept(self, value: object) -> bool | None:
        return bool(value) if isinstance(value, bool | np.bool_) else None

    def describe(self) -> str:
        return "true or false"


def _real(value: object) -> float | None:
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    try:
        return float(value)
    except OverflowError:
        return -inf if value < 0 else inf


@dataclass(frozen=True)
class Integer(Domain):
    least: int
    most: float = inf

    def accept(self, value: object) -> int | None:
        number = _real(value)  # accept 1e3 for 1000
        if number is None or not number.is_integer() or not self.least <= number <= self.most:
            return None
        return int(number)

    def describe(self) -> str:
        if self.most == inf:
            return f"an integer >= {self.least}"
        return f"an integer from {self.least} to {self.most}"


@dataclass(frozen=True)
class Number(Domain):
    low: float
    high: float = inf
    strict: bool = False  # whether the interval is open

    def accept(self, value: object) -> float | None:
        number = _real(value)
        if number is None or (self.strict and number in (self.low, self.high)):
            return None
        return number if self.low <= number <= self.high else None

    def describe(self) -> str:
        equal = "" if self.strict else "="
        above = f"a number >{equal} {self.low:g}"
        return above if self.high == inf else f"{above} and <{equal} {self.high:g}"


@dataclass(frozen=True)
class Name(Domain):
    #: Called at each check, so that an entry registered after import counts.
    registry: Callable[[], Iterable[str]]

    def accept(self, value: object) -> str | None:
        return str(value) if isinstance(value, str) and value in self.registry() else None

    def describe(self) -> str:
        return _one_of(self.words())

    def words(self) -> list[str]:
        return list(self.registry())


def _one_of(words: Iterable[str]) -> str:
    return "one of " + ", ".join(f'"{word}"' for word in words)


@dataclass(frozen=True)
class Pluggable(Domain):
    """A built-in name, a plug-in's name, or the object itself."""

    registry: Registry[Any]

    def accept(self, value: object) -> Any:
        if value is None or isinstance(value, Real | list | dict):
            return None
        try:
            self.registry.resolve(value)
        except PluginError as error:
            raise InputError(str(error)) from None
        except ValueError:
            return None
        return str(value) if isinstance(value, str) else value

    def describe(self) -> str:
        # Every command builds its help from this, so avoid the slow search for plug-ins.
        return f"{_one_of(self.registry.built_in)}, or a plug-in"

    def words(self) -> list[str]:
        return list(self.registry)


class Folder(Domain):
    """The empty string stands for none, since TOML has no null."""

    def accept(self, value: object) -> str | None:
        if value is None:
            return ""
        path = os.fsdecode(value) if isinstance(value, str | os.PathLike) else None
        return None if path is None or "\0" in path else path

    def describe(self) -> str:
        return 'the path of a folder, or "" for none'


@dataclass(frozen=True)
class AutoOr(Domain):
    other: Domain

    def accept(self, value: object) -> Any:
        return "auto" if isinstance(value, str) and value == "auto" else self.other.accept(value)

    def describe(self) -> str:
        return f'"auto" or {self.other.describe()}'

    def words(self) -> list[str]:
        return ["auto", *self.other.words()]
