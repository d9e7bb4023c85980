"""The objective's Q, from the entries of a QUADOBJ, QSECTION or QMATRIX section."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ipm.formats.messages import Note, quote
from ipm.formats.mps._scan import Names
from ipm.formats.mps.records import Records
from ipm.problems.validation import ASYMMETRY


def quadratic_matrix(
    keyword: str, entries: Records, columns: Names, notes: list[Note]
) -> sp.csc_array:
    """The full symmetric Q. QMATRIX lists both triangles; the other sections list one."""
    first, second = entries.owner, entries.target

    def term(i: int) -> str:
        return f"the {keyword} entry of {quote(columns[first[i]])} and {quote(columns[second[i]])}"

    stated = entries.summed((len(columns), len(columns)), term, notes)
    whole = keyword == "QMATRIX"
    if whole and not (stated != stated.T).nnz:
        return stated
    if not whole and ((first <= second).all() or (first >= second).all()):
        return sp.csc_array(stated + (stated.T - sp.diags_array(stated.diagonal())))

    value, mirror = stated[second, first], stated[first, second]
    paired = whole | ((value != 0) & (mirror != 0))
    sizes = ASYMMETRY * abs(stated).max(axis=0).toarray().ravel()
    rule = "QMATRIX must list both triangles" if whole else f"{keyword} holds one triangle"
    entries.refuse(
        paired & (abs(value / 2 - mirror / 2) > (sizes[first] + sizes[second]) / 2),
        lambda i: f"{term(i)} is {value[i]}, but in the other order it is {mirror[i]}; {rule}",
    )
    if not whole:
        entries.note(
            paired & (first > second),
            lambda i: f"{term(i)} is also stated in the other order, and counts once; {rule}",
            notes,
        )
    shares = np.where(paired, entries.value / 2, entries.value)
    half = sp.csc_array((shares, (second, first)), stated.shape)
    return sp.csc_array(half + half.T)
