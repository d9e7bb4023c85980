import numpy as np
import pytest
import scipy.sparse as sp

from ipm.formats import read

highspy = pytest.importorskip("highspy")


@pytest.mark.parametrize("pattern", ["netlib/*.mps*", "maros-meszaros/[dgq]*.qps*"])
def test_public_files_are_read_as_highs_reads_them(public, tmp_path, pattern):
    # HiGHS takes the RHS set of dpklo1 for the row of the same name.
    paths = [path for path in public(pattern) if not path.name.startswith("dpklo1")]
    assert paths
    for path in paths:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        alias = tmp_path / path.name.replace(".qps", ".mps")  # the extension that it knows
        alias.symlink_to(path.resolve())
        highs.readModel(str(alias))
        theirs, ours = highs.getLp(), read(path)
        for attribute, expected in {
            "c": theirs.col_cost_,
            "offset": theirs.offset_,
            "lower": theirs.col_lower_,
            "upper": theirs.col_upper_,
            "row_lower": theirs.row_lower_,
            "row_upper": theirs.row_upper_,
            "row_names": theirs.row_names_,
            "column_names": theirs.col_names_,
        }.items():
            assert np.array_equal(getattr(ours, attribute), expected), (path.name, attribute)
        matrix = theirs.a_matrix_
        expected = sp.csc_array((matrix.value_, matrix.index_, matrix.start_), ours.A.shape)
        assert (ours.A - expected).count_nonzero() == 0, path.name
        model = highs.getModel()
        if (held := model.hessian_).dim_:
            expected = sp.csc_array((held.value_, held.index_, held.start_), ours.Q.shape)
            assert (sp.tril(ours.Q) - expected).count_nonzero() == 0, path.name
        else:
            assert ours.Q is None, path.name
