"""Search for the options that solve these files fastest, and write them as TOML."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from math import inf

from ipm.cli import exit_codes
from ipm.cli.option_flags import add_option_flags, stated_options
from ipm.errors import InputError
from ipm.formats.atomic import check_writable, replacing
from ipm.options import Options
from ipm.terminal import tell


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="representative problems, or folders of them"
    )
    parser.add_argument(
        "--budget", type=float, required=True, metavar="SECONDS", help="total wall-clock time"
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write the TOML here, not to standard output"
    )
    add_option_flags(parser)
    parser.epilog = "The search starts from --config. An option given as a flag is held fixed."


def run(arguments: Namespace) -> int:
    from ipm.lab.compare.inputs import find_inputs
    from ipm.lab.tune.bench import Bench
    from ipm.lab.tune.report import config_file, findings
    from ipm.lab.tune.tuning import tune_inputs

    if not 0 < arguments.budget < inf:
        raise InputError(f"--budget must be a number of seconds > 0, not {arguments.budget:g}")
    bench = Bench(arguments.budget, tell)
    start = dict(vars(Options(**stated_options(arguments))))
    inputs = find_inputs(arguments.files)
    if arguments.output is not None:
        _check_output(arguments.output, [each.place for each in inputs])
    tuning = tune_inputs(bench, inputs, start, fixed=vars(arguments))
    if not tuning.searched:
        tell("ipm: error: no file was solved in its share of the budget, so nothing was tuned")
        return exit_codes.NO_ANSWER
    if arguments.output is None:
        print(config_file(tuning), end="")
    else:
        print(*findings(tuning), sep="\n")  # first, so the result is not lost if the disk is full
        with replacing(arguments.output) as file:
            file.write(config_file(tuning))
    return exit_codes.SUCCESS


def _check_output(output: str, files: list[str]) -> None:
    for file in files:
        if os.path.exists(output) and os.path.samefile(file, output):
            raise InputError(f"cannot write {output}: it would overwrite the input {file}")
    check_writable(output)
