"""Columns that the user matches with fields for one run."""

from collections.abc import Iterable
from dataclasses import replace

from dublint.model import DublintError
from dublint.profile.profile import ELEMENTS, Profile, plain_heading
from dublint.profile.schema import FIELD_NAME, NO_FIELD
from dublint.values.wording import nearest

_SLIP = 0.88  # a new field's name that is this like a known one is taken for a mistake


def parse_match(written: str) -> tuple[str, str]:
    """The heading and the field of “HEADING=FIELD”. A heading may hold an equals sign itself."""
    heading, _, field = written.rpartition("=")
    if not (heading.strip() and field.strip()):
        example = f'"Object name=dc.title", or "Shelf={NO_FIELD}" to leave a column alone'
        raise DublintError(f"“{written}” does not match a heading with a field. Write it like {example}.")
    return heading.strip(), field.strip()


def with_matches(profile: Profile, matches: Iterable[tuple[str, str]]) -> Profile:
    """The profile with these headings settled. A field may be given by its label. Raises DublintError for a bad one."""
    settled: dict[str, tuple[str, str]] = {}
    for heading, written in matches:
        try:
            field = _field_meant(replace(profile, matched=()), written)
        except DublintError:
            if FIELD_NAME.fullmatch(heading) and profile.knows(heading.lower()) and "." not in written:
                raise DublintError(f'The heading comes first, and then the field: "{written}={heading}".') from None
            raise
        if field == NO_FIELD and profile.knows(plain_heading(heading)):
            raise DublintError(f"“{heading}” is a field's own name, so it can't be left unmatched. Rename the column.")
        if (earlier := settled.setdefault(plain_heading(heading), (heading, field))[1]) != field:
            raise DublintError(f"“{heading}” is matched twice, with {earlier} and with {field}. Keep one of them.")
    matched = tuple(settled.values())
    return replace(profile, matched=matched) if matched and matched != profile.matched else profile


def _field_meant(profile: Profile, written: str) -> str:
    name = written.strip().lower()
    if name == NO_FIELD or profile.knows(name):
        return name
    shared = profile.shared or profile
    names = [one.spelling(field) for one in (profile, shared) for field in one.fields]
    if FIELD_NAME.fullmatch(name):
        schema, element = name.split(".")[:2]
        is_possible = schema != "dcterms" and (schema != "dc" or element in ELEMENTS)
        if is_possible and not nearest(name, names, _SLIP):
            return name
    elif labelled := profile.field_for(name):
        return labelled
    meant = nearest(name, names, 0.7) or nearest(f"dc.{name}", names, 0.7)
    hint = f"Did you mean “{meant}”?" if meant else f"Give a name such as dc.title or local.note, or {NO_FIELD}."
    raise DublintError(f"“{written}” is not a field that the profile {profile.name} knows. {hint}")
