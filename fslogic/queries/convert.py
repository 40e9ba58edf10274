"""The formula that settles a type, as a commented SMT-LIB 2 script for any other solver."""

from collections.abc import Iterator

from fslogic.model.errors import Undecided
from fslogic.model.limits import deep
from fslogic.model.values import Structure
from fslogic.queries.explain import stated
from fslogic.reasoner.inquiry import Inquiry, Stage
from fslogic.reasoner.reasoner import Reasoner
from fslogic.reasoner.statuses import statuses
from fslogic.schema.bounds import describe
from fslogic.schema.citations import in_written_order
from fslogic.schema.schema import Schema
from fslogic.translate.formula import TRUE
from fslogic.translate.smtlib import Script
from fslogic.translate.unfolding import Translation

_MEANING = {
    ("consistent", True): "A solution is a valid structure.",
    ("inconsistent", False): "Every valid structure would give a solution, so there is none.",
    ("circular", False): "Every valid structure without a cycle would give a solution, so there is none.",
    ("circular", True): "Each solution shares a value with a part of itself, which the formula does not rule out.",
}


@deep
def script(schema: Schema, type_name: str) -> str:
    """A script that is `sat` for a consistent type and `unsat` for an inconsistent one. May raise `Undecided`."""
    name = schema.require(type_name)
    status = statuses(schema, [name])[name]
    if status.limit:
        raise Undecided(status.limit)
    # A new reasoner knows nothing of other types, so the script rests on as few lemmas as can be.
    reasoner, root = Reasoner(schema), Structure(name)
    if status.status == "inconsistent":
        inquiry = Inquiry(reasoner, root)
    else:
        inquiry = Inquiry(reasoner, root, acyclic=True, excluded=schema.hierarchy.below(name))
    closed = inquiry.exists()
    translation = inquiry.stage.translation
    solvable = closed or Stage(translation).session.check(inquiry.assumptions())
    answer = "sat" if solvable else "unsat"
    lines = [
        _comment(f"fslogic finds the type {name} {status.status}. A solver should answer {answer}."),
        _comment(_MEANING[status.status, solvable]),
        "(set-logic QF_UF)",
        f"(set-info :status {answer})",
        *_body(translation, name, closed),
        "",
        "(check-sat)",
    ]
    return "\n".join(lines) + "\n"


def script_over_sorts(schema: Schema, type_name: str, max_depth: int | None, max_size: int | None) -> str:
    """A script from the second translation, whose models are the valid structures."""
    from fslogic.translate.sorts.uses.script import sorted_script

    return sorted_script(schema, schema.require(type_name), max_depth, max_size, stated)


def _comment(text: str) -> str:
    """Users' text stands only in comments, and cannot end one."""
    return "; " + "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def _body(translation: Translation, name: str, closed: bool) -> Iterator[str]:
    writer, hierarchy = Script(translation.circuit), translation.hierarchy

    def asserted(comment: str, *literals: int) -> list[str]:
        lines = writer.declare(literals) + [f"(assert {writer.term(each)})" for each in literals if each != TRUE]
        return ["", _comment(comment), *lines] if lines else []

    for node in translation.tree.nodes:
        values = [describe(heads, hierarchy, translation.rank) for heads in node.classes]
        yield from ["", _comment(f"{str(node) or 'The structure'} is {values[0]} unless one of these is true:")]
        yield from (_comment(f"  v{node.variable}_{at}: {value}") for at, value in enumerate(values) if at)
        yield from writer.declare_variable(node.variable)
    yield from asserted(f"The structure is of type {name}.", translation.base)
    yield from asserted("Features belong to their types, and equal values agree in all parts.", *translation.axioms)
    for source in in_written_order(translation.sources):
        yield from asserted(f"{source.place or source.owner}: {stated(source)}", translation.sources[source])
    for other, literal in translation.emptied.items():
        yield from asserted(f"No value is of type {other}: see the script for that type.", literal)
    yield from asserted(f"The innermost {name} in a structure holds no other, and is valid too.", translation.shallow)
    if closed:
        comment = "Each value is spelled out above, or is of a type that has a witness: see the script for that type."
        yield from asserted(comment, translation.closed)
