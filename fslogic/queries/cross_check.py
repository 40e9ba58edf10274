"""A second opinion on the answers of `prove` and `check`, from the translation to z3 sorts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from fslogic.model.errors import Error, Undecided
from fslogic.model.values import Structure, Value
from fslogic.queries.sharing import by_value
from fslogic.reasoner.reasoner import Reasoner, reasoner_for
from fslogic.reasoner.sequences import calls_for_sorts, without_sorts
from fslogic.reasoner.statuses import TypeStatus
from fslogic.schema.schema import Schema
from fslogic.unifier.complete import has_cycle, tie

#: After so many types that it could not confirm, it tries no more.
MAX_UNCONFIRMED = 10


@dataclass(frozen=True, slots=True)
class Confirmation:
    """It is true where the second translation gave the same answer by itself. Otherwise `obstacle` says why not."""

    obstacle: str | None = None

    @property
    def confirmed(self) -> bool:
        return self.obstacle is None

    def __bool__(self) -> bool:
        return self.confirmed


def confirm(schema: Schema, description: Value, exists: bool, answer: str, hint: Value | None = None) -> Confirmation:
    """Ask again whether a valid structure fits. Raises `Error`, which quotes the first `answer`, if the two differ."""
    from fslogic.translate.sorts.uses.deciding import decide

    schema, description = by_value(schema, description)
    try:
        if exists and schema.conventions.any_conjunctive:
            hint = reasoner_for(schema).find(description)  # The one that is shown may be abridged.
        witness = decide(schema, description, hint=tie(hint) if hint and not has_cycle(hint) else None).witness
    except Undecided as limit:
        return Confirmation(limit.message)
    if witness is None and not exists and calls_for_sorts(schema, description):
        # The first answer may have come from the translation to sorts too, which is then no second opinion.
        try:
            with without_sorts():
                exists = Reasoner(schema).exists(description)
        except Undecided:
            return Confirmation("only the translation to sorts could show it, so there is no second opinion")
        answer = "the first translation alone finds a structure" if exists else answer
    if exists != (witness is not None):
        second = "that there is no such structure" if witness is None else witness
        raise Error(
            f"the two translations disagree, which is a bug in fslogic: {answer}, but that to sorts finds {second}"
        )
    return Confirmation()


def all_confirmed(confirmations: Iterable[Confirmation]) -> Confirmation:
    """The first that failed, if any did. All are asked, since a later one may disagree."""
    return next((each for each in list(confirmations) if not each), Confirmation())


def confirm_statuses(
    schema: Schema, statuses: Mapping[str, TypeStatus], progress: Callable[[str, int, int], None]
) -> dict[str, Confirmation]:
    """The types at fault come first, since no evaluator has checked those."""
    found: dict[str, Confirmation] = {}
    failures = 0
    for name in sorted(statuses, key=lambda name: statuses[name].status == "consistent"):
        progress("cross-checking types", len(found), len(statuses))
        status = statuses[name].status
        if schema.faults:
            found[name] = Confirmation("the declarations have errors")
        elif status == "unknown":
            found[name] = Confirmation("the status is unknown")
        elif failures >= MAX_UNCONFIRMED:
            found[name] = Confirmation(f"it gave up after {MAX_UNCONFIRMED} other types")
        else:
            hint = None if schema.conventions.is_conjunctive(name) else statuses[name].witness
            found[name] = confirm(schema, Structure(name), status == "consistent", f"{name} was found {status}", hint)
            failures += not found[name]
    return {name: found[name] for name in statuses}
