"""Telling which of a field's terms are other ways to write a commoner one."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Literal, NamedTuple

from dublint.values.keys import folded, one_edit, squashed, words
from dublint.values.word_lists import words as listed_words

Difference = Literal["capitals", "accents", "punctuation", "wording", "plural", "abbreviation", "spelling"]

LONGEST_TERM = 1000
_MOST_USUAL_TERMS = 40  # that the rarer ones are compared with letter by letter
_LEAST_USES = 3  # of a term that others are taken to be slips of
_TIMES_AS_COMMON = 3
_SHORTEST_SLIP = 6
_SHORTEST_SWAP = 4
_LONG_WORD = 9
_LONG_PHRASE = 4  # words. Two such that differ by one letter are hardly two things.
_LONGEST_SYMBOL = 2
_PLURAL_ENDINGS = ("s", "es")
# Numbers and these marks tell terms apart: 1.5 and 15, C and C++, B and B♭, a place and a doubtful or supplied one.
_MEANINGFUL = re.compile(r"\d+(?:[./:-]\d+)*|[?+#<>=%°\[$£€¥§♭♯*]|(?<![\w-])-(?=\d)|(?<=\d)['\"′″]|(?<=\b[A-Z])-$")
_SUBDIVISION = re.compile(r"[.,:;(]|--| - ")
_ROMAN_NUMERAL = re.compile(r"[ivxlc]+")


class Rival(NamedTuple):
    """The commoner form of a term, and how the term differs from it."""

    usual: str
    difference: Difference


def terms_in(text: str) -> list[str]:
    """The terms of a value that may list several, or give a series and its number, with semicolons between."""
    return [term for part in text.split(";") if (term := part.strip())]


def term_counts(counts: Mapping[str, int]) -> Counter[str]:
    """How often each term is used, given how often each value is."""
    terms: Counter[str] = Counter()
    for text, count in counts.items():
        if len(text) <= LONGEST_TERM:
            for term in dict.fromkeys(terms_in(text)):
                terms[term] += count
    return terms


def with_term(text: str, term: str, usual: str) -> str:
    """The value with one of its terms replaced."""
    return ";".join(part.replace(term, usual) if part.strip() == term else part for part in text.split(";"))


def rivals(counts: Mapping[str, int]) -> dict[str, Rival]:
    """Each term that is another form of a commoner one. No term that is proposed is itself such a form."""
    alike: defaultdict[object, list[str]] = defaultdict(list)
    answers = {
        term: answer for term in counts for answer in ("yes", "no") if term.casefold() in listed_words("habits", answer)
    }
    if 2 * sum(counts[term] for term in answers) <= sum(counts.values()):
        answers = {}  # in any other column, N may be north and “no” Norwegian
    for term in sorted(counts, key=lambda term: (-counts[term], term.isupper(), term.islower(), len(term), term)):
        if any(map(str.isalpha, term)):
            alike[answers.get(term) or _key(term)].append(term)
    found: dict[str, Rival] = {}
    usual_terms: list[tuple[str, list[str]]] = []
    known = Counter(word for forms in alike.values() for word in set(words(forms[0])))
    for commonest, *others in alike.values():
        own = words(commonest)
        near = (
            Rival(usual, difference)
            for usual, its_words in usual_terms
            if counts[usual] > counts[commonest]
            and (difference := _near(commonest, own, usual, its_words, counts[usual] / counts[commonest], known))
            and _MEANINGFUL.findall(usual) == _MEANINGFUL.findall(commonest)
        )
        if rival := next(near, None):
            found |= dict.fromkeys((commonest, *others), rival)
            continue
        found |= {other: Rival(commonest, _difference(other, commonest)) for other in others}
        if counts[commonest] >= _LEAST_USES and len(usual_terms) < _MOST_USUAL_TERMS:
            usual_terms.append((commonest, own))
    return found


def _key(term: str) -> object:
    """What all plain variants of a term share."""
    if "://" in term or (len(term) <= _LONGEST_SYMBOL and term[1:] != term[1:].lower()):
        return term  # capitals tell addresses apart, and symbols too: CO and Co, MA and mA
    first, _, rest = term.partition(" ")
    return squashed((rest if rest and first.lower() == "the" else term).replace("&", "and")), *_MEANINGFUL.findall(term)


def _difference(term: str, usual: str) -> Difference:
    if term.casefold() == usual.casefold():
        return "capitals"
    if folded(term) == folded(usual):
        return "accents"
    return "punctuation" if squashed(term) == squashed(usual) else "wording"


def _near(
    term: str, own: list[str], usual: str, its_words: list[str], ratio: float, known: Mapping[str, int]
) -> Difference | None:
    """How a term differs from one that is `ratio` times as common, if by so little that it is the same term."""
    if len(own) != len(its_words) or "://" in term:
        return None
    pairs = [(word, meant) for word, meant in zip(own, its_words, strict=True) if word != meant]
    if not pairs or not all((word + meant).isalpha() and _start_alike(word, meant) for word, meant in pairs):
        return None
    if all(_abbreviates(word, meant, term) or _abbreviates(meant, word, usual) for word, meant in pairs):
        return "abbreviation" if len(own) > 1 else None
    if len(pairs) > 1:
        is_phrase = len(own) >= _LONG_PHRASE and ratio >= _TIMES_AS_COMMON and len(pairs) == 2
        return "spelling" if is_phrase and all(_is_slip(word, meant, True) for word, meant in pairs) else None
    word, meant = pairs[0]
    if _is_plural(word, meant) or _is_plural(meant, word):
        return "plural"
    is_real = known[word] > 1 or word in listed_words("habits", "no-slips") or _ROMAN_NUMERAL.fullmatch(word)
    is_rarer = ratio >= _TIMES_AS_COMMON or len(own) >= _LONG_PHRASE
    return "spelling" if is_rarer and not is_real and _is_slip(word, meant, len(own) > 1) else None


def _start_alike(word: str, meant: str) -> bool:
    """Another first letter mostly makes another word, as in “typical” and “atypical”, but two swapped ones do not."""
    return word[0] == meant[0] or word[1::-1] == meant[:2]


def _abbreviates(short: str, word: str, term: str) -> bool:
    """Whether `short`, which has a full stop in `term`, is the word's start or its first letters and its last."""
    is_part = word.startswith(short) or (word.startswith(short[:-1]) and word.endswith(short[-1]))
    return 1 < len(short) < len(word) - 1 and is_part and f"{short}." in folded(term)


