"""Questions about the declarations themselves: `check`, `prove` and `diff`."""

from __future__ import annotations

import os
from collections.abc import Collection
from typing import TYPE_CHECKING

from fslogic.api.core import Core

if TYPE_CHECKING:
    from fslogic.model.declarations import Rule
    from fslogic.queries.check.check import CheckResult
    from fslogic.queries.diff.diff import Difference
    from fslogic.queries.prove import Proof

Files = tuple[str, ...]


def check(core: Core, ignore: Collection[str]) -> CheckResult:
    """Declarations with faults are not refused, since it lists them."""
    from fslogic.queries.check.check import check

    return check(core.schema, ignore, progress=core.caller.progress)


def apart(files: Files, project: Files) -> list[Files]:
    """The system of each file, whichever others are named: the project's, if it is part of that, or else itself."""
    parts = {os.path.realpath(file) for file in project}
    return list(dict.fromkeys(project if os.path.realpath(file) in parts else (file,) for file in files))


def prove(core: Core, type: str, rule: str) -> tuple[Rule, Proof]:
    """The claim as it is read, and the answer to it."""
    from fslogic.formats.notation import parse_rule
    from fslogic.queries.prove import prove

    schema, claim = core.sound(), parse_rule(rule)
    return claim, prove(schema, type, claim, abridge=core.abridges)


def diff(old: Core, new: Core) -> Difference:
    from fslogic.queries.diff.diff import diff

    return diff(old.sound(), new.sound(), abridge=new.abridges)
