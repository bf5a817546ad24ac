"""SHACL shapes for the RDF that Dublint writes. Each names the rule and the field that it stands for.

Text is compared by patterns, since a language tag would defeat sh:in.
"""

import json
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import quote

from dublint.authoring import regexes
from dublint.authoring.exports.base import ExportedFile, Omission, all_specs, contexts_about, omissions
from dublint.authoring.regexes import any_of, literal
from dublint.authoring.sentences import Sentence, field_sentences, severity_of
from dublint.formats.dublin_core import terms
from dublint.formats.rdf.writer import turtle_name, turtle_prefixes, turtle_statement
from dublint.io.xml.markup import legal
from dublint.profile import Condition, FieldSpec, Match, Profile, element_of, templates
from dublint.profile.conditions import collection_names
from dublint.profile.privacy import privacy_of
from dublint.rules.damage import PLACEHOLDER
from dublint.values.identifiers import BEFORE_A_HANDLE

# A blank node. Its objects are names, text, numbers, nodes, tuples (RDF lists), or lists of those (several objects).
_Node = Mapping[str, Any]

# Every combination of a field's contexts is worked out, because a later one overrides an earlier one.
MAX_CONTEXTS_ON_A_FIELD = 10
MAX_SHACL_TERMS = 5_000

_PREFIXES = {
    "sh": "http://www.w3.org/ns/shacl#",
    "dcterms": terms.TERMS,
    "field": terms.FIELDS,
    "shape": f"{terms.OWN}shape:",
    "dublint": terms.OWN,
}
_LONGEST_LINE = 100
_SEVERITIES = {"error": "sh:Violation", "warning": "sh:Warning", "note": "sh:Info"}
_MESSAGES = {
    "placeholder": "Give a real value, or none.",
    "impossible-date": "The date must exist.",
    "term-spelling": "Write the term as its list does.",
}
_SAME_VALUE = (
    "SELECT $this WHERE {{ $this <{0}> ?own ; <{1}> ?other . "
    'FILTER (LCASE(REPLACE(STR(?own), "^ +|[.; ]+$", "")) = LCASE(REPLACE(STR(?other), "^ +|[.; ]+$", ""))) }}'
)

_EXCUSABLE = ("date-format", "identifier-format", "handle-prefix", "pattern", "length")
_YEAR = "[0-9]{4}"
_LEAP_YEAR = "([0-9]{2}(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)"
_MONTH = "(0[1-9]|1[0-2])"
_DAY = rf"({_YEAR}-({_MONTH}-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)|{_LEAP_YEAR}-02-29)"
_LIKE_A_DAY = rf"{_YEAR}-[0-9]{{2}}-[0-9]{{2}}"
_TIME = r"T([01][0-9]|2[0-3]):[0-5][0-9](:([0-5][0-9]|60)(\.[0-9]+)?)?(Z|[+-][0-9]{2}:[0-9]{2})"
# A day that does not exist is left to the shape for impossible dates, as it is in a check.
_DATE_FORMS = {
    "year-month-day": f"{_YEAR}(-{_MONTH})?|{_LIKE_A_DAY}",
    "w3cdtf": f"{_YEAR}(-{_MONTH})?|{_LIKE_A_DAY}|{_DAY}{_TIME}",
}
_WRONG_PRECISION = {"year": f"{_YEAR}-{_MONTH}|{_DAY}", "month": _YEAR, "day": f"{_YEAR}(-{_MONTH})?"}
_KINDS = {
    "number": ("number-format", r"[+-]?[0-9]+(\.[0-9]+)?"),
    "file-size": ("file-size", r"[0-9]+\s+bytes|1\s+byte|[0-9]+(\.[0-9]+)?\s+(minutes?|mins?\.?)"),
    "uri": ("identifier-format", r'[A-Za-z][A-Za-z0-9+.-]+:[^\s"]+'),
}


