import pytest

from tests.support.scores import project

PIECE = "= a\n[p.0] 1:h100 h110\n= b\n[p.0] 1:h200 h210\n"


@pytest.fixture
def piece(tmp_path):
    """A one-second loop of 100, 110, 200 and 210 Hz, in a folder of its own."""
    path = project(tmp_path / "project", PIECE)
    path.with_name("syntoniqd.yaml").write_text("keyboard:\n  enabled: false\n")
    return path
