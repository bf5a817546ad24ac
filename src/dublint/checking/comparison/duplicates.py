"""Weighing whether two records describe one item.

A publication gets a new address, new local numbers and often a retyped abstract with each deposit, so only what
numbers or places the work itself tells two of them apart. Between other items, any difference may be the only sign.
"""

import re
from collections.abc import Callable, Mapping, Set
from typing import Literal, NamedTuple

from dublint.checking.comparison.compared import (
    DISTINCTIVE_TITLE_WORDS,
    NUMBER,
    TELLING_TITLE_WORDS,
    YEAR,
    ComparedRecord,
    as_number,
)
from dublint.checking.comparison.identity import id_key, is_abstract
from dublint.values.keys import listed, one_edit, squashed, words
from dublint.values.spellings.name_variants import may_be_one_name

_TELLING_DESCRIPTION = 80  # letters
_FEWEST_FIELDS_IN_A_COPY = 3
_ALIKE_ABSTRACTS = 0.75  # the share of their words that two abstracts of one work have in common
_TELLING_ABSTRACT_WORDS = 12
_SHORTEST_SLIP = 5  # letters in the word
_MOST_CREATORS_COMPARED = 30
_ALIKE_TITLES = 0.8  # the share of their words that two titles of one thesis have in common
_ALIKE_CAPTIONS = 0.5  # the share of the shorter description's words that a second one of the same item has too
_TELLING_CAPTION_WORDS = 3
_SUBTITLE = re.compile(r"[:?!.;,]\s|\s[-–—/=]\s|\s[(\[]")
_SIGNS_OF_A_CITATION = frozenset({"doi", "issn", "isbn", "pp", "vol", "journal", "proceedings"})

_Creators = Literal["same", "shared", "different", "unknown"]


class Likeness(NamedTuple):
    """What two likely duplicates have in common, in words."""

    shared: str
    is_doubtful: bool = False


def why_duplicates(
    one: ComparedRecord, other: ComparedRecord, crowded: bool, is_stock: Callable[[str], bool]
) -> Likeness | None:
    """What two records have in common, if they are likely duplicates.

    `crowded` says that many share the title, and `is_stock` whether many share an abstract.
    """
    are_strangers = one.name_words and other.name_words and one.name_words.isdisjoint(other.name_words)
    if crowded and are_strangers and one.descriptions.isdisjoint(other.descriptions):
        return None  # as nearly all in a crowd are, so it pays to ask first
    same_title = squashed(one.title) == squashed(other.title)
    if same_title and _have_one_lasting_address(one, other) and one.content == other.content:
        return Likeness("the same identifier and values")
    creators = _creators(one, other)
    if _are_theses(one, other):
        return _why_one_thesis(one, other, creators, _have_one_abstract(one, other, is_stock), crowded)
    if _differ(one.standard_numbers, other.standard_numbers):
        return None
    if one.is_publication and other.is_publication:
        same_abstract = _have_one_abstract(one, other, is_stock)
        if _are_other_works(one, other, same_abstract):
            return None
        if not (same_title or _nearly_same_title(one, other)):
            return _why_despite_another_title(one, other, creators, same_abstract)
        likeness = _why_one_publication(one, other, creators, same_abstract, crowded)
        if likeness and _differ_in_genre(one, other) and not _have_one_copy(one, other):
            return Likeness(f"{likeness.shared}, but another type", is_doubtful=True)
        return likeness
    if creators == "different" or not (same_title or (creators == "same" and _has_a_slip(one, other))):
        return None
    shared = _why_one_item(one, other, _how_titled(one, other), creators, crowded)
    return Likeness(shared) if shared else None


def is_described_again(one: ComparedRecord, other: ComparedRecord) -> bool:
    """Whether two records that share a local identifier also describe the same thing, if in other words."""
    if (one.is_publication and other.is_publication) or _creators(one, other) == "different":
        return False
    differing = set(one.title_words) ^ set(other.title_words)
    if (
        _differ(one.identifiers, other.identifiers)
        or _differ(*(each.files & each.known_as for each in (one, other)))  # not the numbers that a system gave them
        or _differ_anywhere(one.labelled, other.labelled)
        or _differ(*(set(YEAR.findall(each.title)) for each in (one, other)))
        or _marks_another_work({word for word in differing if not YEAR.fullmatch(word)})
    ):
        return False
    few, many = sorted((one.caption_words, other.caption_words), key=len)
    # Words beyond the titles must agree, since a number is most often copied to the next picture of the same thing.
    beyond_titles = (few & many) - (set(one.title_words) & set(other.title_words))
    are_alike = len(few & many) >= max(_TELLING_CAPTION_WORDS, _ALIKE_CAPTIONS * len(few))
    return are_alike and bool(beyond_titles or few <= many)


