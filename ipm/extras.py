"""Import an optional dependency, or say how to get it."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

from ipm.errors import InputError


def require(module: str, package: str, purpose: str) -> ModuleType:
    """Import `module`, or say how to install `package`: no package index knows our extras."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs {module} ({error}); run: pip install {package}"
        ) from None
