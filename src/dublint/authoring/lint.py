"""Finding where a profile contradicts itself, or says something that can have no effect."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dublint.authoring.sentences import severity_of
from dublint.checking.record_checker import RecordChecker
from dublint.model import Severity
from dublint.profile import Condition, FieldSpec, Match, Profile, builtin_names, templates
from dublint.profile.conditions import either, quoted
from dublint.profile.yaml_text import KeyPath, parse_yaml, read_text
from dublint.rules.columns import field_meant

MAX_TERMS_CHECKED = 5_000

_OF_THE_PROFILE = ("pattern", "length", "unknown-term")
_NAME_OF_A_LIST = re.compile(
    r"(?:dcterms:)?(?:(?:dcmi|coar|datacite|marc|mime|iana)[ _-]?(?:resource[ _-])?(?:types?|vocabulary|relators)+"
    r"|dcmi|coar|relators|lcsh|lcnaf|lcgft|mesh|aat|tgm|tgn|imt|media-types?|iso[ _-]?(?:639|3166)[ _-]?\w?"
    r"|rights[ _-]?statements(?:\.org)?|creative[_-]?commons)"
    r"|https?://purl\.org/dc/(?:dcmitype|terms/dcmitype)/?|[^\s:]+\.(?:txt|csv|tsv|xlsx|ttl|rdf|skos)",
    re.IGNORECASE,
)


class ProfileProblem(NamedTuple):
    """A fault in a profile, with the path of keys to it, and its line if it is in the profile's own file."""

    severity: Severity
    path: KeyPath
    text: str
    line: int | None = None

    @property
    def place(self) -> str:
        """Where it is, in words, such as “dc.title in the context thesis”."""
        keys = dict(zip(self.path[::2], self.path[1::2], strict=False))
        context = f"the context {keys['contexts']}" if "contexts" in keys else ""
        return " in ".join(filter(None, (str(keys.get("fields", "")), context)))


def lint_profile(profile: Profile) -> list[ProfileProblem]:
    """A profile's contradictions, as errors, and its settings without effect, as warnings.

    A context is blamed only for what it states itself.
    """
    found = [*_in_fields(profile, profile, None), *_shared_headings(profile)]
    known = {(one.path[1:2], one.text) for one in found}
    for name, context in profile.contexts.items():
        own = _in_fields(profile.within([name]), profile, name)
        found += [one for one in own if (one.path[3:4], one.text) not in known]
        if context.when and (why := _why_never(profile, context.when, (name,))):
            found.append(ProfileProblem("error", ("contexts", name, "when"), f"Its condition can never hold: {why}."))
    if profile.name in builtin_names() or not Path(profile.name).is_file():
        return found
    written = parse_yaml(read_text(Path(profile.name)), profile.name)
    placed = [one._replace(line=written.line_of(one.path) if one.path[:2] in written.lines else None) for one in found]
    return sorted(placed, key=lambda one: one.line or 0)


def _in_fields(profile: Profile, usual: Profile, context: str | None) -> Iterator[ProfileProblem]:
    stated = usual.contexts[context].fields if context else usual.document.fields
    # No other context must join in, as one would whose condition holds for an empty record.
    dormant = {name: one.replace(when=None) for name, one in profile.contexts.items()}
    checker = RecordChecker(replace(profile, document=profile.document.replace(contexts=dormant)))
    for spelling, own in stated.items():
        name = spelling.lower()
        if name not in profile.fields:
            continue
        at: KeyPath = (*(("contexts", context) if context else ()), "fields", profile.spelling(name))
        for key, text in (*_contradictions(profile, name, bool(context)), *_failing_values(checker, name, own)):
            yield ProfileProblem("error", (*at, key), text)
        for key, text in _idle_settings(profile.fields[name]):
            yield ProfileProblem("warning", (*at, key), text)
        if profile.shared and not own.label and (meant := field_meant(profile.shared, name)):
            text = f"Did you mean {profile.spelling(meant)}? If not, give this field a label."
            yield ProfileProblem("warning", at, text)


