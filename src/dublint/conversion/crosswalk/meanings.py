"""How the shared meanings stand to each other. The facts are in meanings.yaml."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Literal

from dublint.profile import element_of
from dublint.profile.yaml_text import parse_yaml, read_text
from dublint.values.keys import squashed

Nearness = Literal["same", "broader", "stand-in"]

TYPE = "dc.type"
FORMAT = "dc.format"
MEDIA_TYPE = "dc.format.mimetype"
EXTENT = "dc.format.extent"
LANGUAGE = "dc.language"
LANGUAGE_CODE = "dc.language.iso"


@cache
def _facts() -> dict[str, dict[str, list[str]]]:
    path = Path(__file__).with_suffix(".yaml")
    return dict(parse_yaml(read_text(path), path.name).data)


def near_meanings(meaning: str) -> Iterator[tuple[str, Nearness]]:
    """The meaning itself, then the others that may take its values, best first."""
    facts = _facts()
    yield from ((one, "same") for one in (meaning, *facts["same"].get(meaning, ())))
    yield from ((one, "broader") for one in _broader(meaning))
    yield from ((one, "stand-in") for one in facts["stand-in"].get(meaning, ()))


def _broader(meaning: str) -> Iterator[str]:
    element = element_of(meaning)
    found = list(_facts()["broader"].get(meaning, [element] if element != meaning else []))
    for one in found:  # the list grows as it is read
        found += [further for further in _facts()["broader"].get(one, ()) if further not in (*found, meaning)]
        yield one


def broader_types(term: str) -> list[str]:
    key = squashed(term)
    return [broader for broader, narrower in _facts()["types"].items() if key in map(squashed, narrower)]
