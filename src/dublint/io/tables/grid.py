"""A table's cells as text, whatever kind of file holds them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from dublint.model import Notice

MAX_COLUMNS = 16_384  # as in Excel
HEAD_ROWS = 100  # the rows among which the header is sought


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]
    notices: tuple[Notice, ...] = ()
    formulas: Collection[int] = ()  # the slots whose text is a formula's result

    @property
    def is_blank(self) -> bool:
        return not any(cell.strip(_NOTHING) for cell in self.cells)


_NOTHING = " \t\r\n\xa0\0\x1a"  # with the padding and the end-of-file mark that old programs leave


class RowChange(NamedTuple):
    number: int
    cells: Mapping[int, str]  # by slot
    added: Mapping[int, str]  # by position among the new columns


class GridPatch(NamedTuple):
    """Changes to a grid, in row order. The header's change names the new columns."""

    changes: Iterable[RowChange]
    new_columns: int
    insert_at: int  # the slot that the first new column takes


# How many of a row's cells are known headings.
Score = Callable[[Sequence[str]], int]


class Grid(ABC):
    path: Path
    notices: Sequence[Notice] = ()
    why_unwritable: str | None = None  # what to do first, if `write_patched` always refuses
    is_template: bool = False  # a cataloguing template that Dublint made
    width: int = 0  # of the widest row, where rows have no length of their own

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """The rows in order. A workbook leaves out its empty ones."""

    @abstractmethod
    def obstacle(self, text: str) -> str | None:
        """Why a cell can't hold this text, if it can't."""

    @abstractmethod
    def write_patched(self, patch: GridPatch, out: BinaryIO) -> None:
        """Write the file with these changes and no others."""


def column_letter(slot: int) -> str:
    """A for 0, AA for 26."""
    rest, last = divmod(slot, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)
