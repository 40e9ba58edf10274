"""The formula of a type as an SMT-LIB 2 script to read. z3's own printer has forms that other solvers refuse."""

import re
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import z3

from fslogic.model.limits import deep
from fslogic.schema.citations import in_written_order
from fslogic.schema.schema import Feature, Schema, Source
from fslogic.translate.sorts.heads import Namer, escaped, printable
from fslogic.translate.sorts.logic import Truth, as_z3, conj
from fslogic.translate.sorts.uses.models import python_string
from fslogic.translate.sorts.uses.structure import valid_term

#: A term that stands several times, and is longer than this, is defined once.
_REPEATED = 200
_WIDTH = 100


@deep
def sorted_script(
    schema: Schema, name: str, max_depth: int | None, max_size: int | None, stated: Callable[[Source], str]
) -> str:
    """A script whose models are the valid structures of a type, within the bounds. `stated` words a declaration."""
    ctx = z3.Context()
    z3.Z3_enable_concurrent_dec_ref(ctx.ref())
    maker, _, needed = valid_term(schema, name, ctx, max_depth, max_size)
    groups: list[tuple[str, str, Truth]] = [
        ("absent values", "What is absent has no parts, and one fixed value.", conj(maker.shape)),
        (
            "features of types",
            "A structure has only the features of its type, and a set no repeats.",
            conj(needed[None]),
        ),
    ]
    for source in in_written_order(filter(None, needed)):
        groups.append(
            (_title(schema, source), f"{source.place or source.owner}: {stated(source)}", conj(needed[source]))
        )
    groups = [group for at, group in enumerate(groups) if at > 1 or group[2] is not True]
    terms = [as_z3(truth, ctx) for _, _, truth in groups]
    printer, body = _SortedPrinter(terms), []
    for (title, comment, _), term in zip(groups, terms, strict=True):
        text = printer.text(term)
        body += ["", _comment(comment), *printer.take_definitions()]
        body.append(_list("assert", [_list("!", [text, f":named {printer.symbol(title)}"])]))
    given = {"depth": max_depth, "size": max_size}
    bounds = " and ".join(f"{word} {bound}" for word, bound in given.items() if bound is not None)
    lines = [
        _comment(f"Each model is a valid structure of the type {name}."),
        _comment(
            f"It is bounded to {bounds}, so unsat says nothing of larger ones."
            if maker.is_cut
            else "Each such structure is a model."
        ),
        _comment("A constant is named after its path. One that ends in ? says whether there is a value."),
        *[_comment("It has quantifiers. cvc5 needs --fmf-bound to find a model.")] * printer.has_quantifiers,
        "(set-option :produce-models true)",
        "(set-logic ALL)",
        *printer.datatypes,
        *sorted(printer.constants, key=lambda line: line.replace("|", "")),
        *body,
        "",
        "(check-sat)",
    ]
    return "\n".join(lines) + "\n"


def _title(schema: Schema, source: Source) -> str:
    if isinstance(source, Feature):
        return f"feature {source.name} of {source.owner}"
    return f"rule {source.rule.id or schema.compiler.own_constraints(source.owner).index(source) + 1} of {source.owner}"


def _comment(text: str) -> str:
    return "; " + printable(text)


def _list(operator: str, parts: list[str]) -> str:
    """On one line if it is short. No literal holds the end of a line, so lines may be indented."""
    line = f"({' '.join([operator, *parts])})"
    if len(line) <= _WIDTH:
        return line
    return f"({operator}\n  " + "\n".join(parts).replace("\n", "\n  ") + ")"


