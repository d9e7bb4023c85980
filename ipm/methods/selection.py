"""Make a built-in step rule by name, and tell what any rule needs from the driver."""

from __future__ import annotations

from collections.abc import Callable
from math import sqrt

from ipm.methods import ALGORITHMS, Method


def built_in(name: str, correctors: int, neighbourhood: str, order: int) -> Method:
    arguments = {"mehrotra": correctors, "long-step": neighbourhood, "higher-order": order}
    rule: Callable[..., Method] = ALGORITHMS[name]
    return rule(arguments[name]) if name in arguments else rule()


def is_linear_only(method: Method) -> bool:
    """Whether the method takes only an LP, and not its embedding either."""
    return getattr(method, "linear_only", False)


def follows_path(method: Method) -> bool:
    """Whether the method needs a centred start."""
    return getattr(method, "follows_path", False)


def pace(method: Method, pairs: int) -> float:
    """How many iterations this method may take for each that Mehrotra's would."""
    return sqrt(pairs + 1) if follows_path(method) else getattr(method, "pace", 1.0)
