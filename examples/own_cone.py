"""A cone of your own, from its barrier: the geometric mean of three numbers is at least |t|."""

import numpy as np

import ipm


class GeometricMean(ipm.cones.BarrierCone):
    """F(u, t) = -log(mean² - t²) - ⅔ Σ log uᵢ, where mean = (u₀u₁u₂)^⅓."""

    def interior(self):
        return np.array([1.0, 1.0, 1.0, 0.0])

    def contains(self, v):
        return v[:3].min() > 0 and v[:3].prod() > abs(v[3]) ** 3

    def dual_contains(self, z):
        return self.contains(z * [3, 3, 3, 1])

    def gradient(self, v):
        square = v[:3].prod() ** (2 / 3)
        room = square - v[3] ** 2
        return np.append(-2 / 3 * (square / room + 1) / v[:3], 2 * v[3] / room)

    def hessian(self, v):
        square, a = v[:3].prod() ** (2 / 3), np.append(2 / 3 / v[:3], 0)
        room, slope = square - v[3] ** 2, square * a - [0, 0, 0, 2 * v[3]]
        diagonal = np.append(2 / 3 * (square / room + 1) / v[:3] ** 2, 2 / room)
        return np.outer(slope, slope) / room**2 - square / room * np.outer(a, a) + np.diag(diagonal)


ipm.cones.check_cone(GeometricMean())
# The box of largest volume whose sides satisfy u₀ + 2u₁ + 4u₂ <= 6.
A = np.vstack([-np.eye(4), [1, 2, 4, 0]])
cones = [GeometricMean(), ipm.cones.Nonnegative(1)]
result = ipm.solve(ipm.ConicProgram([0, 0, 0, 1], A, [0, 0, 0, 0, 6], cones, maximize=True))
print(result.status, result.x.round(3))