class _SortedPrinter:
    """Writes terms, and collects the declarations of their sorts and constants."""

    def __init__(self, terms: list[Any]) -> None:
        self.datatypes: list[str] = []
        self.constants: list[str] = []
        self.has_quantifiers = False
        self._definitions: list[str] = []
        self._names = Namer()
        self._texts: dict[int, str] = {}
        self._known: dict[int, str] = {}
        self._times, stack = Counter[int](), list(terms)
        while stack:
            term = stack.pop()
            self._times[term.get_id()] += 1
            stack += term.children() if self._times[term.get_id()] == 1 else []

    def take_definitions(self) -> list[str]:
        found, self._definitions = self._definitions, []
        return found

    def symbol(self, wish: str) -> str:
        """A new symbol. No built-in one has the marks that the wishes have: a slash, a space, a quote or a bracket."""
        name = self._names(re.sub(r"^[.@]|[|\\]", "_", printable(wish)))
        return name if re.fullmatch(r"[A-Za-z_][\w/?~.-]*", name, re.ASCII) else f"|{name}|"

    def sort(self, sort: Any) -> str:
        if sort.kind() == z3.Z3_ARRAY_SORT:
            return f"(Array {self.sort(sort.domain())} {self.sort(sort.range())})"
        if sort.kind() == z3.Z3_SEQ_SORT:
            return "String" if sort.is_string() else f"(Seq {self.sort(sort.basis())})"
        if sort.kind() != z3.Z3_DATATYPE_SORT:
            return str(sort.name())
        if sort.get_id() not in self._known:
            self._known[sort.get_id()] = self.symbol(sort.name())
            cases = [self._constructor(sort, at) for at in range(sort.num_constructors())]
            listed = "(" + _list(cases[0], cases[1:])[1:]
            self.datatypes.append(_list(f"declare-datatype {self._known[sort.get_id()]}", [listed]))
        return self._known[sort.get_id()]

    def _constructor(self, sort: Any, at: int) -> str:
        made = sort.constructor(at)
        name = self._known[made.get_id()] = self.symbol(f"a {made.name()}" if made.arity() else f"'{made.name()}'")
        self._known[sort.recognizer(at).get_id()] = f"(_ is {name})"
        if not made.arity():
            return f"({name})"
        accessor = self._known[sort.accessor(at, 0).get_id()] = self.symbol(f"the {made.name()}")
        return f"({name} ({accessor} {self.sort(made.domain(0))}))"

    def text(self, term: Any, bound: tuple[str, ...] = ()) -> str:
        """`bound` has the variables of the quantifiers around it, the innermost last."""
        if bound:
            return self._text(term, bound)
        if term.get_id() not in self._texts:
            text = self._text(term, bound)
            if len(text) > _REPEATED and self._times[term.get_id()] > 1:
                name = self.symbol(f"part {len(self._texts)}")
                self._definitions.append(_list(f"define-fun {name} () {self.sort(term.sort())}", [text]))
                text = name
            self._texts[term.get_id()] = text
        return self._texts[term.get_id()]

    def _text(self, term: Any, bound: tuple[str, ...]) -> str:
        if z3.is_var(term):
            return bound[-1 - int(z3.get_var_index(term))]
        if z3.is_quantifier(term):
            self.has_quantifiers = True
            names = [f"x{len(bound) + at + 1}" for at in range(term.num_vars())]
            variables = " ".join(f"({name} {self.sort(term.var_sort(at))})" for at, name in enumerate(names))
            body = self.text(term.body(), (*bound, *names))
            return _list(f"{'forall' if term.is_forall() else 'exists'} ({variables})", [body])
        if z3.is_string_value(term):
            return '"' + escaped(python_string(term)).replace('"', '""') + '"'
        if z3.is_int_value(term) or z3.is_rational_value(term):
            return _numeral(Fraction(term.as_string()), ".0" * term.is_real())
        parts, sort, operator = (
            [self.text(each, bound) for each in term.children()],
            self.sort(term.sort()),
            term.decl(),
        )
        if operator.kind() == z3.Z3_OP_UNINTERPRETED and operator.get_id() not in self._known:
            self._known[operator.get_id()] = self.symbol(operator.name())
            self.constants.append(f"(declare-const {self._known[operator.get_id()]} {sort})")
        name = self._known.get(operator.get_id()) or ("ite" if operator.kind() == z3.Z3_OP_ITE else operator.name())
        if name.startswith(("seq.", "str.")) and name not in ("str.<", "str.<="):
            on_strings = z3.is_string(term.arg(0)) and name != "seq.unit"
            name = ("str." if on_strings else "seq.") + name[4:]
        return _list(name, parts) if parts else name


def _numeral(number: Fraction, point: str) -> str:
    if number < 0:
        return f"(- {_numeral(-number, point)})"
    return f"{number}{point}" if number.denominator == 1 else f"(/ {number.numerator}.0 {number.denominator}.0)"
