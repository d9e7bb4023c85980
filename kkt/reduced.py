"""The normal, bordered and augmented systems, as one elimination of more or fewer columns."""

from __future__ import annotations

from math import inf

import numpy as np
import scipy.sparse as sp

from kkt._elimination import Elimination
from kkt.formulation import Diagonals, Formulation
from linsolve import Kind, Pattern
from linsolve.arrays import Mask


class Reduced(Elimination, Formulation[Diagonals]):
    """Keep the columns K as unknowns and eliminate the others, E:

        [ -(Q + Θ + ρ)_K         A_Kᵀ        ] [dx_K]
        [       A_K        A_E D_E A_Eᵀ + δ  ] [ dy ],    D = (Q + Θ + ρ)⁻¹, diagonal on E

    Keeping none gives the normal equations, a few the bordered system, and all the augmented.
    Raises MemoryError, having stored none of it, if ADAᵀ has more than `limit` entries.
    """

    def __init__(
        self, A: sp.csc_array, keep: Mask, limit: float = inf, Q: sp.csc_array | None = None
    ) -> None:
        super().__init__(A, keep, Q)
        structure = self.structure(limit)
        if structure is None:
            raise MemoryError("the normal equations have too many entries to store")
        self.products = self.gram.products
        self.pattern = Pattern(*structure, Kind.QUASIDEFINITE if self.first else Kind.DEFINITE)
        self.signs = np.empty(self.pattern.size, np.int8)
        self.signs[: self.first], self.signs[self.first :] = -1, 1
