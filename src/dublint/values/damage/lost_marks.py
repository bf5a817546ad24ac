"""Question marks that a program put in place of characters that it could not store."""

import re
from itertools import islice
from typing import NamedTuple

from dublint.values.word_lists import words

_ADDRESS = re.compile(r"://|www\.|\?[\w.%-]+=|\.(?:php|aspx?|jsp|cgi|html?)\?")
_CONTRACTED = re.compile(
    r"\b(?:(?:do|does|did|is|are|was|were|has|have|had|ca|wo|could|would|should)n\?t|I\?(?:m|d|ve|ll)"
    r"|(?:we|you|they)\?(?:re|ve|ll|d))\b",
    re.I,
)
# In a Spanish or French word the s may follow a lost letter (Andr?s), so only longer English words count.
_POSSESSIVE = re.compile(r"(?:(?<=\b[Tt]he )|(?<=\b[Tt]his ))[a-z]{3,}\?s(?= [a-z])")
_ELIDED = re.compile(r"(?:^|[\s(])(?:[ldjnscOLD]|qu|dell|nell|all)$")
_QUOTED = re.compile(r"\?+[^\W\d_][^?]{0,200}(?<!\s)\?")
_LETTERS_BEFORE = re.compile(r"[^\W\d_]*$")
_LETTERS_AFTER = re.compile(r"[^\W\d_]*")
_QUESTION = re.compile(r"\b(?:wh(?:o|y|at|ich|ere|en|ose)|how|is|are|do|does|did|can|should|will|or)\b", re.I)
_ENGLISH = re.compile(r"\b(?:the|of|and)\b", re.I)
_RUN = re.compile(r"\?+")
_MOST_MARKS = 50  # to look at in one text
_LONGEST_WORD = 40


class LostMark(NamedTuple):
    """A question mark that is no question."""

    stands_for: str  # “a letter”, “an apostrophe” and so on
    word: str  # the text around it
    is_sure: bool = True


def lost_mark(text: str, is_name: bool = False) -> LostMark | None:
    """The first question mark that stands for another character. A name holds no questions, so more count there."""
    doubtful = None
    for run in islice(_RUN.finditer(text), _MOST_MARKS):
        start, end = run.span()
        before, after = text[max(start - _LONGEST_WORD, 0) : start], text[end : end + _LONGEST_WORD]
        word = re.split(r"\s", before)[-1] + run[0] + re.split(r"\s", after)[0]
        # In square brackets a cataloguer marks what can't be read.
        if _ADDRESS.search(word) or before.rfind("[") > before.rfind("]"):
            continue
        if meant := _meant(before, run, after, is_name):
            return LostMark(meant, word)
        if not doubtful and (meant := _perhaps_meant(before, run, after, is_name)):
            around = " ".join([*before.split()[-1:], word, *after.split()[:1]]) if word == run[0] else word
            doubtful = LostMark(meant, around, is_sure=False)
    return doubtful


def _meant(before: str, run: re.Match[str], after: str, is_name: bool) -> str | None:
    head, tail = _letters(_LETTERS_BEFORE.search(before)), _letters(_LETTERS_AFTER.match(after))
    if (head or tail) and not _has_capitals(head + tail):
        return None  # Chinese and the like have no space after a question
    if head and tail:
        if tail in ("s", "t", "re", "ve", "ll") or _ELIDED.search(before):
            return "an apostrophe or a letter"
        # “Why?The answer” has only lost its space.
        return None if tail.istitle() and not is_name else "a letter or a hyphen"
    if tail:
        if before[-1:].isdigit():
            if tail in ("C", "F"):
                return "a degree sign"
            # “192?s” is a guess.
            return "an apostrophe or a dash" if tail.islower() and not re.search(r"\b[12]\d\d$", before) else None
        if before[-1:] not in ("", " ", "\n", "(", '"', "“", "-"):
            return None
        if _QUOTED.match(run.string, run.start()):
            return "a quotation mark"
        # Before a capital it may mean “perhaps”: ?Bristol.
        return "a letter" if tail.islower() or len(run[0]) > 1 else None
    if head:
        # “Lind?, Ada” and “Lind, Ada?” are guesses.
        is_in_name = is_name and re.match(r"-[^\W\d_]", after)
        return "a letter" if is_in_name or head.lower() in words("leftovers", "clipped") else None
    if re.search(r"\b[12]\d{3}$", before) and re.match(r"[12]\d{3}\b", after):
        return "a dash"
    # “Back row: ??, ??” lists people whom nobody knows.
    is_lost_word = len(run[0]) > 2 and re.match(r",? \?\?", after) and not before[-1:].isdigit()
    return "the letters of another alphabet" if is_lost_word else None


def _perhaps_meant(before: str, run: re.Match[str], after: str, is_name: bool) -> str | None:
    """The cases that could also be a guess or a question. French and others set a space before a question mark."""
    if is_name:
        return "a letter" if len(run[0]) > 1 and before[-1:].isalpha() else None
    if _QUESTION.search(before) or _QUESTION.match(run.string):
        return None
    last = _letters(_LETTERS_BEFORE.search(before.removesuffix(" "))).lower()
    if not before.endswith(" "):
        return "an apostrophe" if last in words("leftovers", "owners") and re.match(" [a-z]{4}", after) else None
    is_between_words = last and last not in words("leftovers", "leading") and re.match(" [A-Za-z]", after)
    return "a dash" if is_between_words and _ENGLISH.search(before + after) and len(run[0]) != len("??") else None


def _letters(found: re.Match[str] | None) -> str:
    return found[0] if found else ""


def _has_capitals(letters: str) -> bool:
    return all(letter.lower() != letter.upper() for letter in letters)


def with_apostrophes(text: str) -> str | None:
    """The text mended, if all of its lost characters are plainly English apostrophes."""
    mended = _POSSESSIVE.sub(_apostrophe, _CONTRACTED.sub(_apostrophe, text))
    return mended if mended != text and not lost_mark(mended) else None


def _apostrophe(word: re.Match[str]) -> str:
    return word[0] if word[0].partition("?")[0] in words("leftovers", "clipped") else word[0].replace("?", "'")
