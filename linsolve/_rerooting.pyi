from linsolve.analysis import Analysis
from linsolve.arrays import Indices

def rerooted(
    indptr: Indices, indices: Indices, analysis: Analysis, least_share: float
) -> Indices | None: ...
