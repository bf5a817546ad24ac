"""Guessing what the columns that a profile does not know are for, by their headings and a sample of their values."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from dublint.profile.guess import Guess
from dublint.profile.heading_patterns import HeadingPattern, may_be_the_title, pattern_for
from dublint.profile.privacy import privacy_of
from dublint.profile.profile import ELEMENTS, Profile, element_of, is_field_name
from dublint.profile.schema import NO_FIELD, Kind
from dublint.values.column_contents import Contents, contents_of, could_be_titles, have_years
from dublint.values.headings import HeadingWords, heading_words
from dublint.values.names import is_plainly_inverted

GUESSED_COLUMN = "guessed-column"  # the rule that tells of a guess. A profile that turns it off gets no guesses.
FEWEST_VALUES = 5  # for a guess by the values alone

_TITLE = "dc.title"
_NEVER_GUESSED = frozenset({"staff", "part"})
_SCHEMA = re.compile(r"[a-z]{1,10}[.:](?=\w)", re.ASCII)  # as in local.advisor and o:title
_PLATFORMS_OWN = ("dspace.", "relation.", "foaf", "rdf.", "o:", "@")
# What the values alone are enough for: a field, or only a kind.
_BY_CONTENTS: dict[Contents | None, tuple[str | None, Kind]] = {
    "rights-addresses": ("dc.rights.uri", "uri"),
    "dois": (None, "doi"),
    "orcids": (None, "orcid"),
    "isbns": (None, "isbn"),
    "issns": (None, "issn"),
    "addresses": (None, "uri"),
    "media-types": ("dc.format.mimetype", "media-type"),
    "dates": (None, "date"),
    "languages": ("dc.language", "language"),
    "dcmi-types": ("dc.type", "text"),
    "subject-headings": ("dc.subject", "subject"),
    "names": (None, "name"),
}
# What a column of words, such as names or subjects, does not hold.
_NOT_WORDS = frozenset({"addresses", "rights-addresses", "dois", "orcids", "file-names", "numbers"})
_SHORT_KINDS = frozenset({"name", "organization", "subject", "language"})
_AMBIGUOUS_ALONE = frozenset({"created", "issued", "modified", "added", "location"})  # these need values to go by
_SHELF_OR_CODE = re.compile(r"\d|^[a-z\W]")


class ColumnSample(NamedTuple):
    """A field's heading, and its first values."""

    heading: str
    texts: Sequence[str] = ()


class ColumnGuesses:
    """The guesses about one source's fields. One that the sample lacks is guessed by its name alone."""

    def __init__(self, profile: Profile, sampled: Mapping[str, Guess | None]) -> None:
        self.profile, self.sampled = profile.unguessed, sampled
        self._later: dict[str, Guess | None] = {}

    def of(self, name: str) -> Guess | None:
        """The guess about any field."""
        if name in self.sampled:
            return self.sampled[name]
        if name not in self._later:
            guess = _guess(self.profile, name, ColumnSample(name))
            self._later[name] = guess and _as_other_title(guess)
        return self._later[name]

    def to_stored(self) -> dict[str, Any]:
        """The sampled guesses as JSON data. `from_stored` gives them back."""
        return {name: guess and guess._asdict() for name, guess in self.sampled.items()}

    @classmethod
    def from_stored(cls, profile: Profile, stored: Mapping[str, Any]) -> "ColumnGuesses":
        """The stored guesses, but for those that the profile, which may have changed since, now rules out."""
        guesses = {name: one and Guess(**one) for name, one in stored.items()}
        for name, guess in guesses.items():
            if profile.settled(name) or not (guess and (guess.is_settled or _may_guess(profile, name))):
                guesses[name] = _settled(profile, name, guess.heading if guess else name)
        return cls(profile, guesses)


def guessing_for_all(profile: Profile, several: Iterable[ColumnGuesses | None]) -> Profile:
    """The profile with the guesses about several sources. The first source to have a field decides."""
    present = [one for one in several if one]
    sampled = {name: guess for one in reversed(present) for name, guess in one.sampled.items()}
    return profile.guessing(ColumnGuesses(present[0].profile, sampled) if present else None)


