"""What `fix` changed, and what it could not, for a person at a terminal."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from dublint.io import Spool
from dublint.model import Loss
from dublint.model.change import FILL, Change
from dublint.profile import Profile
from dublint.reports.groups import Group, grouped
from dublint.reports.terminal import TerminalView
from dublint.rules.characters import unicode_form
from dublint.values.wording import counted, excerpt, excerpts, visible

T = TypeVar("T", Change, Loss)

_VALUE_WIDTH = 44
_INDENT = " " * 11
# Changes that would not show on a screen.
_UNSEEN = {unicode_form.name: "the same letters, in composed form"}
_ODD_SPACE = re.compile("^\xa0|\xa0$|\xa0(?= )|(?<= )\xa0")


@dataclass
class ChangesView:
    """Writes changes and losses to a terminal, with each field under its label in the profile."""

    view: TerminalView
    profile: Profile

    def changes(self, changes: Iterable[Change]) -> None:
        """Grouped by rule, commonest first."""
        for group in self._grouped(changes, lambda change: (change.rule, change.safety)):
            first = group.first
            verb = self.view.paint("filled  " if first.safety == "fill" else "fixed   ", "good")
            self.view.line(f"{verb} {_reason(first)}   {counted(group.count, 'change')}")
            self._examples(group, _before_and_after)

    def diff(self, changes: Iterable[Change]) -> None:
        """Every change in the order of the file, with its values in full."""
        for change in changes:
            column = f", column {change.column}" if change.column else ""
            title = f"{self.view.place(change)}{column}: {self._label(change.field)}"
            self.view.line(f"{self.view.paint(title, 'strong')}   {_reason(change)}")
            if change.before:
                self.view.line(self.view.paint(f'- "{_shown(change.before)}"', "error"))
            moved = f" in {self._label(change.moved_to)}" if change.moved_to else ""
            for text in change.after:
                self.view.line(self.view.paint(f'+ "{_shown(text)}"{moved}', "good"))
            self.view.line()

    def losses(self, losses: Iterable[Loss]) -> None:
        """The fixes that were not made, and the warnings about the output, grouped by reason."""
        for group in self._grouped(losses, lambda loss: loss.reason):
            verb = self.view.paint("unfixed " if group.first.kind == "dropped" else "beware  ", "warning")
            self.view.line(f"{verb} {visible(group.first.reason)}")
            self._examples(group, lambda loss: [f'"{excerpt(loss.value, _VALUE_WIDTH)}"' if loss.value else ""])

    def _grouped(self, items: Iterable[T], key: Callable[[T], Hashable]) -> Iterator[Group[T]]:
        yield from (groups := grouped(items, key, self.view.examples))
        if groups:
            self.view.line()

    def _examples(self, group: Group[T], values: Callable[[T], Sequence[str]]) -> None:
        rows: Spool[list[str]] = Spool()
        one: T
        for one in group.kept:
            rows.append([self.view.place(one), self._label(one.field), *values(one)])
        widths: list[int] = []
        for row in rows:
            widths = [max(len(cell), width) for cell, width in zip(row, widths or [0] * len(row), strict=True)]
        for row in rows:
            cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True) if width]
            self.view.line(f"{_INDENT}{'   '.join(cells)}".rstrip())
        if more := group.count - len(rows):
            self.view.line(_INDENT + self.view.more(more))

    def _label(self, name: str | None) -> str:
        return visible(self.profile.label(name)) if name else ""


def _reason(change: Change) -> str:
    return "an optional field" if change.rule == FILL else change.rule + " (suggested)" * (change.safety == "suggested")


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
