"""How two profiles differ: in plain words, and in the records that would newly fail."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dublint.authoring.sentences import SEVERITIES, Sentence, context_rules, field_sentences, joined, severity_of
from dublint.checking.options import CheckOptions
from dublint.checking.runner import CheckRun
from dublint.formats import Source
from dublint.io import Spool
from dublint.model import Finding, Summary
from dublint.profile import FieldSpec, Profile
from dublint.profile.conditions import every, quoted
from dublint.rules import all_rules

Changes = dict[str, list[str]]  # what has changed, each with lines that say how

_FAILED_BEFORE, _NEWLY_FAILING = 1, 2
_MOST_NAMED = 20
_WORDING = {"definition": "definition", "rationale": "rationale", "guidance": "usage notes", "examples": "examples"}
_NAMING = {"label": "label", "display_label": "public label", "kind": "kind", "means": "meaning in crosswalks"}


def differences(old: Profile, new: Profile) -> dict[str, Changes]:
    """The changes under their headings. Empty if the two ask the same, in the same words."""
    kept = [name for name in new.fields if name in old.fields]
    fields = {name: list(_field_changes(old, new, name)) for name in kept}
    added = [name for name in new.fields if name not in old.fields]
    sections: dict[str, Changes] = {
        "New fields": {_named(new, name): [joined(field_sentences(new, name))] for name in added},
        "Removed fields": {_named(old, name): [] for name in old.fields if name not in new.fields},
        "Changed fields": {_named(new, name): lines for name, lines in fields.items() if lines},
        "New contexts": _own_contexts(new, old),
        "Removed contexts": _own_contexts(old, new),
        "Changed contexts": dict(_changed_contexts(old, new, fields)),
        "General settings": {line: [] for line in _general_changes(old, new)},
        "Reworded": {f"{_named(new, name)}: {keys}": [] for name in kept if (keys := _reworded(old, new, name))},
    }
    return {heading: changes for heading, changes in sections.items() if changes}


def _named(profile: Profile, name: str) -> str:
    label, spelling = profile.label(name), profile.spelling(name)
    return spelling if label == spelling else f"{label} ({spelling})"


def _when(profile: Profile, context: str) -> str:
    condition = profile.contexts[context].when
    return f"when {profile.describe(condition)}" if condition else "when it is chosen"


def _own_contexts(profile: Profile, other: Profile) -> Changes:
    return {
        f"{profile.context_title(name)} ({name}), {_when(profile, name)}": context_rules(profile, name)
        for name in profile.contexts
        if name not in other.contexts
    }


def _field_changes(old: Profile, new: Profile, name: str) -> Iterator[str]:
    was, now = old.spec(name), new.spec(name)
    old_said, new_said = field_sentences(old, name), field_sentences(new, name)
    before = {one.topic: one for one in old_said}
    for said in new_said:
        earlier = before.pop(said.topic, None)
        if earlier is None:
            yield f"New rule: {said.text}"
        elif earlier != said:
            yield from _sentence_changes(earlier, said, was, now)
    yield from (f"Dropped rule: {said.text}" for said in before.values())
    for key, noun in _NAMING.items():
        said_already = key == "kind" and any(one.topic == key for one in old_said + new_said)
        if getattr(was, key) != getattr(now, key) and not said_already:
            yield f"Its {noun} is now {_shown(getattr(now, key))}, not {_shown(getattr(was, key))}."
    yield from _listed("column heading", was.columns, now.columns)
    spoken_for = {one.rule for one in old_said + new_said}
    for rule in {**was.rules, **now.rules}:
        yield from _rule_changes(old, new, rule, name, said=rule in spoken_for)


def _sentence_changes(earlier: Sentence, said: Sentence, was: FieldSpec, now: FieldSpec) -> Iterator[str]:
    if said.topic == "terms":
        yield from _listed("term", was.terms, now.terms)
    elif said.topic == "variants":
        yield from _listed("variant", *([*map(" → ".join, one.variants.items())] for one in (was, now)))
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


def _rule_changes(old: Profile, new: Profile, rule: str, name: str | None, said: bool = False) -> Iterator[str]:
    """`said` is whether the field's sentences have already told of the rule's severity."""
    was, now = severity_of(old, rule, name), severity_of(new, rule, name)
    if was != now and not said:
        yield f"The rule {rule} is now {SEVERITIES[now]}. It was {SEVERITIES[was]}."
    for key in ("fix", "advice") if was and now else ():
        before, after = (getattr(profile.rule(rule, name), key, None) for profile in (old, new))
        if before != after:
            yield f"The {key} of the rule {rule} is now {_shown(after)}, not {_shown(before)}."


def _reworded(old: Profile, new: Profile, name: str) -> str:
    return every(noun for key, noun in _WORDING.items() if getattr(old.spec(name), key) != getattr(new.spec(name), key))


def _changed_contexts(old: Profile, new: Profile, general: Changes) -> Iterator[tuple[str, list[str]]]:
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
            lines += _rule_changes(before, after, rule, None)
        if (was.title, was.description) != (now.title, now.description):
            lines.append("Its title or description is reworded.")
        if lines:
            yield f"{new.context_title(context)} ({context})", lines


def _general_changes(old: Profile, new: Profile) -> Iterator[str]:
    for key in ("platform", "separator", "date_order"):
        if (was := getattr(old.document, key)) != (now := getattr(new.document, key)):
            yield f"The {key.replace('_', ' ')} is now {_shown(now)}, not {_shown(was)}."
    for rule in all_rules():
        yield from _rule_changes(old, new, rule, None)


class Impact(NamedTuple):
    """What a change of profile does to some records. A record fails when it has an error."""

    before: Summary
    after: Summary
    newly_failing: int
    findings: Spool[Finding]  # the errors of those records

    @property
    def newly_passing(self) -> int:
        """How many records fail under the old profile and pass under the new."""
        return self.before.failed + self.newly_failing - self.after.failed


def impact(
    old: Sequence[Source], new: Sequence[Source], options: CheckOptions, progress: Callable[[int], None] | None = None
) -> Impact:
    """Check the same files as opened with each profile. A context applies under whichever profiles have it."""
    new[0].profile.require_contexts(name for name in options.contexts if name not in old[0].profile.contexts)
    before, after = _check(old, options, progress), _check(new, options, progress)
    marks: defaultdict[str, bytearray] = defaultdict(bytearray)  # for each source, a byte for each record
    findings: Spool[Finding] = Spool()
    for mark, run in ((_FAILED_BEFORE, before), (_NEWLY_FAILING, after)):
        for one in run:
            if one.severity == "error" and one.record is not None:
                own = marks[one.source]
                own.extend(bytes(max(one.record + 1 - len(own), 0)))
                own[one.record] = own[one.record] or mark
                if own[one.record] == _NEWLY_FAILING:
                    findings.append(one)
    return Impact(before.summary, after.summary, sum(own.count(_NEWLY_FAILING) for own in marks.values()), findings)


def _check(sources: Sequence[Source], options: CheckOptions, progress: Callable[[int], None] | None) -> CheckRun:
    profile = sources[0].profile
    own = tuple(name for name in options.contexts if name in profile.contexts)
    return CheckRun(sources, profile, replace(options, contexts=own), progress=progress)
