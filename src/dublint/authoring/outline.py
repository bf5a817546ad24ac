"""A profile in lines of plain text, for the terminal."""

import textwrap
from collections.abc import Iterator

from dublint.authoring import sentences
from dublint.model import DublintError
from dublint.profile import Profile
from dublint.profile.validation import suggest


def _wrapped(text: str, indent: int = 0) -> list[str]:
    return textwrap.wrap(text, 110, initial_indent=" " * indent, subsequent_indent=" " * indent, break_on_hyphens=False)


def of_profile(profile: Profile) -> Iterator[str]:
    yield from (profile.title, *_wrapped(profile.document.description), "")
    rows = [
        (
            profile.spelling(name),
            profile.label(name),
            sentences.obligation(profile, name),
            "" if spec.repeatable else "one value",
        )
        for name, spec in profile.fields.items()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
    for name, context in profile.contexts.items():
        yield from ("", f"Context {name}: {context.title or name}", *_wrapped(sentences.applies_to(profile, name), 2))
        for rule in sentences.context_rules(profile, name):
            yield from _wrapped(rule, 4)
    yield from ("", f"For all about one field: dublint profile show {profile.name} FIELD")


def of_field(profile: Profile, heading: str) -> Iterator[str]:
    name = profile.field_for(heading)
    if name not in profile.fields:
        choices = [*profile.fields, *map(profile.label, profile.fields)]
        raise DublintError(f"The profile {profile.name} has no field “{heading}”.{suggest(heading, choices)}")
    spec = profile.fields[name]
    yield f"{profile.label(name)} ({profile.spelling(name)})"
    parts = {
        "Definition": [spec.definition],
        "Why": [spec.rationale],
        "Guidance": [spec.guidance],
        "Rules": [sentence.text for sentence in sentences.field_sentences(profile, name)],
        "Terms": ["; ".join(spec.terms)],
        "Examples": [line for example in spec.examples for line in example.splitlines()],
        "Other column headings": [", ".join(spec.columns)],
    }
    for title, texts in parts.items():
        if any(texts):
            yield from ("", title, *(line for text in texts for line in _wrapped(text, 2)))
