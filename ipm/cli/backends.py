"""List the linear algebra backends, whether each can run here, and the other plug-ins."""

from argparse import ArgumentParser, Namespace

import linsolve
from ipm.cli import exit_codes
from ipm.options.algorithms import STEP_RULES
from ipm.terminal import aligned, printable, tell
from linsolve import Kind


def add_arguments(parser: ArgumentParser) -> None:
    """This command takes no arguments."""


def run(arguments: Namespace) -> int:
    table = [("backend", "matrices", "ordering", "available")]
    for name, backend in linsolve.backends().items():
        missing = backend.missing()
        table.append(
            (
                name,
                ", ".join(kind for kind in Kind if kind in backend.kinds),
                "as chosen" if backend.uses_permutation else "its own",
                "yes" if missing is None else f"no: {missing}",
            )
        )
    for line in aligned(table, left=range(len(table[0]))):
        print(printable(line.rstrip()))
    for registry in (linsolve.ORDERINGS, STEP_RULES):
        if added := [name for name in registry if name not in registry.built_in]:
            print(printable(f"{registry.noun} plug-ins: {', '.join(added)}"))
    for registry in (linsolve.backends(), linsolve.ORDERINGS, STEP_RULES):
        for fault in registry.broken().values():
            tell(f"ipm: warning: {fault}")
    return exit_codes.SUCCESS
