"""Writing to a terminal: colour, width, places and tables."""

import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self, TextIO

from dublint.formats import Source
from dublint.io import Spool
from dublint.model import Change, Loss
from dublint.reports.groups import Group, T
from dublint.values.wording import visible

EXAMPLES_SHOWN = 3
VALUE_WIDTH = 44
USUAL_WIDTH = 100
INDENT = " " * 11
_NARROWEST = 72
_STYLES = {"error": "1;31", "warning": "1;33", "note": "1;36", "strong": "1", "faint": "2", "good": "32"}
_STYLES |= {"tidying": "1", "fixable": "1"}


def _wants_colour(out: TextIO) -> bool:
    if os.environ.get("NO_COLOR"):
        return False
    # The classic Windows console would print the codes as text.
    understands = os.name != "nt" or "WT_SESSION" in os.environ or "TERM" in os.environ
    return bool(os.environ.get("FORCE_COLOR")) or (out.isatty() and understands and os.environ.get("TERM") != "dumb")


@dataclass
class TerminalView:
    """Writes lines to a terminal, in colour where it shows colour."""

    out: TextIO
    show_all: bool = False  # every finding, however many
    several_sources: bool = False
    unit: str = "row"

    @classmethod
    def of(cls, sources: Sequence[Source], files: Iterable[str], show_all: bool) -> Self:
        """A view on standard output. It names each place's file if `files` holds more than the one source."""
        several = len(sources) > 1 or any(file != sources[0].name for file in files)
        return cls(sys.stdout, show_all, several, "row" if all(source.columns for source in sources) else "line")

    @property
    def examples(self) -> int | None:
        """How many of each kind are shown, unless all are."""
        return None if self.show_all else EXAMPLES_SHOWN

    def place(self, one: Change | Loss) -> str:
        """Where a change or a loss is, such as “row 4”."""
        line = f"{self.unit} {one.line}" if one.line else f"record {one.record}" if one.record else ""
        return ", ".join(filter(None, (visible(one.source) if self.several_sources else "", line)))

    def more(self, count: int) -> str:
        """The line that stands for those that are not shown."""
        return self.paint(f"… {count:,} more (--all)", "faint")

    def strong(self, text: str) -> None:
        """Write a line in bold."""
        self.line(self.paint(visible(text), "strong"))

    def paint(self, text: str, style: str) -> str:
        """The text in a severity's colour, or strong, faint or good."""
        return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if _wants_colour(self.out) else text

    def line(self, text: str = "") -> None:
        """Write a line."""
        self.out.write(f"{text}\n")

    def lines(self, lines: Iterable[str]) -> None:
        """Write some lines."""
        self.out.writelines(f"{line}\n" for line in lines)

    @cached_property
    def width(self) -> int:
        """How many columns a line may take. Output that is piped or saved has the same width everywhere."""
        return max(shutil.get_terminal_size().columns - 1, _NARROWEST) if self.out.isatty() else USUAL_WIDTH

    def wrapped(self, text: str, margin: int = 0) -> list[str]:
        """The text in lines that fit beside a margin. Words, paths and rule names stay whole."""
        return textwrap.wrap(text, self.width - margin, break_long_words=False, break_on_hyphens=False)

    def with_command(self, text: str, command: str | None, margin: int = 0) -> list[str]:
        """Sentences that lead to a command, which is never broken. If they take one line, it stays on that line."""
        if not command:
            return self.wrapped(text, margin)
        *lines, last = self.wrapped(text.removesuffix(".") + ":", margin)
        fits = margin + len(last) + 1 + len(command) <= self.width
        return [*lines, f"{last} {command}"] if fits or not lines else [*lines, last, f"  {command}"]

    def table(self, group: Group[T], cells_of: Callable[[T], list[str]]) -> None:
        """Write a group's examples in columns, and count those that are not shown. An empty column takes no room."""
        rows = Spool(map(cells_of, group.kept))
        widths: list[int] = []
        for row in rows:
            widths = list(map(max, map(len, row), widths or [0] * len(row)))
        for row in rows:
            cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True) if width]
            self.line(f"{INDENT}{'   '.join(cells)}".rstrip())
        if more := group.count - len(rows):
            self.line(INDENT + self.more(more))
