"""Which formulations and backends can run together on this machine."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache

from kkt import costs
from kkt.candidates import AUTOMATIC_FORMULATIONS, FORMULATIONS
from kkt.choice import ChoiceError
from linsolve import Backend, Kind, backends
from linsolve.ranks import launched

Backends = dict[str, type[Backend]]


@lru_cache
def runs_here(backend: type[Backend]) -> bool:
    """Remembered, since looking for a library takes longer than solving a small problem."""
    return backend.missing() is None


def possible_pairs(formulation: str, backend: str | type[Backend]) -> dict[str, Backends]:
    """The backends for each formulation that the user's choices, each maybe "auto", allow."""
    offered = _offered(backend)
    names = AUTOMATIC_FORMULATIONS if formulation == "auto" else [formulation]
    able = {kind: _able(kind, offered) for kind in {FORMULATIONS[name] for name in names}}
    if pairs := {name: able[FORMULATIONS[name]] for name in names if able[FORMULATIONS[name]]}:
        return pairs
    cause = offered[0].missing() or f"it cannot factor formulation {' or '.join(map(repr, names))}"
    everything = [*backends().values(), *offered]
    listed = "; ".join(
        f"{name} with {', '.join(_able(kind, everything))}" for name, kind in FORMULATIONS.items()
    )
    raise ChoiceError(f"backend {offered[0].name!r} cannot be used: {cause}. Possible: {listed}")


def possible_backends(kind: Kind, backend: str | type[Backend]) -> Backends:
    """Likewise for one kind of matrix."""
    offered = _offered(backend)
    if able := _able(kind, offered):
        return able
    cause = offered[0].missing() or f"this problem's Newton matrix is {kind}"
    listed = ", ".join(_able(kind, list(backends().values())))
    raise ChoiceError(f"backend {offered[0].name!r} cannot be used: {cause}. Possible: {listed}")


def gather_ranks(backend: str | type[Backend]) -> None:
    """If the named backend uses MPI, return on rank 0 alone. The other ranks serve it."""
    if backend != "auto":
        with suppress(ChoiceError):  # the choice of a system reports it
            _offered(backend)[0].gather_ranks()


def _offered(backend: str | type[Backend]) -> list[type[Backend]]:
    known = backends()
    if backend == "auto":
        # Under MPI each rank may be solving a problem of its own, unless the user says otherwise.
        return [
            each
            for name in costs.AUTOMATIC_BACKENDS
            if (each := known.get(name))
            and runs_here(each)
            and not (name in costs.DISTRIBUTED and launched())
        ]
    try:
        return [known.resolve(backend)]
    except ValueError as error:
        raise ChoiceError(str(error)) from None


def _able(kind: Kind, offered: list[type[Backend]]) -> Backends:
    return {each.name: each for each in offered if kind in each.kinds and runs_here(each)}
