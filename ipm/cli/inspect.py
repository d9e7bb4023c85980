"""Show a problem's sizes, the predicted cost of each formulation and ordering, and the choice."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from functools import partial

import ipm
from ipm.cli import exit_codes
from ipm.cli.option_flags import add_option_flags, stated_options
from ipm.cli.outputs import add_plot_flag, check_plot
from ipm.cli.problem_file import add_problem_file
from ipm.errors import InputError
from ipm.formats import strict_json
from ipm.options import Options
from ipm.terminal import tell

MAX_ENTRIES = 10_000_000


def add_arguments(parser: ArgumentParser) -> None:
    add_problem_file(parser)
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")
    add_plot_flag(parser, "the patterns of A, the systems and their factors", "ipm-patterns.png")
    parser.add_argument(
        "--max-entries",
        type=int,
        default=MAX_ENTRIES,
        metavar="N",
        help=f"skip normal equations with more entries than this. Default: {MAX_ENTRIES}",
    )
    add_option_flags(parser)


def run(arguments: Namespace) -> int:
    from ipm.lab import plots
    from ipm.lab.inspection.picture import draw_patterns
    from ipm.lab.inspection.survey import as_dict, survey
    from ipm.lab.inspection.text import as_text

    options = Options(**stated_options(arguments))
    if arguments.max_entries < 0:
        raise InputError(f"--max-entries must be an integer >= 0, not {arguments.max_entries}")
    check_plot(arguments)
    problem = ipm.read(arguments.file, sheet=arguments.sheet)
    if isinstance(problem, ipm.SDP):
        from ipm.lab.inspection.semidefinite import draw_schur, survey_blocks

        facts, draw = survey_blocks(problem, options), partial(draw_schur, problem, options)
    else:
        found = survey(problem, options, arguments.max_entries)
        facts, draw = as_dict(found), partial(draw_patterns, found.newton)
    print(strict_json.dumps(facts, indent=2) if arguments.json else as_text(facts))
    if arguments.plot is not None:
        plots.save(draw(os.path.basename(arguments.file)), arguments.plot)
        tell(f"The patterns are in {arguments.plot}.")
    return exit_codes.SUCCESS
