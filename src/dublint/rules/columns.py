"""Faults of a file as a whole: its columns, and terms that it leans on too much."""

from dublint.profile import Profile, element_of
from dublint.rules.rule import Example, Problem, Rule
from dublint.values.nearest import nearest

OVERUSED_SHARE = 0.1
OVERUSED_AT_LEAST = 5

unknown_column = Rule(
    "unknown-column",
    "note",
    "A column, or a field of a document, is not in the profile.\n\n"
    "Its values are kept, and get the checks that all text gets. If it is a field of the profile under another "
    "heading, add the heading to that field's `columns`.",
    (
        Example(True, text="dc.title,local.embargo.terms\nMill towns,forever\n"),
        Example(False, text="Title,Creator\nMill towns,Suharti\n"),
    ),
)
misspelled_column = Rule(
    "misspelled-column",
    "warning",
    "A column is not in the profile, and its heading is a letter or two from a field that is.",
    (
        Example(True, text="dc.title,dc.contributer.author\nMill towns,Suharti\n"),
        Example(False, text="dc.title,dc.subject.nsi\nMill towns,History\n"),
    ),
)
field_not_carried = Rule(
    "field-not-carried",
    "note",
    "A required field can't be checked, because this kind of file leaves it out.\n\n"
    "DSpace's exports omit some fields that it supplies, and simple Dublin Core has no place for local elements.",
    (
        Example(
            True, "dc.date.accessioned", settings="obligation: required, supplied: yes", text="id,dc.title\n7,Quay\n"
        ),
    ),
)
overused_term = Rule(
    "overused-term",
    "note",
    f"One of a field's `discouraged-terms` is in at least {OVERUSED_AT_LEAST} records and {OVERUSED_SHARE:.0%} of a "
    "file.\n\nThe term list may need a new term.",
    (
        Example(
            True, "dc.type", settings="discouraged-terms: [Other]", text="dc.type\n" + "Other\n" * OVERUSED_AT_LEAST
        ),
    ),
)


def judge_field(profile: Profile, name: str, heading: str) -> tuple[Rule, Problem]:
    """What to say of a field that the profile lacks."""
    if meant := _meant(profile, name):
        advice = f"did you mean {profile.spelling(meant)}?"
        return misspelled_column, Problem(f"“{heading}” is not in the profile, and looks misspelled", advice)
    meaning = profile.meaning(name)
    twins = [own for own, spec in profile.fields.items() if profile.meaning(own) == meaning and not spec.use_instead]
    advice = f"the profile has {profile.spelling(twins[0])} for this" if twins else "its values are kept as they are"
    return unknown_column, Problem(f"“{heading}” is not in the profile", advice)


def _meant(profile: Profile, name: str) -> str | None:
    shared = profile.shared.fields if profile.shared else {}
    if name in shared:
        return None
    if "." not in name:
        labels = {profile.label(own).lower(): own for own in reversed(profile.fields)}
        return labels[label] if len(name) > 4 and (label := _slip(name, list(labels))) else None
    # Each part is judged alone: in a long name, a short qualifier that differs wholly is still a small share of it.
    for own in [*profile.fields, *shared]:
        differing = [(a, b) for a, b in zip(name.split("."), own.split("."), strict=False) if a != b]
        if name.count(".") == own.count(".") and len(differing) == 1 and _slip(differing[0][0], [differing[0][1]]):
            return own if element_of(name) != name or name.startswith("dc") else None
    return None


def _slip(word: str, choices: list[str]) -> str | None:
    """One wrong letter in a word of five or more, or two in a word of twelve."""
    near = nearest(word, choices, 0.8) if len(word) > 3 else None
    return near if near and (len(word) > 11 or nearest(word, [near], 1 - 1 / max(len(word), len(near)))) else None


RULES = (unknown_column, misspelled_column, field_not_carried, overused_term)
