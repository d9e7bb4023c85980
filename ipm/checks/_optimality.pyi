from ipm.problems import Program
from ipm.scaling.units import Units
from linsolve.arrays import Floats, Mask

def measure(
    problem: Program, x: Floats, y: Floats, tolerance: float, inactive: Mask | None, units: Units
) -> tuple[tuple[Floats, Floats, Floats, float], tuple[float, float, float]]: ...
