from ipm.models._linear import Conditions
from ipm.models.model import Measures
from ipm.models.point import Point
from linsolve.arrays import Floats

class Regulariser:
    level: float
    dual_level: float
    def diagonals(self, point: Point, mu: float, fell_short: bool) -> tuple[Floats, Floats]: ...

def allowed_error(residual: float, gap: float, toward_ray: bool = True) -> float: ...
def error_weights(
    point: Point, conditions: Conditions, now: Measures, gap: float, toward_ray: bool
) -> Floats: ...
