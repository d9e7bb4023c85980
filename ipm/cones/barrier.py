"""A cone of your own, from its barrier alone."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ipm.cones.block import Block, Cone, dense_blocks
from ipm.cones.triples import UnsymmetricBlock
from kkt import Overflow
from kkt.blocks import Root
from linsolve.arrays import Floats

#: Newton's method on the conjugate barrier gets this many steps before z counts as outside.
CONJUGATE_STEPS = 200
#: The step of the difference for the third derivative, in the Hessian's norm.
DIFFERENCE = 1e-3


class BarrierCone(Cone):
    """Subclass this with a logarithmically homogeneous, self-concordant barrier F."""

    @property
    def size(self) -> int:
        return len(self.interior())

    @abstractmethod
    def interior(self) -> Floats:
        """A point well inside the cone."""

    @abstractmethod
    def contains(self, v: Floats) -> bool:
        """Whether v is strictly inside."""

    @abstractmethod
    def gradient(self, v: Floats) -> Floats: ...

    @abstractmethod
    def hessian(self, v: Floats) -> Floats: ...

    def dual_contains(self, z: Floats) -> bool:
        """Whether z is strictly inside the dual cone. A formula is far quicker than this search."""
        return self.conjugate(z) is not None

    def conjugate(self, z: Floats) -> Floats | None:
        """The v with -∇F(v) = z, which minimises zᵀv + F(v); None if z is not in the dual cone."""
        v = np.asarray(self.interior(), float)
        degree = -self.gradient(v) @ v
        for _ in range(CONJUGATE_STEPS):
            if not z @ v > 0:
                return None
            v = v * (degree / (z @ v))
            if not self.contains(v):
                return None
            inverse, residual = inverse_root(self.hessian(v)), z + self.gradient(v)
            decrement = float(np.linalg.norm(inverse.T @ residual))
            v = v - inverse @ (inverse.T @ residual) / (1 + decrement)
            if decrement < 1e-3:
                return v
        return None

    @classmethod
    def batch(cls, cones: Sequence[Any]) -> Block:
        return BarrierBlock(cones)


def inverse_root(hessian: Floats) -> Floats:
    """T with TTᵀ = hessian⁻¹. Eigenvalues that rounding has spoilt are raised to its level."""
    if not np.isfinite(hessian).all():
        raise Overflow("a cone's Hessian is not finite")
    scales = np.abs(np.diagonal(hessian)) ** -0.5
    values, vectors = np.linalg.eigh(hessian * np.outer(scales, scales))
    return scales[:, None] * vectors / np.sqrt(np.maximum(values, 1e-16 * values[-1]))


class BarrierBlock(UnsymmetricBlock):
    """Scales by the BFGS update of μ∇²F, as `_triples.pyx` does for three entries."""

    def __init__(self, cones: Sequence[BarrierCone]) -> None:
        super().__init__(cones)
        self._cones = cones
        self._parts = list(map(slice, self.starts[:-1], self.starts[1:]))
        s, z = self.centre()
        self.degrees = self.sums(s * z)
        self.degree = float(self.degrees.sum())
        self.scaling = Root(root := dense_blocks(self.sizes))
        self._roots = np.split(root.data, np.cumsum(self.sizes**2)[:-1])

    def _each(self, function: Callable[..., Any], *vectors: Floats) -> list[Any]:
        pairs = zip(self._cones, self._parts, strict=True)
        return [function(cone, *(v[part] for v in vectors)) for cone, part in pairs]

    def centre(self) -> tuple[Floats, Floats]:
        s = np.concatenate([cone.interior() for cone in self._cones], dtype=float)
        return s, -np.concatenate(self._each(lambda cone, v: cone.gradient(v), s))

    def linearise(self, s: Floats, z: Floats) -> None:
        self._s, self._z, self.removal = s, z, -z
        self.shadow = -np.concatenate(self._each(lambda cone, v: cone.gradient(v), s))
        for out, G in zip(self._roots, self._each(root_of_scaling, s, z), strict=True):
            out[:] = G.ravel("F")

    def correction(self, ds: Floats, dz: Floats) -> Floats:
        def one(cone: BarrierCone, s: Floats, ds: Floats, dz: Floats) -> Floats:
            hessian = cone.hessian(s)
            inverse, step = inverse_root(hessian), DIFFERENCE / np.sqrt(abs(ds @ hessian @ ds) or 1)
            if not (cone.contains(s + step * ds) and cone.contains(s - step * ds)):
                return np.zeros(len(s))
            change = cone.hessian(s + step * ds) - cone.hessian(s - step * ds)
            return np.asarray(-change @ (inverse @ (inverse.T @ dz)) / (4 * step))

        return np.concatenate(self._each(one, self._s, ds, dz))

    def reach(self, v: Floats, dv: Floats, dual: bool, limit: float) -> float:
        for cone, part in zip(self._cones, self._parts, strict=True):
            inside, low = cone.dual_contains if dual else cone.contains, 0.0
            if not inside(v[part] + limit * dv[part]):
                while limit - low > 1e-3 * limit and limit > 1e-14:
                    middle = (low + limit) / 2
                    holds = inside(v[part] + middle * dv[part])
                    low, limit = (middle, limit) if holds else (low, middle)
                limit = low
        return limit

    def products(self, s: Floats, z: Floats) -> Floats:
        def harmonic(cone: BarrierCone, s: Floats, z: Floats) -> float:
            conjugate = cone.conjugate(z) if cone.contains(s) else None
            if conjugate is None:
                return 0.0
            gradient = cone.gradient(s)
            return float((gradient @ s) / (gradient @ conjugate))

        return np.concatenate((self.sums(s * z) / self.degrees, self._each(harmonic, s, z)))

    def distance(self, v: Floats, dual: bool) -> Floats:
        def one(cone: BarrierCone, v: Floats, centre: Floats) -> float:
            inside = cone.dual_contains if dual else cone.contains
            if not v.any() or inside(v):
                return 0.0
            low, high = (each * float(np.abs(v).max()) for each in (1e-18, 1e6))
            if not inside(v + high * centre):
                return np.inf
            while high > 1.05 * low:
                middle = np.sqrt(low) * np.sqrt(high)
                low, high = (low, middle) if inside(v + middle * centre) else (middle, high)
            return high

        return np.array(self._each(one, v, self.centre()[dual]))


def root_of_scaling(cone: BarrierCone, s: Floats, z: Floats) -> Floats:
    """G with GGᵀz = s, which also maps -∇F(s) to the conjugate of z if that is another equation."""
    shadow, conjugate = -cone.gradient(s), cone.conjugate(z)
    mu, primal, dual = (s @ z) / (s @ shadow), [s], [z]
    if conjugate is not None and (s - mu * conjugate) @ (z - mu * shadow) > 1e-4 * mu:
        primal, dual = [s, s - mu * conjugate], [z, z - mu * shadow]
    inverse, S, Z = inverse_root(cone.hessian(s)), np.array(primal).T, np.array(dual).T
    # The other columns are orthogonal to Z, and lie as near to μ∇²F's own as that allows.
    rest = np.linalg.svd(np.linalg.solve(inverse, S))[0][:, len(primal) :]
    rest = inverse @ rest
    rest -= S @ np.linalg.solve(Z.T @ S, Z.T @ rest)
    return np.column_stack((S / np.sqrt((S * Z).sum(axis=0)), rest / np.sqrt(mu)))