class _Name(str):
    """An IRI as Turtle writes it, which is not to be quoted as text is."""


def _named(iri: str) -> _Name:
    return _Name(turtle_name(iri, _PREFIXES))


_NEVER: _Node = {"sh:not": {}}
_IS_PAGE: _Node = {"sh:class": _named(terms.PAGE_CLASS)}


class _Demand(NamedTuple):
    """One rule on one field."""

    rule: str
    shape: _Node  # a property shape if it has a path
    when: _Node
    severity: str
    message: str


def shacl(profile: Profile, _suffix: str) -> ExportedFile:
    """The shapes as Turtle, under a comment that lists the rules which they leave out."""
    shapes = _Shapes(profile)
    properties: list[_Node] = []
    statements = []
    for name in shapes.fields:
        for number, demand in enumerate(shapes.demands(name, shapes.contexts(name)), 1):
            about = {
                "sh:severity": _Name(_SEVERITIES[demand.severity]),
                "sh:message": demand.message,
                "dublint:field": name,
                "dublint:rule": demand.rule,
            }
            if "sh:path" in demand.shape and not demand.when:
                properties.append({**demand.shape, **about})
                continue
            shape = {"sh:property": demand.shape} if "sh:path" in demand.shape else demand.shape
            subject = _named(f"{_PREFIXES['shape']}{quote(name)}-{number}")
            statements.append(_node_shape(subject, {**_one_of([_negated(demand.when), shape]), **about}))
    partly = tuple(profile.label(name) for name, spec in profile.fields.items() if spec.kind == "uri")
    remarks = [Omission("Only the outline of a URI is checked.", partly)] if partly else []
    lost = omissions(profile, shapes.expresses, remarks)
    lines = [f"Shapes for {profile.title}, made by Dublint.", "Not expressed here:", *(f"- {one}" for one in lost)]
    comments = "".join(f"# {part}\n" for line in lines for part in textwrap.wrap(legal(line), 110))
    record = _node_shape("shape:Record", {"sh:property": properties})
    return ExportedFile("".join([comments, "\n", turtle_prefixes(_PREFIXES), record, *statements]).encode(), lost)


def _node_shape(subject: str, node: _Node) -> str:
    target = {"a": _Name("sh:NodeShape"), "sh:targetClass": _named(terms.RECORD_CLASS)}
    return turtle_statement(subject, _pairs({**target, **node}))