def has_anothers_abstract(one: ComparedRecord, other: ComparedRecord) -> bool:
    """Whether two publications have one abstract, though their titles and creators differ."""
    if not (one.is_publication and other.is_publication) or squashed(one.title) == squashed(other.title):
        return False
    # The chapters of a book, and the papers in a volume, may all carry its abstract.
    if {one.genre, other.genre} & {"chapter", "paper"} or (
        one.hosts and one.hosts == other.hosts and not one.is_thesis
    ):
        return False
    # In simple Dublin Core, a long description beside an abstract of one's own is a note.
    has_no_other = len({*one.abstracts}) == 1 and one.abstracts[0] in other.abstracts and len({*other.abstracts}) == 1
    return has_no_other and is_abstract(one.abstracts[0]) and _creators(one, other) == "different"


def _are_theses(one: ComparedRecord, other: ComparedRecord) -> bool:
    """Whether both have authors, one is a thesis, and nothing shows that the other is not."""
    are_possible = all(
        each.creators and not each.is_picture and (each.is_thesis or not each.genre) for each in (one, other)
    )
    return are_possible and (one.is_thesis or other.is_thesis)


def _why_one_thesis(
    one: ComparedRecord, other: ComparedRecord, creators: _Creators, same_abstract: bool, crowded: bool
) -> Likeness | None:
    """Nobody writes two theses under one title, so only a part or an edition tells two such records apart."""
    if _differ_anywhere(one.labelled, other.labelled):
        return None
    if not (squashed(one.title) == squashed(other.title) or _nearly_same_thesis_title(one, other)):
        return _why_despite_another_title(one, other, creators, same_abstract)
    title, years_apart = _how_titled(one, other), _years_apart(one, other)
    if creators == "different":  # co-authors may each deposit their joint work under their own name
        if same_abstract and years_apart <= 1:
            return Likeness(f"{title} and abstract, under another creator")
        has_one_advisor = any(may_be_one_name(name, twin) for name in one.advisors for twin in other.advisors)
        is_telling = one.has_distinctive_title or (has_one_advisor and not (crowded or one.has_stock_title))
        if is_telling and not (years_apart or (one.abstracts and other.abstracts)):
            return Likeness(f"{title}, under another creator", is_doubtful=True)
        return None
    if _is_copy(one, other):
        return Likeness("the same values")
    if same_abstract:
        return Likeness(f"{title}, creator and abstract")
    # Under a title such as “Master's thesis”, or a reworded one, it may be the same student's next one.
    is_common = crowded or one.has_stock_title
    is_reworded = squashed(one.title) != squashed(other.title)
    have_other_abstracts = one.abstracts and other.abstracts and not _have_one_abstract(one, other)
    if (is_common or not one.is_by_people) and (years_apart or have_other_abstracts):
        return None
    if is_common and not one.is_by_people:
        return None
    if years_apart:
        is_next_one = is_reworded and (have_other_abstracts or years_apart > 1)
        is_doubtful = bool(years_apart > 1 or have_other_abstracts)
        return None if is_next_one else Likeness(f"{title} and creator, but another year", is_doubtful)
    return Likeness(f"{title}, creator and year" if one.year and other.year else f"{title} and creator")


