import ipm
from ipm.methods import Move


class FixedSigma:
    def step(self, model, point):
        target = model.cone.centring(point, 0.1 * model.cone.mu(point))
        direction = model.direction(point, target, reduction=1.0)
        return Move(direction, model.cone.interior_steps(point, direction))


result = ipm.solve(ipm.LP([1, 2], [[1, 1]], 1), algorithm=FixedSigma(), presolve=False)
