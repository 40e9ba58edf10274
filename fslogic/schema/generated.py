"""The types that a reader generates, such as `glbtype7`, in terms of those that the author wrote."""

import re
from collections.abc import Iterator
from dataclasses import replace

from fslogic.model.findings import Finding, Reason
from fslogic.schema.hierarchy import Hierarchy

GLB_NAME = re.compile(r"glbtype\d+")
GLB_WORDS = "is generated for the common subtypes of"


def written_bases(hierarchy: Hierarchy, name: str) -> list[str]:
    """The supertypes, with the nearest written ones in place of those that were generated."""
    found, pending = [], list(hierarchy.bases[name])
    for base in pending:
        if base in hierarchy.declared and hierarchy.declared[base].generated:
            pending += [each for each in hierarchy.bases[base] if each not in pending]
        else:
            found.append(base)
    if len(pending) == len(found):
        return found
    further = {above for base in found for above in hierarchy.ancestors(base) if above != base}
    return [base for base in found if base not in further]


def glb_notes(hierarchy: Hierarchy, text: str) -> Iterator[str]:
    """For each generated type that a text names, a sentence that names its parents."""
    for name in dict.fromkeys(GLB_NAME.findall(text)):
        if name in hierarchy.declared and hierarchy.declared[name].generated:
            yield f"{name} {GLB_WORDS} {' & '.join(written_bases(hierarchy, name))}"


def with_glb_notes(hierarchy: Hierarchy, finding: Finding) -> Finding:
    """The finding with notes that say what the generated types in it stand for."""
    text = " ".join([finding.message, *(each.text for each in (*finding.because, *finding.steps))])
    notes = [note for note in glb_notes(hierarchy, text) if note not in text]
    return replace(finding, because=(*finding.because, *[Reason(None, note) for note in notes])) if notes else finding
