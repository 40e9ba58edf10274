"""What `-o` may and may not replace."""

import gzip
import json
import os
import subprocess
from pathlib import Path

import pytest

from tests.cli.running import COMMAND, fslogic

FILES = {
    "fsd.xml": '<fsdDecl><fsDecl xml:id="t" type="t"><fDecl name="a"><vRange><symbol value="x"/></vRange></fDecl>'
    "</fsDecl></fsdDecl>",
    "lib.xml": '<fLib><f xml:id="a" name="a"><symbol value="x"/></f></fLib>',
    "copy.xml": '<fLib><f xml:id="a" name="a"><symbol value="x"/></f></fLib>',
    "part.xml": '<fs type="t"/>',
    "fslogic.toml": 'map = { "https://example.org/lib.xml" = "copy.xml" }',
    "doc.xml": '<TEI xmlns:xi="http://www.w3.org/2001/XInclude"><teiHeader><fsdDecl>'
    '<fsdLink type="t" target="fsd.xml#t"/></fsdDecl></teiHeader><text><xi:include href="part.xml"/>'
    '<fs type="t" feats="lib.xml#a"/><fs type="t" feats="https://example.org/lib.xml#a"/></text></TEI>',
    "plain.xml": "<fs/>",
    "broken.xml": "<fs>",
}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")
    for name, text in FILES.items():
        Path(name).write_text(text)


def refused(*arguments):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    code, _, err = fslogic(*arguments)
    assert (code, {path: path.read_bytes() for path in Path().iterdir()}) == (2, before)
    return err


@pytest.mark.parametrize("command", [["validate"], ["extend"], ["report", "doc.xml"]])
@pytest.mark.parametrize("name", ["fsd.xml", "lib.xml", "copy.xml", "part.xml", "fslogic.toml"])
def test_a_file_that_an_input_leads_to_is_refused(command, name):
    assert "would be lost" in refused(*command, "doc.xml", "-o", name)


@pytest.mark.skipif(os.name != "posix", reason="links need privileges")
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_is_seen_through(link):
    link("lib.xml", "other")
    assert "would be lost" in refused("validate", "doc.xml", "-o", "other")


def test_what_a_worker_reads_is_refused():
    assert "would be lost" in refused("validate", "doc.xml", "plain.xml", "--jobs", "2", "-o", "lib.xml")


def test_an_included_part_of_a_grammar_is_refused():
    pytest.importorskip("delphin")
    Path("top.tdl").write_text(':begin :type.\n:include "types".\n:end :type.\n')
    Path("types.tdl").write_text("a := *top*.\n")
    assert "would be lost" in refused("check", "top.tdl", "-o", "types.tdl")


@pytest.mark.skipif(not os.path.exists("/dev/stdin"), reason="standard input has no path")
def test_the_file_behind_standard_input_is_refused():
    with open("plain.xml") as stream:
        assert subprocess.run([*COMMAND, "validate", "-", "-o", "plain.xml"], stdin=stream).returncode == 2
    assert Path("plain.xml").read_text() == "<fs/>"


@pytest.mark.parametrize("command", [["validate", "doc.xml"], ["extend", "plain.xml"]])
def test_a_read_only_file_is_refused(command):
    os.chmod("plain.xml", 0o444)
    assert "read-only" in refused(*command, "-o", "plain.xml")


@pytest.mark.parametrize("command", [["infer", "doc.xml", "broken.xml"], ["validate", "doc.xml", "broken.xml"]])
def test_a_failed_run_leaves_the_old_file(command):
    Path("old").write_text("before")
    assert "left as it was" in refused(*command, "-o", "old")


def test_a_document_without_structures_replaces_nothing():
    Path("none.xml").write_text("<p/>")
    assert "no feature structure" in refused("extend", "none.xml", "-o", "plain.xml")


def test_gzip_in_the_format_of_the_ending_before_it():
    assert fslogic("validate", "doc.xml", "-o", "out.JSON.gz").exit_code == 0
    assert json.loads(gzip.decompress(Path("out.JSON.gz").read_bytes()))
    assert fslogic("extend", "plain.xml", "-o", "out.xml.gz").exit_code == 0
    assert fslogic("extend", "out.xml.gz", "-o", "out.xml.gz").exit_code == 0
    assert gzip.decompress(Path("out.xml.gz").read_bytes()) == b"<fs/>"
    assert fslogic("unify", "[a=x]", "[a=y]", "-o", "none.gz").exit_code == 1
    assert not Path("none.gz").exists()
