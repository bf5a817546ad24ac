"""What all workbooks share: choosing the sheet, keeping its rows, a template's settings, and writing a new one."""

import tempfile
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import filterfalse, islice
from pathlib import Path
from typing import Any, NamedTuple

from dublint.io import Spool, atomic_file
from dublint.io.tables.grid import HEAD_ROWS, Grid, Reshaping, Row, Score
from dublint.model import DublintError, Message, Notice, Option

MAX_CELL_CHARACTERS = 32_767  # Excel's limit
MAX_ROWS = 1_048_576  # likewise
# Counting the empty cells to the left of a filled one, which a few bytes can declare by the million.
MAX_CELLS = 100_000_000

SETTINGS_SHEET = "Dublint settings"
SETTINGS_VERSION = "1"
MAX_SETTINGS_ROWS = 5_000

FORMULAS, MERGED_CELLS, TABLES = "formulas", "merged cells", "a formatted table"
# Anything that refers to cells by their place bars moving them. Only these bar the lesser changes.
_BARRED_BY = {"add rows": (FORMULAS, MERGED_CELLS), "rename columns": (TABLES,)}


class Worksheet(NamedTuple):
    """One of a workbook's sheets."""

    name: str
    visible: bool
    key: str  # how the workbook finds it


class TemplateSettings(NamedTuple):
    """What a cataloguing template says of itself, in a hidden sheet, since that survives any spreadsheet program."""

    name: tuple[str, ...] = ()  # the profile's
    profile: tuple[str, ...] = ()  # its YAML as pieces of Base64, unless it is built in
    context: tuple[str, ...] = ()
    default: tuple[str, ...] = ()  # what the rows hold before anyone has touched them
    help: tuple[str, ...] = ()  # the sheets that hold no records

    def rows(self) -> list[tuple[str, str]]:
        """The rows of the hidden sheet: a setting's name, then one of its texts."""
        settings = [(key, text) for key, texts in self._asdict().items() for text in texts]
        return [("version", SETTINGS_VERSION), *settings]

    def is_untouched(self, row: Row) -> bool:
        """Whether a row of the template holds nothing but its defaults."""
        return bool(self.default) and all(cell in self.default or not cell.strip() for cell in row.cells)


def _read_settings(rows: Iterable[Row], name: str) -> TemplateSettings:
    pairs = [row.cells[:2] for row in islice(rows, MAX_SETTINGS_ROWS) if len(row.cells) > 1]
    if any(key == "version" and text != SETTINGS_VERSION for key, text in pairs):
        raise DublintError.at(name, "this template was made by a later Dublint. Upgrade to read it.")
    return TemplateSettings(*(tuple(text for key, text in pairs if key == one) for one in TemplateSettings._fields))


