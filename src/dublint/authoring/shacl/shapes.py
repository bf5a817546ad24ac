"""SHACL shapes for the RDF that Dublint writes. Each names the rule and the field that it stands for."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple
from urllib.parse import quote

from dublint.authoring.expressions import any_of
from dublint.authoring.narrowing import contexts_about
from dublint.authoring.omissions import Export, Omission, omissions
from dublint.authoring.sentences import Sentence, field_sentences, severity_of
from dublint.authoring.shacl import turtle
from dublint.authoring.shacl.constraints import (
    IS_PAGE,
    NEVER,
    Inexpressible,
    all_of,
    condition_shape,
    context_shape,
    includes,
    negated,
    one_of,
    path_of,
    some,
    value_constraints,
)
from dublint.authoring.shacl.turtle import Name, Node, named
from dublint.formats.documents.carrying import legal
from dublint.formats.dublin_core import terms
from dublint.profile import Profile, templates
from dublint.profile.privacy import privacy_of

# Every combination of a field's contexts is worked out, because a later one overrides an earlier one.
MAX_CONTEXTS_ON_A_FIELD = 10

_SEVERITIES = {"error": Name("sh:Violation"), "warning": Name("sh:Warning"), "note": Name("sh:Info")}
_MESSAGES = {
    "placeholder": "Give a real value, or none.",
    "impossible-date": "The date must exist.",
    "term-spelling": "Write the term as its list does.",
}
_SAME_VALUE = (
    "SELECT $this WHERE {{ $this <{0}> ?own ; <{1}> ?other . "
    'FILTER (LCASE(REPLACE(STR(?own), "^ +|[.; ]+$", "")) = LCASE(REPLACE(STR(?other), "^ +|[.; ]+$", ""))) }}'
)


class _Demand(NamedTuple):
    """One rule on one field."""

    shape: Node  # a property shape if it has a path
    when: Node
    severity: str
    message: str


def shacl(profile: Profile) -> Export:
    shapes = _Shapes(profile)
    properties: list[Node] = []
    statements = []
    for name in shapes.fields:
        for number, (rule, demand) in enumerate(shapes.demands(name), 1):
            about = {
                "sh:severity": _SEVERITIES[demand.severity],
                "sh:message": demand.message,
                "dublint:field": name,
                "dublint:rule": rule,
            }
            if "sh:path" in demand.shape and not demand.when:
                properties.append({**demand.shape, **about})
                continue
            shape = {"sh:property": demand.shape} if "sh:path" in demand.shape else demand.shape
            subject = named(f"{turtle.PREFIXES['shape']}{quote(name)}-{number}")
            statements.append(_node_shape(subject, {**one_of([negated(demand.when), shape]), **about}))
    partly = tuple(profile.label(name) for name, spec in profile.fields.items() if spec.kind == "uri")
    remarks = [Omission("Only the outline of a URI is checked.", partly)] if partly else []
    lost = omissions(profile, shapes.expresses, remarks)
    lines = [f"Shapes for {profile.title}, made by Dublint.", "Not expressed here:", *(f"- {one}" for one in lost)]
    comments = "".join(f"# {part}\n" for line in lines for part in textwrap.wrap(legal(line), 110))
    record = _node_shape(Name("shape:Record"), {"sh:property": properties})
    return Export("".join([comments, "\n", turtle.preamble(), record, *statements]).encode(), lost)


def _node_shape(subject: Name, node: Node) -> str:
    return turtle.statement(subject, {"a": Name("sh:NodeShape"), "sh:targetClass": named(terms.RECORD_CLASS), **node})


class _Shapes:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._within = cache(profile.within)
        self._members: dict[str, Node] = {}  # the records of each context that RDF can tell
        for context in profile.contexts:
            with suppress(Inexpressible):
                if (shape := context_shape(profile, context)) != NEVER:
                    self._members[context] = shape
        in_contexts = (name.lower() for context in self._members for name in profile.contexts[context].fields)
        self.fields = list(dict.fromkeys([*profile.fields, *in_contexts]))
        specs = [*profile.fields.values(), *(one for c in profile.contexts.values() for one in c.fields.values())]
        self._has_pages = profile.document.platform != "dspace" or any(spec.level for spec in specs)

    def _contexts(self, name: str) -> list[str]:
        return [one for one in contexts_about(self._profile, name) if one in self._members][:MAX_CONTEXTS_ON_A_FIELD]

    def expresses(self, context: str | None, name: str, said: Sentence) -> bool:
        if context is not None and context not in self._contexts(name):
            return False
        spec = self._within((context,) if context else ()).spec(name)
        if said.topic == "must-include" and any(map(templates.slots, spec.must_include)):
            return False
        return said.rule in self._demands(name, (context,) if context else ())

    def demands(
        self, name: str, open: Sequence[str] | None = None, active: tuple[str, ...] = ()
    ) -> list[tuple[str, _Demand]]:
        """The field's demands, each guarded by those of the `open` contexts that make a difference to it."""
        open = self._contexts(name) if open is None else open
        if not open:
            return list(self._demands(name, active).items())
        *earlier, last = open
        inside, outside = self.demands(name, earlier, (last, *active)), self.demands(name, earlier, active)
        found = [one for one in outside if one in inside]
        for own, other, guard in (
            (outside, inside, negated(self._members[last])),
            (inside, outside, self._members[last]),
        ):
            found += [
                (rule, one._replace(when=all_of([guard, one.when]))) for rule, one in own if (rule, one) not in other
            ]
        return found

    def _demands(self, name: str, contexts: tuple[str, ...]) -> dict[str, _Demand]:
        profile = self._within(contexts)
        if privacy_of(self._profile).hides_field(name):
            return {}
        messages = {one.rule: one.text for one in field_sentences(profile, name)} | _MESSAGES
        found = {}
        for rules in (self._of_values, self._of_presence, self._of_use):
            with suppress(Inexpressible):
                for rule, shape, when in rules(profile, name):
                    if when != NEVER and rule in messages and (severity := severity_of(profile, rule, name)):
                        found[rule] = _Demand(shape, when, severity, f"{profile.label(name)}: {messages[rule]}")
        return found

    def _on(self, names: Sequence[str], constraint: Node) -> Node:
        return {"sh:path": path_of(self._profile, names), **constraint}

    def _level(self, level: str | None) -> Node:
        """The records of which a field is demanded."""
        return IS_PAGE if level == "page" else {} if level == "both" or not self._has_pages else negated(IS_PAGE)

    def _of_values(self, profile: Profile, name: str) -> Iterator[tuple[str, Node, Node]]:
        spec = profile.spec(name)
        for rule, constraint in value_constraints(spec, lambda rule: severity_of(profile, rule, name)):
            yield rule, self._on([name], constraint), {}
        if not spec.repeatable:
            yield "not-repeatable", self._on([name], {"sh:maxCount": 1}), {}
        if fixed := [text for one in spec.must_include if (text := templates.render(one, lambda _: None))]:
            needed = [self._on([name], includes(text)) for text in fixed]
            yield "must-include", {"sh:and": tuple(needed)}, self._level("both" if spec.level == "page" else spec.level)
        if spec.must_mention and not spec.supplied:
            phrases = [some({"sh:pattern": any_of([one]), "sh:flags": "i"}) for one in spec.must_mention]
            needed = [self._on([name], phrase) for phrase in phrases]
            yield "must-mention", {"sh:and": tuple(needed)}, self._on([name], {"sh:minCount": 1})
        if spec.differs_from and (other := terms.rdf_property(self._profile, spec.differs_from)):
            query = _SAME_VALUE.format(terms.rdf_property(self._profile, name), other)
            yield "differs-from", {"sh:sparql": {"sh:select": query}}, {}

    def _of_presence(self, profile: Profile, name: str) -> Iterator[tuple[str, Node, Node]]:
        spec = profile.spec(name)
        if spec.supplied:
            return  # RDF does not say whether a record has been deposited
        given, level = self._on([name, *spec.one_of], {"sh:minCount": 1}), self._level(spec.level)
        if spec.obligation in ("required", "recommended"):
            yield f"missing-{spec.obligation}", given, level
        if spec.required_if and spec.obligation != "required":
            yield "missing-required", given, all_of([level, condition_shape(self._profile, spec.required_if)])

    def _of_use(self, profile: Profile, name: str) -> Iterator[tuple[str, Node, Node]]:
        spec, absent = profile.spec(name), self._on([name], {"sh:maxCount": 0})
        # Of these three, only one that the field's sentences state is kept.
        for rule in ("not-used", "discouraged-field", "use-instead"):
            yield rule, absent, {}
        if spec.level in ("object", "page"):
            yield "page-level", absent, IS_PAGE if spec.level == "object" else negated(IS_PAGE)
        if spec.only_if:
            yield "only-if", absent, negated(condition_shape(self._profile, spec.only_if))
