"""Solve a file with MUMPS, and print the time and each rank's part of the factor.

mpiexec -n 2 python -m asv_benchmarks.ranks FILE
"""

import sys

import ipm
from linsolve import FactorInfo
from linsolve.arrays import Floats
from linsolve.backends.mumps import Mumps, Share


def main(file: str) -> None:
    Mumps.gather_ranks()
    last: list[Share] = []

    class Watched(Mumps):
        def factor(self, values: Floats) -> FactorInfo:
            info = super().factor(values)
            last[:] = self.shares
            return info

    result = ipm.solve(ipm.read(file), backend=Watched, threads=1, relax=True)
    entries, seconds = sum(share.entries for share in last), result.timings
    print(f"{result.status} in {result.iterations} iterations, objective {result.objective:.10g}")
    print(f"{seconds['total']:.1f} s, of which {seconds.get('factor', 0):.1f} s in factorisations")
    print(f"Formulation {result.kkt.formulation}, {entries:.2e} entries in the factor")
    for rank, share in enumerate(last):
        print(f"Rank {rank}: {share.entries / entries:.2f} of the entries, {share.megabytes} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
