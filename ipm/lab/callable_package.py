"""Let a package be called, as `ipm.lab.compare(...)` is.

Importing a subpackage binds its name in the parent, which would replace a function of that name.
"""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any


class CallablePackage(ModuleType):
    """Calls the function of the package's own name in its `function` module, loaded on demand."""

    @property
    def _function(self) -> Callable[..., Any]:
        return getattr(import_module(f"{self.__name__}.function"), self.__name__.rpartition(".")[2])

    @property
    def __signature__(self) -> inspect.Signature:
        return inspect.signature(self._function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._function(*arguments, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module, (self.__name__,)


def make_callable(package: str) -> None:
    sys.modules[package].__class__ = CallablePackage
