"""Run problems under several configurations, or matrices through the backends, and compare."""

from __future__ import annotations

import os
from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ipm.cli import exit_codes
from ipm.cli.option_flags import parsed_value
from ipm.errors import InputError
from ipm.formats import atomic
from ipm.lab.compare.grid import OUTPUT_OPTIONS, TIME_LIMIT
from ipm.options.declared import DECLARATIONS, flag
from ipm.options.domains import Boolean
from ipm.terminal import tell

if TYPE_CHECKING:
    from ipm.lab.compare.jobs import Job
    from ipm.lab.compare.records import Record

RESULTS = "ipm-compare.jsonl"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="problems or .mtx matrices, or folders of them")
    many: dict[str, Any] = {"action": "append", "default": []}
    add("--config", metavar="FILE", help="a TOML file to compare; may be repeated", **many)
    add("--vary", metavar="KEY=A,B", help="try these values of any option; may be repeated", **many)
    add(
        "--same-choices",
        action="store_true",
        help="give all runs of a problem the same formulation, backend, ordering and correctors, "
        "apart from those that are varied",
    )
    add(
        "--reference",
        metavar="A,B",
        help="add highs-ipx, highs-hipo, clarabel, ecos, piqp or all",
        **many,
    )
    add(
        "--results",
        metavar="FILE",
        default=RESULTS,
        help=f"append each run here, and resume from it. Default: {RESULTS}",
    )
    add("--fresh", action="store_true", help="back up the stored runs, and start again")
    add("--csv", metavar="FILE", help="write a row for each run")
    add("--summary-csv", metavar="FILE", help="write a row for each configuration")
    add("--html", metavar="FILE", help="write a report with performance profiles")
    add("--profile", metavar="FILE", help="draw the performance profile as SVG, PNG or PDF")
    add("--profile-claimed", metavar="FILE", help="the same, with unverified answers counted")
    add(
        "--memory-limit",
        type=float,
        metavar="GB",
        help="kill a run that uses more. Default: 90%% of the available memory",
    )
    add(
        "--repeats",
        type=int,
        default=3,
        metavar="N",
        help="repeat a quick run up to N times, and keep the best time. Default: 3",
    )
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("-q", "--quiet", action="store_true", help="do not show progress")
    group = parser.add_argument_group(
        "options of a solve",
        "Each takes comma-separated values; an option with named values also takes `all`. "
        f"Every combination is run. --time-limit is for each run, and defaults to {TIME_LIMIT:g}.",
    )
    for key, declaration in DECLARATIONS.items():
        if key in OUTPUT_OPTIONS:
            continue
        form: dict[str, Any] = {"action": "extend", "type": _values, "metavar": "A,B"}
        text = declaration.help
        if isinstance(declaration.domain, Boolean):
            form = {"action": BooleanOptionalAction}
        else:
            text += f" Must be {declaration.domain.describe()}."
        group.add_argument(flag(key), default=SUPPRESS, help=text.replace("%", "%%"), **form)


def run(arguments: Namespace) -> int:
    from ipm.lab.compare import tables
    from ipm.lab.compare.choices import with_same_choices
    from ipm.lab.compare.comparison import compare
    from ipm.lab.compare.profile_files import check_profile_path, write_profile
    from ipm.lab.compare.records import Store

    jobs = _jobs(arguments)
    writers: list[tuple[str, Any]] = [
        (path, write)
        for path, write in (
            (arguments.csv, tables.write_runs),
            (arguments.summary_csv, tables.write_summaries),
            (arguments.html, _write_html),
            (arguments.profile, write_profile),
            (arguments.profile_claimed, partial(write_profile, claimed=True)),
        )
        if path is not None
    ]
    read = [*arguments.config, *{path for job in jobs for path in job.input.paths}]
    _check_outputs([arguments.results, *(path for path, _ in writers)], read)
    for path in filter(None, (arguments.profile, arguments.profile_claimed)):
        check_profile_path(path)
    with Store(arguments.results) as store:
        if arguments.fresh and store.records:
            tell(f"The earlier runs are now in {store.set_aside()}.")
        try:
            if arguments.same_choices:
                jobs = with_same_choices(jobs, arguments.scheduler)
            records = compare(jobs, store, arguments.scheduler, arguments.quiet)
        except KeyboardInterrupt:
            tell(f"The finished runs are in {store.path}, and the same command resumes.")
            raise
    try:
        for path, write in writers:
            write(records, path)
    finally:  # print the table even if a file cannot be written
        print(tables.as_text(records))
    return exit_codes.SUCCESS


def _jobs(arguments: Namespace) -> list[Job]:
    from ipm.lab.compare.inputs import find_inputs
    from ipm.lab.compare.planning import plan

    gigabytes = arguments.memory_limit
    if gigabytes is not None and not gigabytes > 0:
        raise InputError(f"--memory-limit must be a number of gigabytes > 0, not {gigabytes:g}")
    if arguments.repeats < 1:
        raise InputError(f"--repeats must be an integer >= 1, not {arguments.repeats}")
    inputs, stated = find_inputs(arguments.files), _stated(arguments)
    references = [name.strip() for listed in arguments.reference for name in listed.split(",")]
    return plan(inputs, stated, arguments.config, references, gigabytes, arguments.repeats)


def _stated(arguments: Namespace) -> dict[str, list[Any]]:
    stated = {
        key: value if isinstance(value, list) else [value]
        for key, value in vars(arguments).items()
        if key in DECLARATIONS
    }
    for entry in arguments.vary:
        key, equals, listed = entry.partition("=")
        if not equals:
            raise InputError(f"--vary takes KEY=A,B, such as correctors=0,2, not {entry!r}")
        stated.setdefault(key.strip().replace("-", "_"), []).extend(_values(listed))
    return stated


def _values(listed: str) -> list[object]:
    return [parsed_value(word.strip()) for word in listed.split(",")]


def _check_outputs(outputs: Iterable[str], inputs: Iterable[Any]) -> None:
    taken = {os.path.realpath(path): "an input" for path in inputs}
    for output in outputs:
        if (target := os.path.realpath(output)) in taken:
            raise InputError(f"cannot write {output}: it would overwrite {taken[target]}")
        atomic.check_writable(output)
        taken[target] = "another output"


def _write_html(records: Sequence[Record], path: str) -> None:
    from ipm.lab.compare.report import html_report

    with atomic.replacing(path) as file:
        file.write(html_report(records))
