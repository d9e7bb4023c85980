"""The backends that can be asked for by name."""

from __future__ import annotations

from linsolve.backend import Backend
from linsolve.backends.cg import ConjugateGradients
from linsolve.backends.cholmod import Cholmod
from linsolve.backends.dense import Dense
from linsolve.backends.mumps import Mumps
from linsolve.backends.pardiso import Pardiso
from linsolve.backends.qdldl import Qdldl
from linsolve.backends.superlu import SuperLU
from linsolve.backends.supernodal import Supernodal
from linsolve.pattern import Kind
from linsolve.plugins import Registry


def backend_fault(given: object) -> str | None:
    """Why an object is not a valid backend, as far as can be seen without running it, or None."""
    if isinstance(given, Backend):
        return "pass the class and not an instance, since each solve makes its own"
    if not (isinstance(given, type) and issubclass(given, Backend)):
        return "it is not a subclass of linsolve.Backend"
    if given.__abstractmethods__:
        return f"it does not define {', '.join(sorted(given.__abstractmethods__))}"
    if not isinstance(getattr(given, "name", None), str):
        return "its `name` must be a string"
    kinds = getattr(given, "kinds", None)
    if not (isinstance(kinds, set | frozenset) and kinds and kinds <= set(Kind)):
        return "its `kinds` must be a set of one or more linsolve.Kind"
    try:
        given.missing()
    except Exception as error:
        return f"its missing() raised {type(error).__name__}: {error}"
    return None


_BUILT_IN = Supernodal, Pardiso, Qdldl, Dense, SuperLU, Cholmod, Mumps, ConjugateGradients
_BACKENDS: Registry[type[Backend]] = Registry(
    "backend", {backend.name: backend for backend in _BUILT_IN}, backend_fault
)


def backends() -> Registry[type[Backend]]:
    """Every known backend by name. Its `missing()` says whether it can run here."""
    return _BACKENDS
