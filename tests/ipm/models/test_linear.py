import numpy as np
import pytest

import kkt
from ipm.models.linear import LinearModel
from ipm.models.standard_form import StandardForm
from ipm.scaling.units import find_units
from tests.problems import planted_lp


@pytest.mark.parametrize("formulation", kkt.FORMULATIONS)
def test_a_direction_agrees_with_a_dense_solve_of_the_unreduced_system(formulation):
    problem, _ = planted_lp(3, 8, 20, 0.6)
    form = StandardForm(problem, find_units(problem))
    how = {"formulation": formulation, "bound_columns": form.bounds.columns}
    model = LinearModel(form, kkt.choose(form.A, form.free, **how))
    point = model.start()
    model.measure(point)
    model.factor(point)
    target = model.cone.centring(point, 0.3)

    A, (columns, signs, bounds) = form.A.toarray(), form.bounds
    n, m, p = point.shape
    E, zeros = np.eye(n)[columns] * signs[:, None], np.zeros
    jacobian = np.block(
        [
            [A, zeros((m, 2 * p + m))],
            [zeros((n, n + p)), A.T, E.T],
            [E, -np.eye(p), zeros((p, m + p))],
            [zeros((p, n)), np.diag(point.z), zeros((p, m)), np.diag(point.s)],
        ]
    )
    residuals = np.r_[form.b, form.c, signs * bounds] - jacobian[:-p] @ point.values
    expected = np.linalg.solve(jacobian, np.r_[0.7 * residuals, target])
    assert model.direction(point, target, 0.7).values == pytest.approx(expected, abs=1e-4)
