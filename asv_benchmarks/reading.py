"""Reading an LP file: the time beside HiGHS's, and the memory for each byte of text."""

import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np
import scipy.sparse as sp

import ipm


def write_transport(columns: int, path: Path) -> None:
    size = round(columns**0.5)
    each, ones = sp.eye_array(size), np.ones((1, size))
    A = sp.vstack([sp.kron(each, ones), sp.kron(ones, each)])
    costs = np.random.default_rng(0).integers(100, 9999, size**2) / 100
    lower, upper = np.repeat([-np.inf, 10], size), np.repeat([12, np.inf], size)
    ipm.write(ipm.LP(costs, A, lower, upper), path)


class ReadLP:
    params, param_names, timeout = ([40_000, 400_000],), ("columns",), 300

    def setup(self, columns: int) -> None:
        self.folder = TemporaryDirectory()
        self.path = Path(self.folder.name, "transport.lp")
        write_transport(columns, self.path)

    def teardown(self, columns: int) -> None:
        self.folder.cleanup()

    def time_read(self, columns: int) -> None:
        ipm.read(self.path)

    def track_time_over_highs(self, columns: int) -> float:
        import highspy

        ours, theirs = [], []
        for _ in range(3):
            peer = highspy.Highs()
            peer.silent()
            start = process_time()
            ipm.read(self.path)
            middle = process_time()
            peer.readModel(str(self.path))
            ours.append(middle - start)
            theirs.append(process_time() - middle)
        return min(ours) / min(theirs)

    def track_peak_bytes_per_byte(self, columns: int) -> float:
        tracemalloc.start()
        ipm.read(self.path)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak / self.path.stat().st_size
