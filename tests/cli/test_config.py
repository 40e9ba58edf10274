import shutil
from pathlib import Path

import pytest

from tests.cli.running import fslogic

UNFINISHED = "noun[case=dative]"


@pytest.fixture
def configure(tmp_path, monkeypatch):
    """Writes the fslogic.toml of a project, and works in a folder below it."""
    shutil.copy(Path(__file__).parents[2] / "examples" / "tagset.xml", tmp_path)
    (tmp_path / "texts").mkdir()
    monkeypatch.chdir(tmp_path / "texts")
    return lambda text: (tmp_path / "fslogic.toml").write_text(text, encoding="utf-8")


def test_paths_lead_from_the_file(configure):
    configure('fsd = "tagset.xml"')
    assert "1 completable" in fslogic("validate", UNFINISHED).stdout
    assert "noun: consistent" in fslogic("check").stdout
    assert "1 unchecked" in fslogic("validate", UNFINISHED, "--no-config").stdout


def test_the_command_line_wins(configure):
    configure('fsd = ["tagset.xml"]')
    Path("other.fsl").write_text("type noun\n  required case: dative\n")
    assert "1 valid" in fslogic("validate", UNFINISHED, "--fsd", "other.fsl").stdout


def test_a_section_holds_for_its_command_alone(configure):
    configure('fsd = "tagset.xml"\nignore = "missing-feature"\n[check]\nstrict = true\n')
    code, out, _ = fslogic("validate", UNFINISHED)
    assert (code, "missing-feature" in out) == (0, False)
    configure('fsd = "tagset.xml"\n[validate]\nstrict = true\n')
    assert fslogic("validate", UNFINISHED).exit_code == 1


def test_maps(configure):
    configure('[map]\n"https://example.org/tags?v=1/" = "texts/"\n')
    Path("library.xml").write_text('<fLib><f xml:id="x" name="a"><symbol value="b"/></f></fLib>')
    Path("text.xml").write_text('<fs feats="https://example.org/tags?v=1/library.xml#x"/>')
    assert fslogic("unify", "text.xml", "[]").stdout == "[a=b]\n"


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("fsd = ", "not TOML"),
        ('fds = "x"', "did you mean 'fsd'?"),
        ("[check]\nstrikt = true", "did you mean 'strict'?"),
        ('strict = "yes"', "'strict' must be true or false"),
        ("ignore = [1]", "a list of strings"),
        ("timeout = 0", "'timeout' must be"),
        ("jobs = -1", "'jobs' must be"),
    ],
)
def test_faults_name_the_file(configure, text, told):
    configure(text)
    code, _, err = fslogic("unify", "[]", "[]")
    assert (code, err.count("\n")) == (2, 1)
    assert "fslogic.toml: error: " in err
    assert told in err


def test_a_file_is_converted_as_it_is_whatever_the_project_validates_against(configure):
    configure('fsd = "tagset.xml"\ntype = "noun"\nstrict = true')
    Path("other.fsl").write_text("type other\n")
    assert fslogic("convert", "other.fsl", "--format", "fsl") == (0, "type other\n", "")


def test_settings_may_be_saved_as_utf16(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fslogic.toml").write_bytes("# é\r\nstrict = true\r\n".encode("utf-16"))
    assert fslogic("validate", "[a=x]").exit_code == 1
