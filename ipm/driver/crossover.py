"""End an LP's solve at a vertex: by crossover, or by simplex steps from the user's basis."""

from __future__ import annotations

from ipm.driver.monitor import Monitor, TimeLimit
from ipm.driver.outcome import Note, Outcome
from ipm.driver.verify import ProgramVerifier
from ipm.problems.basis import Basis
from ipm.result import Status
from ipm.vertex._simplex import Stuck
from ipm.vertex.simplex import Simplex


def from_basis(monitor: Monitor, verifier: ProgramVerifier, basis: Basis) -> Outcome | None:
    """Simplex steps from the user's basis. None if the interior-point method is needed."""
    with monitor.phase("simplex"):
        simplex = Simplex(verifier.problem, verifier.units, monitor.check_time)
        simplex.limit_pivots()
        try:
            simplex.load(basis)
            return verifier.check(simplex.optimal_vertex(verifier.tolerance))
        except Stuck:
            return None
        finally:
            monitor.pivots += simplex.tableau.pivots


def cross_over(monitor: Monitor, verifier: ProgramVerifier, outcome: Outcome) -> Outcome:
    """If crossover fails, the interior answer stands."""
    with monitor.phase("crossover"):
        simplex, interior = (
            Simplex(verifier.problem, verifier.units, monitor.check_time),
            verifier.best,
        )
        try:
            simplex.cross_over(interior)
            vertex = simplex.optimal_vertex(verifier.tolerance)
            verifier.adopt(vertex._replace(partition=interior.partition))
            return verifier.verdict() or outcome
        except Stuck as stuck:
            cause = str(stuck)
        except TimeLimit:
            cause = "the time limit was reached"
        except MemoryError:
            cause = "the memory ran out"
        finally:
            monitor.pivots += simplex.tableau.pivots
    return outcome.noting(Note.NO_VERTEX, cause) if outcome.status == Status.OPTIMAL else outcome
