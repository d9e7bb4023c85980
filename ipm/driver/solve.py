"""The entry to a solve: pick the problem's pipeline, and turn its outcome into a result."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

import kkt
from ipm.driver import complementarity, conic, linear, nonlinear, semidefinite
from ipm.driver.kkt_cache import SystemCache
from ipm.driver.monitor import Callback, Monitor, TimeLimit
from ipm.driver.outcome import Note, Outcome
from ipm.driver.verify import Verifier
from ipm.errors import InputError
from ipm.methods.selection import is_linear_only
from ipm.options import Options
from ipm.options.resolved import chosen_method
from ipm.problems import LCP, LP, SDP, HorizontalLCP, Program
from ipm.problems.conic import ConicProgram
from ipm.problems.nonlinear import Nonlinear
from ipm.result import Result, Status
from kkt.capabilities import gather_ranks
from linsolve._kernels import sharing
from linsolve.plugins import name_of
from linsolve.threads import serial_blas


class Pipeline(NamedTuple):
    #: Validates the problem, and holds its best answer whatever ends the solve.
    verifier: Callable[[Any, Options], Verifier[Any]]
    solve: Callable[[Monitor, Any, Any], Outcome]


PIPELINES = {
    Program: Pipeline(linear.verifier, linear.solve),
    linear.Part: Pipeline(linear.verifier, linear.solve),
    LCP: Pipeline(complementarity.PairVerifier, complementarity.solve),
    HorizontalLCP: Pipeline(complementarity.PairVerifier, complementarity.solve),
    Nonlinear: Pipeline(nonlinear.StationaryVerifier, nonlinear.solve),
    ConicProgram: Pipeline(conic.ConicVerifier, conic.solve),
    SDP: Pipeline(semidefinite.BlockVerifier, semidefinite.solve),
}
DEFAULTS = Options()
NO_SYSTEM = kkt.Choice("none", "none", "none", "The solve ended before it needed a Newton system.")


def solve(
    problem: object,
    options: Options | None = None,
    *,
    start: Any = None,
    callback: Callback | None = None,
    **keywords: Any,
) -> Result:
    """Solve a problem. Keywords are options, and beat those in `options`.

    `start` is an earlier result, a mapping with x and perhaps y, or x alone.
    `callback` is given each `Iteration`, and stops the solve by returning True.
    """
    options = merged(options, keywords)
    return solve_with(SystemCache(keep=False), problem, options, start, callback)


class Solver:
    """Solves one problem after another, and analyses an LP or QP only if its pattern is new.

    It holds the last factorisation until it is closed, or its `with` block ends.
    """

    def __init__(self, options: Options | None = None, **keywords: Any) -> None:
        self.options = merged(options, keywords)
        self._cache = SystemCache(keep=True)

    def solve(
        self,
        problem: object,
        *,
        start: Any = None,
        callback: Callback | None = None,
        **keywords: Any,
    ) -> Result:
        """As `ipm.solve`. Keywords are options for this solve alone."""
        return solve_with(self._cache, problem, merged(self.options, keywords), start, callback)

    def close(self) -> None:
        """Release the factorisation. A later solve analyses afresh."""
        self._cache.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def merged(options: Options | None, keywords: dict[str, Any]) -> Options:
    if not isinstance(options, Options | None):
        raise InputError(f"options must be an ipm.Options, not {type(options).__name__}")
    return (options or DEFAULTS).replace(**keywords)


def require_able_method(problem: object, options: Options) -> None:
    if options.algorithm == "mehrotra" or not is_linear_only(chosen_method(options)):
        return
    name = f"algorithm {name_of(options.algorithm)!r}"
    if not isinstance(problem, linear.Part | LP):
        raise InputError(f"{name} takes only an LP, not a {type(problem).__name__}")
    if options.homogeneous is True:
        raise InputError(f"{name} cannot run on the homogeneous embedding")


def solve_with(
    cache: SystemCache, problem: object, options: Options, start: Any, callback: Callback | None
) -> Result:
    pipeline = next((each for kind, each in PIPELINES.items() if isinstance(problem, kind)), None)
    if pipeline is None:
        raise InputError(f"solve takes a problem, not {type(problem).__name__}; see ipm.read")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be callable, not {type(callback).__name__}")
    gather_ranks(options.backend)
    require_able_method(problem, options)
    monitor = Monitor(problem, options, callback, cache)
    # Overflow in a diverging run is caught by its effect, and must print nothing.
    with (
        monitor.phase("setup"),
        serial_blas(),
        sharing(monitor.settings.threads),
        np.errstate(all="ignore"),
    ):
        verifier = pipeline.verifier(problem, options)
        try:
            outcome = pipeline.solve(monitor, verifier, start)
        except TimeLimit:
            outcome = Outcome(Status.TIME_LIMIT)
        except KeyboardInterrupt:
            outcome = Outcome(Status.INTERRUPTED).noting(Note.KEYBOARD)
        except kkt.BackendError as error:
            outcome = Outcome(Status.NUMERICAL_ERROR).noting(Note.BACKEND, error)
        except MemoryError as error:
            cause = str(error) or "an allocation failed"
            outcome = Outcome(Status.NUMERICAL_ERROR).noting(Note.MEMORY, cause)
        except kkt.ChoiceError as error:
            raise InputError(str(error)) from None
        answer = verifier.best
    result = Result(
        status=outcome.status,
        message=outcome.message(options, monitor.iterations, answer.residuals),
        **answer._asdict(),
        ray=outcome.ray,
        iterations=monitor.iterations,
        pivots=monitor.pivots,
        history=monitor.history,
        timings={**monitor.timings, "total": monitor.seconds},
        kkt=monitor.system.report() if monitor.system else NO_SYSTEM,
    )
    if monitor.log:
        monitor.log.end(result)
    return result