class _Shapes:
    """Works out each field's demands under the contexts that RDF can tell apart."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._within = cache(profile.within)
        self._members: dict[str, _Node] = {}  # the records of each context that RDF can tell
        for context in profile.contexts:
            with suppress(_Inexpressible):
                if (shape := self._context_shape(context)) != _NEVER:
                    self._members[context] = shape
        in_contexts = (name.lower() for context in self._members for name in profile.contexts[context].fields)
        self.fields = list(dict.fromkeys([*profile.fields, *in_contexts]))
        self._has_pages = profile.document.platform != "dspace" or any(spec.level for spec in all_specs(profile))

    def contexts(self, name: str) -> list[str]:
        return [one for one in contexts_about(self._profile, name) if one in self._members][:MAX_CONTEXTS_ON_A_FIELD]

    def expresses(self, context: str | None, inside: Profile, name: str, said: Sentence) -> bool:
        if context is not None and context not in self.contexts(name):
            return False
        if said.topic == "must-include" and any(map(templates.slots, inside.spec(name).must_include)):
            return False
        return said.rule in self._demands(name, (context,) if context else ())

    def demands(self, name: str, open: Sequence[str], active: tuple[str, ...] = ()) -> list[_Demand]:
        """The field's demands, each guarded by those of the `open` contexts that make a difference to it."""
        if not open:
            return list(self._demands(name, active).values())
        *earlier, last = open
        inside, outside = self.demands(name, earlier, (last, *active)), self.demands(name, earlier, active)
        found = [one for one in outside if one in inside]
        member = self._members[last]
        for own, other, guard in ((outside, inside, _negated(member)), (inside, outside, member)):
            found += [one._replace(when=_all_of([guard, one.when])) for one in own if one not in other]
        return found

    def _demands(self, name: str, contexts: tuple[str, ...]) -> dict[str, _Demand]:
        profile = self._within(contexts)
        if privacy_of(self._profile).hides_field(name):
            return {}
        messages = {one.rule: one.text for one in field_sentences(profile, name)} | _MESSAGES
        found = {}
        for rules in (self._of_values, self._of_presence, self._of_use):
            with suppress(_Inexpressible):
                for rule, shape, when in rules(profile, name):
                    if when != _NEVER and rule in messages and (severity := severity_of(profile, rule, name)):
                        found[rule] = _Demand(rule, shape, when, severity, f"{profile.label(name)}: {messages[rule]}")
        return found

    def _on(self, names: Sequence[str], constraint: _Node) -> _Node:
        """A property shape, on the values of any of these fields."""
        profile = self._profile
        iris: list[str | None] = []
        is_private = privacy_of(profile).hides_field
        for name in names:
            if not name.endswith(".*"):
                iris.append(None if is_private(name) else terms.rdf_property(profile, name))
                continue
            # A qualifier that the profile does not know still comes under its element's term.
            term = terms.term_of(profile, name[:-2])
            family = [one for one in profile.fields if element_of(one) == name[:-2] and not is_private(one)]
            iris += [terms.rdf_property(profile, one) for one in family]
            iris += [terms.TERMS + term.name] if term else []
        paths = tuple(_named(iri) for iri in dict.fromkeys(iris) if iri)
        if None in iris or not paths:
            raise _Inexpressible
        return {"sh:path": paths[0] if len(paths) == 1 else {"sh:alternativePath": paths}, **constraint}

    def _condition_shape(self, condition: Condition, within: tuple[str, ...] = ()) -> _Node:
        """The shape of the records for which a condition holds."""
        if condition.stage or condition.files is not None:
            raise _Inexpressible
        parts = [self._on([name], _some(_wanted(test))) for name, test in condition.values.items()]
        parts += [self._on([name], {"sh:minCount": 1}) for name in condition.has]
        parts += [self._on([name], {"sh:maxCount": 0}) for name in condition.lacks]
        if condition.collection:
            parts.append({"sh:path": _named(f"{terms.OWN}collection"), **_some({"sh:in": collection_names(condition)})})
        parts = [{"sh:property": part} for part in parts]
        if condition.context:
            parts.append(_one_of([self._context_shape(name, within) for name in condition.context]))
        if condition.any:
            parts.append(_one_of([self._condition_shape(one, within) for one in condition.any]))
        if condition.not_:
            parts.append(_negated(self._condition_shape(condition.not_, within)))
        return _all_of(parts)

    def _context_shape(self, context: str, within: tuple[str, ...] = ()) -> _Node:
        when = self._profile.contexts[context].when
        return _NEVER if when is None or context in within else self._condition_shape(when, (*within, context))

    def _level(self, level: str | None) -> _Node:
        """The records of which a field is demanded."""
        return _IS_PAGE if level == "page" else {} if level == "both" or not self._has_pages else _negated(_IS_PAGE)

    def _of_values(self, profile: Profile, name: str) -> Iterator[tuple[str, _Node, _Node]]:
        spec = profile.spec(name)
        for rule, constraint in _value_constraints(spec, lambda rule: severity_of(profile, rule, name)):
            yield rule, self._on([name], constraint), {}
        if not spec.repeatable:
            yield "not-repeatable", self._on([name], {"sh:maxCount": 1}), {}
        if fixed := templates.without_slots(spec.must_include):
            needed = [self._on([name], _includes(text)) for text in fixed]
            yield "must-include", {"sh:and": tuple(needed)}, self._level("both" if spec.level == "page" else spec.level)
        if spec.must_mention and not spec.supplied:
            needed = [self._on([name], _some(_matching(any_of([one]), "i"))) for one in spec.must_mention]
            yield "must-mention", {"sh:and": tuple(needed)}, self._on([name], {"sh:minCount": 1})
        if spec.differs_from and (other := terms.rdf_property(self._profile, spec.differs_from)):
            query = _SAME_VALUE.format(terms.rdf_property(self._profile, name), other)
            yield "differs-from", {"sh:sparql": {"sh:select": query}}, {}

    def _of_presence(self, profile: Profile, name: str) -> Iterator[tuple[str, _Node, _Node]]:
        spec = profile.spec(name)
        if spec.supplied:
            return  # RDF does not say whether a record has been deposited
        given, level = self._on([name, *spec.one_of], {"sh:minCount": 1}), self._level(spec.level)
        if spec.obligation in ("required", "recommended"):
            yield f"missing-{spec.obligation}", given, level
        if spec.required_if and spec.obligation != "required":
            yield "missing-required", given, _all_of([level, self._condition_shape(spec.required_if)])

    def _of_use(self, profile: Profile, name: str) -> Iterator[tuple[str, _Node, _Node]]:
        spec, absent = profile.spec(name), self._on([name], {"sh:maxCount": 0})
        # Of these three, only one that the field's sentences state is kept.
        for rule in ("not-used", "discouraged-field", "use-instead"):
            yield rule, absent, {}
        if spec.level in ("object", "page"):
            yield "page-level", absent, _IS_PAGE if spec.level == "object" else _negated(_IS_PAGE)
        if spec.only_if:
            yield "only-if", absent, _negated(self._condition_shape(spec.only_if))


