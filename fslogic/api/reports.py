"""One HTML page about a feature system, and about a corpus under it."""

from dataclasses import asdict
from functools import partial
from typing import NamedTuple

from fslogic.api import corpora, questions
from fslogic.api.core import Core, Misuse
from fslogic.corpus.coverage.coverage import coverage_by_type
from fslogic.counting.sizes import sizes
from fslogic.formats.files import display_name
from fslogic.model.errors import Undecided
from fslogic.model.options import Options
from fslogic.render.report import Report, report_html

#: The findings that say that the page covers less than the inputs hold.
_UNREAD = ("unfollowed-pointer", "nothing-checked")


class Reported(NamedTuple):
    """The page, how many errors and invalid structures it shows, and whether a limit left a part of it unknown."""

    html: str
    errors: int
    invalid: int
    unknown: bool
    #: Whether a file that a grammar includes is missing.
    unread: bool


def report(core: Core, inputs: corpora.Inputs, ignore: frozenset[str], max_findings: int | None) -> Reported:
    if "-" in inputs.sources:
        raise Misuse("a report reads its inputs twice, so standard input cannot be one of them")
    inputs.settle(core)
    schema, caller = core.schema, core.caller
    checked = questions.check(core, ignore)
    errors = sum(finding.severity == "error" for finding in checked.findings)
    unknown = any(found.status == "unknown" for found in checked.types.values())
    validation, coverage = None, {}
    if inputs.sources:
        validation = corpora.validate(core, inputs, ignore=ignore, max_findings=max_findings)
        for failure in validation.failures:
            caller.error(failure)
        for finding in validation.findings:
            if finding.code in _UNREAD:
                caller.warn(finding)
        errors += validation.totals.get("error", 0)
        unknown |= validation.counts["unknown"] > 0
        progress = partial(caller.progress, "taking coverage")
        try:
            coverage = {} if schema.faults else coverage_by_type(inputs.corpus(core), inputs.spread(), progress)
        except Undecided:
            unknown = True
    consistent = [name for name, found in checked.types.items() if found.status == "consistent"]
    counts = {} if schema.faults else sizes(schema, consistent, partial(caller.progress, "counting"))
    feeding = None
    if not schema.faults and (lexical := [r.name for r in schema.declarations.instances if r.status == "lex-rule"]):
        try:
            feeding = questions.rules(core, lexical, ignore)
        except Undecided:
            unknown = True
    files, options = core.files or ["<declarations>"], _words(caller.options)
    names = list(map(display_name, inputs.sources))
    page = Report(files, options, schema, checked, counts, core.abridged, names, validation, coverage, feeding)
    invalid = validation.counts["invalid"] if validation is not None else 0
    unknown |= "unknown" in checked.instances.values()
    unread = any((each.code, each.severity) == ("missing-include", "error") for each in checked.findings)
    return Reported(report_html(page), errors, invalid, unknown, unread)


def _words(options: Options) -> list[str]:
    """The reading options as they are typed."""
    flags = [f"--{name.replace('_', '-')}" for name, value in asdict(options).items() if value is True]
    return flags + [f"--map={address}={path}" for address, path in options.maps]
