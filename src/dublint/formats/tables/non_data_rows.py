"""Rows that people and programs put among the records, and that are no records."""

import re
from collections.abc import Sequence

from dublint.model import Notice

_FENCE = re.compile(r"```\w*")
_TOTAL = re.compile(r"(?:grand |sub-?)?totals?(?: (?:items|records|rows))?:?", re.IGNORECASE)
_SUM = re.compile(r"\d[\d,. ]{0,20}(?:items|records|rows)?")
_YEAR = re.compile(r"1[5-9]\d\d|20\d\d")
_PHRASE = (
    r"required|mandatory|optional|recommended|(?:not |non-?)?repeatable|(?:free )?text|controlled vocabulary"
    r"|yyyy(?:[-/]mm(?:[-/]dd)?)?|(?:dd[-/.]mm|mm[-/.]dd)[-/.]yyyy|bytes|[kmg]b|[cm]m|[dp]pi"
)
_HINT = re.compile(rf"[(\[]?(?:{_PHRASE})(?:[,;/] ?(?:{_PHRASE}))*[)\]]?|-", re.IGNORECASE)
# How the first cell of a fence or a total can start. Nearly every record is ruled out by this alone.
ASIDE_STARTS = ("```", "Total", "TOTAL", "total", "Grand ", "GRAND ", "grand ", "Sub", "SUB", "sub")


def aside_notice(cells: Sequence[str], number: int) -> Notice | None:
    """For a Markdown code fence or a row of totals. “Total” beside a year may be a title, and stays a record."""
    first, others = cells[0].strip(), [text for cell in cells[1:] if (text := cell.strip())]
    if _FENCE.fullmatch(first) and not others:
        return Notice("skipped-content", "A line of backticks was not read as a record", line=number)
    is_sum = len(cells) > 1 and all(_SUM.fullmatch(text) and not _YEAR.fullmatch(text) for text in others)
    if is_sum and _TOTAL.fullmatch(first):
        return Notice("skipped-content", "A row of totals was not read as a record", line=number)
    return None


def hints_notice(cells: Sequence[str], number: int) -> Notice | None:
    """For a row under the headings that gives only units or instructions. “Text” alone is a type."""
    filled = [text for cell in cells if (text := cell.strip())]
    if all(map(_HINT.fullmatch, filled)) and any(text.lower() != "text" for text in filled):
        return Notice("skipped-content", "A row of units or instructions was not read as a record", line=number)
    return None
