"""What import-linter cannot hold."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path
from pkgutil import resolve_name

SOURCE = Path(__file__).parent.parent / "fslogic"
TREES = {
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts): ast.parse(path.read_bytes())
    for path in SOURCE.rglob("*.py")
}


def test_no_two_classes_share_a_name():
    classes = [node for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)]
    assert [name for name, times in Counter(node.name.lstrip("_") for node in classes).items() if times > 1] == []


def test_no_modules_import_each_other_even_late():
    def imported(tree):
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                yield from {node.module, *(f"{node.module}.{each.name}" for each in node.names)} & TREES.keys()

    order = TopologicalSorter({name: set(imported(tree)) for name, tree in TREES.items()}).static_order()
    assert len(list(order)) == len(TREES)


def test_what_the_architecture_page_names_exists():
    page = (SOURCE.parent / "docs" / "architecture.md").read_text(encoding="utf-8")
    packages = {path.parent.name for path in SOURCE.glob("*/__init__.py")}
    assert set(re.findall(r"^\| `(\w+)` \|.*\|.*\|$", page, re.MULTILINE)) == packages
    names = re.findall(r"`(\w+/[\w/.]*)`", page)
    assert len(names) > 40
    for name in names:
        if name.partition("/")[0] in packages:
            resolve_name("fslogic." + name.replace("/", "."))
        else:
            assert (SOURCE.parent / name).exists(), name
