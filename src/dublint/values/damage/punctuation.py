"""Slips of the keyboard: marks that are doubled, left over or never closed, and words typed twice."""

import re
from itertools import compress
from operator import eq

from dublint.values.damage.leftovers import Leftover, word_at
from dublint.values.word_lists import words

_COMMA_SLIP = re.compile(r",(?:(?<=[^\W\d] ,)(?= )| ?,)")
_SEMICOLONS = re.compile(r";(?<!&amp;)(?<!&[lg]t;)(?<!&quot;) ?;")
# Catalogues close an area with a full stop even after an abbreviation's own: Quay & Co.. Boston.
_TWO_STOPS = re.compile(r"\.\.(?<=[^\W\d_]{4}\.\.)(?= [^.]|$)")
_STRAY_END = re.compile(r"(?<=[^\s,;:/-])(?: ?[,;]| [:/&-]|:| ?--)$")
_STRAY_START = re.compile(r"[,;:]\s*(?=\w)|\. (?=\w)|-- ?(?=[^\W\d].*[^-]$)")
# A closing semicolon may end an entity or the last term of a list, and is Greek's question mark.
_OWN_SEMICOLON = re.compile(r"&#?\w{1,30};$|;.|[Ά-ώ];$", re.S)
_BRACKET = re.compile(r"[()\[\]]")
# 1), b) and iv) number a list, and :) smiles.
_NUMBERING = re.compile(r"(?:(?:^|[\s,;:.(–-])(?:[A-Za-z]{0,2}\d{1,2}[a-z]?|[^\W\d_]|[ivxIVX]{1,4})\.? ?|[:;]-?)$")
_INTERVAL = re.compile(r"[\[(\]][-−\w.∞+/ ]{1,8}[,;] ?[-−\w.∞+/]{1,8}[\])\[]")
_INCHES = re.compile(r"[\d½¼¾⅛] ?[\"”]")
# In characters. Reading all of every abstract for such slips would double the time of a check.
_LONGEST_READ_THROUGH = 600
_LONGEST_END = 40  # to show in a message
_QUOTATION_MARKS = '"“”„'


def stray_punctuation(text: str, kind: str, minds_end: bool = True) -> Leftover | None:
    """The first mark that is doubled, misplaced, or left over at either end of a value of this kind of field."""
    # Catalogues write a title's opening “...” as a dash.
    if text[:1] in (",;:." if kind in ("title", "prose") else ",;:.-") and (found := _STRAY_START.match(text)):
        return Leftover("a separator at its start", text[: found.end() + 12], text[found.end() :])
    if minds_end and text[-1:] in ",;:/&-" and (leftover := _stray_end(text, kind == "prose")):
        return leftover
    if len(text) > _LONGEST_READ_THROUGH:
        return None
    if "," in text and (found := _COMMA_SLIP.search(text)):
        if len(found[0]) > 1:
            return Leftover("two commas in a row", word_at(text, found.start()))
        mended = re.sub(r"(?<=[^\W\d]) ,(?= )", ",", text)
        return Leftover("a space before a comma", f"{word_at(text, found.start() - 2)} ,", mended)
    if ";" in text and (found := _SEMICOLONS.search(text)):
        return Leftover("two semicolons in a row", word_at(text, found.start()))
    if ".." in text and (found := _TWO_STOPS.search(text)):
        return Leftover("two full stops in a row", word_at(text, found.start()))
    return None


def _stray_end(text: str, is_prose: bool) -> Leftover | None:
    found, mark = _STRAY_END.search(text, max(len(text) - 3, 0)), text[-1:]
    if not found or (is_prose and mark in ":;-") or (mark == "-" and text[found.start() - 1].isdigit()):
        return None
    if mark == ";" and _OWN_SEMICOLON.search(text):
        return None
    may_be_cut = is_prose or mark == "&"  # and then the mark is the only sign of that
    end = " ".join(text[-_LONGEST_END:].split()[-2:])
    return Leftover("a separator at its end", end, None if may_be_cut else text[: found.start()])


def is_quoted(text: str) -> bool:
    """Whether one pair of straight quotation marks holds all of the text."""
    return text[0] == '"' == text[-1] and '"' not in text[1:-1] and any(map(str.isalnum, text))


def unpaired_mark(text: str) -> Leftover | None:
    """A bracket or a double quotation mark that has no partner."""
    if len(text) > _LONGEST_READ_THROUGH:
        return None
    has_brackets = "(" in text or ")" in text or "[" in text or "]" in text
    if has_brackets and (found := _unpaired_bracket(text)):
        return found
    return _unpaired_quotation_mark(text) if '"' in text or "“" in text or "”" in text else None


def _unpaired_bracket(text: str) -> Leftover | None:
    """Numbered lists and mathematics' half-open intervals are sound."""
    if text.count("(") == text.count(")") and text.count("[") == text.count("]"):
        return None
    text = text.replace("（", "(").replace("）", ")")
    opened: dict[str, list[int]] = {")": [], "]": []}
    for mark in _BRACKET.finditer(_INTERVAL.sub(lambda interval: " " * len(interval[0]), text)):
        at = mark.start()
        if mark[0] in "([":
            opened[")" if mark[0] == "(" else "]"].append(at)
        elif opened[mark[0]]:
            opened[mark[0]].pop()
        elif mark[0] == "]" or not _NUMBERING.search(text[max(at - 8, 0) : at]):
            return Leftover("a closing bracket that was never opened", word_at(text, at))
    unclosed = opened[")"] + opened["]"]
    return Leftover("a bracket that is never closed", word_at(text, min(unclosed))) if unclosed else None


def _unpaired_quotation_mark(text: str) -> Leftover | None:
    """Languages pair them differently, so they are only counted."""
    if sum(map(text.count, _QUOTATION_MARKS)) % 2 == 0 or _INCHES.search(text):
        return None
    # Russian closes two nested quotations with one mark, and Hebrew writes one inside its abbreviations.
    if re.search("[А-яא-ת]", text):
        return None
    return Leftover("a quotation mark without its partner", word_at(text, max(map(text.rfind, _QUOTATION_MARKS))))


def doubled_word(text: str) -> Leftover | None:
    """The first small word that is typed twice. Many others can be doubled rightly: “had had”, “Walla Walla”."""
    if len(text) > _LONGEST_READ_THROUGH:
        return None
    typed = text.split(" ")
    for word in compress(typed, map(eq, typed, typed[1:])):
        if word in words("leftovers", "single"):
            return Leftover("a repeated word", f"{word} {word}")
    return None
