"""What a box offers: the terms of a drop-down, and values that are already in use."""

from functools import cache
from typing import NamedTuple

from dublint.authoring.sentences import severity_of
from dublint.catalog import Catalog
from dublint.profile import Match, Profile
from dublint.profile.conditions import nested
from dublint.values import languages

_LONGEST_DROP_DOWN = 300
_SUGGESTIONS = 5
_FIRST_LANGUAGES = ("en", "en_US", "en_GB")


class Option(NamedTuple):
    value: str
    label: str


class DropDown(NamedTuple):
    options: list[Option]
    is_open: bool  # a value outside it may be right


def drop_down(profile: Profile, name: str) -> DropDown | None:
    spec = profile.spec(name)
    if 0 < len(spec.terms) <= _LONGEST_DROP_DOWN:
        is_open = severity_of(profile, "unknown-term", name) != "error"
        terms = [*spec.terms, *(_terms_of_contexts(profile, name) if is_open else ())]
        return DropDown([Option(term, term) for term in dict.fromkeys(terms)], is_open)
    if "language" in spec.kind and not spec.terms:
        options = language_options(by_name=spec.kind in ("language", "language-name"))
        return DropDown([option for option in options if option.value not in spec.variants], is_open=True)
    return None


def _terms_of_contexts(profile: Profile, name: str) -> list[str]:
    """A term that brings on a context must be there to choose."""
    conditions = (part for context in profile.contexts.values() if context.when for part in nested(context.when))
    tests = (condition.values.get(name, ()) for condition in conditions)
    return [term for test in tests if not isinstance(test, Match) for term in test]


@cache
def language_options(by_name: bool = False) -> list[Option]:
    """The languages that have a two-letter code. Any other can be typed."""
    import pycountry

    codes = sorted(language.alpha_2 for language in pycountry.languages if hasattr(language, "alpha_2"))
    known = filter(None, map(languages.from_code, (*_FIRST_LANGUAGES, *codes)))
    options = []
    for language in sorted(known, key=lambda one: (one.code != "en", one.name)):
        country = pycountry.countries.get(alpha_2=language.region) if language.region else None
        label = f"{language.name} ({country.name})" if country and not by_name else language.name
        options.append(Option(label if by_name else language.tag("_"), label))
    return list(dict.fromkeys(options))


def suggestions(catalog: Catalog, profile: Profile, name: str, typed: str) -> list[str]:
    """From the profile's terms, or else from the catalog, whose own profile may have another name for the field."""
    spec = profile.spec(name)
    if len(typed) < 2 or spec.kind in ("prose", "title"):
        return []
    start = typed.casefold()
    found = [term for variant, term in spec.variants.items() if variant.casefold().startswith(start)]
    found += [term for term in spec.terms if term.casefold().startswith(start)]
    for field in dict.fromkeys((profile.meaning(name), name)):
        found += catalog.suggest(field, typed, _SUGGESTIONS + 1)
    return [text for text in dict.fromkeys(found) if text != typed][:_SUGGESTIONS]