def _contradictions(profile: Profile, name: str, in_context: bool) -> Iterator[tuple[str, str]]:
    spec = profile.fields[name]
    demands = {
        "obligation": f"It is {spec.obligation}" * (spec.obligation in ("required", "recommended") and not spec.one_of),
        "required-if": "It is sometimes required" * bool(spec.required_if),
        "must-include": "It must include set values" * bool(spec.must_include),
        "default": "It has a default" * bool(spec.default and not spec.use_instead),
    }
    if ban := _ban(profile, spec):
        yield from ((key, f"{demand}, but {ban}.") for key, demand in demands.items() if demand)
    elif demands["obligation"] and spec.only_if and severity_of(profile, "only-if", name):
        allowed = profile.describe(spec.only_if)
        # Within a context, the context's own condition may well be what allows it.
        if not in_context:
            yield "only-if", f"{demands['obligation']} in every record, but allowed only when {allowed}."
    if spec.min_length and spec.max_length and spec.min_length > spec.max_length:
        yield "min-length", f"Its min-length ({spec.min_length}) is above its max-length ({spec.max_length})."
    if len(spec.must_include) > 1 and not spec.repeatable:
        yield "must-include", f"It must include {len(spec.must_include)} values, but is not repeatable."
    if len(spec.terms) == 1 and _NAME_OF_A_LIST.fullmatch(spec.terms[0]):
        advice = "Write the terms between [ and ], or name a file of them with terms-file."
        yield "terms", f"“{spec.terms[0]}” names a list, but would be the only value allowed. {advice}"
    if spec.differs_from == name:
        yield "differs-from", "It has to differ from itself."
    if spec.use_instead and (ban := _ban(profile, profile.spec(spec.use_instead))):
        yield "use-instead", f"Its values belong in {spec.use_instead}, but for that field {ban}."
    for key, condition in (("required-if", spec.required_if), ("only-if", spec.only_if)):
        if condition and (why := _why_never(profile, condition, ())):
            yield key, f"Its {key} can never hold: {why}."
    for variant in sorted(spec.variants.keys() & spec.terms):
        yield "variants", f"“{variant}” is both a term and a form to avoid."


def _ban(profile: Profile, spec: FieldSpec) -> str | None:
    if spec.is_entered or spec.supplied:
        return None
    if spec.harvest_only:
        return "only harvested records may have it"
    return f"{profile.spelling(spec.use_instead)} is to be used instead" if spec.use_instead else "it is not used"


def _failing_values(checker: RecordChecker, name: str, stated: FieldSpec) -> Iterator[tuple[str, str]]:
    """A context may narrow a field below the profile's examples and terms, so it answers only for those it states."""
    spec = checker.profile.fields[name]
    tried = {
        "examples": ("The example", stated.examples),
        "default": ("The default", [spec.default] if spec.default else []),
        "terms": ("The term", stated.terms[:MAX_TERMS_CHECKED]),
        "must-include": ("The value to include", templates.without_slots(spec.must_include)),
        "variants": ("The preferred form", list(dict.fromkeys(stated.variants.values()))[:MAX_TERMS_CHECKED]),
    }
    for key, (noun, texts) in tried.items():
        # A list may keep terms that it discourages, or that offend against house style.
        serious = ("error", "warning") if key in ("examples", "default") else ("error",)
        for text in texts:
            for fault in checker.value_findings(name, text):
                if fault.severity in serious or (fault.rule in _OF_THE_PROFILE and fault.severity != "note"):
                    yield key, f"{noun} “{text}” fails the rule {fault.rule}: {fault.problem}."


