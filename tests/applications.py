"""Seeded models as their fields write them, in their own units. `size` scales each one."""

import numpy as np
import scipy.sparse as sp
from numpy import inf

import ipm

eye = sp.eye_array


def differences(n, order=1):
    return sp.csr_array(np.diff(np.eye(n), order, axis=0))


def power_flow(rng, size):
    """Least-cost generation on a ring with chords. Angles are free, and lost load is dear."""
    ends = np.r_[np.arange(size), rng.integers(size, size=size // 2)]
    others = (ends + np.r_[np.ones(size, int), rng.integers(2, 6, size // 2)]) % size
    incidence = eye(size, format="csr")[ends] - eye(size, format="csr")[others]
    flow = sp.diags_array(10 ** rng.uniform(2, 6, len(ends))) @ incidence
    A = sp.block_array([[-incidence.T @ flow, eye(size), eye(size)], [flow, None, None]])
    load, limit = rng.uniform(0, 300, size), rng.uniform(50, 400, len(ends))
    capacity = rng.uniform(0, 900, size) * (rng.random(size) < 0.4)
    c = np.r_[np.zeros(size), rng.uniform(0, 90, size), np.full(size, 1e4)]
    lower = np.r_[np.full(size, -inf), np.zeros(2 * size)]
    upper = np.r_[np.full(size, inf), capacity, load]
    return ipm.LP(c, A, np.r_[load, -limit], np.r_[load, limit], lower, upper)


def radiotherapy(rng, size):
    """Gaussian beams, whose tails give entries down to 1e-300 that do not matter."""
    points, beams = rng.random(3 * size), np.linspace(0, 1, size)
    dose = np.exp(-(((points[:, None] - beams) / 0.04) ** 2))
    tumour = abs(points - 0.5) < 0.2
    return ipm.LP(dose[~tumour].sum(axis=0), dose, np.where(tumour, 60, -inf), 70)


def truss_layout(rng, size):
    """The least volume of steel, in newtons and pascals. Each force is split in two."""
    nodes = np.indices((size // 4, 4)).reshape(2, -1).T * 1.5
    distance = np.linalg.norm(nodes[:, None] - nodes, axis=2)
    i, j = np.nonzero(np.triu(distance < 4, 1))
    forces = np.zeros((len(nodes), 2, len(i)))
    forces[i, :, np.arange(len(i))] = (nodes[i] - nodes[j]) / distance[i, j, None]
    forces[j, :, np.arange(len(i))] = (nodes[j] - nodes[i]) / distance[i, j, None]
    B = forces[4:].reshape(-1, len(i))  # the first four nodes are fixed
    load = np.r_[np.zeros(len(B) - 2), rng.normal(size=2) * 1e5]
    return ipm.LP(np.tile(distance[i, j] / 2.35e8, 2), np.c_[B, -B], load, load)


def bond_dedication(rng, size):
    """The cheapest bonds whose cash flows meet a pension fund's liabilities."""
    years, maturity = np.arange(1, size + 1)[:, None], rng.integers(1, size + 1, 3 * size)
    cash = rng.uniform(0, 8, 3 * size) * (years <= maturity) + 100 * (years == maturity)
    prices = (cash * 0.96**years).sum(axis=0) * rng.uniform(0.99, 1.01, 3 * size)
    A = sp.hstack([cash, eye(size, k=-1) - eye(size)])
    due = rng.uniform(1, 9, size) * 1e8
    return ipm.LP(np.r_[prices, np.eye(size)[0]], A, due)


def data_envelopment(rng, size):
    """One bank's efficiency among others, with inputs from branches to dollars."""
    scale = rng.lognormal(0, 2, 5 * size)
    data = scale * rng.lognormal(0, 0.3, (6, 5 * size)) * np.c_[[10, 1e3, 1e9, 1e10, 1e5, 1e7]]
    A = np.c_[np.r_[-data[:3, 0], np.zeros(3)], data]
    bounds = np.r_[np.full(3, -inf), data[3:, 0]], np.r_[np.zeros(3), np.full(3, inf)]
    return ipm.LP(np.eye(5 * size + 1)[0], A, *bounds)


def feed_blend(rng, size):
    """A tonne of feed, with nutrients from micrograms to megajoules and some dear additives."""
    content = rng.lognormal(0, 2, (size, 3 * size)) * (rng.random((size, 3 * size)) < 0.4)
    content *= 10 ** rng.uniform(-9, 1, (size, 1))
    usual = content @ rng.dirichlet(np.ones(3 * size)) * 1000
    A = np.r_[content, np.ones((1, 3 * size))]
    price = rng.lognormal(-1, 2, 3 * size)
    return ipm.LP(price, A, np.r_[0.9 * usual, 1000], np.r_[1.3 * usual, 1000])


def hydro_schedule(rng, size):
    """A reservoir in cubic metres, with weekly flows in cubic metres a second."""
    weeks, seconds = 3 * size, 604_800
    A = sp.hstack([eye(weeks) - eye(weeks, k=-1), seconds * eye(weeks), seconds * eye(weeks)])
    inflow = seconds * rng.gamma(2, 150, weeks) + 2e9 * np.eye(weeks)[0]
    revenue = np.r_[np.zeros(weeks), rng.lognormal(3.5, 0.5, weeks) * 150, np.zeros(weeks)]
    upper = np.repeat([4e9, 500, inf], weeks)
    return ipm.LP(revenue, A, inflow, inflow, upper=upper, maximize=True)


def economic_growth(rng, size):
    """A dynamic input-output model. Output grows and its discounted value shrinks geometrically."""
    uses, capital = (share * rng.dirichlet(np.ones(5), 5).T for share in (0.4, 2.0))
    A = sp.kron(eye(size), np.eye(5) - uses + capital) - sp.kron(eye(size, k=1), capital)
    A = sp.hstack([A, -sp.kron(eye(size), np.ones((5, 1)))])
    upper = np.r_[rng.uniform(1e3, 2e3, 5), np.full(6 * size - 5, inf)]
    c = np.r_[np.zeros(5 * size), 0.8 ** np.arange(size)]
    return ipm.LP(c, A, 0, upper=upper, maximize=True)


def option_bound(rng, size):
    """The most that a call is worth when only ten moments of the price are known."""
    prices = np.linspace(20, 250, 10 * size)
    density = np.exp(-(np.log(prices / rng.uniform(90, 110)) ** 2) / 0.1) / prices
    powers = np.vander(prices, 10, increasing=True).T / np.c_[10.0 ** np.arange(10)]
    moments = powers @ density / density.sum()
    return ipm.LP(np.maximum(prices - 100, 0), powers, moments, moments, maximize=True)


def rendezvous(rng, size):
    """The least fuel that brings a spacecraft to rest, in metres, seconds and newtons."""
    steps, step, mass = 3 * size, 10.0, 2e4
    motion = eye(2 * steps) - sp.kron(eye(steps, k=-1), [[1, step], [0, 1]])
    thrust = sp.kron(eye(steps), [[step**2 / 2 / mass], [step / mass]])
    b = np.r_[rng.uniform(1e3, 5e3), rng.normal(), np.zeros(2 * steps - 2)]
    free = np.r_[np.full(2 * steps - 2, inf), 0, 0]
    bounds = np.r_[-free, np.zeros(2 * steps)], np.r_[free, np.full(2 * steps, 800)]
    c = np.r_[np.zeros(2 * steps), np.full(2 * steps, step / 3000)]
    return ipm.LP(c, sp.hstack([motion, -thrust, thrust]), b, b, *bounds)


def elastic_contact(rng, size):
    """A steel beam pressed on to a rough floor: stiffness near 1e13, deflection near 1e-6."""
    bending = differences(3 * size + 4, 2)[:, 2:-2]
    floor = -1e-6 * rng.uniform(1, 3, 3 * size)
    return ipm.QP(1e13 * (bending.T @ bending), np.full(3 * size, 5e2), lower=floor)


def deconvolution(rng, size):
    """Nonnegative least squares for a blurred spectrum, with a Q that is singular to rounding."""
    grid = np.linspace(0, 1, 2 * size)
    blur = np.exp(-(((grid[:, None] - grid) / 0.08) ** 2))
    counts = blur @ (1e5 * (rng.random(2 * size) < 0.1)) + 300 * rng.normal(size=2 * size)
    return ipm.QP(blur.T @ blur, -blur.T @ counts, offset=counts @ counts / 2)


def convex_regression(rng, size):
    """The nearest convex curve to noisy data, at points that may nearly coincide."""
    t = np.sort(rng.random(5 * size))
    slopes = sp.diags_array(1 / np.diff(t)) @ differences(5 * size)
    data = (t - 0.4) ** 2 + 0.05 * rng.normal(size=5 * size)
    return ipm.QP(eye(5 * size), -data, differences(5 * size - 1) @ slopes, 0, lower=-inf)


def table_balancing(rng, size):
    """The nearest table with given margins. The margins are dependent, and cells span 1e8."""
    table = rng.lognormal(8, 4, (size, size))
    ones = np.ones((1, size))
    A = sp.vstack([sp.kron(eye(size), ones), sp.kron(ones, eye(size))])
    margins = A @ (table * rng.lognormal(0, 0.2, table.shape)).ravel()
    return ipm.QP(sp.diags_array(1 / table.ravel()), -np.ones(size**2), A, margins, margins)


def without_interior(rng, size):
    """Implied equations, dependent rows, split free columns and an unbounded optimal face."""
    A = rng.normal(size=(size, 2 * size)) * (rng.random((size, 2 * size)) < 0.2)
    A *= 10 ** rng.uniform(-3, 1, A.shape)
    mixed = rng.random((size // 2, size)) * (rng.random((size // 2, size)) < 0.2)
    A = np.r_[A, -mixed @ A]  # a sum of inequalities, reversed, makes each of them an equation
    x = rng.lognormal(0, 2, 2 * size) * (rng.random(2 * size) < 0.5)
    y = rng.random(len(A)) * (rng.random(len(A)) < 0.5)
    c = A.T @ y + rng.random(2 * size) * (x == 0) * (rng.random(2 * size) < 0.5)
    split = np.flatnonzero(x)[::3]
    return ipm.LP(np.r_[c, -c[split]], np.c_[A, -A[:, split]], A @ x)


def polynomial_fit(rng, size, degree=12):
    """The least largest error. The powers are collinear, with a condition number near 1e9."""
    t = np.sort(rng.random(10 * size))
    V, ones = np.vander(t, degree + 1), np.ones((10 * size, 1))
    A = np.block([[V, -ones], [-V, -ones]])
    return ipm.LP(np.eye(degree + 2)[-1], A, -inf, np.r_[t**0.5, -(t**0.5)], -inf)


MODELS = [
    power_flow,
    radiotherapy,
    truss_layout,
    bond_dedication,
    data_envelopment,
    feed_blend,
    hydro_schedule,
    economic_growth,
    option_bound,
    rendezvous,
    elastic_contact,
    deconvolution,
    convex_regression,
    table_balancing,
    without_interior,
    polynomial_fit,
]
