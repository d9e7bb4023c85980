"""The step rules that can be selected by name."""

from __future__ import annotations

from typing import Any

from ipm.methods import ALGORITHMS
from linsolve.plugins import Registry


def _fault(given: object) -> str | None:
    return None if callable(getattr(given, "step", None)) else "it has no step(model, point)"


#: Each is a step rule, or a class of them that takes no arguments.
STEP_RULES: Registry[Any] = Registry("algorithm", ALGORITHMS, _fault)