def _idle_settings(spec: FieldSpec) -> Iterator[tuple[str, str]]:
    if spec.kind != "date" and spec.date_form != FieldSpec().date_form:
        yield "date-form", "Its date-form has no effect, since its kind is not date."
    if spec.pattern_hint and not spec.pattern:
        yield "pattern-hint", "It has a pattern-hint, but no pattern."
    if spec.obligation == "required" and spec.required_if:
        yield "required-if", "Its required-if has no effect, since it is always required."
    if spec.one_of and spec.obligation not in ("required", "recommended") and not spec.required_if:
        yield "one-of", "Its one-of has no effect, since it is neither required nor recommended."
    if len(spec.terms) == 1 and spec.terms[0].count(",") > 1:
        yield "terms", f"“{spec.terms[0]}” is its only term. For a list, put the terms between [ and ]."
    listed: dict[str, str] = {}
    for term in spec.terms[:MAX_TERMS_CHECKED]:
        if term.casefold() in listed:
            yield "terms", f"The term “{term}” is already listed as “{listed[term.casefold()]}”."
        listed.setdefault(term.casefold(), term)
    for term in spec.discouraged_terms:
        if spec.terms and len(spec.terms) <= MAX_TERMS_CHECKED and term.casefold() not in listed:
            yield "discouraged-terms", f"“{term}” is discouraged, but is not among its terms at all."


def _shared_headings(profile: Profile) -> Iterator[ProfileProblem]:
    """Two fields that mean the same thing may share a heading."""
    for name, spec in profile.fields.items():
        claims = [("label", spec.label), ("display-label", spec.display_label)]
        for key, heading in (*claims, *(("columns", one) for one in spec.columns)):
            winner = profile.field_for(heading) if heading else None
            if winner and profile.meaning(winner) != profile.meaning(name):
                text = f"{profile.spelling(winner)} claims the heading “{heading}” too, and would get such a column."
                yield ProfileProblem("error", ("fields", profile.spelling(name), key), text)


def _why_never(profile: Profile, condition: Condition, deciding: tuple[str, ...]) -> str | None:
    """Why no valid record can meet a condition, if that is certain. The contexts in `deciding` wait on it."""
    return next(_reasons(profile, condition, deciding), None)


def _reasons(profile: Profile, condition: Condition, deciding: tuple[str, ...]) -> Iterator[str]:
    for name, wanted in condition.values.items():
        if not isinstance(wanted, Match) and wanted and not _can_be(profile, name, wanted):
            yield f"{either(quoted(wanted))} is not among the terms of {profile.spelling(name)}"
    for name in condition.lacks:
        if name in condition.has or name in condition.values:
            yield f"{profile.spelling(name)} would have to be both given and empty"
    if condition.context and all(_waits_in_vain(profile, name, deciding) for name in condition.context):
        yield f"it waits on {either(quoted(condition.context))}, which nothing else brings about"
    reasons = [_why_never(profile, one, deciding) for one in condition.any]
    if reasons and all(reasons):
        yield ", and ".join(dict.fromkeys(filter(None, reasons)))
    if condition.not_ and _implies(condition, condition.not_):
        yield "its “not” rules out what the rest asks for"


def _can_be(profile: Profile, name: str, wanted: tuple[str, ...]) -> bool:
    spec = profile.spec(name)
    if not spec.terms or severity_of(profile, "unknown-term", name) != "error":
        return True
    contexts = profile.contexts.values()
    more = [term for one in contexts for key, own in one.fields.items() if key.lower() == name for term in own.terms]
    return not {term.casefold() for term in (*spec.terms, *more)}.isdisjoint(map(str.casefold, wanted))


def _waits_in_vain(profile: Profile, context: str, deciding: tuple[str, ...]) -> bool:
    """A context with no condition is chosen by name, so it can always apply."""
    when = profile.contexts[context].when
    return context in deciding or bool(when and _why_never(profile, when, (*deciding, context)))


def _implies(condition: Condition, other: Condition) -> bool:
    """Whether each test of the other is among the condition's own."""
    for name, wanted in other.values.items():
        own = condition.values.get(name)
        if not (own == wanted or (isinstance(own, tuple) and isinstance(wanted, tuple) and set(own) <= set(wanted))):
            return False
    stated = other.stated - {"values"}
    return all(getattr(condition, key) == getattr(other, key) for key in stated)
