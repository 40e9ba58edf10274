"""The answer of `rules`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fslogic.formats.json_writer import finding_json, place_json, reason_json
from fslogic.model.findings import Finding
from fslogic.queries.explain import listing
from fslogic.queries.rules.rules import Daughter, FedRule, Feeding
from fslogic.render.answers.page import Page
from fslogic.render.text import counted

#: So many names of feeders are shown, and so many findings of one kind.
_NAMES, _ALIKE = 4, 10


def say(page: Page, result: Feeding) -> None:
    for name, rule in result.rules.items():
        page.say(f"{name} ({', '.join(filter(None, [rule.status, rule.affix]))})", "strong")
        for position, daughter in enumerate(rule.daughters, 1):
            page.say(f"  daughter {position} can take {feeders(daughter, page.full)}")
        if not rule.daughters:
            page.say("  ARGS has no item, so it has no daughter")
    page.findings(_shown(result.findings, page.full))
    rules = result.rules.values()
    dead, alone = sum(rule.dead for rule in rules), sum(rule.feeds_itself for rule in rules)
    in_rings = sum(bool(rule.ring) for rule in rules)
    if result.lacking:
        page.say("the grammar may not be whole, so no rule is called dead for certain:", "warn")
        page.reasons(result.lacking)
    tally = f"{dead:,} {'may be ' * bool(result.lacking and dead)}dead, {alone:,} can feed "
    tally += "itself" if alone == 1 else "themselves"
    tally += f" alone, {in_rings:,} in a ring" if in_rings else ""
    page.say(f"{counted(len(rules), 'rule')}, tried with {entries(result.entries)}: {tally}", "strong")


def entries(number: int) -> str:
    return "1 entry" if number == 1 else f"{number:,} entries"


def feeders(daughter: Daughter, full: bool) -> str:
    def named(count: str, names: Sequence[str]) -> str:
        return f"{count} ({listing(names, most=len(names) if full else _NAMES)})" if names else ""

    known = named(entries(len(daughter.entries)), daughter.entries)
    known = " and ".join(filter(None, [known, named(counted(len(daughter.rules), "rule"), daughter.rules)]))
    return (
        ", and ".join(filter(None, [known, named(f"perhaps {len(daughter.unknown):,}", daughter.unknown)])) or "nothing"
    )


def _shown(findings: Sequence[Finding], full: bool) -> Iterator[Finding]:
    """The first few of each kind. Advice on dead rules is given once."""
    totals, seen = Counter(finding.code for finding in findings), Counter[str]()
    for finding in findings:
        code = finding.code
        seen[code] += 1
        if full or seen[code] <= _ALIKE or totals[code] == _ALIKE + 1:
            yield replace(finding, hint=None) if seen[code] > 1 and code == "dead-rule" else finding
        elif seen[code] == _ALIKE + 1:
            yield Finding(code, finding.severity, f"and {totals[code] - _ALIKE:,} more of this kind; --full lists all")


def as_json(result: Feeding, full: bool) -> dict[str, object]:
    return {
        "rules": {name: _json(rule, full) for name, rule in result.rules.items()},
        "entries": result.entries,
        "lacking": [reason_json(reason) for reason in result.lacking],
        "findings": [finding_json(finding) for finding in result.findings],
    }


def _json(rule: FedRule, full: bool) -> dict[str, object]:
    daughters = [
        {"path": each.path, "rules": list(each.rules), "entries": len(each.entries), "unknown": list(each.unknown)}
        | ({"entry_names": list(each.entries)} if full else {})
        for each in rule.daughters
    ]
    return {
        "status": rule.status,
        **place_json(rule.place),
        "affix": rule.affix,
        "daughters": daughters,
        "dead": rule.dead,
        "feeds_itself": rule.feeds_itself,
        "ring": list(rule.ring),
    }
