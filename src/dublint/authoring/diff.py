"""How two profiles differ, in plain words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dublint.authoring.omissions import context_title
from dublint.authoring.sentences import (
    SEVERITIES,
    Sentence,
    context_rules,
    every,
    field_sentences,
    joined,
    quoted,
    severity_of,
)
from dublint.profile import FieldSpec, Profile
from dublint.rules import RULES

_MOST_NAMED = 20
_WORDING = {"definition": "definition", "rationale": "rationale", "guidance": "usage notes", "examples": "examples"}
_NAMING = {"label": "label", "display_label": "public label", "kind": "kind", "means": "meaning in crosswalks"}


class ProfileDifference(NamedTuple):
    subject: str
    lines: list[str]


def differences(old: Profile, new: Profile) -> dict[str, list[ProfileDifference]]:
    """The changes under their headings. Empty if the two ask the same, in the same words."""
    kept = [name for name in new.fields if name in old.fields]
    fields = {name: list(_field_changes(old, new, name)) for name in kept}
    sections = {
        "New fields": [_whole_field(new, name) for name in new.fields if name not in old.fields],
        "Removed fields": [ProfileDifference(_named(old, name), []) for name in old.fields if name not in new.fields],
        "Changed fields": [ProfileDifference(_named(new, name), lines) for name, lines in fields.items() if lines],
        "New contexts": [_whole_context(new, name) for name in new.contexts if name not in old.contexts],
        "Removed contexts": [_whole_context(old, name) for name in old.contexts if name not in new.contexts],
        "Changed contexts": list(_changed_contexts(old, new, fields)),
        "General settings": [ProfileDifference(line, []) for line in _general_changes(old, new)],
        "Reworded": [
            ProfileDifference(f"{_named(new, name)}: {keys}", [])
            for name in kept
            if (keys := _reworded(old, new, name))
        ],
    }
    return {heading: changes for heading, changes in sections.items() if changes}


def _named(profile: Profile, name: str) -> str:
    label, spelling = profile.label(name), profile.spelling(name)
    return spelling if label == spelling else f"{label} ({spelling})"


def _whole_field(profile: Profile, name: str) -> ProfileDifference:
    return ProfileDifference(_named(profile, name), [joined(field_sentences(profile, name))])


def _when(profile: Profile, context: str) -> str:
    condition = profile.contexts[context].when
    return f"when {profile.describe(condition)}" if condition else "when it is chosen"


def _whole_context(profile: Profile, context: str) -> ProfileDifference:
    subject = f"{context_title(profile, context)} ({context}), {_when(profile, context)}"
    return ProfileDifference(subject, context_rules(profile, context))


def _field_changes(old: Profile, new: Profile, name: str) -> Iterator[str]:
    was, now = old.spec(name), new.spec(name)
    before = {one.topic: one for one in field_sentences(old, name)}
    for said in field_sentences(new, name):
        earlier = before.pop(said.topic, None)
        if earlier is None:
            yield f"New rule: {said.text}"
        elif earlier != said:
            yield from _sentence_changes(earlier, said, was, now)
    yield from (f"Dropped rule: {said.text}" for said in before.values())
    for key, noun in _NAMING.items():
        said_already = key == "kind" and (was.kind == now.kind or "kind" in _topics(old, name) | _topics(new, name))
        if getattr(was, key) != getattr(now, key) and not said_already:
            yield f"Its {noun} is now {_shown(getattr(now, key))}, not {_shown(getattr(was, key))}."
    yield from _listed("column heading", was.columns, now.columns)
    spoken_for = {one.rule for profile in (old, new) for one in field_sentences(profile, name)}
    for rule in {**was.rules, **now.rules}:
        yield from _rule_changes(old, new, rule, name, severity_said=rule in spoken_for)


def _topics(profile: Profile, name: str) -> set[str]:
    return {one.topic for one in field_sentences(profile, name)}


def _sentence_changes(earlier: Sentence, said: Sentence, was: FieldSpec, now: FieldSpec) -> Iterator[str]:
    if said.topic == "terms":
        yield from _listed("term", was.terms, now.terms)
    elif said.topic == "variants":
        yield from _listed(
            "variant", *([f"{key} → {term}" for key, term in one.variants.items()] for one in (was, now))
        )
    elif earlier.text != said.text:
        yield f"Now: {said.text} Before: {earlier.text}"
    elif earlier.detail != said.detail:
        yield f"Its {said.topic} is now {said.detail}, not {earlier.detail}."
    if earlier.severity != said.severity and (earlier.rule == said.rule or earlier.text == said.text):
        yield f"Breaking “{said.text}” is now {SEVERITIES[said.severity]}. It was {SEVERITIES[earlier.severity]}."


def _listed(noun: str, was: Sequence[str], now: Sequence[str]) -> Iterator[str]:
    for verb, texts, others in (("New", now, set(was)), ("Removed", was, set(now))):
        if changed := [text for text in texts if text not in others]:
            more = [f"{len(changed) - _MOST_NAMED:,} more"] * (len(changed) > _MOST_NAMED)
            yield f"{verb} {noun}{'s' * (len(changed) > 1)}: {every([*quoted(changed[:_MOST_NAMED]), *more])}."


def _shown(value: object) -> str:
    return f"“{value}”" if value else "unset"


def _rule_changes(old: Profile, new: Profile, rule: str, name: str | None, severity_said: bool) -> Iterator[str]:
    was, now = severity_of(old, rule, name), severity_of(new, rule, name)
    if was != now and not severity_said:
        yield f"The rule {rule} is now {SEVERITIES[now]}. It was {SEVERITIES[was]}."
    for key in ("fix", "advice") if was and now else ():
        before, after = (getattr(profile.rule(rule, name), key, None) for profile in (old, new))
        if before != after:
            yield f"The {key} of the rule {rule} is now {_shown(after)}, not {_shown(before)}."


def _reworded(old: Profile, new: Profile, name: str) -> str:
    return every(
        [noun for key, noun in _WORDING.items() if getattr(old.spec(name), key) != getattr(new.spec(name), key)]
    )


def _changed_contexts(old: Profile, new: Profile, general: dict[str, list[str]]) -> Iterator[ProfileDifference]:
    """Only what the changes to the fields themselves have not told."""
    for context in (name for name in new.contexts if name in old.contexts):
        was, now = old.contexts[context], new.contexts[context]
        before, after = old.within([context]), new.within([context])
        lines = [f"It now applies {_when(new, context)}, not {_when(old, context)}."] if was.when != now.when else []
        for name in dict.fromkeys(map(str.lower, [*now.fields, *was.fields])):
            own = [line for line in _field_changes(before, after, name) if line not in general.get(name, ())]
            if (name in before.fields) != (name in after.fields) and (name in old.fields) == (name in new.fields):
                own.insert(0, "New field." if name in after.fields else "Removed field.")
            lines += [f"{after.label(name)}: {line}" for line in own]
        for rule in {**was.rules, **now.rules}:
            lines += _rule_changes(before, after, rule, None, severity_said=False)
        if (was.title, was.description) != (now.title, now.description):
            lines.append("Its title or description is reworded.")
        if lines:
            yield ProfileDifference(f"{context_title(new, context)} ({context})", lines)


def _general_changes(old: Profile, new: Profile) -> Iterator[str]:
    for key in ("platform", "separator", "date_order"):
        if (was := getattr(old.document, key)) != (now := getattr(new.document, key)):
            yield f"The {key.replace('_', ' ')} is now {_shown(now)}, not {_shown(was)}."
    for rule in RULES:
        yield from _rule_changes(old, new, rule, None, severity_said=False)
