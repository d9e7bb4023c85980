"""The order of attempts for each problem class. The next is made only if the last has failed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ipm.constants import LARGER_START, SDP_STARTS, SHORT_STEP, TINY_STEP
from ipm.driver.outcome import Failure
from ipm.methods.selection import follows_path, is_linear_only
from ipm.options import Options
from ipm.options.resolved import chosen_method, keeps_start
from ipm.problems import Program

#: The one auxiliary problem whose variables are a direction, and not a point of the user's problem.
RAY_PROBLEM = "steepest ray"


class Attempt(NamedTuple):
    """One sequence of iterates."""

    #: The problem, if it is an auxiliary one and not the user's.
    purpose: str = ""
    #: Start from the user's point.
    warm: bool = False
    #: Iterate on what presolve has left.
    presolved: bool = False
    #: Iterate on the homogeneous self-dual embedding.
    embedded: bool = False
    #: Give up after a few steps in a row shorter than this, since a better attempt follows.
    short_step: float = 0.0
    #: Use a large δ, which keeps y bounded if dependent rows conflict by rounding.
    damped: bool = False
    #: Factors on the primal and the dual part of the starting point.
    inflation: tuple[float, float] = (1.0, 1.0)
    #: First look for a certificate that the linear constraints are infeasible.
    checks_feasibility: bool = False

    @property
    def name(self) -> str:
        scaled = "start scaled by {:g} and {:g}".format(*self.inflation)
        cold = "cold start" if self.inflation == (1, 1) else scaled
        parts = (
            self.purpose,
            "warm start" if self.warm else cold,
            "presolved" * self.presolved,
            "homogeneous embedding" * self.embedded,
            "damped duals" * self.damped,
        )
        return ", ".join(filter(None, parts))


def linear(
    problem: Program, reduced: Program, options: Options, warm: bool, failures: Sequence[Failure]
) -> Iterator[Attempt]:
    """An LP or QP, of which presolve has left `reduced`. `failures` grows as attempts fail.

    If all these fail, `feasibility.diagnose` turns to auxiliary problems.
    """
    presolved = reduced is not problem
    if warm:
        quick = not keeps_start(options)
        embedded = options.homogeneous is True
        short = SHORT_STEP if quick else 0.0
        yield Attempt(warm=True, presolved=presolved and quick, embedded=embedded, short_step=short)
    yield from plain_and_embedded(reduced, Attempt(presolved=presolved), options, failures)
    if presolved and Failure.REJECTED in failures:  # postsolve may have spoilt a good answer
        yield from plain_and_embedded(problem, Attempt(), options, failures)
    if not options.presolve:  # which would have dropped any dependent rows
        yield Attempt(embedded=options.homogeneous is True, damped=True)


def plain_and_embedded(
    problem: Program, plain: Attempt, options: Options, failures: Sequence[Failure]
) -> Iterator[Attempt]:
    embedded = plain._replace(embedded=True)
    if is_linear_only(chosen_method(options)):
        yield plain
    elif options.homogeneous != "auto":
        yield embedded if options.homogeneous else plain
    elif follows_path(chosen_method(options)) or problem._blocks:
        # The proofs of these methods hold on the embedding, and cones need fewer iterations there.
        yield embedded
        yield plain
    else:
        # Short steps mean that the start was far smaller than the solution, or that there is none.
        # The embedding usually does far better then, but not always.
        is_lp = problem.Q is None
        yield plain._replace(short_step=TINY_STEP if is_lp else SHORT_STEP)
        cut_short = failures[-1] is Failure.SHORT_STEPS
        yield embedded
        if cut_short:
            yield plain


def complementarity(warm: bool, monotone: bool) -> Iterator[Attempt]:
    """An LCP. A start that is smaller than the solution can stall, and so does infeasibility."""
    if warm:
        yield Attempt(warm=True)
    yield Attempt()
    yield Attempt(inflation=(LARGER_START, LARGER_START), checks_feasibility=True)
    if not monotone:  # one path may end short of a solution that another reaches
        for size in (LARGER_START ** (quarters / 4) for quarters in (-1, 1, 2, 3)):
            yield Attempt(inflation=(size, size))


def nonlinear() -> Iterator[Attempt]:
    """A convex program, variational inequality or NCP. The primal start is the user's x0."""
    yield Attempt()
    yield Attempt(inflation=(1.0, LARGER_START), checks_feasibility=True)


def semidefinite() -> Iterator[tuple[Attempt, bool]]:
    """Each attempt, and whether it should use natural units and the slower, more accurate QR."""
    usual, larger_primal, large = (Attempt(inflation=each) for each in SDP_STARTS)
    yield usual, False
    yield larger_primal, True
    yield large, False