def _why_one_publication(
    one: ComparedRecord, other: ComparedRecord, creators: _Creators, same_abstract: bool, crowded: bool
) -> Likeness | None:
    title, years_apart = _how_titled(one, other), _years_apart(one, other)
    if creators == "different":
        return Likeness(f"{title} and abstract, under another creator") if same_abstract and years_apart <= 1 else None
    if one.lasting & other.lasting:
        return Likeness(f"{title}, creator and identifier")
    if _is_copy(one, other):
        return Likeness("the same values")
    if same_abstract and (not years_apart or (one.is_by_people and not crowded)):
        is_doubtful = years_apart > 1 and not _have_one_copy(one, other)
        return Likeness(f"{title}, creator and abstract", is_doubtful)
    if crowded:
        return None
    is_unmistakable = one.has_distinctive_title and one.is_by_people
    if not is_unmistakable and one.abstracts and other.abstracts and not _have_one_abstract(one, other):
        return None  # the next instalment of a column
    if not (one.dates and other.dates):
        return Likeness(f"{title} and creator")
    if _dates_agree(one.dates, other.dates):
        return Likeness(f"{title}, creator and date")
    if is_unmistakable and years_apart <= 1:
        return Likeness(f"{title} and creator, but another year" if years_apart else f"{title}, creator and year")
    return None


def _why_despite_another_title(
    one: ComparedRecord, other: ComparedRecord, creators: _Creators, same_abstract: bool
) -> Likeness | None:
    """A title may be translated or reworded. But a book's chapters may all carry its abstract and its DOI."""
    differing = (set(one.title_words) ^ set(other.title_words)) - {"i"}  # a word in many languages
    if creators != "same" or "chapter" in (one.genre, other.genre) or _marks_another_work(differing):
        return None
    if one.lasting & other.lasting:
        return Likeness("the same creator and identifier, under another title")
    if same_abstract and _years_apart(one, other) <= 1:
        return Likeness("the same creator and abstract, under another title", not _are_theses(one, other))
    return None


def _are_other_works(one: ComparedRecord, other: ComparedRecord, same_abstract: bool) -> bool:
    """Whether two publications are different parts, issues or editions, or a thesis and the article made from it."""
    if _differ_anywhere(one.labelled, other.labelled) or _differ_anywhere(one.numbering, other.numbering):
        return True
    if _have_one_copy(one, other):
        return False
    # A thesis or a paper often becomes an article or a book. Other types may well be two people's names for one text.
    genres = {one.genre, other.genre}
    if _differ_in_genre(one, other) and (not same_abstract or "article" in genres or genres == {"thesis", "book"}):
        return True
    is_one_text = same_abstract and one.has_distinctive_title and one.genre != "chapter"
    return not (is_one_text or one.known_as & other.known_as) and _in_other_hosts(one, other)


def _why_one_item(
    one: ComparedRecord, other: ComparedRecord, title: str, creators: _Creators, crowded: bool
) -> str | None:
    """For items other than publications."""
    if _are_told_apart(one, other):
        return None
    if _have_one_lasting_address(one, other):
        return f"{title} and identifier"
    # A book has only one preface, but without the book nothing shows which this is.
    is_nameless = one.is_untitled or (one.has_stock_title and not (one.hosts or other.hosts))
    if any(each.is_picture or each.may_recur for each in (one, other)) or is_nameless or crowded:
        return _why_despite_a_common_title(one, other, title, creators, crowded)
    if one.known_as & other.known_as:
        return f"{title} and {_shared_name(one, other)}"
    if _is_copy(one, other) and (one.has_telling_title or not _have_own_addresses(one, other)):
        return "the same values"
    if creators != "unknown" and one.dates and other.dates:
        return f"{title}, creator and date"
    if creators != "unknown" and one.has_telling_title and not (one.dates or other.dates):
        return f"{title} and creator"
    if any(len(text) >= _TELLING_DESCRIPTION for text in one.descriptions & other.descriptions):
        is_written = one.is_publication or other.is_publication
        return f"{title} and description" if is_written or not _have_own_addresses(one, other) else None
    return None


def _why_despite_a_common_title(
    one: ComparedRecord, other: ComparedRecord, title: str, creators: _Creators, crowded: bool
) -> str | None:
    """Two prints, or two issues, may be described just alike."""
    if _have_own_addresses(one, other):
        return None
    in_two_files = one.record.source != other.record.source
    if _is_copy(one, other) and (in_two_files or one.known_as or not one.may_recur):
        return "the same values"
    if crowded:
        return None
    if one.known_as & other.known_as:
        return f"{title} and {_shared_name(one, other)}"
    if in_two_files and not one.may_recur and creators != "unknown" and one.descriptions & other.descriptions:
        return f"{title}, creator and description"
    return None


