"""Convert a problem file to the format and compression given by the output's extension."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import ipm
from ipm.cli import exit_codes
from ipm.cli.outputs import check_not_an_input
from ipm.cli.problem_file import add_problem_file
from ipm.formats.writing import check_problem_path


def add_arguments(parser: ArgumentParser) -> None:
    add_problem_file(parser, "IN")
    parser.add_argument(
        "output", metavar="OUT", help="the file to write, such as model.lp or model.mps.gz"
    )
    parser.set_defaults(config=None)


def run(arguments: Namespace) -> int:
    check_not_an_input(arguments.output, arguments)
    check_problem_path(arguments.output)
    ipm.write(ipm.read(arguments.file, sheet=arguments.sheet), arguments.output)
    return exit_codes.SUCCESS
