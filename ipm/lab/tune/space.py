"""The options that a search may change, and their values."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import kkt
import linsolve
from ipm.errors import InputError
from ipm.options import Options
from ipm.options.declared import DECLARATIONS
from linsolve.orderings import available_orderings
from linsolve.threads import usable_cores

Settings = dict[str, Any]  # keywords of `Options`
Space = dict[str, list[Any]]

#: Options that have no effect on an SDP, and options that affect only an SDP.
PROGRAM_ONLY = "formulation", "presolve", "scaling", "homogeneous", "correctors"
SEMIDEFINITE_ONLY = ("direction",)


def idle_options(semidefinite: Collection[bool]) -> list[str]:
    """The options that affect none of the problems, given whether each is an SDP."""
    return [
        *(PROGRAM_ONLY if all(semidefinite) else ()),
        *(() if any(semidefinite) else SEMIDEFINITE_ONLY),
    ]


def search_space(start: Settings, fixed: Collection[str]) -> Space:
    """The values to try for each option, with the most promising options first.

    The list is explicit, so that an option that defines accuracy, such as `tolerance`, is never
    tuned by accident.
    """
    backends = [name for name, backend in linsolve.backends().items() if not backend.missing()]
    allowed = start.get("threads", 0)  # never exceed the user's limit on threads
    cores = allowed or usable_cores()
    space: Space = {
        "formulation": ["auto", *kkt.FORMULATIONS],
        "direction": list(DECLARATIONS["direction"].domain.words()),
        "backend": ["auto", *backends],
        "correctors": ["auto", 0, 1, 2, 4],
        "ordering": ["auto", *available_orderings()],
        "threads": [allowed, *(2**power for power in range(11) if 2**power < cores)],
        "presolve": [True, False],
        "scaling": DECLARATIONS["scaling"].domain.words(),
        "homogeneous": ["auto", False, True],
        "algorithm": [Options().algorithm, *DECLARATIONS["algorithm"].domain.words()],
    }
    options = Options(**start)
    return {
        key: list(dict.fromkeys([*values, getattr(options, key)]))
        for key, values in space.items()
        if key not in fixed
    }


def automatic(space: Space) -> Settings:
    """Each option's first value, which is its default."""
    return {key: values[0] for key, values in space.items()}


def check_start(settings: Settings) -> None:
    options = Options(**settings)
    try:
        kkt.possible_pairs(options.formulation, options.backend)
    except kkt.ChoiceError as error:
        raise InputError(str(error)) from None


def can_run(settings: Settings) -> bool:
    try:
        check_start(settings)
    except InputError:
        return False
    return True


def changes(settings: Settings, start: Settings) -> Settings:
    before = Options(**start)
    return {key: value for key, value in settings.items() if value != getattr(before, key)}
