"""An argument parser that raises `InputError` for bad usage."""

from __future__ import annotations

import argparse
from typing import Any, NoReturn

from ipm.errors import InputError
from ipm.options.domains import nearest


class Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation that works today would turn ambiguous with the next new flag.
        super().__init__(allow_abbrev=False, **keywords)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Refuse an unknown flag here, where the subcommand's own flags can be suggested."""
        arguments, unknown = super().parse_known_args(args, namespace)
        for word in unknown:
            if word.startswith("-"):
                flag = word.partition("=")[0]
                known = {name.lstrip("-"): name for name in self._option_string_actions}
                meant = nearest(flag.lstrip("-"), known)
                hint = f"; did you mean {known[meant]}?" if meant else ""
                self.error(f"unknown flag {flag}{hint}")
        return arguments, unknown
