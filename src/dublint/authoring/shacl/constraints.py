"""Single rules and conditions as SHACL. Text is compared by patterns, since a language tag would defeat sh:in."""

from collections.abc import Callable, Iterator, Sequence

from dublint.authoring import expressions
from dublint.authoring.expressions import any_of, literal
from dublint.authoring.shacl.turtle import Node, named
from dublint.formats.dublin_core import terms
from dublint.profile import Condition, FieldSpec, Match, Profile, element_of
from dublint.profile.privacy import privacy_of
from dublint.rules.damage import PLACEHOLDER
from dublint.values.identifiers import BEFORE_A_HANDLE

MAX_SHACL_TERMS = 5_000

NEVER: Node = {"sh:not": {}}
IS_PAGE: Node = {"sh:class": named(terms.PAGE_CLASS)}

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


class Inexpressible(Exception):
    """RDF does not hold what a condition asks about."""


def whole(pattern: str, flags: str = "") -> Node:
    return {"sh:pattern": rf"^\s*({pattern})\s*$"} | ({"sh:flags": flags} if flags else {})


def negated(node: Node) -> Node:
    return node["sh:not"] if node.keys() == {"sh:not"} else {"sh:not": node}


def one_of(nodes: Sequence[Node]) -> Node:
    possible = tuple(node for node in nodes if node != NEVER)
    if not all(possible):
        return {}
    return NEVER if not possible else possible[0] if len(possible) == 1 else {"sh:or": possible}


def all_of(nodes: Sequence[Node]) -> Node:
    needed = tuple(node for node in nodes if node)
    return NEVER if NEVER in needed else {} if not needed else needed[0] if len(needed) == 1 else {"sh:and": needed}


def some(value: Node) -> Node:
    return {"sh:qualifiedValueShape": value, "sh:qualifiedMinCount": 1}


def value_constraints(spec: FieldSpec, is_on: Callable[[str], object]) -> Iterator[tuple[str, Node]]:
    """What each value must be like, by the rule that asks it.

    As in a check, a placeholder or a variant is one fault, with its own severity, and is excused from the rest.
    """
    excused: list[Node] = []
    if spec.kind in ("date", "uri") and is_on("placeholder"):
        excused.append(whole(rf"[\[(. ]*({PLACEHOLDER.pattern})[\]). ]*", "i"))
        yield "placeholder", negated(excused[0])
    for rule, constraint in _constraints(spec):
        yield rule, one_of([constraint, *excused]) if rule in _EXCUSABLE else constraint
        if rule == "variant-term" and is_on(rule):
            excused.append(negated(constraint))


def _constraints(spec: FieldSpec) -> Iterator[tuple[str, Node]]:
    if spec.kind == "date":
        yield "impossible-date", one_of([negated(whole(_LIKE_A_DAY)), whole(_DAY)])
        if spec.date_form in _DATE_FORMS:
            yield "date-format", whole(_DATE_FORMS[spec.date_form])
    elif spec.kind in _KINDS:
        rule, pattern = _KINDS[spec.kind]
        yield rule, whole(pattern)
    if spec.date_precision:
        yield "date-precision", negated(whole(_WRONG_PRECISION[spec.date_precision]))
    if spec.handle_prefix:
        yield "handle-prefix", whole(rf"({BEFORE_A_HANDLE})?{literal(spec.handle_prefix)}/\S+", "i")
    if len(spec.terms) + len(spec.variants) <= MAX_SHACL_TERMS:
        yield from _term_constraints(spec)
    if spec.pattern and expressions.is_portable(spec.pattern) and not expressions.refers_back(spec.pattern):
        yield "pattern", whole(*expressions.without_flags(spec.pattern))
    if lengths := {key: n for key, n in (("sh:minLength", spec.min_length), ("sh:maxLength", spec.max_length)) if n}:
        yield "length", lengths
    if spec.ends_with:
        yield "ends-with", {"sh:pattern": rf"{any_of(spec.ends_with)}\.?\s*$"}