def guess_columns(profile: Profile, samples: Mapping[str, ColumnSample]) -> ColumnGuesses:
    """Guess at each of a source's fields that the profile does not know. `samples` has all of its fields."""
    guesses = {name: _guess(profile, name, one) for name, one in samples.items() if is_open_to_guess(profile, name)}
    known = {profile.meaning(name) for name in samples if name not in guesses}
    titles = [name for name, guess in guesses.items() if guess and guess.field == _TITLE]
    if _TITLE not in known and not titles and (title := _likely_title(profile, samples, guesses)):
        guesses[title[0]] = title[1]
    for name in _by_claim(titles, samples)[_TITLE not in known :]:
        guesses[name] = (guess := guesses[name]) and _as_other_title(guess)
    claims = Counter([*known, *(profile.meaning(one.field) for one in guesses.values() if one and one.field)])
    for name, guess in guesses.items():
        if guess and guess.field and claims[profile.meaning(guess.field)] == 1:
            guesses[name] = guess._replace(is_alone=True)
    return ColumnGuesses(profile, guesses)


def is_open_to_guess(profile: Profile, name: str) -> bool:
    """Whether the profile leaves it open what a field holds. A new qualifier of dc.date, for one, holds dates."""
    return not profile.knows(name) and (profile.spec(name).kind == "text" or profile.settled(name) is not None)


def is_for_staff(profile: Profile, name: str, heading: str) -> bool:
    """Whether a column is private, or is for cataloguers, donors, contacts or quality control."""
    return privacy_of(profile).hides_field(name) or "staff" in heading_words(heading).ideas


def _guess(profile: Profile, name: str, sample: ColumnSample) -> Guess | None:
    if not is_open_to_guess(profile, name):
        return None
    if not _may_guess(profile, name):
        return _settled(profile, name, sample.heading)
    words, contents = _words_of(sample.heading), contents_of(sample.texts)
    if words.ideas & _NEVER_GUESSED or (contents == "answers" and "language" not in words.ideas):  # “no” is Norwegian
        return None
    if (pattern := pattern_for(words)) and (guess := _by_heading(profile, name, sample, pattern, contents)):
        return guess._replace(is_public=False) if "nickname" in words.ideas else guess
    return _by_contents(profile, name, sample, words, contents)


def _settled(profile: Profile, name: str, heading: str) -> Guess | None:
    """What the user has said of a field that its reader had to leave under its own name."""
    field = profile.settled(name)
    if field is None or field in (NO_FIELD, name):
        return None
    return Guess(heading, field, profile.spec(field).kind, "settled", is_public=True)


def _may_guess(profile: Profile, name: str) -> bool:
    setting = profile.rule(GUESSED_COLUMN)
    if (setting and setting.severity == "off") or profile.settled(name):
        return False
    return not (name.startswith(_PLATFORMS_OWN) or privacy_of(profile).hides_field(name))


def _words_of(heading: str) -> HeadingWords:
    """The schema of a field's name says nothing, unless it is a word itself, as in staff.advisor or subject.aat."""
    schema = _SCHEMA.match(heading)
    return heading_words(heading[schema.end() :] if schema and not heading_words(schema[0]).ideas else heading)


def _by_heading(
    profile: Profile, name: str, sample: ColumnSample, pattern: HeadingPattern, contents: Contents | None
) -> Guess | None:
    field = pattern.field
    if contents == "media-types" and field in ("dc.type", "dc.format.medium"):
        field = "dc.format.mimetype"
    elif contents == "dcmi-types" and pattern.needs == "type media":
        field = "dc.type"
    kind = pattern.kind or (profile.shared or profile).spec(field or "").kind
    if not _values_agree(pattern, kind, sample.texts, contents):
        return None
    # A profile may keep a field such as Is part of for addresses, and then a column of names is not that field.
    if profile.spec(field or "").kind == "uri" != kind and contents == "text" and not pattern.names_element:
        return None
    if not is_field_name(name):
        return _in_profile(profile, Guess(sample.heading, field, kind, is_public=pattern.names_element))
    # A library that has named a field has said where it belongs, so it is never moved, nor published as another.
    schema, element = name.split(".")[:2]
    if schema == "dc" and element in ELEMENTS and element_of(field or "") != element_of(name):
        field = None
    if kind == "text" and (field is None or element_of(field) == element_of(name)):
        return None  # nothing would be gained
    return _in_profile(profile, Guess(sample.heading, field, kind))


