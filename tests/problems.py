"""Seeded problems whose optimum is known, and a check of answers that shares no product code."""

import numpy as np
import scipy.sparse as sp

import ipm
from ipm.methods import ALGORITHMS
from ipm.methods.selection import is_linear_only
from kkt.tally import Tally


def bounds_around(values, rng):
    """Bounds of every kind that hold `values`, and duals that are complementary to them."""
    size = len(values)
    kind = rng.integers(0, 8, size)
    below, above = values - rng.uniform(0.5, 3, size), values + rng.uniform(0.5, 3, size)
    inf, weight = np.full(size, np.inf), rng.uniform(0.1, 2, size)
    lower = np.choose(kind, [values, values, -inf, below, values, below, below, -inf])
    upper = np.choose(kind, [inf, above, values, values, values, inf, above, inf])
    sign = np.choose(kind, [1, 1, -1, -1, rng.choice([-1, 1], size), 0, 0, 0])
    degenerate = rng.random(size) < 0.1
    return lower, upper, np.where(degenerate, 0, sign * weight)


def planted_lp(seed, rows=12, columns=18, density=0.3):
    """An LP built round a primal and dual solution, and its optimal value."""
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < density)
    x = rng.normal(size=columns) * 3
    lower, upper, z = bounds_around(x, rng)
    row_lower, row_upper, y = bounds_around(A @ x, rng)
    maximize, offset = bool(rng.integers(2)), float(rng.normal())
    c = (A.T @ y + z) * (-1 if maximize else 1)
    bounds = row_lower, row_upper, lower, upper
    return ipm.LP(c, sp.csc_array(A), *bounds, offset=offset, maximize=maximize), c @ x + offset


def assert_optimal(problem, result, objective, tolerance=1e-8):
    assert result.status == "optimal", result.message
    assert abs(result.objective - objective) <= 100 * tolerance * (1 + abs(objective))
    A, x, y, z = problem.A, result.x, result.y, result.z
    values, duals = np.r_[A @ x, x], np.r_[y, z] * (-1 if problem.maximize else 1)
    lower, upper = np.r_[problem.row_lower, problem.lower], np.r_[problem.row_upper, problem.upper]
    inside = np.clip(values, lower, upper)
    assert (abs(values - inside) <= tolerance * (1 + np.r_[abs(A) @ abs(x), abs(x)])).all()
    Q = sp.csc_array((len(x), len(x))) if problem.Q is None else problem.Q
    sizes = 1 + abs(problem.c) + abs(Q) @ abs(x) + abs(A).T @ abs(y)
    assert (abs(Q @ x + problem.c - A.T @ y - z) <= 1.01 * tolerance * sizes).all()
    distance = np.where(duals > 0, inside - lower, np.where(duals < 0, upper - inside, 0))
    assert abs(duals) @ distance <= 1.01 * tolerance * (1 + abs(result.objective))


def integer_lp(seed, size=6):
    """A small LP with integer data, of any status."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(0, size + 1), rng.integers(1, size + 1)
    A = rng.integers(-3, 4, (rows, columns)) * (rng.random((rows, columns)) < 0.7)

    def bounds(count):
        low = rng.integers(-4, 3, count)
        high = low + rng.integers(0, 7, count)
        absent = rng.random((2, count)) < 0.45
        return np.where(absent[0], -np.inf, low), np.where(absent[1], np.inf, high)

    c = rng.integers(-3, 4, columns) * (rng.random(columns) < 0.8)
    return ipm.LP(c, A, *bounds(rows), *bounds(columns), maximize=bool(rng.integers(2)))


def status_by_highs(problem):
    """The status and optimal value, by SciPy's simplex method."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    def run(c):
        rows = LinearConstraint(problem.A, problem.row_lower, problem.row_upper)
        bounds = Bounds(problem.lower, problem.upper)
        return milp(c, constraints=rows, bounds=bounds, options={"presolve": False})

    if run(0 * problem.c).status == 2:
        return "infeasible", None
    sense = -1 if problem.maximize else 1
    answer = run(sense * problem.c)
    return (
        ("unbounded", None) if answer.status else ("optimal", sense * answer.fun + problem.offset)
    )


def assert_outcome(problem, result, status, objective=None, tolerance=1e-8):
    if status == "optimal":
        return assert_optimal(problem, result, objective, tolerance)
    assert result.status == status, result.message
    A, ray = problem.A, result.ray
    lower, upper = np.r_[problem.row_lower, problem.lower], np.r_[problem.row_upper, problem.upper]
    assert abs(ray).max() == 1
    if status == "infeasible":
        weights = np.r_[ray, -(A.T @ ray)]
        bounds = np.where(weights > 0, lower, upper)
        finite = np.isfinite(bounds)
        margin, violation = weights[finite] @ bounds[finite], weights[~finite]
    else:
        move = np.r_[A @ ray, ray]
        margin = problem.c @ ray * (1 if problem.maximize else -1)
        violation = move[np.isfinite(np.where(move > 0, upper, lower))]
        if problem.Q is not None:
            violation = np.r_[violation, problem.Q @ ray]
        values, slack = (
            np.r_[A @ result.x, result.x],
            1 + np.r_[abs(A) @ abs(result.x), abs(result.x)],
        )
        assert (abs(values - np.clip(values, lower, upper)) <= tolerance * slack).all()
    assert margin > tolerance
    assert abs(violation).max(initial=0) <= 1.01 * tolerance * margin


def planted_qp(seed, rows=12, columns=18, rank=6, diagonal=False):
    """The planted LP with curvature added, which keeps its solution optimal."""
    linear, _ = planted_lp(seed, rows, columns)
    x = ipm.solve(linear, tolerance=1e-10).x
    rng = np.random.default_rng(seed)
    root = rng.normal(size=(columns, rank)) * (rng.random((columns, rank)) < 0.3)
    Q = (np.diag(root[:, 0] ** 2) if diagonal else root @ root.T) * (-1 if linear.maximize else 1)
    problem = quadratic(Q, linear, c=linear.c - Q @ x)
    return problem, x @ Q @ x / 2 + problem.c @ x + problem.offset


def quadratic(Q, linear, c=None):
    bounds = linear.row_lower, linear.row_upper, linear.lower, linear.upper
    c = linear.c if c is None else c
    return ipm.QP(Q, c, linear.A, *bounds, offset=linear.offset, maximize=linear.maximize)


#: The step rules that take every class, and not only an LP.
GENERAL_ALGORITHMS = [name for name, kind in ALGORITHMS.items() if not is_linear_only(kind)]


def before_iterating(choice):
    """A choice of linear algebra, as a dict, without the figures that count a solve's work."""
    work = {"correctors", *Tally().figures()}
    return choice | {"figures": {k: v for k, v in choice["figures"].items() if k not in work}}
