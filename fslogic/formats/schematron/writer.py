"""The Schematron schema of a feature system. It flags nothing that `validate` finds valid.

An assertion has the role `error` where nothing that is added can mend the structure, and `warning` otherwise. The
schema has a pattern for structures with their features, and one for values. In each, an element is judged by the
first rule that matches it.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lxml import etree

from fslogic.formats.schematron import xpath as x
from fslogic.formats.schematron.fitting import PLAIN, POINTERS, REPEATED, SINGLE, WRITTEN, Tests, unwritten
from fslogic.formats.schematron.xpath import FALSE, TRUE, both, either, having
from fslogic.model import heads as h
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.limits import deep
from fslogic.model.printing import show_name
from fslogic.model.values import Some, Structure, all_of, walk
from fslogic.schema.schema import Constraint, Feature, Schema

LEFT_OUT = "not-in-schematron"
_SCH = "{http://purl.oclc.org/dsdl/schematron}"
_ALWAYS_LEFT_OUT = (
    "what stands in vAlt, vNot, vLabel or vMerge or comes through a pointer; defaults, intervals and fractions; "
    "untyped structures within untyped ones; whether bare text equals another value; and conflicts that only "
    "several declarations together show"
)
#: White space that the reader strips from an attribute, and XPath does not.
_SPACES = "\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_PADDED = f"(@name | @type | @value | @org)[. != normalize-space(translate(., '{_SPACES}', ''))]"
_SKIPPED = either(
    "ancestor::*[self::tei:fsDecl | self::tei:fDecl | self::tei:fsConstraints or local-name() = 'fallback']",
    f"ancestor-or-self::*[{POINTERS}][ancestor-or-self::tei:fs]",
    "ancestor::*[self::tei:vAlt | self::tei:vNot | self::tei:vLabel | self::tei:vMerge]",
    _PADDED,
    f"self::tei:fs//*[{_PADDED}]",
    f"(self::tei:f | self::tei:fs/tei:f)[not(*)][translate(., '{_SPACES}', '') != .]",
)
#: That nothing elsewhere adds to the structure around an element.
_ALONE = f"not(ancestor::tei:f[{REPEATED}] | ancestor-or-self::tei:fs/*[not(self::tei:f[@name]) or {_PADDED}])"
#: A value element in a message.
_VALUE = (
    "concat(self::tei:symbol/@value | self::tei:binary/@value | self::tei:numeric/@value | self::tei:string, "
    "substring(concat('a structure ', @type), 1, 999 * count(self::tei:fs)), "
    "substring('a collection', 1, 99 * count(self::tei:vColl)))"
)
_LONGEST = 300


class _Check(NamedTuple):
    """A fault, by the test that is true where an element has it. A NUL in `message` stands for what `quoted` gives."""

    test: str
    role: str
    message: str
    code: str
    quoted: str | None = None


@deep
def write_schematron(schema: Schema, report: Callable[[Finding], None], type_name: str | None = None) -> str:
    """The schema as a text. Untyped outermost structures have the type `type_name`. `report` gets what is left out."""
    if schema.options.by_datcat:
        raise InputError("Schematron compares names as they are written, so it cannot follow --by-datcat")
    if schema.conventions.any_conjunctive:
        raise InputError(
            "Schematron tests what is written, so it cannot follow a TDL grammar, whose structures leave out what "
            "their types say: use fslogic validate"
        )
    writer = _SchematronWriter(schema, type_name)
    patterns = {"structures": [_skip(), *writer.structures()], "values": [_skip(), *writer.values()]}
    root = etree.Element(f"{_SCH}schema", nsmap={None: _SCH[1:-1]})  # type: ignore[dict-item]
    etree.SubElement(root, f"{_SCH}title").text = "Feature structures, as their declarations allow them"
    etree.SubElement(root, f"{_SCH}ns", prefix="tei", uri="http://www.tei-c.org/ns/1.0")
    general = Finding(LEFT_OUT, "note", f"the schema does not test {_ALWAYS_LEFT_OUT}", hint="fslogic validate does")
    for finding in [general, *writer.left_out.values()]:
        etree.SubElement(root, f"{_SCH}p").text = f"{finding.message[0].upper()}{finding.message[1:]}."
        report(finding)
    for name, rules in patterns.items():
        etree.SubElement(root, f"{_SCH}pattern", id=name).extend([rule for rule in rules if len(rule)])
    text = etree.tostring(root, encoding="unicode", pretty_print=True)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + text.translate(
        {ord(each): f"&#{ord(each)};" for each in _SPACES}
    )


def _rule(context: str, checks: list[_Check], **lets: str) -> etree._Element:
    rule = etree.Element(f"{_SCH}rule", context=context)
    checks = [check for check in checks if check.test != FALSE]
    # Processors copy the test of an assertion to a place where braces have a meaning.
    lets |= {f"test{number}": check.test for number, check in enumerate(checks) if {"{", "}"} & set(check.test)}
    tests = [f"$test{number}" if f"test{number}" in lets else check.test for number, check in enumerate(checks)]
    for name, value in lets.items():
        if any(f"${name}" in test for test in (*tests, *lets.values())):
            etree.SubElement(rule, f"{_SCH}let", name=name, value=value)
    for check, test in zip(checks, tests, strict=True):
        element = etree.SubElement(rule, f"{_SCH}assert", test=f"not({test})", role=check.role)
        text = f"{check.message} [{check.code}]"
        if check.quoted:
            element.text, _, rest = text.partition("\0")
            etree.SubElement(element, f"{_SCH}value-of", select=check.quoted).tail = rest
        else:
            element.text = text
    return rule


def _skip() -> etree._Element:
    # libxslt matches a step with two predicates, or `tei:*` with one, by searching a list of all that match it.
    rule = _rule(f"*[(self::tei:fs | self::tei:f | parent::tei:f | parent::tei:vColl) and {_SKIPPED}]", [])
    etree.SubElement(rule, f"{_SCH}assert", test=TRUE).text = "This is not written out in full, and is not tested."
    return rule


def _cut(text: object) -> str:
    return whole if len(whole := str(text)) <= _LONGEST else whole[: _LONGEST - 3] + "..."


def _graded(certain: str, as_written: str, message: str, code: str, quoted: str | None = None) -> list[_Check]:
    """An error where the fault is certain, and else a warning where the structure has it as it stands."""
    doubtful = FALSE if as_written == certain else both(as_written, x.negated(certain), "$alone")
    return [_Check(certain, "error", message, code, quoted), _Check(doubtful, "warning", message, code, quoted)]


class _SchematronWriter:
    def __init__(self, schema: Schema, type_name: str | None) -> None:
        self._schema = schema
        self.left_out: dict[Feature | Constraint, Finding] = {}
        self._tests = {name: (Tests(schema, name, False), Tests(schema, name, True)) for name in schema.names}
        #: For each type, the tests on an `fs` that give it that type.
        self._typed = {name: [f"@type = {x.literal(name)}"] for name in schema.names}
        if type_name in self._typed:
            self._typed[type_name].append("(not(@type) and not(ancestor::tei:fs))")
        for name, test in list(self._untyped_places()):
            self._typed[name].append(test)

    def _untyped_places(self) -> Iterator[tuple[str, str]]:
        """Where the range of a feature leaves one type for an untyped structure."""
        schema = self._schema
        ranges = [each.range for decl in schema.declarations.types for each in decl.features]
        narrowed = {
            name for each in ranges for part in walk(each) if isinstance(part, Structure) for name in part.features
        }
        for owner in schema.names:
            for name, features in schema.info(owner).features.items():
                types = schema.bounds(all_of([each.member for each in features])).upper.types if features else 0
                found = schema.hierarchy.most_general(types) if types > 0 and name not in narrowed else []
                if len(found) == 1 and found[0] in self._typed and self._is_firm(owner, name):
                    holder = "(parent::tei:f | parent::tei:vColl/parent::tei:f)"
                    holder = holder if self._tests[owner][0].org(name) else "parent::tei:f"
                    above = having("parent::tei:fs", either(*self._typed[owner]))
                    yield found[0], f"(not(@type) and {holder}[@name = {x.literal(name)}]/{above})"

    def _is_firm(self, owner: str, name: str) -> bool:
        """Whether the ranges and the organization of a feature hold for all subtypes too."""
        schema, tests = self._schema, self._tests[owner][0]
        below = schema.hierarchy.below(owner)
        kept = not any(below & ~schema.governed(each) for each in schema.info(owner).features[name])
        return kept and all(self._tests[other][0].org(name) == tests.org(name) for other in tests.rivals(name))

    def _context(self, name: str, feature: str | None = None) -> str:
        holder = f"tei:fs[{either(*self._typed[name])}]"
        return holder if feature is None else f"{holder}/tei:f[@name = {x.literal(feature)}]"

    def structures(self) -> Iterator[etree._Element]:
        schema = self._schema
        lets = {"alone": _ALONE, "written": f"tei:f[{WRITTEN}]", "single": f"tei:f[{SINGLE}]"}
        for name in schema.names:
            yield _rule(self._context(name), list(self._structure(name)), **lets)
            for feature in schema.info(name).features:
                yield _rule(self._context(name, feature), list(self._feature(name, feature)), alone=_ALONE)
            yield _rule(f"{self._context(name)}/tei:f", self._undeclared(name), alone=_ALONE)
        known = [*schema.names, *schema.hierarchy.open, ""]
        undeclared = _Check(TRUE, "error", "the type \0 is not declared", "undeclared-type", "@type")
        yield _rule(f"tei:fs[@type][not({x.among('@type', known)})]", [undeclared])

    def _leave_out(self, source: Feature | Constraint) -> None:
        what = f"the rule {_cut(source)}" if isinstance(source, Constraint) else f"the range of {source.name}"
        written = (source.left, source.right) if isinstance(source, Constraint) else (source.range,)
        searches = any(isinstance(part, Some) for each in written for part in walk(each))
        why = "looks to any depth" if searches else "compares collections, shared values or parts of strings"
        message = f"{what} is tested only in part, as it {why}"
        self.left_out.setdefault(source, Finding.of(LEFT_OUT, message, source.place, source.owner))

    def _structure(self, name: str) -> Iterator[_Check]:
        schema, info, shown = self._schema, self._schema.info(name), show_name(name)
        if schema.is_abstract(name):
            yield _Check(
                "$alone", "warning", f"{shown} is abstract, so it has no instances of its own", "abstract-type"
            )
        elif not schema.instantiable(name):
            message = f"{shown} has subtypes, so it has no instances of its own"
            yield _Check("$alone", "warning", message, "undeclared-type")
        for feature in info.obligatory:
            if not schema.default_of(name, feature):
                message = f"{shown}/{show_name(feature)} is obligatory, but is not written"
                yield _Check(both(unwritten(feature), "$alone"), "warning", message, "missing-feature")
        lasting, closed = self._tests[name]
        for rule in info.constraints:
            holds_below = not schema.hierarchy.below(name) & ~schema.governed(rule)
            closed.partial = False
            for left, right in rule.directions:
                certain = both(lasting.side(left, True), lasting.side(right, False)) if holds_below else FALSE
                as_written = both(closed.side(left, True), closed.side(right, False))
                premise = "" if left == Structure() else f"has {_cut(left)}, so it "
                message = f"{shown} {premise}needs {_cut(right)}; the rule is {_cut(rule)}"
                yield from _graded(certain, as_written, message, "broken-constraint")
            if closed.partial:
                self._leave_out(rule)

    def _undeclared(self, name: str) -> list[_Check]:
        schema, features, shown = self._schema, self._schema.info(name).features, show_name(name)
        of_subtypes = {each for other in schema.subtypes(name) for each in schema.info(other).features} - {*features}
        listed = f"the features {_cut(', '.join(map(show_name, features)))}" if features else "no features"
        message = f"{shown}/\0 is not a feature of {shown}, which has {listed}"
        undeclared = both("@name", x.negated(x.among("@name", features)), WRITTEN)
        certain = both(undeclared, x.negated(x.among("@name", of_subtypes)))
        return _graded(certain, undeclared, message, "undeclared-feature", "@name")

    def _ranges(self, owner: str, name: str) -> Iterator[tuple[Feature, str]]:
        """The declarations of a feature whose `member` can be tested, each with the message for a value outside."""
        bounds, org = self._schema.bounds, self._tests[owner][0].org(name)
        for feature in self._schema.info(owner).features[name]:
            if not org or (feature.org and not bounds(feature.member).upper & h.COLLECTIONS):
                verb = "holds" if org else "is"
                yield feature, f"{_path(owner, name)} {verb} \0, which is outside its range: {_cut(feature)}"
            elif not h.PRESENT.within(bounds(feature.member).lower):
                self._leave_out(feature)

    def _feature(self, owner: str, name: str) -> Iterator[_Check]:
        """The faults of an `f` as a whole."""
        tests, firm, path = self._tests[owner][1], self._is_firm(owner, name), _path(owner, name)
        found: list[tuple[str, str, str, str | None]] = []
        if not (org := tests.org(name)):
            found.append(("count(*) > 1 and not(tei:g)", f"{path} takes one value", "too-many-values", None))
        elif ranges := [feature for feature, _ in self._ranges(owner, name)]:
            wrong = having("*", both(PLAIN, x.atom_or_collection_in(h.COLLECTIONS - h.Heads(h.ORG_FLAGS[org]))))
            message = f"{path} must be a {org}: {_cut(ranges[0])}"
            found.append((both(SINGLE, wrong), message, "out-of-range", None))
        for feature, message in self._ranges(owner, name):
            outside = tests.text(name, ~self._schema.bounds(feature.member).upper)
            found.append((outside, message, "out-of-range", "normalize-space()"))
        for test, message, code, quoted in found:
            yield from _graded(test if firm else FALSE, test, message, code, quoted)

    def values(self) -> Iterator[etree._Element]:
        for owner, (lasting, closed) in self._tests.items():
            for name in self._schema.info(owner).features:
                checks: list[_Check] = []
                # In the context, where it would be tried on every element, this takes several times as long.
                plain = both(PLAIN, "not(self::tei:vColl)" if closed.org(name) else TRUE)
                for feature, message in self._ranges(owner, name):
                    closed.partial = False
                    certain = both(plain, lasting.value(feature.member, False)) if self._is_firm(owner, name) else FALSE
                    as_written = both(plain, closed.value(feature.member, False))
                    checks += _graded(certain, as_written, message, "out-of-range", _VALUE)
                    if closed.partial:
                        self._leave_out(feature)
                element = self._context(owner, name)
                members = f" | {element}/tei:vColl/*" if closed.org(name) else ""
                yield _rule(f"{element}/*{members}", checks, alone=_ALONE)


def _path(owner: str, feature: str) -> str:
    return f"{show_name(owner)}/{show_name(feature)}"
