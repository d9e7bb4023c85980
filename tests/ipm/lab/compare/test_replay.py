import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import ipm
from ipm.lab.compare.matrices import read_system
from ipm.lab.compare.replay import backward_error, replay


@pytest.fixture
def write(tmp_path):
    def write(rows, **keywords):
        scipy.io.mmwrite(tmp_path / "m.mtx", sp.coo_array(np.array(rows)), **keywords)
        return tmp_path / "m.mtx"

    return write


@pytest.mark.parametrize(
    ("rows", "kind"),
    [
        ([[2, 1], [1, 2]], "definite"),
        ([[-2, 5], [5, 2]], "quasidefinite"),
        ([[1, 5], [5, 1]], "indefinite"),
        ([[0, 1], [1, 1]], "indefinite"),
        ([[0, 1], [3, 1]], "unsymmetric"),
    ],
)
def test_the_kind_of_any_square_matrix_is_found(write, rows, kind):
    system = read_system(write(rows, comment=" kind: structural problem"))
    assert system.pattern.kind == kind
    figures = replay(system, ipm.Options(backend="superlu"))
    assert figures["verified"]
    assert figures["residuals"]["backward_error"] < 1e-15


def test_a_stated_kind_is_used(write):
    system = read_system(write([[2, 1], [1, 2]], comment=" kind: indefinite"))
    assert replay(system, ipm.Options(backend="qdldl"))["status"] == "unsupported"
    system = read_system(write([[1, 5], [5, 1]], comment=" kind: definite"))
    assert replay(system, ipm.Options(backend="dense"))["status"] == "numerical_error"


@pytest.mark.parametrize("version", ["2", "0", "1.5"])
def test_a_dump_of_an_unknown_version_is_refused(write, version):
    assert list(read_system(write([[2]], comment=" ipmkit-kkt 1")).values) == [2]
    with pytest.raises(ipm.InputError, match=f"m.mtx: .* version '{version}'.* upgrade ipmkit"):
        read_system(write([[2]], comment=f" ipmkit-kkt {version}"))


def test_an_unstable_factorisation_is_not_verified(write):
    system = read_system(write([[-1e-17, 1], [1, 1e-17]], comment=" kind: quasidefinite"))
    figures = replay(system, ipm.Options(backend="qdldl"))
    assert (figures["status"], figures["verified"]) == ("inaccurate", False)


def test_backward_error(write):
    system = read_system(write([[2, 1], [1, 2]]))
    assert backward_error(system, np.array([1.0, 2.0])) == pytest.approx(2 / 9)
    assert backward_error(system, np.array([1.0, np.nan])) == np.inf


@pytest.mark.parametrize(
    ("rows", "words"),
    [([[1, 2]], "square"), ([[1j]], "real"), ([[np.nan]], "finite"), ([[1, 2], [0, 1]], "not sym")],
)
def test_a_bad_matrix_is_named(write, rows, words):
    with pytest.raises(ipm.InputError, match=f"m.mtx: .*{words}"):
        read_system(write(rows, comment=" kind: definite"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_matrix_saved_on_windows(write, encoding):
    path = write([[2, 1], [1, 3]], comment=" kind: indefinite")
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    system = read_system(path)
    assert (system.pattern.kind, list(system.values)) == ("indefinite", [2, 1, 3])
