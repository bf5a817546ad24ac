"""What `fix` and `convert` changed, and what they could not carry: for a terminal, or whole in a file."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dublint.io import atomic_text
from dublint.model import Change, DublintError, Loss
from dublint.model.change import FILL
from dublint.profile import Profile
from dublint.reports.groups import Group, grouped
from dublint.reports.machine import as_text_cell, write_json_list
from dublint.reports.terminal import EXAMPLES_SHOWN, VALUE_WIDTH, TerminalView
from dublint.reports.titles import rule_title
from dublint.rules import all_rules
from dublint.rules.characters import unicode_form
from dublint.values.wording import counted, excerpt, excerpts, visible

# Changes that would not show on a screen.
_UNSEEN = {unicode_form.name: "the same letters, in composed form"}
_ODD_SPACE = re.compile("^\xa0|\xa0$|\xa0(?= )|(?<= )\xa0")

VERSION = 1
_COLUMNS = ("kind", "reason", "source", "record", "line", "id", "field", "value", "new field", "new value")
_GRAVITY = ("dropped", "misread", "merged", "flattened")
_LOSS_WIDTH = 80
_CHANGE_WIDTH = 36
_FIELDS_SHOWN_AT_LENGTH = 3  # with more under one reason, a field with many losses gets one line


LossGroup = Group[Loss]


@dataclass
class ChangesView:
    """Writes changes and losses to a terminal, with each field under its label in the profile."""

    view: TerminalView
    profile: Profile

    def changes(self, changes: Iterable[Change]) -> None:
        """Grouped by rule, commonest first."""
        groups = grouped(changes, lambda change: (change.rule, change.safety), self.view.examples)
        for group in groups:
            verb = self.view.paint("filled  " if group.first.safety == "fill" else "fixed   ", "good")
            self.view.line(f"{verb} {_reason(group.first)}   {counted(group.count, 'change')}")
            self.view.table(group, self._cells)
        if groups:
            self.view.line()

    def diff(self, changes: Iterable[Change]) -> None:
        """Every change in the order of the file, with its values in full."""
        for change in changes:
            column = f", column {change.column}" if change.column else ""
            title = f"{self.view.place(change)}{column}: {self._label(change.field)}"
            self.view.line(f"{self.view.paint(title, 'strong')}   {_reason(change)}")
            if change.before:
                self.view.line(self.view.paint(f'- "{visible(_marked(change.before))}"', "error"))
            moved = f" in {self._label(change.moved_to)}" if change.moved_to else ""
            for text in change.after:
                self.view.line(self.view.paint(f'+ "{visible(_marked(text))}"{moved}', "good"))
            self.view.line()

    def losses(self, losses: Iterable[Loss]) -> None:
        """The fixes that were not made, and the warnings about the output, grouped by reason."""
        groups = grouped(losses, lambda loss: loss.reason, self.view.examples)
        for group in groups:
            verb = self.view.paint("unfixed " if group.first.kind == "dropped" else "beware  ", "warning")
            self.view.line(f"{verb} {visible(group.first.reason)}")
            self.view.table(group, self._cells)
        if groups:
            self.view.line()

    def _cells(self, one: Change | Loss) -> list[str]:
        values = _before_and_after(one) if isinstance(one, Change) else [_quoted(one.value, VALUE_WIDTH)]
        return [self.view.place(one), self._label(one.field), *values]

    def _label(self, name: str | None) -> str:
        return visible(self.profile.label(name)) if name else ""


def _reason(change: Change) -> str:
    if change.rule == FILL:
        return "an optional field"
    notes = [change.rule] * (change.rule in all_rules()) + ["suggested"] * (change.safety == "suggested")
    return rule_title(change.rule) + f" ({', '.join(notes)})" * bool(notes)


def _before_and_after(change: Change) -> tuple[str, str]:
    before, after = excerpts(_marked(change.before), " || ".join(map(_marked, change.after)), VALUE_WIDTH)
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


def _quoted(text: str | None, width: int) -> str:
    return f'"{excerpt(text, width)}"' if text else ""


def group_losses(losses: Iterable[Loss], keep: int | None = EXAMPLES_SHOWN) -> list[LossGroup]:
    """The losses that share a kind, a reason and a field, the gravest first. Each group keeps `keep`, or all."""
    groups = grouped(losses, lambda loss: (loss.kind, loss.reason, loss.field), keep)
    return sorted(groups, key=lambda group: _GRAVITY.index(group.first.kind))


def print_changes(changes: Iterable[Change], view: TerminalView) -> None:
    """One line for each pair of fields, with a value that was rewritten on the way, if any was."""
    counts: dict[tuple[str, str], int] = {}
    examples: dict[tuple[str, str], list[Change]] = {}  # one value's, which may have become several
    for change in changes:
        key = (change.field if change.before else "(added)", change.moved_to or change.field)
        counts[key] = counts.get(key, 0) + 1
        if change.before != change.after_text:
            example = examples.setdefault(key, [])
            if not example or example[0]._replace(after=change.after) == change:
                example.append(change)
    routes = {key: visible(" → ".join(dict.fromkeys(key))) for key in counts}
    width = max(map(len, routes.values()), default=0)
    for key, count in counts.items():
        rewriting = _rewriting(examples[key]) if key in examples else ""
        view.line(f"changed   {routes[key].ljust(width)}   {counted(count, 'value')}   {rewriting}".rstrip())
    if counts:
        view.line()


def _rewriting(changes: list[Change]) -> str:
    before, after = changes[0].before, " || ".join(change.after_text for change in changes)
    return " → ".join(f'"{excerpt(text, _CHANGE_WIDTH)}"' for text in ([before, after] if before else [after]))


def print_losses(groups: Sequence[LossGroup], view: TerminalView) -> None:
    """Each reason is said once, with the fields that it touches under it."""
    by_reason: dict[tuple[str, str], list[LossGroup]] = {}
    for group in groups:
        by_reason.setdefault((group.first.kind, group.first.reason), []).append(group)
    for (kind, reason), members in by_reason.items():
        painted = view.paint(kind.ljust(9), "error" if kind in _GRAVITY[:2] else "warning")
        view.line(f"{painted} {visible(reason)}   {counted(sum(group.count for group in members), 'value')}")
        width = min(max(len(group.first.field or "") for group in members), 44)
        for group in members:
            names = [visible(group.first.field or "")]
            for example in _examples(group, view, len(members) > _FIELDS_SHOWN_AT_LENGTH and not view.show_all):
                view.line(f"            {(names.pop() if names else '').ljust(width)}{'   ' * bool(width)}{example}")
    if groups:
        view.line()
    view.strong(loss_summary(groups))


def _examples(group: LossGroup, view: TerminalView, in_one_line: bool) -> Iterator[str]:
    if in_one_line and group.count > len(group.kept):
        yield f"{_example(group.first, view)}   {view.paint(f'and {group.count - 1:,} more', 'faint')}"
        return
    yield from (_example(loss, view) for loss in group.kept)
    if more := group.count - len(group.kept):
        yield view.more(more)


def _example(loss: Loss, view: TerminalView) -> str:
    return "   ".join(filter(None, (view.place(loss), _quoted(loss.value, _LOSS_WIDTH))))


def loss_summary(groups: Sequence[LossGroup]) -> str:
    """One sentence that counts the losses of each kind."""
    counts = {kind: sum(group.count for group in groups if group.first.kind == kind) for kind in _GRAVITY}
    told = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    return f"Losses: {told}." if told else "Nothing was lost."


def require_losses_path(path: Path) -> None:
    """Refuse a bad name for the loss report now, so that a long conversion does not end by failing to save it."""
    if path.suffix.lower() not in (".csv", ".json"):
        raise DublintError.at(path, "the loss report's name should end in .csv or .json.")
    if not path.absolute().parent.is_dir():
        raise DublintError.at(path, f"the folder {path.parent} does not exist.")


def write_losses(path: Path, losses: Iterable[Loss], changes: Iterable[Change] = ()) -> None:
    """Every loss and change, with its whole value."""
    require_losses_path(path)
    lost, changed = map(Loss.to_json, losses), map(_changed_row, changes)
    if path.suffix.lower() == ".json":
        with atomic_text(path) as out:
            out.write(f'{{"dublint-losses": {VERSION}')
            for name, entries in (("losses", lost), ("changes", changed)):
                out.write(f',\n"{name}": ')
                write_json_list(entries, out)
            out.write("}\n")
        return
    with atomic_text(path, "utf-8-sig") as out:  # Excel knows UTF-8 only by its mark
        writer = csv.writer(out)
        writer.writerow(_COLUMNS)
        for rows in (lost, ({"kind": "changed", **row} for row in changed)):
            writer.writerows([as_text_cell(row.get(name.replace(" ", "_"))) for name in _COLUMNS] for row in rows)


def _changed_row(change: Change) -> dict[str, Any]:
    new = {"new_field": change.moved_to or change.field, "new_value": change.after_text}
    place = {"source": change.source, "record": change.record, "line": change.line, "id": change.id}
    return {"field": change.field, "value": change.before or None, **new, **place}
