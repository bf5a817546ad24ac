"""Writing a value as a target's field wants it. What can't be read with certainty stays as it is, for the check."""

import mimetypes
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from dublint.conversion.crosswalk import meanings
from dublint.conversion.crosswalk.meanings import language_named, language_of
from dublint.profile import FieldSpec, Profile
from dublint.profile.patterns import matches
from dublint.values import dates, identifiers, media
from dublint.values.date_spellings import read_date
from dublint.values.keys import squashed, tidy


class Rewritten(NamedTuple):
    """A text in the form of a target's field."""

    text: str
    lost: str = ""  # what the new form no longer says
    fits: bool = True  # False if the field is for another kind of value


Rewriter = Callable[[str], Rewritten]


def rewriter_for(profile: Profile, name: str, date_order: str | None) -> Rewriter | None:
    """What rewrites a text in the form that the field wants. None for a field that takes any text as it is."""
    spec = profile.spec(name)
    by_kind = _by_kind(spec, profile.meaning(name), date_order)
    by_terms = _Terms(profile, name) if spec.terms or spec.variants else None
    if by_kind is None or by_terms is None:
        either = by_kind or by_terms
        return lru_cache(1024)(either) if either else None

    def both(text: str) -> Rewritten:
        first = by_kind(text)
        second = by_terms(first.text)
        return Rewritten(second.text, first.lost or second.lost, first.fits and second.fits)

    return lru_cache(1024)(both)


def _by_kind(spec: FieldSpec, meaning: str, date_order: str | None) -> Rewriter | None:
    if spec.kind == "date":
        return lambda text: _date(text, dates.DATE_FORMS[spec.date_form], date_order)
    if spec.kind in ("language-code", "dspace-language"):
        return lambda text: _language_code(text, shortest=spec.kind == "dspace-language")
    if meaning == meanings.MEDIA_TYPE and spec.pattern and spec.kind == "text":
        return lambda text: _format_name(text, spec.pattern or "")
    forms: dict[str, Rewriter] = {
        "language-name": _language_name,
        "media-type": _media_type,
        "media-type-and-extent": _media_type,
        "file-size": _file_size,
        "uri": lambda text: Rewritten(text, fits=identifiers.is_uri(text.strip())),
    }
    return forms.get(spec.kind)


def _date(text: str, accepts: Callable[[str], bool], order: str | None) -> Rewritten:
    if accepts(date := text.strip()):
        return Rewritten(text)
    reading = read_date(date, order)
    # CONTENTdm's range of years has no other reading.
    exact = date.replace("-", "/") if dates.is_contentdm_date(date) and date[5:].isdigit() else reading.exact
    if exact and accepts(exact):
        return Rewritten(exact)
    if is_timestamp(date) and accepts(date[:10]):
        return Rewritten(date[:10], "The time of day is left out")
    return Rewritten(text)


def is_timestamp(text: str) -> bool:
    """Whether the text is a date with a time of day."""
    return text[10:11] == "T" and dates.is_edtf(text)


def _language_code(text: str, shortest: bool) -> Rewritten:
    language = language_of(code := text.strip())
    if language is None:
        return Rewritten(text, fits=code == "other")
    return Rewritten(language.tag("_") if shortest or language_named(code) else code)


def _language_name(text: str) -> Rewritten:
    language = language_of(name := text.strip())
    if language is None or language_named(name):
        return Rewritten(text)
    return Rewritten(language.name, "A language's name tells no region, script or variant" * language.is_narrowed)


def _media_type(text: str) -> Rewritten:
    name, label, extent = text.strip().partition(" [Extent] ")
    if clear := media.clear_media_type(name):
        return Rewritten(clear + label + extent, "No media type tells PDF/A from PDF" * media.is_pdf_a(name))
    return Rewritten(text, fits=media.looks_like_media_type(name))


def _format_name(text: str, pattern: str) -> Rewritten:
    """The everyday name, for a field whose pattern has no room for a media type."""
    media_type = text.strip().lower()
    if not matches(pattern, text.strip(), whole=True):
        for name in (media_type.partition("/")[2], (mimetypes.guess_extension(media_type) or "").lstrip(".")):
            if media.clear_media_type(name) == media_type and matches(pattern, name.upper(), whole=True):
                return Rewritten(name.upper())
    return Rewritten(text)


def _file_size(text: str) -> Rewritten:
    if media.is_file_size(size := text.strip()):
        return Rewritten(text)
    # A bare number could as well count pages.
    in_bytes = media.size_in_bytes(size) if re.search("b", size, re.IGNORECASE) else None
    if in_bytes is None:
        return Rewritten(text, fits=False)
    return Rewritten(in_bytes[0], "" if in_bytes[1] else "A rounded size is now given in bytes, as if it were exact")


class _Terms:
    def __init__(self, profile: Profile, name: str) -> None:
        spec = profile.spec(name)
        self._listed = set(spec.terms)
        self._preferred = {tidy(term).casefold(): term for term in reversed(spec.terms)}
        self._preferred |= {tidy(variant).casefold(): term for variant, term in spec.variants.items()}
        # Only a type is matched by its letters alone: as subjects, C and C++ differ.
        self._types = {squashed(term): term for term in reversed(spec.terms) if profile.meaning(name) == meanings.TYPE}
        setting = profile.rule("unknown-term", name)
        self._is_closed = not setting or setting.severity not in ("note", "off")

    def __call__(self, text: str) -> Rewritten:
        if text in self._listed:
            return Rewritten(text)
        if term := self._preferred.get(tidy(text).casefold()) or self._types.get(squashed(text)):
            return Rewritten(term)
        for broader in meanings.broader_types(text) if self._is_closed else ():
            if term := self._types.get(squashed(broader)):
                return Rewritten(term, "The type is not on the target's list, so a less exact one stands for it")
        return Rewritten(text)
