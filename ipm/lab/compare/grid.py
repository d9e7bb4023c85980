"""The configurations of a comparison: each TOML file crossed with each varied option."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import kkt
import linsolve
from ipm.errors import InputError
from ipm.lab.compare.records import OWN, REPLAY
from ipm.lab.compare.references import REFERENCES, SHARED_OPTIONS
from ipm.options import Options
from ipm.options.config import read_config, toml_value
from ipm.options.declared import DECLARATIONS, checked
from ipm.terminal import tell
from linsolve.backends.checked import installed
from linsolve.orderings import available_orderings

#: Options whose value alone, without the key, labels a configuration.
AXES = "formulation", "backend", "ordering", "algorithm", "direction"
DEFAULT_GRID = {"formulation": ["auto", "normal", "augmented"]}
#: An SDP has one formulation, and `aho` is too slow on large problems to run by default.
SEMIDEFINITE_GRID = {"direction": ["hkm", "nt"]}
REPLAY_OPTIONS = "backend", "ordering", "threads", "tolerance", "time_limit"
#: These would add output to the timed solve, so they are ignored in a TOML file.
OUTPUT_OPTIONS = "verbose", "dump_kkt"
#: The word for every value of an option that can run here.
ALL = "all"
#: Seconds for each run, unless a limit is stated.
TIME_LIMIT = 300.0

Values = Mapping[str, Sequence[Any]]


class Configuration(NamedTuple):
    label: str
    settings: dict[str, Any]
    solver: str = OWN


def configurations(
    kind: str,
    stated: Values,
    files: Sequence[str] = (),
    references: Sequence[str] = (),
    semidefinite: bool = False,
) -> list[Configuration]:
    """The grid of configurations. `stated` lists each option's values, and overrides the files."""
    if writing := [key for key in stated if key in OUTPUT_OPTIONS]:
        raise InputError(f"{writing[0]} would be timed with each run; use it with `ipm solve`")
    values = {key: _values(key, listed) for key, listed in stated.items()}
    bases = _read(files)
    if kind == REPLAY:
        if references:
            raise InputError("a reference solver takes problems, and cannot replay a matrix")
        if idle := [key for key in values if key not in REPLAY_OPTIONS]:
            raise InputError(f"a replay takes {', '.join(REPLAY_OPTIONS)}, and not {idle[0]}")
        if not all("backend" in base or "backend" in values for base in bases.values()):
            values = {"backend": _values("backend", [ALL])} | values
    elif not (files or references or any(key in AXES or len(values[key]) > 1 for key in values)):
        values = (SEMIDEFINITE_GRID if semidefinite else DEFAULT_GRID) | values
    own = _possible(kind, list(_cross(bases, values)))
    return own + list(_references(references, own))


def _values(key: str, listed: Sequence[Any]) -> list[Any]:
    if list(listed) == [ALL] and key in DECLARATIONS:
        usable = {
            "backend": [name for name, each in linsolve.backends().items() if not each.missing()],
            "ordering": available_orderings(),
        }
        words = [word for word in DECLARATIONS[key].domain.words() if word != "auto"]
        listed = usable.get(key, words) or listed
    return list(dict.fromkeys(checked(key, value) for value in listed))


def _read(files: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each file's options by its label. With no file, the defaults."""
    paths = list(dict.fromkeys(files))
    stems = [Path(path).stem for path in paths]
    taken = [*stems, *REFERENCES]
    return {
        stem if taken.count(stem) == 1 else path: read_config(path)
        for stem, path in zip(stems, paths, strict=True)
    } or {"": {}}


def _cross(bases: Mapping[str, dict[str, Any]], values: Values) -> Iterator[Configuration]:
    varied = [key for key in values if len(values[key]) > 1]
    for (name, base), chosen in product(bases.items(), product(*values.values())):
        point = dict(zip(values, chosen, strict=True))
        label = "/".join(filter(None, [name, *(_word(key, point[key]) for key in varied)]))
        # Drop default values, so that stating one does not change a stored run's key.
        settings = {
            key: value
            for key, value in (base | point).items()
            if key not in OUTPUT_OPTIONS and not _is_default(key, value)
        }
        yield Configuration(label or OWN, settings)


def _word(key: str, value: Any) -> str:
    text = value if isinstance(value, str) else toml_value(value)
    return text if key in AXES else f"{key}={text}"


def _is_default(key: str, value: Any) -> bool:
    return value == DECLARATIONS[key].default and not DECLARATIONS[key].default_varies


def _possible(kind: str, grid: list[Configuration]) -> list[Configuration]:
    """Leave out, with a note, the pairs that cannot run."""
    kept, refusals = [], []
    for each in grid:
        options = Options(**each.settings)
        try:
            if kind != REPLAY:
                kkt.possible_pairs(options.formulation, options.backend)
            elif options.backend == "auto":
                raise InputError(f"{each.label}: a replay needs a backend by name, not auto")
            elif missing := linsolve.backends().resolve(options.backend).missing():
                raise kkt.ChoiceError(f"backend {options.backend!r} cannot be used: {missing}")
            kept.append(each)
        except kkt.ChoiceError as error:
            refusals.append((each.label, str(error)))
    if not kept:
        raise InputError(refusals[0][1])
    for label, cause in refusals:
        tell(f"Leaving out {label}: {cause.partition('. Possible')[0]}.")
    return kept


def _references(names: Sequence[str], own: list[Configuration]) -> Iterator[Configuration]:
    first = own[0].settings
    shared = {key: first[key] for key in SHARED_OPTIONS if key in first}
    for name in REFERENCES if list(names) == [ALL] else dict.fromkeys(names):
        if name not in REFERENCES:
            raise InputError(f"unknown reference {name!r}; choose from {', '.join(REFERENCES)}")
        for key in SHARED_OPTIONS:
            if any(each.settings.get(key) != first.get(key) for each in own):
                raise InputError(f"a reference runs with the comparison's {key}; give it one value")
        module, package, *_ = REFERENCES[name]
        if installed(module):
            yield Configuration(name, shared, name)
        else:
            tell(f"Leaving out {name}, which is not installed; run: pip install {package}")
