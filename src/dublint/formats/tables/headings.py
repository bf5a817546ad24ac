"""What a column's heading means."""

import re
from collections.abc import Callable
from typing import NamedTuple

from dublint.profile import Profile
from dublint.profile.schema import NO_FIELD

MAX_HEADING_CHARACTERS = 300

DOTTED = re.compile(r"[A-Za-z][\w-]*(?:\.[A-Za-z][\w-]*){1,2}", re.ASCII)
FILE_HEADING = re.compile(
    r"(?:(?:object[ _]?)?file[ _-]?names?|bitstreams?|files?)(?:[ _]?\d+)?(?P<options>__.+)?|(?P<bundle>bundle:.+)",
    re.IGNORECASE,
)
USUAL_SCHEMAS = ("dc.", "dcterms.", "local.", "thesis.", "etd.", "dspace.")

_TAG = re.compile(r"\s*\[([^\[\]]*)\](?=[\s_#(]*\d*\)?$)")
_LANGUAGE = re.compile(r"|\*|[A-Za-z]{2,3}(?:[_-][A-Za-z\d]{2,8})*")
# The spelling of the dspace-csv-archive packager: dc.title en
_SPACED_TAG = re.compile(rf"({DOTTED.pattern}) ([a-z]{{2}}(?:[_-][A-Z]{{2}})?)", re.ASCII)
_NUMBERED = re.compile(r"(.*[^\W\d_]\)?)([\s_.#-]*\(?)\d{1,3}\)?")
_REMARK = re.compile(r"\s*[(\[](?:required|optional|mandatory|recommended|repeatable|yyyy)[^()]*[)\]]$", re.IGNORECASE)


class Heading(NamedTuple):
    """A heading, read as the name of a field."""

    field: str
    spelling: str | None = None  # None for a label, which is not the field's name
    lang: str | None = None
    known: bool = False
    dotted: bool = False  # written as schema.element or schema.element.qualifier


def bare(heading: str) -> str:
    """A heading without the white space, quotation marks and byte-order marks around it."""
    return " ".join(heading.replace("\ufeff", "").replace("\u200b", "").split()).strip("\"'“” ")


def tagged(name: str, lang: str | None) -> str:
    """A heading with its language, as in dc.title[fr]."""
    return name if lang is None else f"{name}[{lang}]"


def has_slipped_case(name: str) -> bool:
    """Whether a part of a field's name starts with a capital, as no common one does. dc.rightsHolder does not."""
    return any(part[:1].isupper() for part in name.split("."))


def read_heading(heading: str, profile: Profile, field_named: Callable[[str], str | None] | None = None) -> Heading:
    """The field and language that a heading names. `field_named` knows a dialect's own headings, which come first."""
    text = _REMARK.sub("", bare(heading)[:MAX_HEADING_CHARACTERS])
    lang = None
    if (tag := _TAG.search(text)) and (_LANGUAGE.fullmatch(tag[1].strip()) or DOTTED.fullmatch(text[: tag.start()])):
        lang, text = tag[1].strip(), text[: tag.start()] + text[tag.end() :]
    elif (spaced := _SPACED_TAG.fullmatch(text)) and text.lower().startswith(USUAL_SCHEMAS):
        text, lang = spaced.groups()
    if settled := profile.settled(heading) or profile.settled(text):
        if settled == NO_FIELD:
            return Heading(text.lower(), text, lang, dotted=bool(DOTTED.fullmatch(text)))
        return Heading(settled, None, lang, known=True)
    numbered = _NUMBERED.fullmatch(text)
    if own := field_named and (field_named(text) or (numbered and field_named(numbered[1]))):
        return Heading(_field(own, profile) or own.lower(), None, lang, known=True)
    field = _field(text, profile)
    if not field and numbered:
        stem, gap = numbered.groups()
        # dc.identifier.isbn13 and local.note_2 are names in their own right.
        is_dotted = DOTTED.fullmatch(stem)
        if (_field(stem, profile) and (gap or not is_dotted)) or (is_dotted and not DOTTED.fullmatch(text)):
            text, field = stem, _field(stem, profile)
    name = field or text.lower()
    is_name = name == text.lower()
    dotted = is_name and bool(DOTTED.fullmatch(text))
    return Heading(name, text if is_name else None, lang, field is not None, dotted)


def _field(text: str, profile: Profile) -> str | None:
    field = profile.field_for(text)
    name = text.lower()
    # To a repository, dc.rightsholder and dc.rights.holder are two fields.
    if field and field != name and DOTTED.fullmatch(text) and field.replace(".", "") == name.replace(".", ""):
        return None
    return field
