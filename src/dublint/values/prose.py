"""Abstracts and tables of contents, as they arrive when pasted from a PDF."""

import re
from collections.abc import Callable
from functools import cache
from itertools import pairwise

# Word's bullets are private-use characters of the Symbol and Wingdings fonts.
_BULLETS = "•●○◦▪▫■‣⁃∙·➢➤►\uf0b7\uf0a7\uf0d8\uf076\uf0fc"
_BULLET = re.compile(rf"^([ \t]*)[{_BULLETS}](?:[ \t\u00a0]+(?=[^\s{_BULLETS}])|(?=[\w\"“'‘(\[]))", re.M)
_LIST_ITEM = re.compile(rf"\s*(?:[-–*]\s|[{_BULLETS}\uf000-\uf0ff]|\(?(?:\d\d?|[a-z]|[ivx]{{1,4}})[.)]\s)")
_WRAPPED = re.compile(r"\n ?[a-zà-ÿа-я]")
_FEWEST_WRAPPED_LINES = 3
_OPENING = 1000  # characters. A text that was wrapped was wrapped throughout.
_PAGE_WIDTHS = range(30, 160)  # in characters
_LINE_END = re.compile(r"(\r\n|\r|\n)")
_OPEN_LINE_END = re.compile(r"\n(?<![.!?:;\n]\n)(?!\n)")
# A word that is broken before one of these endings has no hyphen of its own.
_WORD_ENDING = re.compile(r"(?:ing|ed|ly|ity|ities|ties?|ness|ous|ance|ence|[tc]?ive|[a-z]?(?:ment|[ts]ion)(?:s|al)?)")
_PAGE = r"(?:\d{1,4}(?:[-–]\d{1,4})?|(?=[ivx])x{0,3}(?:ix|iv|v?i{0,3}))"
# An ellipsis straight after a word is no leader, and an abbreviation before one keeps its full stop.
_LEADER = r"(?:(?:\s+\.|\.\s?\.)\s?(?:\.\s?){2,}+|\s+…[….\s]*+|…[….][….\s]*+|\s*(?:_{2,}+|-{3,}+))\s*"
_MARKED_PAGE = re.compile(
    rf"(?:(?<=[^\s.…_-])(?!\. \.\.)|(?<=\w\.)(?= \.\.))(?:{_LEADER}| *\t\s*|,?\s+(?:pp?|pg)\.\s*|,\s+[Pp]age\s*)"
    rf"{_PAGE}(?=\s*$|\s+--\s|;)|(?<=\S)\s+\((?:pp?\.|page)\s*{_PAGE}\)"
)
_BARE_PAGE = re.compile(r"(?<=[^\s,.…/–—-])(?:,?\s+(?:(?:--?|[–—/]|[Pp]age)\s+)?\(?|\.\.\.?\s*|…\s*)(\d{1,3})\)?\s*$")
_NUMBERED_PART = re.compile(
    r"\b(?:chapter|part|section|book|act|scene|volume|vol\.|no\.|appendix|unit|day|week|lesson|poem|sonnet|psalm"
    r"|route|room),?\s+\d+\s*$",
    re.I,
)


def with_hyphen_bullets(text: str) -> str:
    """The text with a hyphen and a space for each bullet symbol that starts a line."""
    return _BULLET.sub(r"\1- ", text) if not text.isascii() and any(map(text.__contains__, _BULLETS)) else text


def is_hard_wrapped(text: str) -> bool:
    """Whether several lines of a page's width stop in mid-sentence."""
    if "\n" not in text or len(_WRAPPED.findall(text, 0, _OPENING)) < _FEWEST_WRAPPED_LINES:
        return False
    lines = [line.strip() for line in text.split("\n")]
    wrapped = [line for line, following in pairwise(lines) if _breaks_a_sentence(line, following)]
    return sum(len(line) in _PAGE_WIDTHS for line in wrapped) >= _FEWEST_WRAPPED_LINES


def without_hard_returns(text: str) -> str:
    """The text with the lines that a page's margin broke joined. Blank lines, headings and list items stay."""
    if not _OPEN_LINE_END.search(text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text):
        return text
    parts = _LINE_END.split(text)
    lines = [line.strip() for line in parts[::2]]
    if not any(_breaks_a_sentence(line, following) for line, following in pairwise(lines)):
        return text
    width = max(len(line) for line, following in pairwise(lines) if _breaks_a_sentence(line, following))
    joined, has_word = [parts[0]], cache(text.lower().__contains__)
    for at, (line, following) in enumerate(pairwise(lines)):
        # A line that reaches the margin was broken by it, even before a capital.
        least = 0.8 if _ends_a_sentence(line) else 0.65
        full = least * width <= len(line) <= 1.25 * width and not line.endswith(":") and not _LIST_ITEM.match(line)
        runs_on = following[:1].islower() and not _ends_a_sentence(line)
        if line and following and not _LIST_ITEM.match(following) and (runs_on or full):
            joined[-1] = _ready_to_join(joined[-1].rstrip(), following, has_word)
            joined.append(parts[2 * at + 2].lstrip())
        else:
            joined += parts[2 * at + 1 : 2 * at + 3]
    return "".join(joined)


def _ends_a_sentence(line: str) -> bool:
    return line.rstrip('"”’»)').endswith((".", "!", "?", ":", ";"))


def _breaks_a_sentence(line: str, following: str) -> bool:
    if not following or _ends_a_sentence(line) or line.count(" ") < 3 or _LIST_ITEM.match(following):
        return False
    ends_on_small_word = re.search(r"\b(?:the|of|and|an?|in|to|for|with|by|from|that)$", line[-6:]) is not None
    return ends_on_small_word or (following[0].islower() and not following.startswith(("http", "www.")))


def _ready_to_join(line: str, following: str, has_word: Callable[[str], bool]) -> str:
    """A hyphen at the margin goes only before a word's ending, or if the text has the whole word elsewhere."""
    start, end = re.search(r"(\w+)-$", line[-40:]), re.match(r"\w+", following)
    if not start or not end:
        return f"{line} "
    return line[:-1] if _WORD_ENDING.fullmatch(end[0]) or has_word((start[1] + end[0]).lower()) else line


def without_page_numbers(contents: str) -> str:
    """A table of contents without its page numbers.

    A bare number at the end of a line is a page only if most lines have one and they never fall.
    """
    parts = _LINE_END.split(contents)
    lines = [_MARKED_PAGE.sub("", line) for line in parts[::2]]
    marked = sum(line != part for line, part in zip(lines, parts[::2], strict=True))
    found = [
        None if line != part or _NUMBERED_PART.search(line) else _BARE_PAGE.search(line)
        for line, part in zip(lines, parts[::2], strict=True)
    ]
    pages = [int(match[1]) for match in found if match]
    enough = len(pages) + marked >= max(2 if pages[:1] == [1] else 3, 0.7 * sum(map(bool, lines)))
    counts_up = not marked and all(second - first == 1 for first, second in pairwise(pages))
    one_series = len(pages) > 1 and len({match.string[: match.start()] for match in found if match}) == 1
    if enough and pages == sorted(pages) and not counts_up and not one_series:
        lines = [line[: match.start()] if match else line for line, match in zip(lines, found, strict=True)]
    parts[::2] = lines
    return "".join(parts)
