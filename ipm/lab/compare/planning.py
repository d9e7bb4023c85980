"""The jobs of a comparison: each input under each configuration."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from ipm.lab.compare.grid import TIME_LIMIT, Values, configurations
from ipm.lab.compare.inputs import Input
from ipm.lab.compare.jobs import Job


def plan(
    inputs: Sequence[Input],
    stated: Values,
    files: Sequence[str],
    references: Sequence[str],
    gigabytes: float | None,
    repeats: int,
) -> list[Job]:
    semidefinite = all(each.semidefinite for each in inputs)
    grid = configurations(inputs[0].kind, stated, files, references, semidefinite)
    # A file cannot remove the time limit, since `ipm config` writes inf as a default.
    limit = {"time_limit": inf if "time_limit" in stated else TIME_LIMIT}
    grid = [each._replace(settings=limit | each.settings) for each in grid]
    memory = gigabytes and gigabytes * 1e9
    return [Job(source, each, memory, repeats) for source in inputs for each in grid]