def _are_told_apart(one: ComparedRecord, other: ComparedRecord) -> bool:
    return (
        not _dates_agree(one.dates, other.dates)
        or _differ(one.identifiers, other.identifiers)
        or _differ(one.files, other.files)
        or _differ(one.descriptions, other.descriptions)
        or _differ_anywhere(one.numbers, other.numbers)
        or _differ_anywhere(one.labelled, other.labelled)
        or _differ(*(set(map(squashed, each.by_role["type"])) for each in (one, other)))
        or _differ(*(set(map(squashed, each.by_role["extent"])) for each in (one, other)))
        or (not one.known_as & other.known_as and _in_other_hosts(one, other))
    )


def _creators(one: ComparedRecord, other: ComparedRecord) -> _Creators:
    """How two lists of creators compare, in whatever order and form. A list that only lacks some is the same."""
    few, many = sorted((each.creators[:_MOST_CREATORS_COMPARED] for each in (one, other)), key=len)
    if not few:
        return "unknown"
    found = [any(may_be_one_name(name, twin) for twin in many) for name in few]
    if all(found):
        return "same"
    return "shared" if any(found) and one.is_publication else "different"


def _have_one_abstract(
    one: ComparedRecord, other: ComparedRecord, is_stock: Callable[[str], bool] | None = None
) -> bool:
    """Whether their abstracts are the same but for a few words. With `is_stock`, only a telling abstract counts."""
    mine, theirs = (
        [set(words(text)) for text in each.abstracts[:4] if not (is_stock and is_stock(text))] for each in (one, other)
    )
    fewest = _TELLING_ABSTRACT_WORDS if is_stock else 1
    return any(len(a & b) >= max(fewest, _ALIKE_ABSTRACTS * max(len(a), len(b))) for a in mine for b in theirs)


def _how_titled(one: ComparedRecord, other: ComparedRecord) -> str:
    return "the same title" if squashed(one.title) == squashed(other.title) else "nearly the same title"


def _years_apart(one: ComparedRecord, other: ComparedRecord) -> int:
    return abs(one.year - other.year) if one.year and other.year else 0


def _differ_in_genre(one: ComparedRecord, other: ComparedRecord) -> bool:
    return bool(one.genre and other.genre) and one.genre != other.genre


def _have_one_copy(one: ComparedRecord, other: ComparedRecord) -> bool:
    """Whether both lead to one full text, by a Handle, a DOI or the like, or by the address of a document."""
    return bool(one.lasting & other.lasting or one.documents & other.documents)


def _shared_name(one: ComparedRecord, other: ComparedRecord) -> str:
    return "file name" if one.files & other.files else "identifier"


def _is_copy(one: ComparedRecord, other: ComparedRecord) -> bool:
    return len(one.content) >= _FEWEST_FIELDS_IN_A_COPY and one.content == other.content


def _have_one_lasting_address(one: ComparedRecord, other: ComparedRecord) -> bool:
    """A Handle beside each record's own address is that of their collection."""
    return bool(one.lasting & other.lasting) and not (
        _differ(one.lasting, other.lasting) or _differ(one.addresses, other.addresses)
    )


def _have_own_addresses(one: ComparedRecord, other: ComparedRecord) -> bool:
    """Whether a repository holds them as two items."""
    ids = {each.record.id for each in (one, other) if each.record.stage != "new" and id_key(each.record)}
    return len(ids) > 1 or _differ(one.addresses, other.addresses)


def _in_other_hosts(one: ComparedRecord, other: ComparedRecord) -> bool:
    """Two books may each have a preface by one author. A picture's host is only the collection that shows it."""
    if one.is_picture or other.is_picture or not (one.hosts and other.hosts):
        return False
    return not any(
        all(any(_same_host(host, twin) for twin in theirs) for host in mine)
        for mine, theirs in ((one.hosts, other.hosts), (other.hosts, one.hosts))
    )


def _same_host(one: list[str], other: list[str]) -> bool:
    """One may be cut short or abbreviated, as “J. Ecol.” is."""
    shorter, longer = sorted((one, other), key=lambda title: len("".join(title)))
    remaining = iter(longer)
    return all(any(word.startswith(start) for word in remaining) for start in shorter if start not in ("the", "of"))


