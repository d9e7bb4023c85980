import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# A background job ignores Ctrl-C, and so would its children; several tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of public problem sets."""
    folder = os.environ.get("IPM_DATA")
    if not folder:
        pytest.skip("IPM_DATA does not name a folder of public problem sets")
    return Path(folder)


@pytest.fixture(scope="session")
def public(data):
    """Find the public files that match a pattern, or skip: a user may fetch only some sets."""

    def find(pattern):
        paths = sorted(data.glob(pattern))
        if not paths:
            pytest.skip(f"IPM_DATA has no {pattern}; `ipm datasets fetch` gets it")
        return paths

    return find


@pytest.fixture(scope="module")
def cluster():
    """A Dask cluster of one worker, on the loopback address."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        yield cluster
