"""Each method's iterations on Klee and Minty's cube, where simplex can visit 2ⁿ vertices."""

import numpy as np

import ipm
from ipm.methods import ALGORITHMS

SIZES = 4, 8, 12, 16, 20


def cube(n):
    """Maximise Σ 2ⁿ⁻ʲxⱼ with 2 Σ_{j<i} 2ⁱ⁻ʲxⱼ + xᵢ <= 5ⁱ. The optimum is 5ⁿ."""
    k = np.arange(1, n + 1)
    A = np.tril(2.0 ** (k[:, None] - k + 1), -1) + np.eye(n)
    return ipm.LP(2.0 ** (n - k), A, row_upper=5.0**k, maximize=True)


print("| `algorithm` | n =", " | ".join(map(str, SIZES)), "|")
print("|---|" + "--:|" * len(SIZES))
for name in ALGORITHMS:
    results = [ipm.solve(cube(n), algorithm=name, presolve=False, threads=1) for n in SIZES]
    cells = (str(each.iterations) if each.status == "optimal" else "–" for each in results)
    print(f"| `{name}` |", " | ".join(cells), "|")
