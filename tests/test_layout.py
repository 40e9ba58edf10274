"""What import-linter cannot hold."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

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
