"""Abstracts and tables of contents, as they arrive when pasted from a PDF."""

import re
from collections.abc import Callable
from functools import cache
from itertools import pairwise

# Word's bullets are private-use characters of the Symbol and Wingdings fonts.
_BULLET = re.compile(r"^([ \t]*)[•●○◦▪▫■‣⁃∙·➢➤►\uf0b7\uf0a7\uf0d8\uf076\uf0fc][ \t\u00a0]*(?=\w|[\"“'‘(\[])", re.M)
_LIST_ITEM = re.compile(r"\s*(?:[-–*]\s|[•●○◦▪▫■‣⁃∙·➢➤►\uf000-\uf0ff]|\(?(?:\d{1,2}|[a-z]|[ivx]{1,4})[.)]\s)")
_LINE_END = re.compile(r"(\r\n|\r|\n)")
_SENTENCE_END = re.compile(r"[.!?:][\"”’»)]*$")
_PAGE = r"(?:\d{1,4}(?:[-–]\d{1,4})?|[ivxl]{1,6})"
_MARKED_PAGE = re.compile(
    rf"(?<=[^\s.…])(?:\s*(?:\.\s?){{3,}}+\s*|\s*…[….\s]*+| *\t\s*|,?\s+(?:pp?\.|page)\s*){_PAGE}(?=\s*$|\s+--\s)"
    rf"|(?<=\S)\s+\((?:pp?\.|page)\s*{_PAGE}\)"
)
_BARE_PAGE = re.compile(r"(?<=[^\s,\d]),?\s+(\d{1,3})\s*$")
_NUMBERED_PART = re.compile(
    r"\b(?:chapter|part|section|book|act|scene|volume|vol\.|no\.|appendix|unit|day|poem),?\s+\d+\s*$", re.I
)


def with_hyphen_bullets(text: str) -> str:
    return text if text.isascii() else _BULLET.sub(r"\1- ", text)


def without_hard_returns(text: str) -> str:
    """With lines that a page's margin broke joined again. Blank lines, headings and list items keep their breaks."""
    if "\n" not in text and "\r" not in text:
        return text
    pieces = _LINE_END.split(text)
    lines = [line.strip() for line in pieces[::2]]
    if not any(_breaks_a_sentence(line, following) for line, following in pairwise(lines)):
        return text
    width = max(len(line) for line, following in pairwise(lines) if _breaks_a_sentence(line, following))
    joined, has_word = [pieces[0]], cache(text.lower().__contains__)
    for at, (line, following) in enumerate(pairwise(lines)):
        # A line that reaches the margin was broken by it, even before a capital.
        least = 0.8 if _SENTENCE_END.search(line) else 0.65
        full = least * width <= len(line) <= 1.25 * width and not line.endswith(":") and not _LIST_ITEM.match(line)
        runs_on = following[:1].islower() and not _SENTENCE_END.search(line)
        if line and following and not _LIST_ITEM.match(following) and (runs_on or full):
            joined[-1] = _ready_to_join(joined[-1].rstrip(), following, has_word)
            joined.append(pieces[2 * at + 2].lstrip())
        else:
            joined += pieces[2 * at + 1 : 2 * at + 3]
    return "".join(joined)


def _breaks_a_sentence(line: str, following: str) -> bool:
    if line.count(" ") < 3 or not following or _LIST_ITEM.match(following) or _SENTENCE_END.search(line):
        return False
    ends_on_small_word = re.search(r"\b(?:the|of|and|an?|in|to|for|with|by|from|that)$", line[-6:]) is not None
    return ends_on_small_word or (following[0].islower() and not following.startswith(("http", "www.")))


def _ready_to_join(line: str, following: str, has_word: Callable[[str], bool]) -> str:
    """A hyphen at the margin goes only if the text has the whole word elsewhere."""
    start, end = re.search(r"(\w+)-$", line[-40:]), re.match(r"\w+", following)
    if not start or not end:
        return f"{line} "
    return line[:-1] if has_word((start[1] + end[0]).lower()) else line


def without_page_numbers(contents: str) -> str:
    """A bare number at the end of a line is a page only if most lines have one and they never fall."""
    pieces = _LINE_END.split(contents)
    lines = [_MARKED_PAGE.sub("", line) for line in pieces[::2]]
    if lines == pieces[::2]:
        found = [None if _NUMBERED_PART.search(line) else _BARE_PAGE.search(line) for line in lines]
        pages = [int(match[1]) for match in found if match]
        counts_up = all(second - first == 1 for first, second in pairwise(pages))
        if len(pages) >= max(3, 0.7 * sum(map(bool, lines))) and pages == sorted(pages) and not counts_up:
            lines = [line[: match.start()] if match else line for line, match in zip(lines, found, strict=True)]
    pieces[::2] = lines
    return "".join(pieces)
