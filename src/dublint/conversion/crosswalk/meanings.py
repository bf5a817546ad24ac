"""What values mean: the facts that one states, the fields near in meaning, and the form that such a field wants.

meanings.yaml says how meanings stand to each other. What can't be read with certainty stays as it is, for the check.
"""

import mimetypes
import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

from dublint.formats.contentdm.conventions import split_terms
from dublint.model import Value
from dublint.profile import FieldSpec, Profile, element_of
from dublint.profile.patterns import matches
from dublint.profile.yaml_text import parse_yaml, read_text
from dublint.values import dates, identifiers, languages, media
from dublint.values.date_spellings import read_date
from dublint.values.keys import squashed, tidy

Nearness = Literal["same", "broader", "stand-in"]

TYPE = "dc.type"
FORMAT = "dc.format"
MEDIA_TYPE = "dc.format.mimetype"
EXTENT = "dc.format.extent"
LANGUAGE = "dc.language"
LANGUAGE_CODE = "dc.language.iso"


Statements = tuple[tuple[str, str], ...]  # meanings and texts

_EXTENT_LABEL = re.compile(r"\[(?:extent|duration)\]", re.IGNORECASE)
_LONGEST_READ = 300  # a longer value is prose, whatever its field


class Fact(NamedTuple):
    """One thing that a value states, on its way to the target, and the value that it came from."""

    field: str
    value: Value
    meaning: str
    text: str
    joined: tuple["Fact", ...] = ()  # other facts that its text now includes


@cache
def _relations() -> dict[str, dict[str, list[str]]]:
    path = Path(__file__).with_suffix(".yaml")
    return dict(parse_yaml(read_text(path), path.name).data)


def near_meanings(meaning: str) -> Iterator[tuple[str, Nearness]]:
    """The meaning itself, then the others that may take its values, best first."""
    relations = _relations()
    yield from ((one, "same") for one in (meaning, *relations["same"].get(meaning, ())))
    yield from ((one, "broader") for one in _broader(meaning))
    yield from ((one, "stand-in") for one in relations["stand-in"].get(meaning, ()))


def _broader(meaning: str) -> Iterator[str]:
    element = element_of(meaning)
    found = list(_relations()["broader"].get(meaning, [element] if element != meaning else []))
    for one in found:  # the list grows as it is read
        found += [further for further in _relations()["broader"].get(one, ()) if further not in (*found, meaning)]
        yield one


def reader_for(meaning: str, spec: FieldSpec) -> Callable[[str], Statements] | None:
    """What takes a field's values apart. None if each of them is one fact."""
    if element_of(meaning) == LANGUAGE:
        read = _languages
    elif meaning in (FORMAT, MEDIA_TYPE) or spec.kind == "media-type-and-extent":
        read = _formats
    elif spec.kind == "date":
        read = _dates
    else:
        return None
    return lru_cache(1024)(lambda text: (len(text) <= _LONGEST_READ and read(meaning, text)) or ((meaning, text),))


def _language_of(text: str) -> languages.Language | None:
    """The language that has this name or code."""
    return _language_named(text) or languages.from_code(text)


def _language_named(text: str) -> languages.Language | None:
    """The language that has this name. Lao, Ewe and Ido are names as well as codes."""
    return languages.from_name(text) if len(text) > 3 or (len(text) == 3 and text.istitle()) else None


def split_at(text: str, mark: str = ";") -> list[str]:
    """The parts between the marks, without outer spaces. The semicolon of an entity such as `&amp;` is no mark."""
    return [part.strip() for part in (split_terms(text) if mark == ";" else text.split(mark))]


def _languages(meaning: str, text: str) -> Statements:
    terms = split_at(text)
    if len(terms) == 1 and not _language_of(terms[0]):
        terms = [term.strip() for term in re.split(r"[,/&]|\band\b", terms[0]) if term.strip()]
        if not all(map(_language_of, terms)):
            return ()
    return tuple((LANGUAGE_CODE if _language_of(term) else meaning, term) for term in terms)


def _formats(meaning: str, text: str) -> Statements:
    # A semicolon also comes before a media type's parameters.
    terms = [text.strip()] if media.looks_like_media_type(text.strip()) else split_at(text)
    facts = [tuple(_format(term)) for term in terms]
    return sum(facts, ()) if all(facts) else ()


def _format(text: str) -> Iterator[tuple[str, str]]:
    name, *extents = (half.strip() for half in _EXTENT_LABEL.split(text, maxsplit=1))
    if media.looks_like_media_type(name) or media.clear_media_type(name):
        yield MEDIA_TYPE, name
    elif name and any(extents):
        yield FORMAT, name
    yield from ((EXTENT, extent) for extent in extents if extent)


def _dates(meaning: str, text: str) -> Statements:
    terms = split_at(text) if ";" in text else []
    return tuple((meaning, term) for term in terms) if all(map(dates.is_contentdm_date, terms)) else ()


def with_extents_joined(facts: list[Fact]) -> list[Fact]:
    """Each media type followed by its extent, where it is plain which goes with which."""
    types = [fact for fact in facts if fact.meaning == MEDIA_TYPE]
    extents = [fact for fact in facts if fact.meaning == EXTENT]
    if not extents or len(types) not in (1, len(extents)):
        return facts
    shares = [extents] if len(types) == 1 else [[extent] for extent in extents]
    joined = [
        one._replace(text=f"{one.text} [Extent] {', '.join(extent.text.strip() for extent in own)}", joined=tuple(own))
        for one, own in zip(types, shares, strict=True)
    ]
    return [*joined, *(fact for fact in facts if fact.meaning not in (MEDIA_TYPE, EXTENT))]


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
    by_terms = _by_terms(profile, name) if spec.terms or spec.variants else None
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
    if meaning == MEDIA_TYPE and spec.pattern and spec.kind == "text":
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
    language = _language_of(code := text.strip())
    if language is None:
        return Rewritten(text, fits=code == "other")
    return Rewritten(language.tag("_") if shortest or _language_named(code) else code)


def _language_name(text: str) -> Rewritten:
    language = _language_of(name := text.strip())
    if language is None or _language_named(name):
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


def _by_terms(profile: Profile, name: str) -> Rewriter:
    spec, setting = profile.spec(name), profile.rule("unknown-term", name)
    is_closed = not setting or setting.severity not in ("note", "off")
    listed = set(spec.terms)
    preferred = {tidy(term).casefold(): term for term in reversed(spec.terms)}
    preferred |= {tidy(variant).casefold(): term for variant, term in spec.variants.items()}
    # Only a type is matched by its letters alone: as subjects, C and C++ differ.
    types = {squashed(term): term for term in reversed(spec.terms) if profile.meaning(name) == TYPE}

    def as_term(text: str) -> Rewritten:
        if text in listed:
            return Rewritten(text)
        key = squashed(text)
        if term := preferred.get(tidy(text).casefold()) or types.get(key):
            return Rewritten(term)
        for broader, narrower in _relations()["types"].items() if is_closed else ():  # as Image is for Photograph
            if (term := types.get(squashed(broader))) and key in map(squashed, narrower):
                return Rewritten(term, "The type is not on the target's list, so a less exact one stands for it")
        return Rewritten(text)

    return as_term