class _Inexpressible(Exception):
    """RDF does not hold what a condition asks about."""


def _matching(pattern: str, flags: str = "") -> _Node:
    return {"sh:pattern": pattern} | ({"sh:flags": flags} if flags else {})


def _whole(pattern: str, flags: str = "") -> _Node:
    return _matching(rf"^\s*({pattern})\s*$", flags)


def _negated(node: _Node) -> _Node:
    return node["sh:not"] if node.keys() == {"sh:not"} else {"sh:not": node}


def _one_of(nodes: Sequence[_Node]) -> _Node:
    possible = tuple(node for node in nodes if node != _NEVER)
    if not all(possible):
        return {}
    return _NEVER if not possible else possible[0] if len(possible) == 1 else {"sh:or": possible}


def _all_of(nodes: Sequence[_Node]) -> _Node:
    needed = tuple(node for node in nodes if node)
    return _NEVER if _NEVER in needed else {} if not needed else needed[0] if len(needed) == 1 else {"sh:and": needed}


def _some(value: _Node) -> _Node:
    return {"sh:qualifiedValueShape": value, "sh:qualifiedMinCount": 1}


def _value_constraints(spec: FieldSpec, is_on: Callable[[str], object]) -> Iterator[tuple[str, _Node]]:
    """What each value must be like, by the rule that asks it.

    As in a check, a placeholder or a variant is one fault, with its own severity, and is excused from the rest.
    """
    excused: list[_Node] = []
    if spec.kind in ("date", "uri") and is_on("placeholder"):
        excused.append(_whole(rf"[\[(. ]*({PLACEHOLDER.pattern})[\]). ]*", "i"))
        yield "placeholder", _negated(excused[0])
    for rule, constraint in _constraints(spec):
        yield rule, _one_of([constraint, *excused]) if rule in _EXCUSABLE else constraint
        if rule == "variant-term" and is_on(rule):
            excused.append(_negated(constraint))


