"""The declarations of a feature system in HTML."""

from collections.abc import Mapping, Sequence

from fslogic.model.declarations import DefaultCase
from fslogic.model.places import Place
from fslogic.model.printing import show_name
from fslogic.model.values import Structure, Value, walk
from fslogic.render.hierarchy import Box, hierarchy_svg
from fslogic.render.html_matrix import matrix_html
from fslogic.render.html_places import Places
from fslogic.render.markup import Html, joined, listed, tag, unbroken
from fslogic.render.text import counted
from fslogic.schema.generated import written_bases
from fslogic.schema.schema import Constraint, Feature, Schema

#: Where the types inherit more declarations than this in all, each shows only its own.
_INHERITED = 3_000


class WrittenTypes:
    """The types as their author wrote them, without those that a reader generated.

    With `places`, each declaration has an id, which becomes the anchor of every place inside that declaration.
    """

    def __init__(self, schema: Schema, places: Places | None = None) -> None:
        self.schema, self.places = schema, places or Places()
        self.names = [name for name, decl in schema.hierarchy.declared.items() if not decl.generated]
        self.ids = {name: f"t{number}" for number, name in enumerate(self.names)} if places else {}
        self.bases = {name: written_bases(schema.hierarchy, name) for name in self.names}
        self.subtypes: dict[str, list[str]] = {}
        for name in self.names:
            for base in self.bases[name]:
                self.subtypes.setdefault(base, []).append(name)
        self._own = {name: self._written_in(name) for name in self.names}
        above = (base for name in self.names for base in schema.hierarchy.ancestors(name) if base != name)
        self._repeats = sum(len(self._own.get(base, ())) for base in above) <= _INHERITED
        self._source_ids = {
            source: f"{id}-{number}" for name, id in self.ids.items() for number, source in enumerate(self._own[name])
        }
        self._anchor()

    def _anchor(self) -> None:
        owners: dict[Place, dict[str | None, str]] = {}
        for name, id in self.ids.items():
            inner = {place: self._source_ids[source] for source in self._own[name] for place in _places(source)}
            if top := self.schema.hierarchy.declared[name].place:
                inner.setdefault(top, id)
            self.places.anchors |= inner
            for place in inner:
                owners.setdefault(place, {})[name] = id
        self.places.shared |= {place: ids for place, ids in owners.items() if len(ids) > 1}

    def _written_in(self, name: str) -> list[Feature | Constraint]:
        return [*self.schema.compiler.own_features(name), *self.schema.compiler.own_constraints(name)]

    def picture(self, statuses: Mapping[str, str]) -> Html:
        return hierarchy_svg(
            [Box(name, self.bases[name], statuses.get(name), self.ids.get(name)) for name in self.names]
        )

    def link(self, name: str) -> Html:
        return tag("a.word", name, href=f"#{self.ids[name]}") if name in self.ids else tag("i.word", name)

    def about(self, name: str) -> Html:
        """The description of a type and its place."""
        decl = self.schema.hierarchy.declared[name]
        abstract = tag("span.faint", "Abstract: it has no instances of its own. ") if decl.abstract else None
        return joined(
            tag("p", unbroken(decl.description)) if decl.description else None,
            tag("p", abstract, self.places.html(decl.place, linked=False)),
        )

    def relatives(self, name: str) -> Html | None:
        relatives = [("A subtype of ", self.bases[name]), ("Subtypes: ", self.subtypes.get(name, []))]
        sentences = [joined(words, listed(map(self.link, names)), ". ") for words, names in relatives if names]
        return tag("p.faint", sentences) if sentences else None

    def _shown(self, name: str) -> Sequence[Feature | Constraint]:
        return self.schema.info(name).sources if self._repeats else self._own[name]

    def features(self, name: str) -> Html | None:
        rows = [self._feature(name, each) for each in self._shown(name) if isinstance(each, Feature)]
        inherited = 0 if self._repeats else len(self.schema.compiler.features(name).keys() - self._own_names(name))
        more = (
            tag("p.faint", f"It inherits {counted(inherited, 'feature')} from its supertypes.") if inherited else None
        )
        table = tag("div.scroll", tag("table", tag("tbody", rows))) if rows else None
        return joined(tag("h3", "Features"), table, more) if table or more else None

    def _own_names(self, name: str) -> set[str]:
        return {each.name for each in self._own[name] if isinstance(each, Feature)}

    def _feature(self, name: str, feature: Feature) -> Html:
        decl = feature.decl
        need = "not declared" if decl is None else "optional" if feature.optional else "obligatory"
        return tag(
            "tr",
            tag("th", tag("bdi.attribute", show_name(feature.name))),
            tag(
                "td",
                matrix_html(feature.range),
                [tag("div.about", _default(case)) for case in decl.defaults] if decl else None,
                tag("div.about.faint", unbroken(decl.description)) if decl and decl.description else None,
            ),
            tag("td.about.faint", need, self._origin(name, feature, ", ")),
            id=self._source_ids.get(feature) if feature.owner == name else None,
        )

    def rules(self, name: str) -> Html | None:
        items = [
            tag(
                "li",
                tag("div.scroll", _rule(rule)),
                tag(
                    "span.about.faint",
                    unbroken(rule.rule.id or ""),
                    self._origin(name, rule, ", " if rule.rule.id else ""),
                ),
                id=self._source_ids.get(rule) if rule.owner == name else None,
                title=rule.place and self.places.text(rule.place),
            )
            for rule in self._shown(name)
            if isinstance(rule, Constraint)
        ]
        return joined(tag("h3", "Rules"), tag("ul.rules", items)) if items else None

    def _origin(self, name: str, source: Feature | Constraint, lead: str) -> Html | None:
        return None if source.owner == name else joined(lead, "from ", self.link(source.owner))


def _default(case: DefaultCase) -> Html:
    condition = joined(tag("span.faint", "if"), matrix_html(case.condition)) if case.condition else None
    return tag("span.rule", tag("span.faint", "by default"), matrix_html(case.value), condition)


def _rule(rule: Constraint) -> Html:
    if rule.left == Structure() and not rule.both_ways:
        return tag("span.rule", tag("span.gloss", "always"), matrix_html(rule.right))
    return tag("span.rule", matrix_html(rule.left), "⟺" if rule.both_ways else "⟹", matrix_html(rule.right))


def _places(source: Feature | Constraint) -> list[Place]:
    """The places of a declaration and of all its parts."""
    places = [source.place]
    values: list[Value] = []
    if isinstance(source, Constraint):
        values = [source.rule.left, source.rule.right]
    elif source.decl is None:
        return []
    else:
        cases = source.decl.defaults
        places += [case.place for case in cases]
        values = [source.decl.range, *[side for case in cases for side in (case.value, case.condition) if side]]
    for part in (part for value in values for part in walk(value)):
        places.append(part.place)
        if isinstance(part, Structure):
            places += map(part.place_of, part.features)
    return [place for place in places if place]
