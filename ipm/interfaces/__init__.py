"""The solver as other tools call it. Each tool's module is loaded when first named."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from ipm.extras import require

if TYPE_CHECKING:
    from ipm.interfaces import cvxpy, linopy, optlang, pulp, qpsolvers

__all__ = ["cvxpy", "linopy", "optlang", "pulp", "qpsolvers"]


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    require(name, name, f"{__name__}.{name}")
    return import_module(f"{__name__}.{name}")
