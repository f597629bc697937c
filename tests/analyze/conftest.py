"""The command, as a fixture."""

import pytest
from analysing import analyzer


@pytest.fixture
def analyze(tmp_path, capsys):
    return analyzer(tmp_path, capsys)
