import pytest

import ipm
from tests.problems import assert_optimal

#: From SoPlex's table of Netlib's optimal values.
OPTIMA = {
    "afiro": -464.75314285714285,
    "ganges": -109585.73612927811,
    "greenbea": -72555248.12984599,
    "perold": -9380.755278235161,
    "scfxm2": 36660.261564998815,
    "share1b": -76589.31857918568,
}


@pytest.mark.parametrize("name", OPTIMA)
def test_netlib(public, name):
    problem = ipm.read(*public(f"netlib/{name}.mps.gz"))
    assert_optimal(problem, ipm.solve(problem), OPTIMA[name])
