"""Test a cone against the identities that the solver relies on."""

from __future__ import annotations

import numpy as np

from ipm.cones.block import Block, Cone
from kkt.blocks import Root
from linsolve.arrays import Floats

#: The step of the differences, and the relative error that they and the bisections may leave.
STEP, ACCURACY = 1e-4, 2e-3


def check_cone(cone: Cone, seed: int = 0) -> None:
    """Raise AssertionError, naming the identity, if the cone breaks one at some random points."""
    block, rng = type(cone).batch([cone, cone]), np.random.default_rng(seed)

    def require(holds: object, identity: str) -> None:
        if not holds:
            raise AssertionError(f"{cone!r} fails: {identity}")

    def equal(found: Floats | float, wanted: Floats | float, identity: str) -> None:
        error = np.abs(np.subtract(found, wanted)).max()
        require(error <= ACCURACY * np.abs(wanted).max(), identity)

    if not block.degree:  # no interior, so there is only the distance
        require(not block.distance(np.zeros(block.size), False).any(), "0 is in the cone")
        return
    centres = block.centre()
    equal(centres[0] @ centres[1], block.degree, "the centres' product is the degree")
    equal(block.products(*centres), 1.0, "the products are 1 at the centre")
    for _ in range(5):
        points = []
        for dual, centre in zip((False, True), centres, strict=True):
            move = rng.normal(size=block.size) - centre
            move *= min(block.reach(centre, move, dual, 1e3), 1e3)
            require(not block.distance(centre + 0.99 * move, dual).any(), "a step stays inside")
            outside = centre + 1.1 * move
            distance = block.distance(outside, dual)
            require(distance.any(), "the longest step ends on the boundary")
            back = outside + 1.01 * block.spread(distance) * centre
            require(not block.distance(back, dual).any(), "the distance leads back in")
            points.append((centre + 0.7 * move) * rng.uniform(0.5, 2))
        s, z = points
        block.linearise(s, z)
        # The target is in the dual space for a root, and in the primal space for an operator.
        own, other = (s, z) if isinstance(block.scaling, Root) else (z, s)
        require((block.products(s, z) > 0).all(), "the products are positive inside")
        equal(block.removal, -other, "the affine target is minus the point")
        equal(block.shadow @ own, block.degree, "-∇F(s)ᵀs is the degree")
        equal(inverse_scaling(block, z), s, "the scaling maps z to s")
        pulled = block.outliers(0 * s, 0 * z, 1e3, 1e4) @ own
        equal(pulled, 1e3 * block.degree - s @ z, "the outliers are raised to the lower end")
        equal(*derivatives(block, s, rng.normal(size=block.size)))


def inverse_scaling(block: Block, v: Floats) -> Floats:
    if not isinstance(block.scaling, Root):
        return block.scaling.apply(v)
    G, P = np.split(block.scaling.matrix.toarray(), [block.size])
    return np.asarray(G @ np.linalg.solve(np.eye(block.size) + P.T @ P, G.T @ v))


def derivatives(block: Block, v: Floats, move: Floats) -> tuple[Floats, Floats, str]:
    """On the central path, compare the scaling and the correction with differences of ∇F."""

    def shadow(at: Floats) -> Floats:
        centre = block.centre()[isinstance(block.scaling, Root)]
        block.linearise(*((at, centre) if isinstance(block.scaling, Root) else (centre, at)))
        return block.shadow

    move = move * min(block.reach(v, way * move, False, 1.0) for way in (1, -1))
    here, ahead, behind = (shadow(v + way * STEP * move) for way in (0, 1, -1))
    slope, bend = (ahead - behind) / (2 * STEP), (ahead - 2 * here + behind) / STEP**2
    if isinstance(block.scaling, Root):
        block.linearise(v, here)
        scaled, correction = inverse_scaling(block, slope), block.correction(move, slope)
        wanted = -move
    else:
        block.linearise(here, v)
        scaled, correction = inverse_scaling(block, move), block.correction(slope, move)
        wanted = -slope
    identity = "on the central path, the scaling and the correction follow F's derivatives"
    return np.concatenate((scaled, correction)), np.concatenate((wanted, -bend / 2)), identity
