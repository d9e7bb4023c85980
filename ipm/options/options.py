"""The options of one solve."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any

from ipm.errors import InputError
from ipm.methods import Method
from ipm.options.algorithms import STEP_RULES
from ipm.options.config import config_text, read_config
from ipm.options.declared import OptionFields, checked
from linsolve.plugins import name_of


@dataclass(frozen=True, init=False)
class Options(OptionFields):
    """The settings of a solve, given as keywords and validated at once. See docs/options.md."""

    def __init__(self, /, **keywords: Any) -> None:
        # An instance holds only what was given; the class attributes are the defaults.
        vars(self).update({key: checked(key, value) for key, value in keywords.items()})

    def replace(self, /, **keywords: Any) -> Options:
        """A copy with these options changed."""
        changed = type(self)(**keywords)
        vars(changed).update(vars(self) | vars(changed))
        return changed

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Options:
        """Read a TOML file. What it leaves out keeps its default."""
        return cls(**read_config(path))

    def to_toml(self) -> str:
        """The options as commented TOML, which `load` reads back."""
        return config_text(vars(self))


def step_rule(options: Options) -> Method | None:
    """An instance of the user's step rule, or None if `algorithm` names a built-in one."""
    given = options.algorithm
    if isinstance(given, str) and given in STEP_RULES.built_in:
        return None
    rule = STEP_RULES.resolve(given)
    try:
        return rule() if isinstance(rule, type) else rule
    except Exception as error:
        raise InputError(
            f"algorithm {name_of(given)!r} cannot be made with no arguments "
            f"({type(error).__name__}: {error})"
        ) from error
