"""The grouped view of a check, for a person at a terminal."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Self, TextIO

from dublint.formats import Source
from dublint.io import Spool
from dublint.model import Change, Finding, Loss, Summary
from dublint.reports.groups import FindingGroup, Group, T, severity_counts
from dublint.rules.characters import unicode_form, white_space
from dublint.rules.style import closing_punctuation
from dublint.values.wording import counted, excerpt, excerpts, visible

EXAMPLES_SHOWN = 3
VALUE_WIDTH = 44
_INDENT = " " * 11
_STYLES = {"error": "1;31", "warning": "1;33", "note": "1;36", "strong": "1", "faint": "2", "good": "32"}
_WORTH_SHOWING = re.compile("[\ufffd\u00ad\u200b\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]|::|</?[a-z]+>")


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
    show_all: bool = False  # every finding, and notes too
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

    def heading(self, sources: Sequence[str], summary: Summary, profile_title: str) -> None:
        """Write what was checked, and against which profile."""
        name = sources[0] if len(sources) == 1 else counted(len(sources), "file")
        self.strong(f"{name}: {counted(summary.records, 'record')}, checked against {profile_title}")
        self.line()

    def groups(self, groups: Sequence[FindingGroup]) -> None:
        """Write each problem with its count and examples."""
        shown = [group for group in groups if self.show_all or group.first.severity != "note"]
        problem_width = min(max((len(group.first.problem) for group in shown), default=0), 66)
        rule_width = max((len(group.first.rule) for group in shown), default=0)
        for group in shown:
            first = group.first
            count = counted(group.records, "record") if group.records else "the file"
            rule = self.paint(first.rule.ljust(rule_width), "faint")
            severity = self.paint(first.severity.ljust(8), first.severity)
            self.line(f"{severity} {visible(first.problem).ljust(problem_width)}   {rule}   {count}")
            self.table(group, self._cells)
        if shown:
            self.line()

    def table(self, group: Group[T], cells_of: Callable[[T], list[str]]) -> None:
        """Write a group's examples in columns, and count those that are not shown. An empty column takes no room."""
        rows = Spool(map(cells_of, group.kept))
        widths: list[int] = []
        for row in rows:
            widths = list(map(max, map(len, row), widths or [0] * len(row)))
        for row in rows:
            cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True) if width]
            self.line(f"{_INDENT}{'   '.join(cells)}".rstrip())
        if more := group.count - len(rows):
            self.line(_INDENT + self.more(more))

    def _cells(self, finding: Finding) -> list[str]:
        value, fix = _value_and_fix(finding)
        return [self._place(finding), value, self.paint(fix, "good") if fix else visible(finding.advice)]

    def _place(self, finding: Finding) -> str:
        source = visible(finding.source) if self.several_sources else ""
        record = finding.record and visible(finding.id or f"record {finding.record}")
        line = f"{self.unit} {finding.line}" if finding.line else record or ""
        column = finding.column and f"column {finding.column}"
        return ", ".join(filter(None, (source, line, column))) if line or column else source

    def verdict(
        self, groups: Sequence[FindingGroup], summary: Summary, fix_command: str | None, obstacle: str | None = None
    ) -> None:
        """Write the closing counts. `obstacle` says why the safe fixes can't be made as things stand."""
        sentence = f"{summary.passed:,} of {counted(summary.records, 'record')} pass{'es' * (summary.records == 1)}."
        safe = sum(group.safe_fixes for group in groups)
        if safe and obstacle:
            sentence += f" There is a safe fix for {counted(safe, 'problem')}, but {obstacle}"
        elif safe:
            sentence += f" {counted(safe, 'problem')} can be fixed safely{f': {fix_command}' if fix_command else '.'}"
        self.line(self.paint(sentence, "strong"))
        if not groups:
            self.line("No problems found.")
            return
        counts = ", ".join(counted(count, severity) for severity, count in severity_counts(summary).items())
        hint = " (--all lists the notes)" if summary.notes and not self.show_all else ""
        self.line(f"{counts}{hint}. For a rule's reasons: dublint explain {groups[0].first.rule}")


def _value_and_fix(finding: Finding) -> tuple[str, str]:
    value, fix = finding.value, finding.fix
    if fix is None:
        spot = _WORTH_SHOWING.search(value or "")
        return (f'"{excerpt(value, VALUE_WIDTH, spot.start() if spot else 0)}"' if value else ""), ""
    before, after = excerpts(value or "", " || ".join(fix.values), VALUE_WIDTH)
    if finding.rule == closing_punctuation.name:
        before, after = (excerpt(text, VALUE_WIDTH, len(text)) for text in (value or "", fix.values[-1]))
    elif fix.field:
        after = f"move to {fix.field}"
    elif not fix.values:
        after = "remove it"
    elif finding.rule in (white_space.name, unicode_form.name):
        after = visible(finding.advice)  # the difference would not show
    mark = {"safe": "", "suggested": "  (suggested)", "fill": "  (--fill)"}[fix.safety]
    return (f'"{before}"' if value else ""), f"→ {after}{mark}"
