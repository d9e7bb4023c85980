"""Run the subcommand, and report any error as one line and an exit code."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from ipm.cli import exit_codes
from ipm.cli.parser import Parser
from ipm.errors import InputError
from ipm.terminal import tell, telling_warnings

#: Each is a module of this package, with `add_arguments` and `run`. Its docstring is its help.
COMMANDS = (
    "solve", "inspect", "compare", "tune", "convert", "serve", "datasets", "backends", "config"
)  # fmt: skip
#: How AMPL and Pyomo call a solver: `ipm STUB -AMPL`, and `ipm -v` for its version.
AMPL_FLAG = "-AMPL"
VERSION_FLAGS = "-v", "--version"


def main(argv: Sequence[str] | None = None) -> int:
    """Run `ipm` with these arguments, or the process's own, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may lie outside its code page
    try:
        try:
            with telling_warnings():
                return _run(sys.argv[1:] if argv is None else argv)
        finally:
            _flush()
    except BrokenPipeError:
        return exit_codes.BROKEN_PIPE
    except KeyboardInterrupt:
        return _fail("interrupted", exit_codes.INTERRUPTED)
    except InputError as error:
        return _fail(f"error: {error}", exit_codes.BAD_INPUT)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"error: {place}{error.strerror or error}", exit_codes.BAD_INPUT)
    except MemoryError as error:
        return _fail(f"error: out of memory. {error}".rstrip(), exit_codes.NO_ANSWER)
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        return _fail(
            f"internal error: {error!r}; `python -X dev -m ipm ...` shows the traceback",
            exit_codes.INTERNAL_ERROR,
        )


def _run(argv: Sequence[str]) -> int:
    if AMPL_FLAG in argv:
        from ipm.cli import ampl

        return ampl.run([word for word in argv if word != AMPL_FLAG])
    parser = Parser(
        prog="ipm",
        description="An interior-point solver.",
        epilog=f"For AMPL and Pyomo, `ipm STUB {AMPL_FLAG}` solves STUB.nl and writes STUB.sol.",
    )
    parser.add_argument(*VERSION_FLAGS, action="store_true", help="print the version and exit")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")
    # Import only the requested command, to start faster.
    wanted = argv[:1] if argv and argv[0] in COMMANDS else COMMANDS
    if len(argv) == 1 and argv[0] in VERSION_FLAGS:  # Pyomo waits only five seconds for it
        wanted = ()
    modules = {name: import_module(f"ipm.cli.{name}") for name in wanted}
    for name, module in modules.items():
        summary = module.__doc__
        module.add_arguments(commands.add_parser(name, help=summary, description=summary))
    arguments = parser.parse_args(argv)
    if arguments.version:
        print("ipmkit", version("ipmkit"))
        return exit_codes.SUCCESS
    if arguments.command is None:
        parser.error("name a command: " + ", ".join(COMMANDS))
    return int(modules[arguments.command].run(arguments))


def _flush() -> None:
    """Flush now, so that a closed pipe or a full disk does not cause a traceback at exit."""
    for stream in filter(None, (sys.stderr, sys.stdout)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
            if stream is sys.stdout:
                raise


def _fail(message: str, code: int) -> int:
    tell(f"ipm: {message}")
    return code
