"""The answer of `infer` in JSON, and what is said beside the declarations in any other format."""

from collections import Counter
from collections.abc import Sequence

from fslogic.corpus.infer.exceptions import EXCEPTION
from fslogic.corpus.infer.infer import Inference
from fslogic.corpus.infer.rules import Proposal
from fslogic.formats.convert import declarations_json
from fslogic.formats.json_writer import finding_json
from fslogic.model.findings import Finding
from fslogic.render.text import counted

#: How many exceptions a terminal gets: in all, and of those that have the same words.
_SHOWN, _ALIKE = 10, 2


def as_json(result: Inference) -> dict[str, object]:
    data = declarations_json(result.declarations)["types"]
    for name, proposals in result.proposals.items():
        data[name]["structures"] = result.totals[name]
        data[name]["rules"] = [_rule_json(each) for each in proposals if each.in_force]
        data[name]["suggestions"] = [_rule_json(each) for each in proposals if not each.in_force]
    return {"types": data, "findings": [finding_json(finding) for finding in result.findings]}


def _rule_json(each: Proposal) -> dict[str, object]:
    return {"id": None, "rule": str(each.rule), "support": each.cases, "broken": each.cases - each.obeying}


def parted(findings: Sequence[Finding]) -> tuple[list[Finding], list[Finding]]:
    """The other findings, and the exceptions."""
    return [each for each in findings if each.code != EXCEPTION], [each for each in findings if each.code == EXCEPTION]


def strongest(exceptions: Sequence[Finding]) -> list[Finding]:
    """As many as can be read on a screen or two, of many kinds."""
    if len(exceptions) <= _SHOWN:
        return list(exceptions)
    shown, alike = [], Counter[str]()
    for finding in exceptions:
        alike[finding.message] += 1
        if alike[finding.message] <= _ALIKE:
            shown.append(finding)
    return shown[:_SHOWN]


def summary(total: int, shown: int, result: Inference) -> str:
    text = counted(total, "exception") + (f", of which {shown} are shown; --full lists all" if shown < total else "")
    comments = [each for proposals in result.proposals.values() for each in proposals if not each.in_force]
    if not comments:
        return text
    # In whole thousandths, rounded up.
    needed = max(-(1000 * (each.obeying - each.cases) // each.cases) for each in comments) / 1000
    are = "is a comment" if len(comments) == 1 else "are comments"
    return (
        f"{text}. {counted(len(comments), 'rule')} {are} in the draft, which --tolerate {needed:g} would put in force"
    )
