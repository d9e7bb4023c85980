from typing import NamedTuple

from linsolve.arrays import Floats, Indices

class Supernodes(NamedTuple):
    of_column: Indices
    parents: Indices
    widths: Indices
    heights: Indices

def supernodes(parent: Indices, counts: Indices) -> Supernodes: ...
def subtree_sums(parents: Indices, values: Floats) -> Floats: ...
def path_sums(parents: Indices, values: Floats) -> Floats: ...