def _is_plural(longer: str, shorter: str) -> bool:
    if len(shorter) < 3 or shorter.endswith("ic"):  # economic and economics are two things
        return False
    stem = shorter[:-1]
    return longer in (
        *(shorter + ending for ending in _PLURAL_ENDINGS),
        *([f"{stem}ies"] if shorter.endswith("y") else [f"{stem[:-1]}es"] if shorter.endswith("sis") else []),
    )


def _is_slip(word: str, meant: str, in_phrase: bool) -> bool:
    """A changed letter, or another last letter, often makes another word or the same word in another language."""
    edit = one_edit(word, meant)
    if edit == "swap":
        return len(meant) >= _SHORTEST_SWAP
    if edit == "drop":
        return len(meant) >= _SHORTEST_SLIP - (word[-1] == meant[-1])
    return edit == "change" and len(meant) >= (_SHORTEST_SLIP if in_phrase or word[:3] == meant[:3] else _LONG_WORD)


def renames(text: str, usual: str) -> bool:
    """Whether a text looks like another name for the usual one: its initials, a short form, or it with “Inc.” added.

    A body's department, a collection's series and a university's press have names of their own.
    """
    own, its_words = _main_words(text), _main_words(usual)
    fewer, more = sorted((own, its_words), key=len)
    if len(fewer) == 1 and len(more) > 2:
        return fewer[0] == "".join(word[0] for word in more)
    if len(fewer) < 2 or fewer != [word for word in more if word in fewer]:
        return False
    if len(own) > len(its_words):
        return own[: len(fewer)] == fewer and own[-1] in listed_words("habits", "name-endings")
    is_parent = own != its_words and own in map(_main_words, _SUBDIVISION.split(usual))
    return not is_parent and listed_words("habits", "units").isdisjoint({*its_words} - {*own})


def _main_words(text: str) -> list[str]:
    return [word for word in words(text) if word not in listed_words("habits", "small-words")]
