"""Write the listings and the stored files from the installed release. See README.md."""

import inspect
import io
import json
import os
import pkgutil
import shutil
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from unittest import mock

import ipm
from ipm.cli import main
from ipm.cli.program import COMMANDS
from ipm.options.declared import DECLARATIONS
from tests.ipm.formats.nl_models import SAMPLE
from tests.released import describe, samples

HERE = Path(__file__).resolve().parent
#: The manual names these, and no `__all__` does.
IN_THE_MANUAL = ["ipm.models.model:Model"]


def exported():
    for package in map(import_module, describe.PACKAGES):
        inside = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        for module in [package.__name__, *(each.name for each in inside)]:
            if not module.endswith("__main__"):
                for name in getattr(import_module(module), "__all__", ()):
                    yield f"{module}:{name}"


def name_lines():
    def line(name, thing):
        return f"{name}{describe.signature(thing) or ''}".replace("Ellipsis", "...")

    first_names = {}
    for name in [*exported(), *IN_THE_MANUAL]:
        thing = describe.find(name)
        if callable(thing) and (first := first_names.setdefault(id(thing), name)) != name:
            yield f"{name} is {first}"
            continue
        yield line(name, thing)
        for member in sorted(describe.members(thing)) if inspect.isclass(thing) else ():
            yield line(f"{name}.{member}", getattr(thing, member, None))


def write_listings():
    flags = [line for name in ["", *COMMANDS] for line in describe.usage(f"ipm {name}".strip())]
    options = [
        f'  "{option.table}.{key}": {json.dumps(option.domain.words())}'
        for key, option in DECLARATIONS.items()
    ]
    (HERE / "names.txt").write_text("\n".join(name_lines()) + "\n")
    (HERE / "flags.txt").write_text("\n".join(flags) + "\n")
    (HERE / "options.json").write_text("{\n" + ",\n".join(options) + "\n}\n")


def write_files():
    os.chdir(HERE / "files")
    shutil.copy(HERE.parents[1] / "examples/bakery.mps", ".")
    Path("model.nl").write_text(SAMPLE)
    Path("config.toml").write_text(ipm.Options(**samples.SETTINGS).to_toml())
    ipm.write(samples.AWKWARD, "awkward.mps")
    ipm.write(samples.AWKWARD, "awkward.lp")
    ipm.write(samples.SEMIDEFINITE, "blocks.dat-s")
    ipm.write(samples.CONFLICT, "conflict.mps")
    ipm.solve(
        ipm.read("bakery.mps"),
        formulation="augmented",
        presolve=False,
        max_iterations=0,
        dump_kkt=".",
    )
    for command, output in samples.COMMANDS.items():
        # A comparison records the operating system, whose full name may identify a machine.
        with redirect_stdout(io.StringIO()) as printed, mock.patch("platform.platform", str):
            main(command.split())
        if output:
            Path(output).write_text(printed.getvalue())


if __name__ == "__main__":
    write_listings()
    write_files()