def _differ(one: Set[object], other: Set[object]) -> bool:
    """Each has something that the other lacks."""
    return not (one <= other or other <= one)


def _differ_anywhere(one: Mapping[str, set[str]], other: Mapping[str, set[str]]) -> bool:
    return any(_differ(one[key], other[key]) for key in one.keys() & other.keys())


def _dates_agree(one: Set[tuple[str, ...]], other: Set[tuple[str, ...]]) -> bool:
    """Every date of one record is in the other, there perhaps with more or less precision."""
    return any(
        all(any(_same_date(a, b) for a in date for each in theirs for b in each) for date in mine)
        for mine, theirs in ((one, other), (other, one))
    )


def _same_date(one: str, other: str) -> bool:
    shorter, longer = sorted((one, other), key=len)
    return shorter == longer or longer.startswith(f"{shorter}-") or YEAR.findall(longer) == [shorter]


def _marks_another_work(differing: Set[str]) -> bool:
    """Whether the words that only one title has show a part, a sequel or a companion piece."""
    marks = listed("duplicates", "companion") | listed("duplicates", "side")
    return any(word in marks or NUMBER.fullmatch(word) or (len(word) > 1 and as_number(word)) for word in differing)


def _nearly_same_title(one: ComparedRecord, other: ComparedRecord) -> bool:
    """For publications: a slip of the keys, or a subtitle or a citation that only one of them has."""
    if _has_a_slip(one, other):
        return True
    shorter, longer = sorted((one, other), key=lambda each: len(each.title_words))
    few, added = shorter.title_words, longer.title_words[len(shorter.title_words) :]
    if not (shorter.has_telling_title and added and longer.title_words[: len(few)] == few):
        return False
    if not any(words(longer.title[: mark.start()]) == few for mark in _SUBTITLE.finditer(longer.title)):
        return False
    if one.abstracts and other.abstracts and not _have_one_abstract(one, other):
        return False
    # A citation's numbers are those of the journal. But “vol. 2” straight after the title numbers the work.
    if not _SIGNS_OF_A_CITATION.isdisjoint(added[1:] if added[0] == "vol" else added):
        return added[0] not in listed("duplicates", "part") | listed("duplicates", "companion")
    return not _marks_another_work(set(added))


def _nearly_same_thesis_title(one: ComparedRecord, other: ComparedRecord) -> bool:
    """A student types the title afresh for each deposit, and may leave out the subtitle or a word or two."""
    few, many = sorted((one.title_words, other.title_words), key=len)
    if few and many[: len(few)] == few:  # a subtitle often names years, ages or school grades
        added = many[len(few) :]
        return not _marks_another_work(set(added[:1])) and listed("duplicates", "part").isdisjoint(added[:2])
    if _has_a_slip(one, other):
        return True
    if _marks_another_work({*few} ^ {*many}):
        return False
    is_mistyped = (
        one_edit(" ".join(few), " ".join(many)) and min(map(len, {*few} ^ {*many}), default=0) >= _SHORTEST_SLIP
    )
    # Another word in a word's place may make it another study, as “urban” does for “rural”.
    is_reworded = {*few} <= {*many} and len(few) >= max(DISTINCTIVE_TITLE_WORDS, _ALIKE_TITLES * len(many))
    return bool(is_mistyped) or (is_reworded and _creators(one, other) == "same")


def _has_a_slip(one: ComparedRecord, other: ComparedRecord) -> bool:
    """Whether the titles differ only by one letter, or by an article."""
    few, many = sorted((one.title_words, other.title_words), key=len)
    if len(few) < TELLING_TITLE_WORDS or one.is_picture or other.is_picture:
        return False
    if len(few) != len(many):
        articles = listed("duplicates", "articles")
        # A closing “A” is a letter that counts.
        kept = [[word for word in title[:-1] if word not in articles] + title[-1:] for title in (few, many)]
        return kept[0] == kept[1]
    changed = [(a, b) for a, b in zip(few, many, strict=True) if a != b]
    return (
        len(changed) == 1
        and all(len(word) >= _SHORTEST_SLIP and word.isalpha() for word in changed[0])
        and one_edit(*changed[0]) is not None
    )
