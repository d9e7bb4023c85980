"""The problems and commands behind the stored files."""

from math import inf

import numpy as np

import ipm

#: Its names, range, free row and integer column need the comments of a written MPS or LP file.
AWKWARD = ipm.QP(
    [[-2, 1], [1, -4]],
    [1 / 3, 2],
    [[1, 1], [1, -1], [3, 0]],
    row_lower=[0.1, -inf, -inf],
    row_upper=[0.3, 5, inf],
    lower=[-inf, -1],
    upper=[4, 7],
    offset=1.5,
    maximize=True,
    row_names=["a range", "limit", "free"],
    column_names=["x[1]", "2nd"],
    integer=[False, True],
)
#: Minimise C•X + 2t with trace X + t = 1 and t = -1: X has trace 2, and the optimum is 0.
SEMIDEFINITE = ipm.SDP(
    [np.array([[2, 1], [1, 2]]), np.array([2])],
    [[np.eye(2), np.array([1])], [np.zeros((2, 2)), np.array([1])]],
    [1, -1],
    free=[1],
)
CONFLICT = ipm.LP([1, 1], [[1, 1]], 3, upper=1, row_names=["demand"], column_names=["x", "y"])
#: Each differs from its default.
SETTINGS = {
    "algorithm": "long-step",
    "neighbourhood": "infinity",
    "homogeneous": True,
    "correctors": 3,
    "direction": "nt",
    "tolerance": 1e-6,
    "max_iterations": 77,
    "time_limit": 12.5,
    "presolve": False,
    "crossover": True,
    "finite_termination": True,
    "relax": True,
    "check_derivatives": True,
    "verbose": True,
    "formulation": "augmented",
    "dump_kkt": "systems",
    "backend": "qdldl",
    "ordering": "natural",
    "threads": 1,
}
#: Each command, and the file that its standard output goes to.
COMMANDS = {
    "solve bakery.mps -q -o interior.json": None,
    "solve bakery.mps -q -o interior.csv --json": "solve.json",
    "solve bakery.mps -q -o vertex.json --write-basis bakery.bas": None,
    "solve bakery.mps -q -o vertex.csv --write-sensitivity sensitivity.csv": None,
    "solve bakery.mps -q --sensitivity --json": "solve-sensitivity.json",
    "solve conflict.mps -q -o ray.json --explain --json": "solve-explain.json",
    "solve conflict.mps -q -o ray.csv": None,
    "solve blocks.dat-s -q -o blocks.json --json": "solve-blocks.json",
    "solve blocks.dat-s -q -o blocks.csv": None,
    "inspect bakery.mps --json": "inspect.json",
    "inspect blocks.dat-s --json": "inspect-blocks.json",
    "compare bakery.mps -q --backend qdldl,dense --repeats 1 --results comparison.jsonl"
    " --csv runs.csv --summary-csv summary.csv": None,
    "model.nl -AMPL verbose=0 crossover=1": None,
}
