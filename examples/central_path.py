"""Draw the central path of a two-variable LP, and each method's iterates beside it.

python examples/central_path.py [PICTURE]
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import ipm
from ipm.methods import ALGORITHMS

# Maximise 2x + 3y over a pentagon.
A, b, c = np.array([[1.0, 2], [3, 1], [-1, 1]]), np.array([8.0, 14, 2.5]), np.array([2.0, 3])
CORNERS = [(0, 0), (14 / 3, 0), (4, 2), (1, 3.5), (0, 2.5)]
# Strictly feasible, and far from the path.
START = {"x": [0.3, 0.2], "y": [3.0, 2.0, 1.0]}


class Traced:
    """A step rule that notes where another has been."""

    def __init__(self, method):
        self.method, self.trail = method, []

    def __getattr__(self, name):
        return getattr(self.method, name)

    def step(self, model, point):
        self.trail.append(model.form.restore(point)[0])
        return self.method.step(model, point)


problem = ipm.LP(c, A, row_upper=b, maximize=True)
path = ipm.central_path(problem, np.geomspace(1e3, 1e-3, 100))
figure = Figure(figsize=(13, 8), layout="constrained")
grid = figure.subplots(3, 4).ravel()
grid[-1].remove()
for axes, (name, method) in zip(grid, ALGORITHMS.items(), strict=False):
    traced = Traced(method())
    result = ipm.solve(problem, algorithm=traced, start=START)
    print(f"{name}: {result.status} at {result.x.round(6)} after {result.iterations} iterations")
    axes.fill(*zip(*CORNERS, strict=True), color="0.93", edgecolor="0.4")
    axes.plot(*path.T, color="0.3", linestyle="--", label="central path")
    axes.plot(*np.array([*traced.trail, result.x]).T, marker=".", label="iterates")
    axes.set(title=f"{name}, {result.iterations} iterations", aspect="equal")
figure.axes[0].legend(loc="upper right", frameon=False)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "central_path.png")
