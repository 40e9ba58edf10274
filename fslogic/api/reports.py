"""One HTML page about a feature system, and about a corpus under it."""

import os
from dataclasses import asdict
from functools import partial
from typing import NamedTuple

from fslogic.api import corpora, questions
from fslogic.api.core import Core, Misuse
from fslogic.corpus.coverage.coverage import coverage_by_type
from fslogic.counting.sizes import sizes
from fslogic.formats.entries import Entry
from fslogic.formats.files import display_name, expand_inputs
from fslogic.formats.sources import is_document
from fslogic.formats.trail import Trail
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
    inputs = inputs._replace(sources=[*_with_structures(core, inputs), *inputs.sources])
    inputs.settle(core)
    schema, caller = core.schema, core.caller
    checked = questions.check(core, ignore)
    unknown = "unknown" in {*(found.status for found in checked.types.values()), *checked.instances.values()}
    validation, coverage = None, {}
    if inputs.sources:
        validation = corpora.validate(core, inputs, ignore=ignore, max_findings=max_findings)
        for failure in validation.failures:
            caller.error(failure)
        for finding in validation.findings:
            if finding.code in _UNREAD:
                caller.warn(finding)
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
    if (tables := schema.declarations.languages) and tables.language:
        # The commands on the page name no treebank that would give the language.
        files = [f"{file}#{tables.language}" if file == tables.file else file for file in files]
    names = list(map(display_name, inputs.sources))
    page = Report(
        files, options, schema, checked, counts, core.abridged, names, validation, coverage, feeding, unknown, ignore
    )
    errors = sum(each.totals.get("error", 0) for each in page.subjects())
    invalid = validation.counts["invalid"] if validation is not None else 0
    unread = any((each.code, each.severity) == ("missing-include", "error") for each in checked.findings)
    return Reported(report_html(page), errors, invalid, unknown, unread)


def _with_structures(core: Core, inputs: corpora.Inputs) -> list[str]:
    """The documents of the FSD that have structures to judge too, and are not among the inputs.

    Beside other inputs, a library that the document itself does not use is only a part of the FSD: it is no evidence.
    """
    documents = [file for file in core.files if os.path.isfile(file) and is_document(file)]
    named = set(map(os.path.realpath, expand_inputs(inputs.sources))) if documents else set()

    def has_structures(file: str) -> bool:
        trail = Trail()
        for item in inputs.corpus(core).reader().read(file, trail=trail):
            if isinstance(item, Entry) and not item.is_text_desc and not (item.in_library and inputs.sources):
                return True
        return trail.followed > 0

    return [file for file in documents if os.path.realpath(file) not in named and has_structures(file)]


def _words(options: Options) -> list[str]:
    """The reading options as they are typed."""
    flags = [f"--{name.replace('_', '-')}" for name, value in asdict(options).items() if value is True]
    return flags + [f"--map={address}={path}" for address, path in options.maps]
