"""The conformance checks for a backend and an ordering. They need no test framework."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager

import numpy as np

from linsolve.analysis import analyse
from linsolve.arrays import Floats, Signs
from linsolve.backend import Backend, FactorError, FactorInfo
from linsolve.orderings import ORDERINGS, Ordering
from linsolve.pattern import Kind, Pattern, checked_permutation
from linsolve.plugins import name_of
from linsolve.registry import backends

__all__ = ["check_backend", "check_ordering"]

SIZES = 0, 1, 2, 9, 80
TOLERANCE = 1e-10
#: Steps of iterative refinement allowed to a backend that says it repaired a pivot.
REFINEMENTS = 8


def check_backend(
    backend: type[Backend] | str, kind: Kind | None = None, *, tolerance: float = TOLERANCE
) -> None:
    """Raise AssertionError where a backend breaks the contract, for one kind or all it declares.

    `tolerance` bounds each entry of a residual. The matrices are well conditioned and the
    right-hand sides of order 1, so only an iterative or low-precision backend needs a larger one.
    """
    if not 0 < tolerance < np.inf:
        raise ValueError(f"tolerance must be a finite number > 0, not {tolerance!r}")
    with _case("declaration"):
        backend = backends().resolve(backend)
    for each in sorted(backend.kinds) if kind is None else [kind]:
        for size in SIZES:
            for ordered in (False, True):
                given = "a" if ordered else "no"
                with _case(f"{backend.name}, {each}, size {size}, {given} permutation"):
                    _check_solves(backend, each, size, ordered, tolerance)
        for name, matrix in _needing_pivots(each):
            with _case(f"{backend.name}, {each}, {name} of size {len(matrix)}"):
                _check_pivoting(backend, each, matrix, tolerance)
        with _case(f"{backend.name}, {each}, bad input"):
            _check_failures(backend, each, tolerance)


def check_ordering(ordering: Ordering | str) -> None:
    """Raise AssertionError unless an ordering gives a permutation, and the same one each time."""
    with _case("declaration"):
        order = ORDERINGS.resolve(ordering)
    for size in filter(None, SIZES):
        for density in (0.0, 0.05, 1.0):  # no edges, several components, and one clique
            with _case(f"{name_of(ordering)}, size {size}, density {density}"):
                stored = np.random.default_rng(size).random((size, size)) < density
                pattern, _ = Pattern.of(stored, Kind.INDEFINITE)
                with _unchanged(pattern.indptr, pattern.indices):
                    first, second = (checked_permutation(order(pattern), size) for _ in range(2))
                _require(np.array_equal(first, second), "two calls gave different orders")


def _check_solves(
    backend: type[Backend], kind: Kind, size: int, ordered: bool, tolerance: float
) -> None:
    random = np.random.default_rng(size)
    stored = np.tril(random.random((size, size)) < 4 / max(size, 1), -1)
    signs = _signs(kind, size)
    matrices = [_matrix(kind, stored, signs, random, zeros) for zeros in (0.5, 0.0, 1.0, 0.3)]
    pattern, _ = Pattern.of(sum(abs(matrix) for matrix in matrices), kind)
    permutation = analyse(pattern).permutation if ordered else None
    with closing(backend()) as solver:
        with _unchanged(pattern.indptr, pattern.indices, signs, permutation):
            solver.analyse(pattern, signs, permutation)
            for matrix in matrices:
                values = _values(pattern, matrix)
                with _unchanged(values):
                    info = solver.factor(values)
                values[:] = np.nan  # the caller may reuse its array
                _check_factor(solver, info, matrix, kind, random, tolerance)
        solver.close()


def _check_pivoting(backend: type[Backend], kind: Kind, matrix: Floats, tolerance: float) -> None:
    """Pivoting finds good pivots in these matrices, so a repair earns no refinement."""
    random = np.random.default_rng(0)
    pattern, values = Pattern.of(matrix, kind)
    for permutation in (None, analyse(pattern).permutation):
        with closing(backend()) as solver:
            solver.analyse(pattern, None, permutation)
            info = solver.factor(values.copy())
            _check_factor(solver, info, matrix, kind, random, tolerance, refinements=0)


def _check_factor(
    solver: Backend,
    info: FactorInfo,
    matrix: Floats,
    kind: Kind,
    random: np.random.Generator,
    tolerance: float,
    refinements: int = REFINEMENTS,
) -> None:
    size = len(matrix)
    if info.inertia is not None and not info.repaired:
        _require(kind != Kind.UNSYMMETRIC, "an unsymmetric matrix has no inertia")
        positive = int((np.linalg.eigvalsh(matrix) > 0).sum())
        expected = positive, size - positive, 0
        _require(info.inertia == expected, f"the inertia is {expected}, not {info.inertia}")
    block = random.standard_normal((size, 3))
    sides = block[:, 0].copy(), block[:, 1], block, np.asfortranarray(block), block[:, :1]
    with _unchanged(*sides):
        # All are solved before any is checked, to catch a result array that is used again.
        solutions = [solver.solve(rhs) for rhs in sides]
    for rhs, solution in zip(sides, solutions, strict=True):
        _require(solution.shape == rhs.shape, f"shape {rhs.shape} came back as {solution.shape}")
        _require(not np.shares_memory(solution, rhs), "solve must return a new array")
        for _ in range(refinements if info.repaired else 0):
            solution = solution + solver.solve(rhs - matrix @ solution)
        error = abs(rhs - matrix @ solution).max(initial=0)
        _require(error <= tolerance, f"the residual is {error:.1e} for shape {rhs.shape}")


def _check_failures(backend: type[Backend], kind: Kind, tolerance: float) -> None:
    random, size = np.random.default_rng(0), 6
    signs = _signs(kind, size)
    matrix = _matrix(kind, np.tri(size, k=-1, dtype=bool), signs, random, 0.0)
    pattern, values = Pattern.of(matrix, kind)
    singular = matrix.copy()
    singular[2] = singular[:, 2] = 0
    with closing(backend()) as solver:
        solver.analyse(pattern, signs, None)
        for _ in range(2):  # a library may report a first failure and not a later one
            try:
                info = solver.factor(_values(pattern, singular))
            except FactorError:
                pass
            else:
                noticed = info.repaired or (info.inertia and info.inertia[2])
                _require(bool(noticed), "a singular matrix was not reported")
            if kind == Kind.DEFINITE:
                with _raises(FactorError, "a negative pivot"):
                    solver.factor(-values)
            for bad in (np.nan, np.inf):
                with _raises(FactorError, f"an entry of {bad}"):
                    solver.factor(np.r_[values[:-1], bad])
            with _raises(ValueError, "too few values"):
                solver.factor(values[:-1])
            _check_factor(solver, solver.factor(values), matrix, kind, random, tolerance)
            with _raises(ValueError, "a short right-hand side"):
                solver.solve(np.ones(size - 1))


def _signs(kind: Kind, size: int) -> Signs | None:
    if kind == Kind.QUASIDEFINITE:
        return np.where(np.arange(size) % 3, 1, -1).astype(np.int8)
    return np.ones(size, np.int8) if kind == Kind.DEFINITE else None


def _matrix(
    kind: Kind, stored: np.ndarray, signs: Signs | None, random: np.random.Generator, zeros: float
) -> Floats:
    """A well-conditioned matrix of this kind, with that share of the stored entries zero."""
    size = len(stored)
    lower, upper = random.uniform(-1, 1, (2, size, size)) * stored
    lower *= random.random((size, size)) >= zeros
    matrix = lower + (np.roll(upper.T, 1, axis=1) if kind == Kind.UNSYMMETRIC else lower.T)
    np.fill_diagonal(matrix, 0.0)
    dominant = 1 + abs(matrix).sum(axis=1)
    np.fill_diagonal(matrix, dominant * (random.choice([-1, 1], size) if signs is None else signs))
    if signs is None and size > 1:  # a block that needs an off-diagonal pivot
        strong = 2 * dominant.max()
        matrix[:2, :2] = [[0, strong], [strong, 0]]
    return matrix


def _needing_pivots(kind: Kind) -> Iterator[tuple[str, Floats]]:
    """Well-conditioned matrices with many zeros on the diagonal, if the kind allows them."""
    for size in (6, 50):
        shift = np.roll(np.eye(size), 1, axis=1)
        if kind == Kind.UNSYMMETRIC:
            yield "a cyclic shift", shift
        if kind in (Kind.INDEFINITE, Kind.UNSYMMETRIC):
            # The constraints have the fewest neighbours, so an ordering takes their zeros first.
            hessian, constraints = 4.1 * np.eye(size) + shift + shift.T, 0.7 * shift[::2]
            zeros = np.zeros((size // 2, size // 2))
            yield "a saddle point", np.block([[hessian, constraints.T], [constraints, zeros]])


def _values(pattern: Pattern, matrix: Floats) -> Floats:
    return matrix[pattern.indices, pattern.columns()]


def _require(holds: bool, message: str) -> None:
    if not holds:
        raise AssertionError(message)


@contextmanager
def _case(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise AssertionError(f"{name}: {error}") from error


@contextmanager
def _raises(expected: type[Exception], cause: str) -> Iterator[None]:
    try:
        yield
    except expected:
        return
    raise AssertionError(f"{cause} must raise {expected.__name__}")


@contextmanager
def _unchanged(*arrays: np.ndarray | None) -> Iterator[None]:
    kept = [(array, array.copy()) for array in arrays if array is not None]
    yield
    _require(all(np.array_equal(*pair) for pair in kept), "an input array was changed")
