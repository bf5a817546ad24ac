"""Telling that a condition can never hold for a record that keeps the profile's rules."""

from collections.abc import Iterator

from dublint.authoring.sentences import quoted, severity_of
from dublint.profile import Condition, Match, Profile
from dublint.profile.conditions import either


def why_never(profile: Profile, condition: Condition, deciding: tuple[str, ...]) -> str | None:
    """A reason, if one is certain. `deciding` holds the contexts that wait on this condition."""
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
    reasons = [why_never(profile, one, deciding) for one in condition.any]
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
    return context in deciding or bool(when and why_never(profile, when, (*deciding, context)))


def _implies(condition: Condition, other: Condition) -> bool:
    """Whether each test of the other is among the condition's own."""
    for name, wanted in other.values.items():
        own = condition.values.get(name)
        if not (own == wanted or (isinstance(own, tuple) and isinstance(wanted, tuple) and set(own) <= set(wanted))):
            return False
    stated = other.stated - {"values"}
    return all(getattr(condition, key) == getattr(other, key) for key in stated)
