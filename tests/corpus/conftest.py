import pytest

from tests.corpus import TAGSET


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder with `tagset.fsl`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tagset.fsl").write_text(TAGSET)
    return tmp_path
