"""The optimality conditions of an LP or QP in which some columns lie in cones."""

from __future__ import annotations

import numpy as np

from ipm.constants import CONE_CORRECTORS, RESIDUAL_SHARE
from ipm.models.linear import LinearModel
from ipm.models.point import Point
from ipm.models.product import Product
from ipm.models.standard_form import StandardForm
from kkt import Diagonals, NewtonSystem
from kkt.blocks import BlockSystem, Root
from linsolve.arrays import Floats


class ConicModel(LinearModel):
    """For those columns s is x itself, and z lies in the dual cones. dz comes from the dual
    equations, so an error of the solve goes into the products, where it does least harm."""

    cone: Product

    def __init__(self, form: StandardForm, system: NewtonSystem[Diagonals]) -> None:
        super().__init__(form, BlockSystem(form.transformed, system))
        self.correctors = max(self.correctors, CONE_CORRECTORS)
        self._linear, self._columns, A = self.shape.pairs, form.cone_columns, form.A
        self.cone = Product(self._linear, form.blocks, coupled=form.Q is not None)
        count, self.degree = self._columns.stop - self._columns.start, self.cone.degree
        self.shape = self.shape._replace(pairs=self._linear + count)
        shift = self._columns.start - self._linear
        #: Each block's pairs and columns, by the space that its target is in.
        self._roots, self._operators = [], []
        for block, part in self.cone.parts:
            columns = slice(part.start + shift, part.stop + shift)
            if isinstance(block.scaling, Root):
                self._roots.append((part, columns))
            else:
                self._operators.append((part, columns, A[:, columns]))

    def start(self) -> Point:
        """The centre of each cone, with every product 1."""
        form, point = self.form, Point(self.shape)
        (columns, signs, bounds), linear = form.bounds, self._linear
        margin = np.minimum((form.upper - form.lower) / 2, 1.0)
        point.x[:], point.y[:] = np.clip(0.0, form.lower + margin, form.upper - margin), 0.0
        point.s[:linear] = np.maximum(signs * (point.x[columns] - bounds), 1.0)
        point.z[:linear] = 1 / point.s[:linear]
        for block, part in self.cone.parts:
            point.s[part], point.z[part] = block.centre()
        point.x[self._columns] = point.s[linear:]
        return point

    def centred_start(self) -> Point:
        return self.start()

    def factor(self, point: Point) -> None:
        for block, part in self.cone.parts:
            block.linearise(point.s[part], point.z[part])
        super().factor(point)
        self._weights[self._columns] = 1 / (RESIDUAL_SHARE * np.sqrt(self.cone.mu(point)))

    def direction(self, point: Point, target: Floats, reduction: float) -> Point:
        conditions, n = self._conditions, self.shape.x
        rhs = conditions.right_hand_side(point, reduction, target)
        for pairs, columns in self._roots:
            rhs[columns] -= target[pairs]
        for pairs, _, A in self._operators:
            rhs[n:] -= A @ target[pairs]
        solution = self.system.solve(rhs, self._weights)
        for pairs, columns, _ in self._operators:
            solution[columns] += target[pairs]
        return conditions.direction(point, reduction, target, solution)
