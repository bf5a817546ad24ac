"""A profile for one project's records, and the fields that a cataloguer fills in."""

from collections.abc import Collection
from dataclasses import replace

from dublint.authoring.omissions import context_title
from dublint.profile import Condition, Context, FieldSpec, Profile
from dublint.profile.conditions import nested
from dublint.profile.schema import overlay


def narrowed(profile: Profile, chosen: Collection[str]) -> Profile:
    """The profile with these contexts, and those that follow from them alone, applied to every record.

    An applied context keeps its name and always holds, since conditions may refer to it. The contexts that could
    only have been chosen too are emptied.
    """
    if not chosen:
        return profile
    profile.require_contexts(chosen)
    applied = set(chosen)
    while more := {name for name, one in profile.contexts.items() if _follows(one.when, applied)} - applied:
        applied |= more
    contexts: dict[str, Context] = {}
    for name, context in profile.contexts.items():
        if name in applied:
            contexts = {earlier: _overridden(one, context) for earlier, one in contexts.items()}
            contexts[name] = Context(title=context.title, when=Condition())
        else:
            contexts[name] = context if context.when else Context(title=context.title)
    title = f"{profile.title}: {', '.join(context_title(profile, name) for name in chosen)}"
    document = profile.within(applied).document.replace(contexts=contexts, title=title)
    return replace(profile, document=document)


def _overridden(earlier: Context, later: Context) -> Context:
    """An applied context still overrides those that come before it."""
    own = {name.lower() for name in earlier.fields}
    fields = {name: spec for name, spec in later.fields.items() if name.lower() in own}
    rules = {name: setting for name, setting in later.rules.items() if name in earlier.rules}
    return overlay(earlier, Context(fields=fields, rules=rules))


def _follows(condition: Condition | None, applied: set[str]) -> bool:
    if condition is None or condition.values or not condition.stated <= {"context", "any"}:
        return False
    by_context = not condition.context or not applied.isdisjoint(condition.context)
    return by_context and (not condition.any or any(_follows(one, applied) for one in condition.any))


def is_entered(spec: FieldSpec) -> bool:
    """Whether a cataloguer ever types the field."""
    return not (spec.supplied or spec.harvest_only or spec.use_instead or spec.obligation == "not-used")


def entered_fields(profile: Profile) -> dict[str, Profile]:
    """The fields for a form or a sheet, each with the profile that describes it: some exist only in a context."""
    found = {name: profile for name, spec in profile.fields.items() if is_entered(spec)}
    for context, entry in profile.contexts.items():
        if entry.when:
            inside = profile.within([context])
            for name in map(str.lower, entry.fields):
                if name in inside.fields and is_entered(inside.fields[name]):
                    found.setdefault(name, inside)
    return found


def conditions_behind(profile: Profile, condition: Condition) -> list[Condition]:
    """The condition's parts, and those of every context that it refers to."""
    parts, seen = list(nested(condition)), set()
    for part in parts:
        for name in part.context:
            if name not in seen and (when := profile.contexts[name].when):
                seen.add(name)
                parts.extend(nested(when))
    return parts


def contexts_about(profile: Profile, name: str) -> list[str]:
    """The contexts that apply by themselves and may change what is asked of a field."""
    return [
        context
        for context, entry in profile.contexts.items()
        if entry.when and (entry.rules or name in map(str.lower, entry.fields))
    ]
