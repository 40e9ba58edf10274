"""The answers of `describe`."""

from fslogic.formats.json_writer import finding_json
from fslogic.queries.describe.describe import Contrasts, NaturalClass
from fslogic.render.answers.page import Page
from fslogic.render.text import counted

#: How many intruders are named in words. JSON has them all.
_NAMED = 60


def say(page: Page, answer: NaturalClass | Contrasts) -> None:
    page.findings(answer.findings, err=True)
    if isinstance(answer, Contrasts):
        _say_contrasts(page, answer)
    elif answer:
        page.say(str(answer.description))
    else:
        more = len(answer.intruders) - _NAMED
        page.say(f"no natural class: what these share also fits {counted(len(answer.intruders), 'other row')}", "bad")
        page.say(f"  intruders: {' '.join(answer.intruders[:_NAMED])}" + f" and {more:,} more" * (more > 0))
        page.say(f"  closest class: {answer.closest}")
    if answer.at_least is not None:
        claim, unit = ("smallest", "feature") if isinstance(answer, Contrasts) else ("shortest", "part")
        least = counted(answer.at_least, unit)
        page.note(
            f"the best that was found, but not proved {claim}: the solver gave up, and any needs at least {least}"
        )


def _say_contrasts(page: Page, answer: Contrasts) -> None:
    if not answer.features:
        page.say("no feature is needed, since no two rows differ")
        return
    needed, total = len(answer.features), counted(len(answer.features) + len(answer.others), "feature")
    page.say(f"{needed:,} of {total} keep{'s' * (needed == 1)} the {answer.distinct:,} different rows apart", "good")
    page.say(f"  enough: {', '.join(answer.features)}")
    if answer.others:
        page.say(f"  then redundant: {', '.join(answer.others)}")


def as_json(answer: NaturalClass | Contrasts) -> dict[str, object]:
    findings = [finding_json(finding) for finding in answer.findings]
    if isinstance(answer, Contrasts):
        return {
            "features": list(answer.features),
            "others": list(answer.others),
            "indistinguishable": [list(group) for group in answer.indistinguishable],
            "distinct": answer.distinct,
            "at_least": answer.at_least,
            "findings": findings,
        }
    return {
        "description": answer.description and str(answer.description),
        "intruders": list(answer.intruders),
        "closest": str(answer.closest),
        "at_least": answer.at_least,
        "findings": findings,
    }
