from ipm.models.point import Point
from ipm.models.standard_form import StandardForm
from linsolve.arrays import Floats

class Conditions:
    dual_ray_error: float
    y_size: float
    primal_ray_error: float
    x_size: float
    def __init__(self, form: StandardForm) -> None: ...
    residuals: Floats
    sizes: Floats
    def measure(self, point: Point) -> tuple[float, float, float, float, float, float, float]: ...
    def right_hand_side(self, point: Point, share: float, target: Floats) -> Floats: ...
    def direction(self, point: Point, share: float, target: Floats, solution: Floats) -> Point: ...

def proximal(v: Floats, level: float) -> Floats: ...
def inverse_errors(
    x: Floats, y: Floats, size: Floats, dual: float, primal: float, gap: float
) -> Floats: ...
