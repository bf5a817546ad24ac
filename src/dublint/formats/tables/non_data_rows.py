"""Telling records from the other rows of a table: headings, instructions, totals and Markdown fences."""

import re
from collections.abc import Sequence

from dublint.formats.tables.dialect import registered_dialects
from dublint.formats.tables.headings import FILE_HEADING, MAX_HEADING_CHARACTERS, USUAL_SCHEMAS, bare, read_heading
from dublint.io.tables.grid import HeaderFinder, Row
from dublint.model import Notice
from dublint.profile import Profile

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
_FOOTER_STARTS = ("```", "Total", "TOTAL", "total", "Grand ", "GRAND ", "grand ", "Sub", "SUB", "sub")


class KnownHeadings:
    """The headings that mean something under a profile, in any dialect."""

    def __init__(self, profile: Profile) -> None:
        self._profile, self._known = profile, dict[str, bool]()
        self._dialects = [dialect for _, dialect in registered_dialects()]
        self.housekeeping = {"handle", "filename", *(own.lower() for one in self._dialects for own in one.columns)}
        self.finder = HeaderFinder(self.count, self._implied_header)

    def count(self, cells: Sequence[str]) -> int:
        """How many different known headings a row has."""
        return sum(self._is_known(cell) for cell in set(cells) if 0 < len(cell) <= 100)

    def _is_known(self, cell: str) -> bool:
        if cell not in self._known:
            text = bare(cell).lower()
            self._known[cell] = not re.search("[,;|\t]", cell.strip()) and bool(
                text in self.housekeeping
                or text.startswith(USUAL_SCHEMAS)
                or FILE_HEADING.fullmatch(text)
                or read_heading(cell, self._profile).known
                or any(
                    one.field_named(bare(cell)) or (one.is_heading and one.is_heading(text)) for one in self._dialects
                )
            )
        return self._known[cell]

    def _implied_header(self, first: Row) -> Row | None:
        return next(filter(None, (one.implied_header(first) for one in self._dialects if one.implied_header)), None)


class SecondHeader:
    """Tells a further row of headings from a record. Nearly every record is ruled out by its first two cells."""

    def __init__(self, header: Sequence[str], profile: Profile) -> None:
        self._header, self._profile = header, profile
        shared = profile.shared or profile
        names = {text for one in (profile, shared) for name in one.fields for text in (name, one.label(name).lower())}
        own = {bare(heading).lower() for heading in header}
        self._words = (names | own | KnownHeadings(profile).housekeeping) - {""}

    def __call__(self, cells: Sequence[str]) -> bool:
        if self._words.isdisjoint([cell[:MAX_HEADING_CHARACTERS].lower().strip() for cell in cells[:2]]):
            return False
        filled, known = [cell for cell in cells if cell.strip()], KnownHeadings(self._profile)
        headings = len({cell for cell in filled if bare(cell).lower() in self._words or known.count([cell])})
        # A type may be “Abstract” and a title “Description”, so two such words need more to show for them.
        repeats_one = any(cell.strip() and cell == heading for cell, heading in zip(cells, self._header, strict=False))
        if headings > 2 or (headings == 2 and repeats_one):
            return headings > len(filled) / 2
        return headings == len(filled) == len(cells) == 2


def repeats_header(cells: Sequence[str], headings: Sequence[str]) -> bool:
    """Whether a row is the header again, as it is in files that were joined. A byte-order mark may precede it."""
    return (
        cells[-1] == headings[-1]
        and len(cells) > 1
        and cells[1:] == headings[1:]
        and bare(cells[0]) == bare(headings[0])
    )


def footer_notice(cells: Sequence[str], number: int) -> Notice | None:
    """A notice if the row is a Markdown fence or gives totals. “Total” beside a year may be a title, and does not."""
    if not cells[0].startswith(_FOOTER_STARTS):
        return None
    first, others = cells[0].strip(), [text for cell in cells[1:] if (text := cell.strip())]
    if _FENCE.fullmatch(first) and not others:
        return Notice("skipped-content", "A line of backticks was not read as a record", line=number)
    is_sum = len(cells) > 1 and all(_SUM.fullmatch(text) and not _YEAR.fullmatch(text) for text in others)
    if is_sum and _TOTAL.fullmatch(first):
        return Notice("skipped-content", "A row of totals was not read as a record", line=number)
    return None


def hints_notice(cells: Sequence[str], number: int) -> Notice | None:
    """A notice if a row under the headings gives only units or instructions. “Text” alone is a type."""
    filled = [text for cell in cells if (text := cell.strip())]
    if all(map(_HINT.fullmatch, filled)) and any(text.lower() != "text" for text in filled):
        return Notice("skipped-content", "A row of units or instructions was not read as a record", line=number)
    return None
