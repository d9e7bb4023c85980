"""Solve the problem in a file."""

from __future__ import annotations

import os
from argparse import SUPPRESS, ArgumentParser, Namespace
from typing import Any

from ipm.cli import exit_codes
from ipm.cli.option_flags import add_option_flags, stated_options
from ipm.cli.outputs import add_plot_flag, check_distinct, check_not_an_input, check_plot
from ipm.cli.problem_file import add_problem_file
from ipm.formats import atomic, strict_json
from ipm.formats.detection import is_workbook
from ipm.formats.solution import check_solution_path
from ipm.options import Options
from ipm.result import Status
from ipm.task.run import Run, Task
from ipm.task.summary import as_object, as_text
from kkt.capabilities import gather_ranks

#: The flags that pass to the task as they are.
TASK_FLAGS = "file sheet start write_basis write_sensitivity plot sensitivity explain"


def add_arguments(parser: ArgumentParser) -> None:
    add_problem_file(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="write the solution as .csv or .json, or in a workbook's copy",
    )
    parser.add_argument(
        "--start", metavar="FILE", help="start from an MPS basis file or a solution file"
    )
    parser.add_argument("--write-basis", metavar="FILE", help="write an LP's optimal MPS basis")
    parser.add_argument(
        "--sensitivity",
        action="store_true",
        help="print an LP's shadow prices and reduced costs, with the ranges of bounds and costs",
    )
    parser.add_argument(
        "--write-sensitivity", metavar="FILE", help="write the sensitivity report as CSV"
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    add_plot_flag(parser, "the convergence", "ipm-convergence.png")
    parser.add_argument(
        "--explain",
        action="store_true",
        help="if infeasible, list an irreducible set of rows and bounds that conflict",
    )
    parser.add_argument(
        "-q",
        "--quiet",
        dest="verbose",
        action="store_false",
        default=SUPPRESS,
        help="do not print the iteration log",
    )
    parser.add_argument(
        "--server", metavar="URL", help="solve on this `ipm serve`, with the token in IPM_TOKEN"
    )
    add_option_flags(parser)


def run(arguments: Namespace) -> int:
    stated = {"verbose": True} | stated_options(arguments)
    task = Task(
        title=os.path.basename(arguments.file),
        outputs=() if arguments.output is None else (arguments.output,),
        **{name: getattr(arguments, name) for name in TASK_FLAGS.split()},
    )
    solve = _solve_here if arguments.server is None else _solve_on_server
    return solve(task, stated, arguments)


def _solve_here(task: Task, stated: dict[str, Any], arguments: Namespace) -> int:
    options = Options(**stated)
    gather_ranks(options.backend)
    _check_outputs(arguments)
    run = Run(task)
    run.solve(options)
    try:
        run.follow_up()
    finally:  # print the result even if a file could not be written
        print(strict_json.dumps(as_object(run), indent=2) if arguments.json else as_text(run))
    if run.explanation is not None and run.explanation.status == Status.INTERRUPTED:
        return exit_codes.INTERRUPTED
    return _exit_code(run.result.status, run.skipped)


def _solve_on_server(task: Task, stated: dict[str, Any], arguments: Namespace) -> int:
    from ipm.server.client import RemoteRun

    Options(**stated)  # a bad value gets the same message as in a local solve
    _check_outputs(arguments)
    with RemoteRun(arguments.server, task, stated) as run:
        if (job := run.wait()) is None:
            return exit_codes.NO_ANSWER
        try:
            run.follow_up()
        finally:
            print(strict_json.dumps(job["result"], indent=2) if arguments.json else run.text)
    return _exit_code(Status(job["result"]["status"]), job["skipped"])


def _exit_code(status: Status, skipped: bool) -> int:
    return exit_codes.for_status(status) or (exit_codes.NO_ANSWER if skipped else 0)


def _check_outputs(arguments: Namespace) -> None:
    names = "output", "write_basis", "write_sensitivity", "plot"
    check_distinct(**{name: getattr(arguments, name) for name in names})
    # Only a new solution or basis may overwrite the start file.
    check_distinct(start=arguments.start, write_sensitivity=arguments.write_sensitivity)
    if arguments.output is not None:
        check_not_an_input(arguments.output, arguments)
        solved_copy = is_workbook(arguments.file) and is_workbook(arguments.output)
        (atomic.check_writable if solved_copy else check_solution_path)(arguments.output)
    for path in arguments.write_basis, arguments.write_sensitivity:
        if path is not None:
            check_not_an_input(path, arguments)
            atomic.check_writable(path)
    check_plot(arguments)
