"""Solve the problem in a file."""

from __future__ import annotations

import os
from argparse import SUPPRESS, ArgumentParser, Namespace
from dataclasses import asdict, dataclass
from time import perf_counter
from typing import cast

import ipm
from ipm.cli import exit_codes
from ipm.cli.option_flags import add_option_flags, stated_options
from ipm.cli.outputs import add_plot_flag, check_distinct, check_not_an_input, check_plot
from ipm.cli.problem_file import add_problem_file
from ipm.errors import InputError
from ipm.explanation.report import Explanation, as_dict
from ipm.explanation.search import explain_result
from ipm.formats import atomic, strict_json
from ipm.formats.detection import is_workbook
from ipm.formats.solution import check_solution_path, write_solution
from ipm.options import Options
from ipm.problems import Program
from ipm.problems.conic import ConicProgram
from ipm.result import Result, Status
from ipm.terminal import printable, tell
from ipm.vertex import report
from ipm.vertex.sensitivity import linear
from kkt.capabilities import gather_ranks

#: The format of `--json`. Adding a key keeps the version; removing or changing one raises it.
FORMAT, VERSION = "ipmkit-result", 1
#: The flags that need an optimal basis.
VERTEX_FLAGS = "sensitivity", "write_sensitivity", "write_basis"
#: The flags that need the rows and columns of an LP or QP.
PROGRAM_FLAGS = *VERTEX_FLAGS, "explain"


@dataclass
class Findings:
    """The analyses that were run after the solve."""

    explanation: Explanation | None = None
    sensitivity: report.Sensitivity | None = None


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
    add_option_flags(parser)


def run(arguments: Namespace) -> int:
    options = Options(verbose=True).replace(**stated_options(arguments))
    gather_ranks(options.backend)
    _check_outputs(arguments)
    problem = ipm.read(arguments.file, sheet=arguments.sheet)
    if isinstance(problem, ipm.SDP) and (idle := _given(arguments, *PROGRAM_FLAGS, "start")):
        raise InputError(f"{arguments.file} holds an SDP, which does not support {idle}")
    if isinstance(problem, ConicProgram) and (idle := _given(arguments, *PROGRAM_FLAGS)):
        raise InputError(f"{arguments.file} holds a conic program, which does not support {idle}")
    if flags := _given(arguments, *VERTEX_FLAGS):
        linear(problem, flags)
        options = options.replace(crossover=True)
    program = cast(Program, problem)  # wherever one of PROGRAM_FLAGS is given
    start = None if arguments.start is None else ipm.read_start(program, arguments.start)
    if isinstance(start, ipm.Basis):
        linear(problem, "a start from a basis")
    deadline = perf_counter() + options.time_limit
    result = ipm.solve(problem, options, start=start)
    findings, code = Findings(), exit_codes.for_status(result.status)
    try:
        if arguments.output is not None:
            _write_output(problem, result, arguments)
        if arguments.plot is not None:
            _plot(result, options, arguments)
        if arguments.explain and result.status == Status.INFEASIBLE:
            findings.explanation = explain_result(program, result, options)
        if flags and (obstacle := _use_vertex(program, result, arguments, findings, deadline)):
            tell(f"ipm: skipped {flags}: {obstacle}")
            code = code or exit_codes.NO_ANSWER
    finally:  # print the result even if a file could not be written
        print((_as_json if arguments.json else _as_text)(result, findings, arguments))
    if findings.explanation is not None and findings.explanation.status == Status.INTERRUPTED:
        return exit_codes.INTERRUPTED
    return code


def _given(arguments: Namespace, *names: str) -> str:
    """The given flags among `names`, joined by "and"."""
    given = (name for name in names if getattr(arguments, name) not in (None, False))
    return " and ".join("--" + name.replace("_", "-") for name in given)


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


def _write_output(
    problem: Program | ipm.SDP | ConicProgram, result: Result, arguments: Namespace
) -> None:
    if isinstance(problem, Program) and is_workbook(arguments.output):
        from ipm.formats.workbook.writer import write_solved

        write_solved(arguments.file, arguments.sheet, problem, result, arguments.output)
    else:
        write_solution(problem, result, arguments.output)


def _use_vertex(
    problem: Program, result: Result, arguments: Namespace, findings: Findings, deadline: float
) -> str | None:
    """Write the basis and the sensitivity report as requested, or return why that failed."""
    if result.status != Status.OPTIMAL or result.basis is None:
        return "the solve did not end at an optimal basis"
    if arguments.write_basis is not None:
        ipm.write_basis(problem, result.basis, arguments.write_basis)
    if arguments.sensitivity or arguments.write_sensitivity is not None:
        try:
            left = max(deadline - perf_counter(), 0.0)
            findings.sensitivity = ipm.sensitivity(problem, result, time_limit=left)
        except ArithmeticError as error:
            return str(error)
        if arguments.write_sensitivity is not None:
            findings.sensitivity.write_csv(arguments.write_sensitivity)
    return None


def _plot(result: Result, options: Options, arguments: Namespace) -> None:
    from ipm.lab import plots
    from ipm.lab.convergence import draw_convergence

    name = os.path.basename(arguments.file)
    plots.save(draw_convergence(result, options.tolerance, name), arguments.plot)
    if options.verbose:
        tell(f"Wrote the convergence plot to {arguments.plot}.")


def _as_text(result: Result, findings: Findings, arguments: Namespace) -> str:
    facts = {
        "status": result.status.value,
        "objective": f"{result.objective:.12g}",
        "iterations": str(result.iterations),
        **({"pivots": str(result.pivots)} if result.pivots else {}),
        **({"dimacs": " ".join(f"{e:.1e}" for e in result.dimacs)} if result.dimacs else {}),
        "message": result.message,
    }
    text = "\n".join(f"{name + ':':12}{printable(fact)}" for name, fact in facts.items())
    if arguments.sensitivity and findings.sensitivity is not None:
        text += f"\n\n{findings.sensitivity}"
    if findings.explanation is not None:
        return f"{text}\n\n{findings.explanation}"
    if arguments.explain and result.status != Status.INFEASIBLE:
        return f"{text}\n\nNothing to explain: the problem was not found infeasible."
    return text


def _as_json(result: Result, findings: Findings, arguments: Namespace) -> str:
    outcome: dict[str, object] = {
        "format": FORMAT,
        "version": VERSION,
        "status": result.status.value,
        "message": result.message,
        "objective": result.objective,
        "iterations": result.iterations,
        **({"pivots": result.pivots} if result.pivots else {}),
        "residuals": result.residuals._asdict(),
        **({"dimacs": result.dimacs} if result.dimacs else {}),
        "timings": result.timings,
        "kkt": asdict(result.kkt),
    }
    if arguments.explain:
        found = findings.explanation
        outcome["explanation"] = None if found is None else as_dict(found)
    if arguments.sensitivity:
        outcome["sensitivity"] = findings.sensitivity and report.as_dict(findings.sensitivity)
    return strict_json.dumps(outcome, indent=2)
