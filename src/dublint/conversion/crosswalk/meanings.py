"""What values mean: the facts that one value states, and how the meanings in meanings.yaml stand to each other."""

import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

from dublint.formats.contentdm.conventions import split_terms
from dublint.model import Value
from dublint.profile import FieldSpec, element_of
from dublint.profile.yaml_text import parse_yaml, read_text
from dublint.values import dates, languages, media
from dublint.values.keys import squashed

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


def broader_types(term: str) -> list[str]:
    """The less exact types that can stand for this one, as Image can for Photograph."""
    key = squashed(term)
    return [broader for broader, narrower in _relations()["types"].items() if key in map(squashed, narrower)]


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


def language_of(text: str) -> languages.Language | None:
    """The language that has this name or code."""
    return language_named(text) or languages.from_code(text)


def language_named(text: str) -> languages.Language | None:
    """The language that has this name. Lao, Ewe and Ido are names as well as codes."""
    return languages.from_name(text) if len(text) > 3 or (len(text) == 3 and text.istitle()) else None


def split_at(text: str, mark: str = ";") -> list[str]:
    """The parts between the marks, without outer spaces. The semicolon of an entity such as `&amp;` is no mark."""
    return [part.strip() for part in (split_terms(text) if mark == ";" else text.split(mark))]


def _languages(meaning: str, text: str) -> Statements:
    terms = split_at(text)
    if len(terms) == 1 and not language_of(terms[0]):
        terms = [term.strip() for term in re.split(r"[,/&]|\band\b", terms[0]) if term.strip()]
        if not all(map(language_of, terms)):
            return ()
    return tuple((LANGUAGE_CODE if language_of(term) else meaning, term) for term in terms)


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
