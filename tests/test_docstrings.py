"""Every example in a docstring gives the output that it shows, and every package opens with one."""

import ast
import doctest
import importlib
from pathlib import Path

import pytest

SOURCE = Path(__file__).parent.parent / "fslogic"
WITH_EXAMPLES = [path for path in sorted(SOURCE.rglob("*.py")) if b">>> " in path.read_bytes()]


def module_name(path):
    return ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")


@pytest.mark.parametrize("name", [module_name(path) for path in WITH_EXAMPLES])
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(name), verbose=False, optionflags=doctest.ELLIPSIS)
    assert attempted
    assert not failed


def test_each_package_opens_with_an_example():
    openings = {
        module_name(path): ast.get_docstring(ast.parse(path.read_bytes())) for path in SOURCE.rglob("__init__.py")
    }
    assert [name for name, text in openings.items() if ">>> " not in (text or "")] == []
