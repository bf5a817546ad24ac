"""Telling which names may stand for one body: with or without an article, a place, an abbreviation or a parent."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache

from dublint.values.keys import listed, words
from dublint.values.names import is_organization
from dublint.values.people.forms import is_place

_SHORTEST_ACRONYM = 3
_LONGEST_PLACE = 3  # words
# A full stop after an initial or an abbreviation ends no part of the name, but one after a whole word does.
_BETWEEN_PARTS = re.compile(r"\s*(?:[,:()]|(?<=[^\W\d]{5})\. |(?<= Co)\. (?=[A-Z][a-z]+,)| [-–] )\s*")
_ACRONYM = re.compile(r"(?:[^\W\d_]\.?){3,8}")

_Key = tuple[str, ...]


def one_body(names: Mapping[int, str]) -> Iterator[tuple[int, int]]:
    """The pairs among these numbered names that are probably of one body."""
    whole: dict[_Key, int] = {}
    longer: defaultdict[_Key, set[int]] = defaultdict(set)  # by the shorter name that each could go by
    for at, name in names.items():
        parts = [part for part in _BETWEEN_PARTS.split(name) if _key(part)]
        # A unit and its parent are given in either order.
        keys = {_key(name), *([_key(f"{parts[1]} {parts[0]}")] if _are_unit_and_parent(parts) else ())} - {()}
        twins = {whole[key] for key in keys if key in whole}
        if twins:
            yield min(twins), at
        for key in keys:
            whole.setdefault(key, min(twins, default=at))
        for key in _shorter_names(name, parts):
            longer[key].add(min(twins, default=at))
    for key, fuller in longer.items():
        if len(fuller) == 1 and key in whole and (len(key) > 1 or key[0] == _acronym_in(names[whole[key]])):
            yield whole[key], min(fuller)


def _key(name: str) -> _Key:
    own = [_in_full().get(word, word) for word in words(name.replace("&", " and "))]
    if own and all(len(word) == 1 for word in own):
        return ("".join(own),)
    if len(own) > 2 or (len(own) == 2 and own[0] == "the"):
        own = own[own[0] in listed("variants", "articles") : len(own) - (own[-1] == "the")]
    while len(own) > 1 and own[-1] in listed("variants", "legal-forms"):
        own.pop()
    return () if len(own) == 1 and own[0] in listed("variants", "legal-forms") else tuple(own)


@cache
def _in_full() -> dict[str, str]:
    return {short: full for short, _, full in (entry.partition(" ") for entry in listed("variants", "abbreviations"))}


def _are_unit_and_parent(parts: list[str]) -> bool:
    return len(parts) == 2 and all(map(is_organization, parts))


def _shorter_names(name: str, parts: list[str]) -> Iterator[_Key]:
    if any(map(str.isdigit, name)):
        return
    bodies = [part for part in parts if is_organization(part) and not is_place(part)]
    rest = [part for part in parts if part not in bodies]
    if len(bodies) == 1:
        initials = _initials(bodies[0])
        if len(initials) >= _SHORTEST_ACRONYM:
            yield (initials,)
        acronyms = list(filter(None, (_acronym_in(part) for part in rest if not is_place(part))))
        yield from ((acronym,) for acronym in acronyms)
        places = [part for part in rest if is_place(part) or not _acronym_in(part)]
        is_short = all(len(part.split()) <= _LONGEST_PLACE for part in places)
        # A university with a town's name after it is one campus, and another body.
        is_campus = "univers" in bodies[0].lower() and len(places) == 1
        if rest and (not places or (is_short and any(map(is_place, places)) and not is_campus)):
            yield _key(bodies[0])
    elif len(bodies) == 2 and not rest:
        units = [body for body in bodies if not listed("variants", "units").isdisjoint(_key(body))]
        if len(units) == 1:
            yield _key(units[0])


def _initials(name: str) -> str:
    return "".join(word[0] for word in _key(name) if word not in listed("variants", "small-words"))


def _acronym_in(text: str) -> str:
    return "".join(words(text)) if text.isupper() and _ACRONYM.fullmatch(text) else ""
