"""Options as a TOML file."""

from __future__ import annotations

import json
import os
import re
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from ipm.errors import InputError
from ipm.formats.decoding import decode
from ipm.formats.loading import load
from ipm.formats.messages import FileError, quote
from ipm.options.declared import DECLARATIONS, TABLES, checked
from ipm.options.domains import nearest
from ipm.terminal import printable

VERSION = 1

Keys = tuple[str, ...]  # a table and a key, or a top-level key alone


def read_config(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read and validate the options in a file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a config file is named by a string or a path, not {type(path).__name__}")
    name = os.fsdecode(path)
    try:
        # Do not warn of a guessed encoding: non-ASCII text is nearly always in comments.
        return _settings(decode(load(name), notes=[]).decode())
    except FileError as error:
        line = "" if error.line is None else f", line {error.line}"
        raise InputError(f"{printable(name)}{line}: {error.cause}") from None


def _settings(text: str) -> dict[str, Any]:
    document = _parse(text)
    settings = {}
    keys: Keys = ("version",)
    try:
        # Check the version first, because a newer file may have unknown keys.
        _check_version(document.pop("version", 1))
        for keys, value in _entries(document):
            _check_place(keys, value)
            settings[keys[-1]] = checked(keys[-1], value)
    except InputError as error:
        raise FileError(_line_of(keys, text), str(error)) from None
    return settings


def config_text(settings: Mapping[str, Any]) -> str:
    """A commented file of every option: these settings, and the defaults for the rest."""
    lines = [
        "# Options for ipmkit: ipm solve FILE --config THIS_FILE. Any key may be left out.",
        f"version = {VERSION}  # of this file's format",
    ]
    for table in TABLES:
        lines += ["", f"[{table}]"]
        for key, declaration in DECLARATIONS.items():
            if declaration.table != table:
                continue
            comment = f"{declaration.help} Must be {declaration.domain.describe()}."
            lines += ["", *(f"# {line}" for line in textwrap.wrap(comment, 86))]
            prefix = "# " if declaration.default_varies and key not in settings else ""
            value = settings.get(key, declaration.default)
            if not isinstance(value, int | float | str):
                raise InputError(
                    f"{key} is a Python object, which a file cannot hold; "
                    "install it as a plug-in and give its name"
                )
            lines.append(f"{prefix}{key} = {toml_value(value)}")
    return "\n".join(lines) + "\n"


def toml_value(value: bool | int | float | str) -> str:
    if isinstance(value, float):
        return repr(value).replace("e-0", "e-")
    text = json.dumps(value, ensure_ascii=False)
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in text)


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        # Before Python 3.14 the line number is only in the message.
        cause, _, place = str(error).rpartition(" (at ")
        lines = text.rstrip().split("\n")
        stated = re.match(r"line (\d+)", place)
        number = min(int(stated[1]), len(lines)) if stated else len(lines)
        hint = ""
        if cause == "Invalid value":
            hint = '; values look like "auto", 0.5, 1e-8, inf or true'
        found = quote(lines[number - 1].strip())
        raise FileError(number, f"not TOML: {cause} in {found}{hint}") from None
    except RecursionError:
        raise FileError(None, "a value has too many nested brackets") from None
    except ValueError:  # Python's limit on the digits of an integer
        raise FileError(None, "an integer has too many digits") from None


def _check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"version must be an integer >= 1, not {version!r}")
    if version > VERSION:
        raise InputError(
            f"the file has format version {version}, and this release reads up to {VERSION}; "
            "upgrade ipmkit"
        )


def _entries(document: dict[str, Any]) -> Iterator[tuple[Keys, Any]]:
    for name, content in document.items():
        if name in TABLES and isinstance(content, dict):
            yield from (((name, key), value) for key, value in content.items())
        else:
            yield (name,), content


def _check_place(keys: Keys, value: object) -> None:
    key = keys[-1]
    if key in DECLARATIONS:
        table = DECLARATIONS[key].table
        if keys != (table, key):
            found = f"in [{keys[0]}]" if len(keys) > 1 else "at the top level"
            raise InputError(f"{key} belongs in the table [{table}], not {found}")
    elif key == "version":
        raise InputError("version belongs at the top of the file, before any table")
    elif len(keys) == 1 and key in TABLES:
        raise InputError(f"{key} must be a table, written [{key}]")
    elif len(keys) == 1 and isinstance(value, dict):
        meant = nearest(key, TABLES)
        hint = f"did you mean [{meant}]?" if meant else "the tables are " + ", ".join(TABLES)
        raise InputError(f"unknown table {key!r}; {hint}")


def _line_of(keys: Keys, text: str) -> int:
    """tomllib gives no line numbers, so find the shortest prefix of the file that has the key."""
    lines = text.split("\n")
    complete = 0  # the last line that ended a statement
    for count, line in enumerate(lines, 1):
        if complete == count - 1 and line.lstrip()[:1] in ("", "#"):
            complete = count
            continue
        try:
            content = tomllib.loads("\n".join(lines[:count]))
        except tomllib.TOMLDecodeError:
            continue  # the prefix ends inside a multi-line value
        if keys[-1] in (content.get(keys[0], {}) if len(keys) > 1 else content):
            break
        complete = count
    return complete + 1
