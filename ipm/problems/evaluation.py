"""Call the user's functions, and check the shapes of what they return."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm.errors import InputError
from ipm.problems import validation
from ipm.problems.nonlinear import NCP, ConvexProgram, Nonlinear
from linsolve.arrays import Floats


class NotFinite(ArithmeticError):
    """A function, named by the message, gave NaN or infinity."""


class Evaluation(NamedTuple):
    x: Floats
    objective: float  # f(x), or xᵀf(x) where f is a vector
    field: Floats  # the gradient, or f(x) where f is a vector
    g: Floats
    J: sp.csc_array  # the Jacobian of g


class Functions:
    """Any nonlinear problem as a vector field over g(x) <= 0."""

    def __init__(self, problem: Nonlinear) -> None:
        self._problem, self._size = problem, np.size(problem.x0)
        self.minimises = isinstance(problem, ConvexProgram)
        self.complementary = isinstance(problem, NCP)
        self._inequalities = 0 if problem.g is None else None  # known after the first call

    def evaluate(self, x: Floats) -> Evaluation:
        if self.minimises:
            objective = self._vector("f", x, 1).item()
            field = self._vector("gradient", x, self._size)
        else:
            field = self._vector("f", x, self._size)
            objective = float(x @ field)
        if self._problem.g is None:
            return Evaluation(x, objective, field, np.empty(0), sp.csc_array((0, self._size)))
        g = self._vector("g", x, self._inequalities)
        self._inequalities = len(g)
        J = self._matrix("jacobian" if self.minimises else "g_jacobian", len(g), x)
        return Evaluation(x, objective, field, g, J)

    def curvature(self, x: Floats, multipliers: Floats) -> sp.csc_array:
        """The Jacobian of field + Jᵀ multipliers."""
        size = self._size
        if self.minimises:
            return self._matrix("hessian", size, x, multipliers)
        jacobian = self._matrix("jacobian", size, x)
        if self._problem.g is None:
            return jacobian
        return jacobian + self._matrix("g_hessian", size, x, multipliers)

    def _call(self, name: str, *arguments: Floats) -> Any:
        value = getattr(self._problem, name)(*(argument.copy() for argument in arguments))
        value = (
            sp.coo_array(value)
            if sp.issparse(value)
            else validation.real_array(f"{name}(x)", value)
        )
        if not np.isfinite(value.data if sp.issparse(value) else value).all():
            raise NotFinite(name)
        return value

    def _vector(self, name: str, x: Floats, size: int | None) -> Floats:
        vector = validation.vector(f"{name}(x)", self._call(name, x))
        if size not in (None, len(vector)):
            raise InputError(f"{name}(x) has {len(vector)} entries, but must have {size}")
        return vector

    def _matrix(self, name: str, rows: int, *arguments: Floats) -> sp.csc_array:
        value, shape = self._call(name, *arguments), (rows, self._size)
        if rows == 1 and value.ndim < 2:
            value = value.reshape(1, -1)
        if value.shape != shape:
            raise InputError(f"{name}(x) has shape {value.shape}, but must have {shape}")
        return validation.matrix(f"{name}(x)", value, self._size)
