"""One change of a problem, with the maps for a start, an answer and the two kinds of ray."""

from __future__ import annotations

from ipm.problems import Program
from ipm.scaling.units import Units
from linsolve.arrays import Floats


class Step:
    """`problem` is the changed problem. By default a map leaves its vector as it is."""

    problem: Program
    #: The units that its rows and columns have in the original problem.
    units: Units

    def reduce(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The changed problem's x and y for the original's."""
        return x, y

    def restore(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The original's x and y."""
        return self.restore_direction(x), self.restore_weights(y)

    def restore_weights(self, y: Floats) -> Floats:
        """A certificate of infeasibility for the original, from one for the changed problem."""
        return y

    def restore_direction(self, d: Floats) -> Floats:
        """An improving ray of the original, from one of the changed problem."""
        return d
