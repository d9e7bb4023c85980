"""The exit codes of the `ipm` command."""

from ipm.result import Status

SUCCESS = 0
INTERNAL_ERROR = 1
BAD_INPUT = 2
NO_OPTIMUM = 3
NO_ANSWER = 4
INTERRUPTED = 130
BROKEN_PIPE = 141


def for_status(status: Status) -> int:
    return {
        Status.OPTIMAL: SUCCESS,
        Status.INFEASIBLE: NO_OPTIMUM,
        Status.UNBOUNDED: NO_OPTIMUM,
        Status.INTERRUPTED: INTERRUPTED,
    }.get(status, NO_ANSWER)
