import numpy as np
import pytest

from linsolve.backends.dense import Dense
from linsolve.testing import check_backend


class SinglePrecision(Dense):
    def _solve(self, rhs):
        return super()._solve(rhs).astype(np.float32).astype(float)


def test_the_tolerance_decides():
    check_backend(SinglePrecision, tolerance=1e-5)
    with pytest.raises(AssertionError, match="the residual is"):
        check_backend(SinglePrecision)


@pytest.mark.parametrize("tolerance", [0, -1, np.nan, np.inf])
def test_a_bad_tolerance_is_not_blamed_on_the_backend(tolerance):
    with pytest.raises(ValueError, match="tolerance must be"):
        check_backend(Dense, tolerance=tolerance)
