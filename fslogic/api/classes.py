"""The question of `describe`: what picks some named structures out of an input, or keeps all of them apart."""

from collections.abc import Sequence
from dataclasses import replace

from fslogic.api.core import Core
from fslogic.api.corpora import Inputs
from fslogic.corpus.reading import structures
from fslogic.formats.convert import with_type
from fslogic.formats.files import display_name
from fslogic.formats.table_reader import TableRow, named
from fslogic.formats.trail import Trail
from fslogic.formats.ud.conllu import TreebankWord
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.limits import deep
from fslogic.model.places import Place
from fslogic.model.values import ABSENT, Malformed, Structure, rewrite, walk
from fslogic.queries.describe.describe import (
    Contrasts,
    NamedStructure,
    NaturalClass,
    contrasts,
    natural_class,
    with_absences,
)
from fslogic.queries.validate.verdicts import Validator
from fslogic.schema.schema import Schema


@deep
def describe(core: Core, inputs: Inputs, names: Sequence[str], ignore: frozenset[str]) -> NaturalClass | Contrasts:
    """The answer speaks of all the structures, so it is refused if one of them cannot be read."""
    inputs.settle(core)
    entries, findings, place = [], [], Place(display_name(inputs.sources[0]))
    for item in structures(inputs.corpus(core), Trail()):
        if isinstance(item, InputError):
            raise item
        if isinstance(item, Finding):
            findings.append(item)
        else:
            entries.append(item)
    if not entries:
        raise InputError("there is no feature structure", place)
    core.mind_slips(ignore)
    schema = core.sound() if core.governs else core.caller.sound(Schema(entries[0].declarations, core.caller.options))
    if not core.governs and any(entry.declarations != schema.declarations for entry in entries):
        raise InputError("these structures have different declarations: name those that count with --fsd", place)
    validator, rows = Validator(schema, inputs.type), []
    ids = [entry.address if isinstance(entry, TreebankWord) else entry.id for entry in entries]
    # A word does not write what it lacks, which may be just what sets it apart.
    words = [entry.value for entry in entries if names and isinstance(entry, TreebankWord)]
    lacking = {feature: ABSENT for word in words if isinstance(word, Structure) for feature in word.features}
    for entry, name in zip(entries, ids, strict=True):
        value = entry.value
        if lacking and isinstance(entry, TreebankWord) and isinstance(value, Structure):
            value = Structure(value.type, {**lacking, **value.features})
        if Malformed.ever_made and value.has_malformed:
            fault = next(part for part in walk(value) if isinstance(part, Malformed))
            raise InputError(fault.message, fault.place or entry.place)
        # Without declarations, there is nothing to settle in the cells of a table.
        if schema.names or not isinstance(entry, TableRow):
            value = rewrite(validator.meant(value), with_absences)
        elif inputs.type:
            value = with_type(value, inputs.type)
        rows.append(NamedStructure(name or str(entry.place), value, entry.place, entry.closure))
    members = {at for name in names for at in named(name, ids, place)}
    answer = natural_class(schema, rows, members) if names else contrasts(rows)
    if isinstance(answer, Contrasts) and isinstance(first := entries[0], TableRow) and not first.may_have_name:
        columns = list(first.value.features) if isinstance(first.value, Structure) else []
        if answer.distinct == len(rows) > 1 and columns[1:] and list(answer.features) == columns[:1]:
            core.caller.note(f"the column {columns[0]} is read as a feature; if it has the names, call it name or id")
    return replace(answer, findings=tuple(each for each in (*findings, *answer.findings) if each.code not in ignore))