def _values_agree(pattern: HeadingPattern, kind: Kind, texts: Sequence[str], contents: Contents | None) -> bool:
    """Whether the values leave the heading believable. Faulty ones must not hide their column from the check."""
    if contents is None:
        return not pattern.is_open and pattern.needs not in _AMBIGUOUS_ALONE
    if kind == "date":
        return have_years(texts) or (pattern.needs.startswith("date ") and contents != "long-text")
    if kind == "uri":
        return not pattern.is_open or contents in ("addresses", "rights-addresses", "dois")
    if pattern.needs == "location":  # which is as often a shelf as a town
        return contents in ("text", "names", "subject-headings") and not any(map(_SHELF_OR_CODE.search, texts))
    if pattern.is_open and kind == "name":  # a word that no list has may be a role, or may be anything
        return 2 * sum(map(is_plainly_inverted, texts)) > len(texts)
    if pattern.is_open and contents == "names":  # such as a “Subject expert”
        return False
    if kind in _SHORT_KINDS:
        return contents not in (*_NOT_WORDS, "dates", "long-text")
    return pattern.field not in (_TITLE, "dc.type", "dc.relation.ispartof") or contents not in _NOT_WORDS


def _by_contents(
    profile: Profile, name: str, sample: ColumnSample, words: HeadingWords, contents: Contents | None
) -> Guess | None:
    if contents not in _BY_CONTENTS or len(sample.texts) < FEWEST_VALUES:
        return None
    field, kind = _BY_CONTENTS[contents]
    # Words say more than looks do: a “Box number” may run from 1901 to 1950.
    if words.ideas and contents in ("dates", "names", "languages", "dcmi-types", "subject-headings"):
        return None
    if is_field_name(name) and name.startswith("dc."):
        field = None
    return _in_profile(profile, Guess(sample.heading, field, kind, "values")) if field or kind != "text" else None


def _in_profile(profile: Profile, guess: Guess) -> Guess | None:
    """The guess with the profile's own field for its meaning. What is taken for a private field stays unguessed."""
    if guess.field is None:
        return guess
    meaning = profile.meaning(guess.field)
    same = [name for name, spec in profile.fields.items() if profile.meaning(name) == meaning and spec.is_entered]
    field = guess.field if guess.field in same or not same else same[0]
    is_public = guess.is_public and not privacy_of(profile).hides_field(field)
    return guess._replace(field=field, is_public=is_public)


def _by_claim(titles: Sequence[str], samples: Mapping[str, ColumnSample]) -> list[str]:
    """The columns of titles, with the likeliest to hold each record's own first.

    The title of a book or a report that holds several items repeats, and its heading has more to say than “Title”.
    """
    different = {name: len(set(samples[name].texts)) for name in titles}

    def weakness(name: str) -> tuple[bool, bool, int]:
        heading = samples[name].heading
        is_of_book = "book" in heading_words(heading).ideas
        return 2 * different[name] < max(different.values()), is_of_book, len(re.findall(r"[^\W_]+", heading))

    return sorted(titles, key=weakness)


def _as_other_title(guess: Guess) -> Guess:
    """Beside the item's own title, “Book title” may be anything, so it is not published."""
    is_second = guess.field == _TITLE and not guess.is_settled
    return guess._replace(field="dc.title.alternative", is_public=False) if is_second else guess


def _likely_title(
    profile: Profile, samples: Mapping[str, ColumnSample], guesses: Mapping[str, Guess | None]
) -> tuple[str, Guess] | None:
    """A column such as Name or Caption, or else the first that reads like titles if no heading is understood."""
    free = {
        name: (samples[name], heading_words(samples[name].heading))
        for name, guess in guesses.items()
        if not guess and _may_guess(profile, name) and not is_field_name(name) and samples[name].texts
    }
    for name, (sample, words) in free.items():
        if may_be_the_title(words) and contents_of(sample.texts) == "text":
            return name, Guess(sample.heading, _TITLE, "title")
    if len(guesses) < len(samples) or any(one and one.basis == "heading" for one in guesses.values()):
        return None
    for name, (sample, words) in free.items():
        if not words.ideas and len(sample.texts) >= FEWEST_VALUES and could_be_titles(sample.texts):
            return name, Guess(sample.heading, _TITLE, "title", "values")
    return None
