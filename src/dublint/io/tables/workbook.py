"""What all workbooks share: choosing the sheet, and keeping its rows once they are read."""

from abc import abstractmethod
from collections.abc import Iterator
from itertools import filterfalse, islice
from pathlib import Path
from typing import Any, NamedTuple

from dublint.formats.sheets.template_settings import SETTINGS_SHEET, TemplateSettings, read_settings
from dublint.io import Spool
from dublint.io.tables.grid import HEAD_ROWS, Grid, Row, Score
from dublint.model import DublintError, Notice

MAX_CELL_CHARACTERS = 32_767  # Excel's limit
MAX_ROWS = 1_048_576  # likewise
# Counting the empty cells to the left of a filled one, which a few bytes can declare by the million.
MAX_CELLS = 100_000_000


class Sheet(NamedTuple):
    name: str
    visible: bool
    key: str  # how the workbook finds it


class WorkbookGrid(Grid):
    """One sheet. It is parsed once, because that is slow, and its rows are kept in a spool."""

    template: TemplateSettings | None

    def __init__(self, path: Path, name: str, wanted: str | None, score: Score) -> None:
        self.path, self.name = path, name
        sheets = self.sheets()
        own = next((sheet for sheet in sheets if sheet.name == SETTINGS_SHEET), None)
        self.template = read_settings(self._within_limits(own), name) if own else None
        usable = [sheet for sheet in sheets if not (self.template and sheet.name in self.template.help)] or sheets
        self.sheet = self._named(sheets, wanted) if wanted else self._likeliest(usable, score)
        self._rows: Spool[Row] | None = None
        self.is_template = self.template is not None
        self.width = max((len(row.cells) for row in self.rows()), default=0)

    @abstractmethod
    def sheets(self) -> list[Sheet]: ...

    @abstractmethod
    def parse(self, sheet: Sheet) -> Iterator[Row]:
        """The rows that hold something, without their empty last cells."""

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_rows": None}

    def rows(self) -> Iterator[Row]:
        if self._rows is None:
            # A template's rows hold its defaults before anything is typed in them.
            rows = self._within_limits(self.sheet)
            self._rows = Spool(filterfalse(self.template.is_untouched, rows) if self.template else rows)
        return iter(self._rows)

    def obstacle(self, text: str) -> str | None:
        if len(text.encode("utf-16-le")) // 2 > MAX_CELL_CHARACTERS:
            return f"a workbook's cell holds {MAX_CELL_CHARACTERS:,} characters at most"
        return None

    def require_within_limits(self, sheet: Sheet, rows: int, cells: int) -> None:
        if cells > MAX_CELLS or rows > MAX_ROWS:
            cause = f"the sheet “{sheet.name}” spans more than {MAX_CELLS:,} cells or {MAX_ROWS:,} rows."
            raise DublintError.at(self.name, f"{cause} Delete what lies far outside the table.")

    def _within_limits(self, sheet: Sheet) -> Iterator[Row]:
        cells = 0
        try:
            for row in self.parse(sheet):
                cells += len(row.cells)
                self.require_within_limits(sheet, row.number, cells)
                yield row
        except (ValueError, LookupError, OverflowError) as error:
            raise DublintError.at(self.name, f"the sheet “{sheet.name}” is damaged ({error}).") from error

    def _named(self, sheets: list[Sheet], wanted: str) -> Sheet:
        by_name = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
        by_name |= {sheet.name.strip().casefold(): sheet for sheet in sheets}
        if sheet := by_name.get(wanted.strip().casefold()):
            return sheet
        names = ", ".join(f"“{sheet.name}”" for sheet in sheets)
        raise DublintError.at(self.name, f"there is no sheet “{wanted}”. The sheets are {names}.")

    def _likeliest(self, sheets: list[Sheet], score: Score) -> Sheet:
        """The first sheet with about as many known headings as any. Instructions and term lists have few."""
        shown = [sheet for sheet in sheets if sheet.visible] or sheets
        heads = {sheet: head for sheet in shown if (head := list(islice(self._within_limits(sheet), HEAD_ROWS)))}
        if not heads:
            raise DublintError.at(self.name, "the workbook is empty.")
        scores = {sheet: max(score(row.cells) for row in head) for sheet, head in heads.items()}
        best = max(scores.values())
        chosen = next(sheet for sheet, found in scores.items() if found == best or found > max(best * 0.6, 2))
        self.notices = [
            Notice(
                "skipped-content",
                "Another sheet holds data and was not read",
                "choose it with --sheet",
                value=sheet.name,
            )
            for sheet in heads
            if sheet != chosen
        ]
        return chosen


def open_workbook(format: str, path: Path, name: str, sheet: str | None, score: Score) -> WorkbookGrid:
    if format == "xls":
        from dublint.io.tables.xls import XlsGrid

        return XlsGrid(path, name, sheet, score)
    if format == "ods":
        from dublint.io.tables.ods import OdsGrid

        return OdsGrid(path, name, sheet, score)
    from dublint.io.tables.xlsx import XlsxGrid

    return XlsxGrid(path, name, sheet, score)
