import pytest

import ipm
import kkt
from ipm.log import IterationLog


@pytest.mark.parametrize("presolve", [True, False])
def test_wide_data_show_their_ranges_once(capsys, presolve):
    problem = ipm.QP([[2, 0], [0, 3e4]], [1, -50], [[1e-7, 200]], 4, upper=[1e3, 9])
    ipm.solve(problem, verbose=True, presolve=presolve)
    _, after = capsys.readouterr().err.split("The data span many orders of magnitude:\n")
    assert after.splitlines()[:5] == [
        "  matrix         1e-07 to 2e+02",
        "  costs          1e+00 to 5e+01",
        "  quadratic      2e+00 to 3e+04",
        "  row bounds     4e+00 to 4e+00",
        "  column bounds  9e+00 to 1e+03",
    ]


def test_the_ranges_are_shown_without_any_iteration(capsys):
    assert ipm.solve(ipm.LP([1e-9, 1]), verbose=True).iterations == 0
    assert "costs  1e-09 to 1e+00" in capsys.readouterr().err


def test_narrow_data_show_none(capsys):
    ipm.solve(ipm.LP([1, 2], [[1, 100]], 1), verbose=True)
    assert "orders of magnitude" not in capsys.readouterr().err


def test_a_restart_is_announced_on_a_line_of_its_own(capsys):
    log, choice = IterationLog(None), kkt.Choice("normal", "dense", "natural", "It is small.")
    log.begin("cold start", "the iterates stalled", choice)
    assert capsys.readouterr().err.startswith("\nRestarting, as the iterates stalled.\n")
