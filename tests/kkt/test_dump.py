import shutil

import numpy as np
import pytest
from scipy.io import mmread

import ipm
import kkt
from linsolve.backends.dense import Dense
from tests.problems import planted_lp

PROBLEM, _ = planted_lp(1, 12, 20)


@pytest.mark.parametrize("formulation", kkt.FORMULATIONS)
def test_the_files_hold_what_the_backend_was_given(formulation, tmp_path):
    given = []

    class Recording(Dense):
        def factor(self, values):
            info = super().factor(values)
            given.append([self._pattern.kind, self._pattern.matrix(values).toarray()])
            return info

        def solve(self, rhs):
            given[-1].append(rhs.copy())
            return super().solve(rhs)

    folder = tmp_path / "new" / "folder"
    ipm.solve(
        PROBLEM, formulation=formulation, backend=Recording, dump_kkt=folder, max_iterations=3
    )
    assert len(list(folder.iterdir())) == 2 * len(given) == 8
    for number, (kind, matrix, rhs, *_) in enumerate(given):
        path = folder / f"kkt-{number:03}.mtx"
        assert f"\n% ipmkit-kkt 1\n% kind: {kind}\n" in path.read_text()
        assert np.array_equal(mmread(path).toarray(), matrix)
        assert np.array_equal(mmread(folder / f"kkt-{number:03}-rhs.mtx").ravel(), rhs)


def test_nothing_in_the_folder_is_overwritten(tmp_path):
    (tmp_path / "kkt-998-rhs.mtx").write_text("mine")
    for _ in range(2):
        ipm.solve(PROBLEM, dump_kkt=tmp_path, max_iterations=1)
    matrices = {path.name for path in tmp_path.glob("*[0-9].mtx")}
    assert matrices == {f"kkt-{number}.mtx" for number in range(999, 1003)}
    assert (tmp_path / "kkt-998-rhs.mtx").read_text() == "mine"


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(ipm.InputError, match="taken: it is not a folder"):
        ipm.solve(PROBLEM, dump_kkt=tmp_path / "taken")


def test_a_failed_write_is_not_blamed_on_the_backend(tmp_path):
    class Removing(Dense):
        def factor(self, values):
            shutil.rmtree(tmp_path / "gone")
            return super().factor(values)

    with pytest.raises(ipm.InputError, match=r"cannot dump .*gone"):
        ipm.solve(PROBLEM, backend=Removing, dump_kkt=tmp_path / "gone")
