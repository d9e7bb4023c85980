"""Make a built-in step rule by name, and tell what any rule needs from the driver."""

from __future__ import annotations

from math import sqrt

from ipm.methods import ALGORITHMS, Method
from ipm.methods.long_step import LongStep
from ipm.methods.mehrotra import Mehrotra


def built_in(name: str, correctors: int, neighbourhood: str) -> Method:
    if name == "mehrotra":
        return Mehrotra(correctors)
    return LongStep(neighbourhood) if name == "long-step" else ALGORITHMS[name]()


def follows_path(method: Method) -> bool:
    """Whether the method needs a centred start."""
    return getattr(method, "follows_path", False)


def pace(method: Method, pairs: int) -> float:
    """How many iterations this method may take for each that Mehrotra's would."""
    return sqrt(pairs + 1) if follows_path(method) else 1.0
