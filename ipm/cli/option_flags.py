"""The flags that every command with options shares: `--config`, and one for each option."""

from __future__ import annotations

import argparse
from contextlib import suppress
from typing import Any

from ipm.options.config import read_config, toml_value
from ipm.options.declared import DECLARATIONS, TABLES, flag
from ipm.options.domains import Boolean, Folder


def add_option_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", metavar="FILE", help="a TOML options file; flags override it")
    groups = {table: parser.add_argument_group(f"[{table}] options") for table in TABLES}
    for key, declaration in DECLARATIONS.items():
        text = declaration.help
        form: dict[str, Any]
        if isinstance(declaration.domain, Boolean):
            form = {"action": argparse.BooleanOptionalAction}
        elif isinstance(declaration.domain, Folder):
            form = {"metavar": "FOLDER"}
        else:
            form = {"type": parsed_value, "metavar": "VALUE"}
            text += f" Must be {declaration.domain.describe()}."
        if not declaration.default_varies and declaration.default != "":
            text += f" Default: {toml_value(declaration.default)}."
        groups[declaration.table].add_argument(
            flag(key), default=argparse.SUPPRESS, help=text.replace("%", "%%"), **form
        )


def stated_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """What the user set, in the file or by a flag, as keywords for `Options`."""
    from_file = {} if arguments.config is None else read_config(arguments.config)
    return from_file | {key: value for key, value in vars(arguments).items() if key in DECLARATIONS}


def parsed_value(word: str) -> object:
    """Parse the word as a number or boolean if possible. The option's domain validates it later."""
    for number in (int, float):
        with suppress(ValueError):
            return number(word)
    return {"true": True, "false": False}.get(word.lower(), word)
