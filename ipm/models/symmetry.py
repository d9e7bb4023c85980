"""Find out whether an LCP's Newton matrix can be factored as a symmetric one."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ipm.constants import NOISE
from linsolve.arrays import Signs, largest


def symmetrising_signs(M: sp.csc_array) -> Signs | None:
    """Row signs that make M symmetric, as they do [[Q, -Aᵀ], [A, 0]]; None if there are none."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    size, noise = M.shape[0], NOISE * largest(M.data)
    if largest((M - M.T).data) <= noise:
        return np.ones(size, np.int8)
    # Each row has a node for either sign, joined to the signs that it forces on other rows.
    agreement = M.sign().multiply(M.sign().T)
    same, opposite = agreement > 0, agreement < 0
    _, label = connected_components(sp.block_array([[same, opposite], [opposite, same]]), False)
    signs = np.where(label[:size] < label[size:], 1, -1).astype(np.int8)
    signed = sp.diags_array(signs.astype(float)) @ M
    return signs if largest((signed - signed.T).data) <= noise else None