def _term_constraints(spec: FieldSpec) -> Iterator[tuple[str, Node]]:
    if spec.terms:
        yield "unknown-term", whole(any_of([*spec.terms, *spec.variants]), "i")
        yield "term-spelling", one_of([whole(any_of(spec.terms)), negated(whole(any_of(spec.terms), "i"))])
    if spec.variants:
        preferred = dict.fromkeys([*spec.terms, *spec.variants.values()])
        yield "variant-term", one_of([whole(any_of(preferred)), negated(whole(any_of(spec.variants), "i"))])
    if spec.discouraged_terms:
        yield "discouraged-term", negated(whole(any_of(spec.discouraged_terms), "i"))


def includes(text: str) -> Node:
    """As in a check, capitals, a closing mark and the spaces around a heading's dashes don't count."""
    parts = [any_of([part]) for part in text.rstrip(".;").split("--")]
    return some(whole(r"\s*--\s*".join(parts) + "[.;]*", "i"))


def path_of(profile: Profile, names: Sequence[str]) -> object:
    """The path to the values of any of these fields."""
    iris: list[str | None] = []
    is_private = privacy_of(profile).hides_field
    for name in names:
        if not name.endswith(".*"):
            iris.append(None if is_private(name) else terms.rdf_property(profile, name))
            continue
        # A qualifier that the profile does not know still comes under its element's term.
        term = terms.term_of(profile, name[:-2])
        family = [one for one in profile.fields if element_of(one) == name[:-2] and not is_private(one)]
        iris += [*(terms.rdf_property(profile, one) for one in family), *([terms.TERMS + term.name] if term else [])]
    paths = tuple(named(iri) for iri in dict.fromkeys(iris) if iri)
    if None in iris or not paths:
        raise Inexpressible
    return paths[0] if len(paths) == 1 else {"sh:alternativePath": paths}


def on_field(profile: Profile, name: str, constraint: Node) -> Node:
    return {"sh:property": {"sh:path": path_of(profile, [name]), **constraint}}


def condition_shape(profile: Profile, condition: Condition, within: tuple[str, ...] = ()) -> Node:
    """The shape of the records for which a condition holds."""
    if condition.stage or condition.files is not None:
        raise Inexpressible
    parts = [on_field(profile, name, some(_wanted(test))) for name, test in condition.values.items()]
    parts += [on_field(profile, name, {"sh:minCount": 1}) for name in condition.has]
    parts += [on_field(profile, name, {"sh:maxCount": 0}) for name in condition.lacks]
    if condition.collection:
        sets = [f"col_{name.replace('/', '_')}" for name in condition.collection]
        member = some({"sh:in": (*condition.collection, *sets)})
        parts.append({"sh:property": {"sh:path": named(f"{terms.OWN}collection"), **member}})
    if condition.context:
        parts.append(one_of([context_shape(profile, name, within) for name in condition.context]))
    if condition.any:
        parts.append(one_of([condition_shape(profile, one, within) for one in condition.any]))
    if condition.not_:
        parts.append(negated(condition_shape(profile, condition.not_, within)))
    return all_of(parts)


def context_shape(profile: Profile, context: str, within: tuple[str, ...] = ()) -> Node:
    when = profile.contexts[context].when
    return NEVER if when is None or context in within else condition_shape(profile, when, (*within, context))


def _wanted(test: Match | tuple[str, ...]) -> Node:
    if not isinstance(test, Match):
        return whole(f"{any_of(test)};?", "i")
    parts: list[Node] = [{"sh:pattern": any_of(test.contains), "sh:flags": "i"}] if test.contains else []
    if test.matches:
        if not expressions.is_portable(test.matches):
            raise Inexpressible
        pattern, flags = expressions.without_flags(test.matches)
        parts.append({"sh:pattern": pattern} | ({"sh:flags": flags} if flags else {}))
    return all_of(parts)
