"""A value taken apart into the facts that it states, each with its meaning."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from dublint.conversion.crosswalk.meanings import EXTENT, FORMAT, LANGUAGE, LANGUAGE_CODE, MEDIA_TYPE
from dublint.formats.contentdm.conventions import split_terms
from dublint.model import Value
from dublint.profile import FieldSpec, element_of
from dublint.values import dates, languages, media

Facts = tuple[tuple[str, str], ...]  # meanings and texts

_EXTENT_LABEL = re.compile(r"\[(?:extent|duration)\]", re.IGNORECASE)
_LONGEST_READ = 300  # a longer value is prose, whatever its field


class Part(NamedTuple):
    """A fact on its way to the target, and the value that it came from."""

    field: str
    value: Value
    meaning: str
    text: str
    joined: tuple["Part", ...] = ()  # other parts that its text now includes


def reader_for(meaning: str, spec: FieldSpec) -> Callable[[str], Facts] | None:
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


def language_of(text: str) -> languages.Language | None:
    return language_named(text) or languages.from_code(text)


def language_named(text: str) -> languages.Language | None:
    """Lao, Ewe and Ido are names as well as codes."""
    return languages.from_name(text) if len(text) > 3 or (len(text) == 3 and text.istitle()) else None


def _pieces(text: str) -> list[str]:
    return [piece.strip() for piece in split_terms(text)]


def _languages(meaning: str, text: str) -> Facts:
    pieces = _pieces(text)
    if len(pieces) == 1 and not language_of(pieces[0]):
        pieces = [piece.strip() for piece in re.split(r"[,/&]|\band\b", pieces[0]) if piece.strip()]
        if not all(map(language_of, pieces)):
            return ()
    return tuple((LANGUAGE_CODE if language_of(piece) else meaning, piece) for piece in pieces)


def _formats(meaning: str, text: str) -> Facts:
    # A semicolon also comes before a media type's parameters.
    pieces = [text.strip()] if media.looks_like_media_type(text.strip()) else _pieces(text)
    facts = [tuple(_format(piece)) for piece in pieces]
    return sum(facts, ()) if all(facts) else ()


def _format(text: str) -> Iterator[tuple[str, str]]:
    name, *extents = (half.strip() for half in _EXTENT_LABEL.split(text, maxsplit=1))
    if media.looks_like_media_type(name) or media.clear_media_type(name):
        yield MEDIA_TYPE, name
    elif name and any(extents):
        yield FORMAT, name
    yield from ((EXTENT, extent) for extent in extents if extent)


def _dates(meaning: str, text: str) -> Facts:
    pieces = _pieces(text) if ";" in text else []
    return tuple((meaning, piece) for piece in pieces) if all(map(dates.is_contentdm_date, pieces)) else ()


def with_extents_joined(parts: list[Part]) -> list[Part]:
    """Each media type followed by its extent, where it is plain which goes with which."""
    types = [part for part in parts if part.meaning == MEDIA_TYPE]
    extents = [part for part in parts if part.meaning == EXTENT]
    if not extents or len(types) not in (1, len(extents)):
        return parts
    shares = [extents] if len(types) == 1 else [[extent] for extent in extents]
    joined = [
        one._replace(text=f"{one.text} [Extent] {', '.join(extent.text.strip() for extent in own)}", joined=tuple(own))
        for one, own in zip(types, shares, strict=True)
    ]
    return [*joined, *(part for part in parts if part.meaning not in (MEDIA_TYPE, EXTENT))]
