import shutil
from pathlib import Path

import pytest

from tests.server import Server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """One with the default limits, for tests that leave it as they found it."""
    with Server(tmp_path_factory.mktemp("server") / "jobs") as running:
        yield running


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The working folder, which holds bakery.mps."""
    shutil.copy(Path(__file__).parents[3] / "examples" / "bakery.mps", tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("IPM_TOKEN", raising=False)
    return tmp_path