def _constraints(spec: FieldSpec) -> Iterator[tuple[str, _Node]]:
    if spec.kind == "date":
        yield "impossible-date", _one_of([_negated(_whole(_LIKE_A_DAY)), _whole(_DAY)])
        if spec.date_form in _DATE_FORMS:
            yield "date-format", _whole(_DATE_FORMS[spec.date_form])
    elif spec.kind in _KINDS:
        rule, pattern = _KINDS[spec.kind]
        yield rule, _whole(pattern)
    if spec.date_precision:
        yield "date-precision", _negated(_whole(_WRONG_PRECISION[spec.date_precision]))
    if spec.handle_prefix:
        yield "handle-prefix", _whole(rf"({BEFORE_A_HANDLE})?{literal(spec.handle_prefix)}/\S+", "i")
    if len(spec.terms) + len(spec.variants) <= MAX_SHACL_TERMS:
        yield from _term_constraints(spec)
    if spec.pattern and regexes.is_portable(spec.pattern) and not regexes.refers_back(spec.pattern):
        yield "pattern", _whole(*regexes.without_flags(spec.pattern))
    if lengths := {key: n for key, n in (("sh:minLength", spec.min_length), ("sh:maxLength", spec.max_length)) if n}:
        yield "length", lengths
    if spec.ends_with:
        yield "ends-with", {"sh:pattern": rf"{any_of(spec.ends_with)}\.?\s*$"}


def _term_constraints(spec: FieldSpec) -> Iterator[tuple[str, _Node]]:
    if spec.terms:
        yield "unknown-term", _whole(any_of([*spec.terms, *spec.variants]), "i")
        yield "term-spelling", _one_of([_whole(any_of(spec.terms)), _negated(_whole(any_of(spec.terms), "i"))])
    if spec.variants:
        preferred = dict.fromkeys([*spec.terms, *spec.variants.values()])
        yield "variant-term", _one_of([_whole(any_of(preferred)), _negated(_whole(any_of(spec.variants), "i"))])
    if spec.discouraged_terms:
        yield "discouraged-term", _negated(_whole(any_of(spec.discouraged_terms), "i"))


def _includes(text: str) -> _Node:
    """As in a check, capitals, a closing mark and the spaces around a heading's dashes don't count."""
    parts = [any_of([part]) for part in text.rstrip(".;").split("--")]
    return _some(_whole(r"\s*--\s*".join(parts) + "[.;]*", "i"))


def _wanted(test: Match | tuple[str, ...]) -> _Node:
    if not isinstance(test, Match):
        return _whole(f"{any_of(test)};?", "i")
    parts = [_matching(any_of(test.contains), "i")] if test.contains else []
    if test.matches:
        if not regexes.is_portable(test.matches):
            raise _Inexpressible
        parts.append(_matching(*regexes.without_flags(test.matches)))
    return _all_of(parts)


def _pairs(node: _Node, indent: str = "    ") -> list[str]:
    """Each predicate of a node with one of its objects, which may be further nodes."""
    objects = ((key, one) for key, value in node.items() for one in (value if isinstance(value, list) else [value]))
    return [f"{key} {_object(one, indent)}" for key, one in objects]


def _object(value: Any, indent: str) -> str:
    inner = f"{indent}    "
    if isinstance(value, Mapping):
        return _enclosed("[", _pairs(value, inner), " ;", "]", indent)
    if isinstance(value, tuple):
        return _enclosed("(", [_object(one, inner) for one in value], "", ")", indent)
    if isinstance(value, _Name):
        return value
    return json.dumps(legal(value) if isinstance(value, str) else value, ensure_ascii=False)  # Turtle has these escapes


def _enclosed(opening: str, parts: list[str], mark: str, closing: str, indent: str) -> str:
    line = " ".join(filter(None, (opening, f"{mark} ".join(parts), closing)))
    if len(indent + line) <= _LONGEST_LINE and "\n" not in line:
        return line
    return f"{opening}\n{indent}    " + f"{mark}\n{indent}    ".join(parts) + f"\n{indent}{closing}"
