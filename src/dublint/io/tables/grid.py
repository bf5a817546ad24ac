"""A table's cells as text, whatever kind of file holds them, and the changes that can be made to them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

from dublint.model import Notice

MAX_COLUMNS = 16_384  # as in Excel
HEAD_ROWS = 100  # the rows among which the header is sought

_BLANK = " \t\r\n\xa0\0\x1a"  # with the padding and the end-of-file mark that old programs leave

# How many of a row's cells are known headings.
Score = Callable[[Sequence[str]], int]
# A change to more than a cell's text. Cells are moved by deleting a row or removing a column.
Reshaping = Literal["add rows", "rename columns", "move cells"]


class Row(NamedTuple):
    """One row's cells. A cell's position, from 0, is its slot."""

    number: int  # as a spreadsheet shows it
    cells: list[str]
    notices: tuple[Notice, ...] = ()
    formulas: Collection[int] = ()  # the slots whose text is a formula's result

    @property
    def is_blank(self) -> bool:
        """Whether no cell holds anything but white space."""
        return not any(cell.strip(_BLANK) for cell in self.cells)


class RowChange(NamedTuple):
    """New text for some cells of one row. Added rows are numbered on from the last row that is not blank."""

    number: int
    cells: Mapping[int, str]  # by slot
    added: Mapping[int, str]  # by position among the new columns
    action: Literal["change", "add", "delete"] = "change"


class GridPatch(NamedTuple):
    """Changes to a grid, in row order, with the numbers and slots that rows and cells have before any is made."""

    changes: Iterable[RowChange]  # the header's names the new columns
    new_columns: int
    insert_at: int  # the slot that the first new column takes
    removed: Collection[int] = ()  # the slots of the columns to take out
    changes_height: bool = False  # rows are added or deleted

    def texts(self, change: RowChange) -> dict[int, str]:
        """A row's changed and added cells by slot, where the new columns come last."""
        return {**change.cells, **{self.insert_at + at: text for at, text in change.added.items()}}


class Grid(ABC):
    """The rows of a text file or of a workbook's sheet, which can be read again and again, and patched."""

    path: Path
    notices: Sequence[Notice] = ()
    why_unwritable: str | None = None  # what to do first, if `write_patched` always refuses
    template: object = None  # its settings, if it is a cataloguing template that Dublint made
    width: int = 0  # of the widest row, where rows have no length of their own

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """The rows in order. A workbook leaves out its empty ones."""

    @abstractmethod
    def obstacle(self, text: str) -> str | None:
        """Why a cell can't hold this text, if it can't."""

    @abstractmethod
    def obstacle_to(self, reshaping: Reshaping) -> str | None:
        """Why such a change might damage the file, if it might. This reads the whole file."""

    @abstractmethod
    def write_patched(self, patch: GridPatch, out: BinaryIO) -> None:
        """Write the file with these changes and no others."""


class HeaderFinder(NamedTuple):
    """Finds the row of headings among a table's first rows."""

    score: Score
    implied: Callable[[Row], Row | None] | None = None  # given the first row, the headings of a table that has none

    def find(self, rows: Sequence[Row]) -> Row | None:
        """The row with the most known headings, or else the first that is about as wide as the table."""
        if not rows:
            return None
        if implied := self.implied and self.implied(rows[0]):
            return implied
        filled = [sum(bool(cell.strip()) for cell in row.cells) for row in rows]
        usual = sorted(filled)[len(filled) // 2]
        first_wide = next(at for at, count in enumerate(filled) if count > usual / 2 and count >= min(2, max(filled)))
        scores: list[int] = []
        for at, row in enumerate(rows):
            scores.append(self.score(row.cells))
            # Once a full row is mostly headings, only the next can do better: field names under their labels.
            if at and scores[at - 1] > max(2, filled[at - 1] / 2) and filled[at - 1] >= usual:
                break
        best = scores.index(max(scores))
        # One known word further down is a value, such as the type “Abstract”, unless nothing above it is known.
        if scores[best] > 1 or (scores[best] and (best == 0 and not rows[0].cells[1:])):
            return rows[best]
        return rows[best if scores[best] and filled[best] >= usual and best <= first_wide else first_wide]


def column_letter(slot: int) -> str:
    """A for 0, AA for 26."""
    rest, last = divmod(slot, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)
