"""optlang's settings as ipmkit's options."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, Self

from optlang import interface

from ipm.driver.solve import merged
from ipm.options import Options

#: COBRApy's and GLPK's default.
TOLERANCE = 1e-7
#: In optlang, a lower verbosity means errors and warnings only.
NORMAL_OUTPUT = 2
DEFAULTS = {
    "presolve": "auto",
    "timeout": None,
    "verbosity": 0,
    "options": None,
    "feasibility": TOLERANCE,
    "optimality": TOLERANCE,
    "integrality": TOLERANCE,  # unused, but COBRApy sets it
}


def setting(name: str) -> Any:
    return property(lambda self: self._settings[name], lambda self, value: self._set(name, value))


def as_options(settings: dict[str, Any]) -> Options:
    given = {
        "crossover": True,
        "presolve": settings["presolve"] == "auto" or settings["presolve"],
        "tolerance": min(settings["feasibility"], settings["optimality"]),
        "verbose": bool(settings["verbosity"] >= NORMAL_OUTPUT),
    }
    limit = {} if settings["timeout"] is None else {"time_limit": settings["timeout"]}
    return Options(**given | limit | vars(merged(settings["options"], {})))


class Configuration(interface.MathematicalProgrammingConfiguration):
    """`options` is an `ipm.Options`, and what it gives beats optlang's settings."""

    presolve, timeout = setting("presolve"), setting("timeout")
    verbosity, options = setting("verbosity"), setting("options")

    def __init__(
        self, problem: Any = None, tolerances: dict[str, float] | None = None, **settings: Any
    ) -> None:
        super().__init__(problem)
        if unknown := settings.keys() - DEFAULTS.keys():
            raise TypeError(f"{min(unknown)!r} is not a setting; ipmkit's own go in `options`")
        self._adopt(DEFAULTS | (tolerances or {}) | settings)

    @classmethod
    def clone(cls, config: Any, problem: Any = None, **_: Any) -> Self:
        """Take the settings that another solver's configuration shares with this one."""
        shared = {name: getattr(config, name) for name in DEFAULTS if hasattr(config, name)}
        # optlang's matrix interfaces write 0 for no limit.
        if not isinstance(config, cls) and not shared.get("timeout"):
            shared["timeout"] = None
        return cls(problem, config.tolerances.to_dict(), **shared)

    def _set(self, name: str, value: Any) -> None:
        self._adopt(self._settings | {name: value})

    def _adopt(self, settings: dict[str, Any]) -> None:
        """A bad value raises an error here, and changes nothing."""
        self.solve_options, self._settings = as_options(settings), settings

    def _tolerance_functions(self) -> dict[str, tuple[Callable[..., Any], ...]]:
        return {
            name: (lambda name=name: self._settings[name], partial(self._set, name))
            for name in ("feasibility", "optimality", "integrality")
        }

    def __getstate__(self) -> dict[str, Any]:
        return self._settings

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__init__()
        self._adopt(state)
