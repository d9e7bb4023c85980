"""`ipm STUB -AMPL`: solve STUB.nl and write STUB.sol, as AMPL, Pyomo and JuMP expect."""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from importlib.metadata import version
from typing import Any

import ipm
from ipm.cli import exit_codes
from ipm.cli.option_flags import parsed_value
from ipm.errors import InputError
from ipm.formats import atomic, nl
from ipm.formats.quadratic_rows import as_stated
from ipm.formats.reading import parsed
from ipm.options.config import read_config
from ipm.options.declared import DECLARATIONS, checked
from ipm.options.domains import Boolean, Domain, Folder, Integer
from ipm.result import Result, Status
from ipm.terminal import printable

VARIABLE = "ipm_options"
#: The keywords that are not options of the solve.
OWN: dict[str, Domain] = {"objno": Integer(0), "warm_start": Boolean(), "config": Folder()}
#: AMPL's usual keywords. A .sol file is always written, so `wantsol` changes nothing.
OWN |= {"outlev": Integer(0), "wantsol": Integer(0)}

# Not shlex, which would take the backslashes out of a Windows path.
_WORD = re.compile(r""""([^"]*)"|'([^']*)'|(=|[^\s=]+)""")
_SWITCH = {"1": True, "0": False, "true": True, "false": False}


def run(arguments: Sequence[str]) -> int:
    """Report bad input by exit code: Pyomo shows the output then, but not for a failed .sol."""
    if not arguments:
        raise InputError("name the .nl file: ipm STUB -AMPL [KEY=VALUE ...]")
    stub, *stated = arguments
    words = ["".join(match) for match in _WORD.findall(os.environ.get(VARIABLE, ""))]
    settings = dict(_settings(words)) | dict(_settings(_split(stated)))
    objective, warm, config, level, _ = (settings.pop(key, None) for key in OWN)
    if level is not None:
        settings.setdefault("verbose", level > 0)
    options = ipm.Options(**{"verbose": True} | (read_config(config) if config else {}) | settings)

    as_given = stub.lower().endswith(".nl") and not os.path.exists(stub + ".nl")
    path = stub if as_given else stub + ".nl"
    model = parsed(path, partial(nl.read_model, objective=objective), decoded=False)
    atomic.check_writable(answer := nl.beside(path, ".sol"))
    result = ipm.solve(model.problem, options, start=model.start if warm else None)
    nl.write_sol(model, as_stated(model.problem, result), _message(result), answer)
    return exit_codes.SUCCESS  # whatever the status, or the .sol file would not be read


def _split(arguments: Iterable[str]) -> Iterator[str]:
    """The shell has already removed the quotes, so a value may contain spaces."""
    for argument in arguments:
        yield from filter(None, argument.partition("="))


def _settings(words: Iterable[str]) -> Iterator[tuple[str, Any]]:
    """Parse `key=value` and `key value` pairs. A boolean option needs no value."""
    rest = deque(words)
    while rest:
        key = rest.popleft()
        if key not in OWN and key not in DECLARATIONS:
            checked(key, None)  # raises, with the key that was probably meant
        domain = OWN[key] if key in OWN else DECLARATIONS[key].domain
        following = rest[0].lower() if rest else ""
        if isinstance(domain, Boolean) and following != "=" and following not in _SWITCH:
            yield key, True
            continue
        if following == "=":
            rest.popleft()
        if not rest:
            raise InputError(f"the option {key} has no value")
        value = _value(rest.popleft(), domain)
        if key in OWN and domain.accept(value) is None:
            raise InputError(f"{key} must be {domain.describe()}, not {value!r}")
        yield key, domain.accept(value) if key in OWN else value


def _value(word: str, domain: Domain) -> object:
    if isinstance(domain, Folder):
        return word
    value = parsed_value(word)
    # AMPL's users write a switch as 0 or 1.
    if (
        word in _SWITCH
        and domain.accept(value) is None
        and domain.accept(_SWITCH[word]) is not None
    ):
        return _SWITCH[word]
    return value


def _message(result: Result) -> str:
    objective = f"; objective {result.objective:.12g}" if result.status == Status.OPTIMAL else ""
    summary = f"{result.status.value}{objective}; {result.iterations} iterations"
    return f"ipmkit {version('ipmkit')}: {summary}\n{printable(result.message)}".rstrip()
