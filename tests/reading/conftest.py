import pytest


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Each test works in an empty folder, inside one that its documents may not read."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