class WorkbookGrid(Grid):
    """One sheet. It is parsed once, because that is slow, and its rows are kept in a spool."""

    template: TemplateSettings | None

    def __init__(self, path: Path, name: str, wanted: str | None, score: Score) -> None:
        self.path, self.name = path, name
        sheets = self.sheets()
        own = next((sheet for sheet in sheets if sheet.name == SETTINGS_SHEET), None)
        self.template = _read_settings(self._within_limits(own), name) if own else None
        usable = [sheet for sheet in sheets if not (self.template and sheet.name in self.template.help)] or sheets
        self.sheet = self._named(sheets, wanted) if wanted else self._likeliest(usable, score)
        self._rows: Spool[Row] | None = None
        self.width = max((len(row.cells) for row in self.rows()), default=0)

    @abstractmethod
    def sheets(self) -> list[Worksheet]:
        """The sheets that hold cells, in the workbook's order."""

    def references(self) -> Iterator[str]:
        """In words, each thing in the workbook that refers to cells by their place, such as formulas."""
        return iter(())

    @abstractmethod
    def parse(self, sheet: Worksheet) -> Iterator[Row]:
        """The rows that hold something, without their empty last cells."""

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_rows": None}

    def rows(self) -> Iterator[Row]:
        """The sheet's rows that hold something that a person has entered."""
        if self._rows is None:
            # A template's rows hold its defaults before anything is typed in them.
            rows = self._within_limits(self.sheet)
            self._rows = Spool(filterfalse(self.template.is_untouched, rows) if self.template else rows)
        return iter(self._rows)

    def obstacle(self, text: str) -> str | None:
        """Excel limits the length of a cell."""
        if len(text.encode("utf-16-le")) // 2 > MAX_CELL_CHARACTERS:
            return f"a workbook's cell holds {MAX_CELL_CHARACTERS:,} characters at most"
        return None

    def obstacle_to(self, reshaping: Reshaping) -> str | None:
        """Only a spreadsheet program can make formulas and the like follow the cells that they refer to."""
        barring = (one for one in self.references() if one in _BARRED_BY.get(reshaping, (one,)))
        found = next(barring, None)
        return found and f"the workbook has {found}, which might no longer fit. Do this in a spreadsheet program"

    def require_within_limits(self, sheet: Worksheet, rows: int, cells: int) -> None:
        """Raises DublintError if a sheet has so many rows or cells that it can't be a table of records."""
        if cells > MAX_CELLS or rows > MAX_ROWS:
            cause = f"the sheet “{sheet.name}” spans more than {MAX_CELLS:,} cells or {MAX_ROWS:,} rows."
            raise DublintError.at(self.name, f"{cause} Delete what lies far outside the table.")

    def _within_limits(self, sheet: Worksheet) -> Iterator[Row]:
        cells = 0
        try:
            for row in self.parse(sheet):
                cells += len(row.cells)
                self.require_within_limits(sheet, row.number, cells)
                yield row
        except (ValueError, LookupError, OverflowError) as error:
            raise DublintError.at(self.name, f"the sheet “{sheet.name}” is damaged ({error}).") from error

    def _named(self, sheets: list[Worksheet], wanted: str) -> Worksheet:
        by_name = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
        by_name |= {sheet.name.strip().casefold(): sheet for sheet in sheets}
        if sheet := by_name.get(wanted.strip().casefold()):
            return sheet
        names = ", ".join(f"“{sheet.name}”" for sheet in sheets)
        raise DublintError.at(self.name, f"there is no sheet “{wanted}”. The sheets are {names}.")

    def _likeliest(self, sheets: list[Worksheet], score: Score) -> Worksheet:
        """The first sheet with about as many known headings as any. Instructions and term lists have few."""
        shown = [sheet for sheet in sheets if sheet.visible] or sheets
        heads = {sheet: head for sheet in shown if (head := list(islice(self._within_limits(sheet), HEAD_ROWS)))}
        if not heads:
            raise DublintError.at(self.name, "the workbook is empty.")
        scores = {sheet: max(score(row.cells) for row in head) for sheet, head in heads.items()}
        best = max(scores.values())
        chosen = next(sheet for sheet, found in scores.items() if found == best or found > max(best * 0.6, 2))
        problem, advice = "Another sheet holds data and was not read", Message("choose it with ", Option("sheet"))
        self.notices = [Notice("skipped-content", problem, advice, value=one.name) for one in heads if one != chosen]
        return chosen


@contextmanager
def new_workbook(out: Path) -> Iterator[Any]:
    """An XlsxWriter workbook that appears only if the block succeeds. Its rows stream, so write them in order."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    with atomic_file(out) as stream, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = xlsxwriter.Workbook(stream, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        try:
            yield book
        finally:
            try:
                book.close()
            except FileCreateError as error:
                raise error.args[0] from None


def shortened(cell: str, longest: int) -> str:
    """Excel counts a character beyond the basic plane as two."""
    if len(cell) * 2 <= longest:
        return cell
    return cell.encode("utf-16-le")[: longest * 2].decode("utf-16-le", "ignore")


def write_text(sheet: Any, row: int, slot: int, text: str, style: Any) -> None:
    """Write a cell of an XlsxWriter sheet that stays text, whatever it looks like."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup and write it unescaped.
        sheet.write_rich_string(row, slot, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, slot, text, style)
