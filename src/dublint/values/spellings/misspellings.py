"""Misspelt words, found without a dictionary: the collection's other values show the right spelling."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dublint.values.keys import one_edit

_WORD = re.compile(r"[^\W\d_]+")
_SHORTEST = 8  # letters of the right word. Shorter words often have a real one as their neighbour: casual, causal.
_LONGEST = 40
_ENDING = 2  # letters, in which words differ by their grammar
_MOST_MISSPELT = 2  # different texts. A word that more of them have is taken to be real.
_TIMES_AS_COMMON = 3
_SHORTEST_COMPANION = 4  # letters. Any word may follow “the”.
_TIMES_AMONG_SMALL_WORDS = 10  # as common, if it only stands between the same two short words
# Both spellings are right in colour, paediatric, modelling, judgement, sizeable, Muenchen and acção.
_OPTIONAL_LETTER = re.compile(r"(?<=o)u(?=[rl])|[ao](?=e)|(?<=l)l|(?<=[aou])e|e(?=ment|able|ing)|c(?=ç|tr)")


class Misspelling(NamedTuple):
    """A rare word, and the common one that was probably meant."""

    typed: str
    meant: str
    uses: int  # how many different texts have the common word


class WordCounts:
    """The words of a collection's different texts, with the words that stand beside them."""

    def __init__(self, texts: Iterable[str]) -> None:
        self._texts = [["", *_WORD.findall(text.lower()), ""] for text in texts]
        self._uses = Counter(word for words in self._texts for word in {*words})
        # Two words that are one slip apart are alike once a letter is taken from one of them, or from each.
        self._common: defaultdict[str, list[str]] = defaultdict(list)
        for word, uses in sorted(self._uses.items()):
            if uses >= _TIMES_AS_COMMON and _SHORTEST <= len(word) <= _LONGEST:
                for key in _with_a_letter_less(word):
                    self._common[key].append(word)

    def misspelling(self, text: str) -> Misspelling | None:
        """The first rare word that is one slip from a common one, where that also stands beside the same word."""
        typed = _WORD.findall(text)
        words = ["", *map(str.lower, typed), ""]
        for as_typed, before, word, after in zip(typed, words, words[1:], words[2:], strict=False):
            for meant in self._neighbours(word):
                if self._is_used_alike(word, meant, before, after):
                    return Misspelling(as_typed, meant.title() if as_typed.istitle() else meant, self._uses[meant])
        return None

    def _neighbours(self, word: str) -> Iterator[str]:
        uses = self._uses[word]
        if not 0 < uses <= _MOST_MISSPELT or not _SHORTEST - 1 <= len(word) <= _LONGEST:
            return
        for key in _with_a_letter_less(word):
            for common in self._common.get(key, ()):
                if self._uses[common] >= _TIMES_AS_COMMON * uses and _is_slip(word, common):
                    yield common

    def _is_used_alike(self, word: str, meant: str, before: str, after: str) -> bool:
        """Whether some text has the common word where this one has the rare word."""
        is_far_commoner = self._uses[meant] >= _TIMES_AMONG_SMALL_WORDS * self._uses[word]
        places = ((words, words.index(meant)) for words in self._texts if meant in words)
        return any(
            (left == before and len(left) >= _SHORTEST_COMPANION)
            or (right == after and len(right) >= _SHORTEST_COMPANION)
            or (is_far_commoner and (left, right) == (before, after))
            for left, right in ((words[at - 1], words[at + 1]) for words, at in places)
        )


def _with_a_letter_less(word: str) -> list[str]:
    """The word itself, and without each letter in turn that is neither its first nor in its ending."""
    return [word, *(word[:at] + word[at + 1 :] for at in range(1, len(word) - _ENDING))]


def _is_slip(typed: str, meant: str) -> bool:
    """Whether a letter was dropped, added or swapped. A changed letter too often makes another word: adsorption."""
    edit = one_edit(typed, meant) if typed[-_ENDING:] == meant[-_ENDING:] else None
    if edit != "drop":
        return edit == "swap"
    at = next((at for at, (one, other) in enumerate(zip(typed, meant, strict=False)) if one != other), 0)
    return not _OPTIONAL_LETTER.match(max(typed, meant, key=len), at)
