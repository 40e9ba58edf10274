import pytest

import fslogic
from fslogic.formats import registry
from fslogic.formats.sources import Reader
from fslogic.schema.schema import Schema


def test_readers_stay_in_the_package_of_formats():
    for each in registry.FORMATS:
        for role in ("read", "read_declarations"):
            assert not getattr(each, role) or each.function(role).__module__.startswith("fslogic.formats.")


@pytest.mark.parametrize("name", registry.names("write"))
def test_each_writer_of_structures(name):
    value = fslogic.parse("noun[case=dative]")
    assert "dative" in "".join(registry.write(name, "write", [value], columns=None))
    assert "dative" in "".join(registry.write(name, "write_one", value, report=print))


@pytest.mark.parametrize("name", registry.names("write_declarations"))
def test_each_writer_of_declarations(name, tmp_path):
    (tmp_path / "a.fsl").write_text("type noun\n  required case: dative | genitive\n")
    schema = Schema(Reader().declarations([str(tmp_path / "a.fsl")]))
    assert "dative" in "".join(registry.write(name, "write_declarations", schema, report=print, type_name="noun"))


def test_the_longest_ending_that_can_do_the_job_decides(monkeypatch):
    added = registry.Format("ace", ("config.tdl",), read_declarations="formats.ace:declarations")
    monkeypatch.setattr(registry, "FORMATS", (added, *registry.FORMATS))
    assert registry.of_file("erg/Config.tdl.gz", "read_declarations") is added
    assert registry.of_file("erg/config.tdl", "read").name == "tdl"
    assert registry.of_file("a.json", "read") is None


def test_the_format_of_a_file_to_write():
    names = ["a.xml.gz", "a.tex", "a.matrix", "a.smt2", "json"]
    assert [registry.of_output(name) for name in names] == ["tei", "latex", "matrix", "smtlib", ""]


def test_a_format_that_cannot_do_the_job_is_refused():
    with pytest.raises(fslogic.InputError, match="choose from text"):
        registry.named("smtlib", "write")
