"""Flags and checks for output files, shared by the commands that read one problem."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from ipm.errors import InputError


def add_plot_flag(parser: ArgumentParser, subject: str, default: str) -> None:
    parser.add_argument(
        "--plot",
        nargs="?",
        const=default,
        metavar="PICTURE",
        help=f"draw {subject} to a .png, .svg or .pdf file. Default: {default}",
    )


def check_plot(arguments: Namespace) -> None:
    if arguments.plot is not None:
        from ipm.lab.plots import check_plot_path

        check_not_an_input(arguments.plot, arguments)
        check_plot_path(arguments.plot)


def check_distinct(**outputs: str | None) -> None:
    """Refuse two flags that name the same output file. The keywords are the flags' names."""
    flags: dict[str, str] = {}
    for name, path in outputs.items():
        flag = "--" + name.replace("_", "-")
        if path is not None and (other := flags.setdefault(os.path.realpath(path), flag)) != flag:
            raise InputError(f"cannot write {path}: both {other} and {flag} name it")


def check_not_an_input(output: str, arguments: Namespace) -> None:
    for path in filter(None, (arguments.file, arguments.config)):
        with suppress(OSError):  # if either is missing, they are not the same
            if os.path.samefile(path, output):
                raise InputError(f"cannot write {output}: it would overwrite the input {path}")
