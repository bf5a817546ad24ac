"""What `fix` changed, and what it could not, for a person at a terminal."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from dublint.disk import Spool
from dublint.engine.repair.change import Change
from dublint.model import Loss
from dublint.profile import Profile
from dublint.reports.terminal import EXAMPLES_SHOWN, TerminalView
from dublint.reports.wording import counted, excerpt, excerpts, visible

T = TypeVar("T", Change, Loss)

_VALUE_WIDTH = 44
_INDENT = " " * 11
_KINDS = {"safe": "", "suggested": " (suggested)", "fill": ""}
# Changes that would not show on a screen.
_UNSEEN = {"unicode-form": "the same letters, in composed form"}
_ODD_SPACE = re.compile("^\xa0|\xa0$|\xa0(?= )|(?<= )\xa0")


@dataclass
class _Group(Generic[T]):
    first: T
    kept: Spool[T] = field(default_factory=Spool)
    count: int = 0

    def add(self, item: T, keep_all: bool) -> None:
        self.count += 1
        if keep_all or self.count <= EXAMPLES_SHOWN:
            self.kept.append(item)


@dataclass
class ChangesView:
    view: TerminalView
    profile: Profile

    def changes(self, changes: Iterable[Change]) -> None:
        """Grouped by rule, commonest first."""
        groups: dict[Hashable, _Group[Change]] = {}
        for change in changes:
            key = (change.rule, change.safety)
            if key not in groups:
                groups[key] = _Group(change)
            groups[key].add(change, self.view.show_all)
        for group in sorted(groups.values(), key=lambda group: -group.count):
            first = group.first
            verb = "filled" if first.safety == "fill" else "fixed"
            title = f"{first.rule}{_KINDS[first.safety]}"
            self.view.line(f"{self.view.paint(verb.ljust(8), 'good')} {title}   {counted(group.count, 'change')}")
            self._table(
                Spool([self._place(one), self._label(one.field), *_before_and_after(one)] for one in group.kept),
                group.count,
            )
        if groups:
            self.view.line()

    def diff(self, changes: Iterable[Change]) -> None:
        """Every change in the order of the file, with its values in full."""
        for change in changes:
            column = f", column {change.column}" if change.column else ""
            title = f"{self._place(change)}{column}: {self._label(change.field)}"
            self.view.line(f"{self.view.paint(title, 'strong')}   {change.rule}{_KINDS[change.safety]}")
            if change.before:
                self.view.line(self.view.paint(f'- "{_shown(change.before)}"', "error"))
            moved = f" in {self._label(change.moved_to)}" if change.moved_to else ""
            for text in change.after:
                self.view.line(self.view.paint(f'+ "{_shown(text)}"{moved}', "good"))
            self.view.line()

    def losses(self, losses: Iterable[Loss]) -> None:
        groups: dict[Hashable, _Group[Loss]] = {}
        for loss in losses:
            if loss.reason not in groups:
                groups[loss.reason] = _Group(loss)
            groups[loss.reason].add(loss, self.view.show_all)
        for group in groups.values():
            verb = "unfixed" if group.first.kind == "dropped" else "beware"
            self.view.line(f"{self.view.paint(verb.ljust(8), 'warning')} {visible(group.first.reason)}")
            values = ((one, one.value and f'"{excerpt(one.value, _VALUE_WIDTH)}"') for one in group.kept)
            self._table(
                Spool([self._place(one), self._label(one.field), value or ""] for one, value in values), group.count
            )
        if groups:
            self.view.line()

    def _table(self, rows: Spool[Sequence[str]], count: int) -> None:
        widths: list[int] = []
        for row in rows:
            widths = [max(len(cell), width) for cell, width in zip(row, widths or [0] * len(row), strict=True)]
        for row in rows:
            cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True) if width]
            self.view.line(f"{_INDENT}{'   '.join(cells)}".rstrip())
        if count > len(rows):
            self.view.line(_INDENT + self.view.paint(f"… {count - len(rows):,} more (--all)", "faint"))

    def _place(self, one: Change | Loss) -> str:
        source = visible(one.source) if self.view.several_sources else ""
        line = f"{self.view.unit} {one.line}" if one.line else one.record and f"record {one.record}"
        return ", ".join(filter(None, (source, line)))

    def _label(self, name: str | None) -> str:
        return visible(self.profile.label(name)) if name else ""


def _before_and_after(change: Change) -> tuple[str, str]:
    before, after = excerpts(_marked(change.before), " || ".join(map(_marked, change.after)), _VALUE_WIDTH)
    if change.moved_to:
        after = f"moved to {change.moved_to}"
    elif not change.after:
        after = "removed"
    else:
        after = _UNSEEN.get(change.rule) or f'"{after}"'
    return f'"{before}"' if change.before else "", f"→ {after}"


def _marked(text: str) -> str:
    """A no-break space is spelled out where it passes for a stray ordinary one."""
    return _ODD_SPACE.sub("<U+00A0>", text)


def _shown(text: str) -> str:
    return visible(_marked(text))
