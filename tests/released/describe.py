"""Describe the installed interface, in the terms of the listings."""

import argparse
import ast
import inspect
from contextlib import suppress
from enum import Enum
from functools import reduce
from pkgutil import resolve_name
from unittest import mock

from ipm.cli import main

PACKAGES = "ipm", "kkt", "linsolve"


def find(name):
    """The object named `module:attribute.attribute`."""
    module, _, path = name.partition(":")
    return reduce(getattr, path.split("."), resolve_name(module))


def members(cls):
    """The public methods, fields and instance attributes that the project's own classes define."""
    names = set()
    for base in cls.__mro__:
        if base.__module__.partition(".")[0] in PACKAGES:
            names |= {*vars(base), *inspect.get_annotations(base), *_assigned_to_self(base)}
    return {name for name in names if not name.startswith("_")}


def _assigned_to_self(cls):
    with suppress(OSError, TypeError):  # a compiled class has no source
        for node in ast.walk(ast.parse(inspect.getsource(cls))):
            match node:
                case ast.Attribute(ast.Name("self"), name, ast.Store()):
                    yield name


def signature(thing):
    """Without annotations, and with `...` for each default. None if there is no signature."""
    if not (inspect.isroutine(thing) or inspect.isclass(thing)) or isinstance(thing, type(Enum)):
        return None
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:
        return None
    empty = inspect.Parameter.empty
    return inspect.Signature(
        [
            each.replace(annotation=empty, default=empty if each.default is empty else ...)
            for each in parameters
        ]
    )


def usage(command):
    """A line for each flag, positional argument and choice of `command`, such as "ipm solve"."""
    with (
        mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as print_help,
        suppress(SystemExit),
    ):
        main([*command.split()[1:], "--help"])
    assert print_help.called, f"there is no command {command}"
    actions = print_help.call_args.args[0]._actions
    positional = [action for action in actions if not action.option_strings]
    for action in actions:
        for name in action.option_strings or [f"#{positional.index(action) + 1}"]:
            values = {None: " VALUE", 0: "", "?": " [VALUE]"}.get(action.nargs, " VALUE...")
            required = action.required and action.nargs != "*"
            yield f"{command}: {name}{values}{' (required)' if required else ''}"
            yield from (f"{command}: {name} = {choice}" for choice in action.choices or ())
