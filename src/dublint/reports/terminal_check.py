"""The view of a check for a person at a terminal: one screen, with what matters most first."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from dublint.model import Finding, Summary
from dublint.reports.groups import FindingGroup, ranked
from dublint.reports.scope import Scope
from dublint.reports.terminal import EXAMPLES_SHOWN, INDENT, VALUE_WIDTH, TerminalView
from dublint.reports.wording import outcome_in_words, sentence, telling_advice
from dublint.rules.characters import invisible_character, line_break, unicode_form, white_space
from dublint.rules.columns import guessed_column, unknown_column
from dublint.rules.reading import (
    empty_value,
    encoding_guess,
    partial_harvest,
    separator_spacing,
    skipped_content,
    uncertain_pages,
)
from dublint.rules.style import closing_punctuation
from dublint.values.wording import counted, excerpt, excerpts, visible

EXAMPLES_KEPT = 20  # of each problem, to choose different ones from
SCREEN_LINES = 38  # with the command and the next prompt, a screen of 40
# Notes on how a file was read. A user has to see them even where other notes are only counted.
READING_NOTES = tuple(rule.name for rule in (encoding_guess, uncertain_pages, skipped_content, partial_harvest))
COLUMN_NOTES = (unknown_column.name, guessed_column.name)  # a `Scope` sums these up

_MOST_WARNINGS = 12  # kinds of them. Every kind of error is listed.
_FEWEST_NOTES, _MOST_NOTES = 3, 8
_FEWEST_EXAMPLE_LINES = 8
_GUESSES_NAMED = 2
_NARROWEST_VALUE = 20  # where a value and its fix have to share a line
_NARROWEST_TITLE = 30
_MARGIN = 9  # for the severity
_GAP = "   "
_WORTH_SHOWING = re.compile("[\ufffd\u00ad\u200b\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]|::|</?[a-z]+>")
_TIDYING_NOUNS = {
    white_space.name: "stray space",
    unicode_form.name: "detached accent",
    invisible_character.name: "invisible character",
    line_break.name: "line break",
    empty_value.name: "stray separator",
    separator_spacing.name: "badly spaced separator",
}
_FIX_MARKS = {"safe": "", "suggested": "  (suggested)", "fill": "  (--fill)"}


@dataclass(frozen=True)
class Commands:
    """What the user can run next on the same input, where there is such a command."""

    fix: str | None = None
    columns: str | None = None
    obstacle: str | None = None  # why the safe fixes can't be made as things stand


@dataclass
class CheckView:
    """Writes the findings of a check. Unless all are asked for, it chooses as many as fit a screen."""

    view: TerminalView

    def write(
        self, name: str, groups: Sequence[FindingGroup], summary: Summary, scope: Scope, commands: Commands
    ) -> None:
        """Write what was checked, the problems, and the verdict."""
        head = [*self._heading(name, summary, scope, commands), ""]
        groups = ranked(groups, summary.records)
        if self.view.show_all:
            self.view.lines(head)
            self.everything(groups)
            self.view.lines([*self._safe_fixes(groups, commands), *self._verdict(groups, summary, scope)])
            return
        tidying = list(self._tidying(groups, commands))
        verdict = list(self._verdict(groups, summary, scope))
        # The heading tells of the columns, and a command gives the notes on reading as remarks of its own.
        said = {*READING_NOTES, *COLUMN_NOTES} if scope.unchecked or scope.guessed else {*READING_NOTES}
        own = [one for one in groups if not (one.problem.is_tidying or _is_note_of(one, said))]
        body = self.problems(own, SCREEN_LINES - len(head) - len(tidying) - len(verdict) - 1) + tidying
        self.view.lines([*head, *body, *[""] * bool(body), *verdict])

    def _heading(self, name: str, summary: Summary, scope: Scope, commands: Commands) -> Iterator[str]:
        view = self.view
        what, against = (
            f"{visible(name)}: {counted(summary.records, 'record')},",
            f"checked against {visible(scope.against)}",
        )
        fits = len(what) + 1 + len(against) <= view.width
        for line in [f"{what} {against}"] if fits else [what, *view.wrapped(against)]:
            yield view.paint(line, "strong")
        guesses = scope.on_guesses(len(scope.guessed) if view.show_all else _GUESSES_NAMED)
        if said := " ".join(sentence(clause) for clause in (scope.on_unchecked(), guesses) if clause):
            yield from view.with_command(visible(said), commands.columns)

    def everything(self, groups: Sequence[FindingGroup]) -> None:
        """Write every group with all the findings that it has kept."""
        for group, heading in zip(groups, self._headings(groups), strict=True):
            self.view.lines(heading)
            self.view.table(group, self._whole_cells)
        if groups:
            self.view.line()

    def problems(self, groups: Sequence[FindingGroup], room: int = SCREEN_LINES) -> list[str]:
        """About `room` lines on these ranked groups: a title for each of the first, and examples as far as they fit."""
        errors, warnings, notes = (
            [one for one in groups if one.first.severity == its] for its in ("error", "warning", "note")
        )
        listed = {*map(id, errors + warnings[: max(_MOST_WARNINGS - len(errors), _FEWEST_NOTES)])}
        serious = [one for one in groups if id(one) in listed]  # a warning that explains errors stands before them
        shown = serious + notes[: min(max(_MOST_WARNINGS - len(serious), _FEWEST_NOTES), _MOST_NOTES)]
        rest = [self._more(own) for own in (warnings[len(serious) - len(errors) :], notes[len(shown) - len(serious) :])]
        blocks = self._headings(shown)
        room = max(room - sum(map(len, [*blocks, *rest])), _FEWEST_EXAMPLE_LINES)
        examples = [self._examples(group) for group in shown]
        # The serious groups get an example each, then the notes do, and then each gets another.
        for turn in zip_longest(*examples, fillvalue=[]):
            for block, lines in zip(blocks, turn, strict=True):
                room -= len(lines)
                block += lines if room >= 0 else []
        blocks.insert(len(serious), rest[0])
        return [line for block in (*blocks, rest[1]) for line in block]

    def _headings(self, groups: Sequence[FindingGroup]) -> list[list[str]]:
        """Each group's title, count and rule. The counts line up, as far as the titles leave room."""
        view = self.view
        counts = [counted(group.records, "record") if group.records else "the file" for group in groups]
        count_width = max(map(len, counts), default=0)
        room = view.width - _MARGIN - 2 * len(_GAP) - count_width
        widest = room - max((len(group.first.rule) for group in groups), default=0)
        title_width = min(max((len(group.title) for group in groups), default=0), max(widest, _NARROWEST_TITLE))
        headings = []
        for group, count in zip(groups, counts, strict=True):
            title, rule, severity = visible(group.title), group.first.rule, group.first.severity
            lines = [title] if len(title) + len(rule) <= room else view.wrapped(title, view.width - title_width)
            spare = max(len(lines[0]) - title_width, 0)  # a long title may take up the padding of its count
            tail = f"{count.rjust(max(count_width - spare, 0))}{_GAP}{view.paint(rule, 'faint')}"
            lines[0] = f"{lines[0].ljust(title_width)}{_GAP}{tail}"
            headings.append(self._labelled(severity, lines))
        return headings

    def _labelled(self, label: str, lines: Sequence[str]) -> list[str]:
        first, *others = lines
        return [
            self.view.paint(label.ljust(_MARGIN - 1), label) + f" {first}",
            *(" " * _MARGIN + one for one in others),
        ]

    def _more(self, groups: Sequence[FindingGroup]) -> list[str]:
        if not groups:
            return []
        text = f"… and {counted(len(groups), 'more kind')} of {groups[0].first.severity} (--all)"
        return [" " * _MARGIN + self.view.paint(text, "faint")]

    def _examples(self, group: FindingGroup) -> list[list[str]]:
        """The lines of a few different findings. Those that would read alike share a line."""
        alike: dict[tuple[str, str, str], list[Finding]] = {}
        for finding in group.kept:
            alike.setdefault(_named_parts(group, finding, VALUE_WIDTH), []).append(finding)
        chosen = list(alike.values())[:EXAMPLES_SHOWN]
        most = EXAMPLES_SHOWN if len(alike) == 1 else 1
        places = [self._places(own[:most], len(alike) == 1 and group.count > most) for own in chosen]
        place_width = max(map(len, places))
        room = self.view.width - len(INDENT) - place_width - 2 * len(_GAP)
        for width in range(VALUE_WIDTH, _NARROWEST_VALUE - 1, -2):
            parts = [_named_parts(group, own[0], width) for own in chosen]
            value_width = max(len(value) for value, _, _ in parts)
            if value_width + max(len(fix) for _, fix, _ in parts) <= room:
                break
        examples, said = [], set()
        for place, (value, fix, advice) in zip(places, parts, strict=True):
            cells = [place.ljust(place_width), value.ljust(value_width)]
            start = INDENT + "".join(cell + _GAP for cell in cells if cell)
            examples.append(self._example(start, fix, "" if advice in said else advice))
            said.add(advice)
        return examples

    def _example(self, start: str, fix: str, advice: str) -> list[str]:
        """The advice follows on the same line if it fits there, and else on its own."""
        view = self.view
        line = start + (view.paint(fix, "good") + _GAP if fix else "")
        if len(start) + (len(fix + _GAP) if fix else 0) + len(advice) <= view.width:
            return [(line + advice).rstrip()]
        indent = INDENT + "  " * bool(line.strip())
        return [*[line.rstrip()] * bool(line.strip()), *(indent + one for one in view.wrapped(advice, len(indent)))]

    def _places(self, findings: Sequence[Finding], has_more: bool) -> str:
        places = list(
            dict.fromkeys(
                filter(None, (self._place(one, len(findings) == 1 and one.record is None) for one in findings))
            )
        )
        unit = f"{self.view.unit} "
        if len(places) > 1 and all(place.startswith(unit) for place in places):
            return f"{self.view.unit}s " + ", ".join([*(one.removeprefix(unit) for one in places), *["…"] * has_more])
        return "".join(places[:1])

    def _place(self, finding: Finding, with_column: bool) -> str:
        source = visible(finding.source) if self.view.several_sources else ""
        record = finding.record and visible(finding.id or f"record {finding.record}")
        line = f"{self.view.unit} {finding.line}" if finding.line else record or ""
        column = f"column {finding.column}" if with_column and finding.column else ""
        return ", ".join(filter(None, (source, line, column)))

    def _whole_cells(self, finding: Finding) -> list[str]:
        value, fix, advice = _parts(finding, VALUE_WIDTH)
        said = _GAP.join(filter(None, (fix and self.view.paint(fix, "good"), advice)))
        return [self._place(finding, with_column=True), value, said]

    def _tidying(self, groups: Sequence[FindingGroup], commands: Commands) -> Iterator[str]:
        """One statement for all the tidying, and for whatever else `fix` can do unasked."""
        own = [group for group in groups if group.problem.is_tidying]
        if not own:
            lines = list(self._safe_fixes(groups, commands, _MARGIN))
            yield from self._labelled("fixable", lines) if lines else ()
            return
        by_rule: Counter[str] = Counter()
        for group in own:
            by_rule[group.first.rule] += group.faults
        noun = _TIDYING_NOUNS.get(by_rule.most_common(1)[0][0])
        count, safe = by_rule.total(), sum(group.safe_fixes for group in own)
        faults = counted(count, noun or "small fault") + " and the like" * bool(noun and len(by_rule) > 1)
        others = sum(group.safe_fixes for group in groups) - safe
        if commands.obstacle and safe + others:
            text = f"{faults}. There is a safe fix for {counted(safe + others, 'problem')}, but {commands.obstacle}"
        elif safe:
            among = f"{safe:,} of {faults}" if safe < count else faults
            more = f", and {counted(others, 'other problem')}," if others else ""
            text = f"{among}{more} can be fixed safely."
        else:
            text = f"{faults} (--all)." + f" {counted(others, 'other problem')} can be fixed safely." * bool(others)
        command = commands.fix if safe + others and not commands.obstacle else None
        yield from self._labelled("tidying", list(self.view.with_command(text, command, _MARGIN)))

    def _safe_fixes(self, groups: Sequence[FindingGroup], commands: Commands, margin: int = 0) -> Iterator[str]:
        if not (safe := sum(group.safe_fixes for group in groups)):
            return
        problems = counted(safe, "problem")
        if commands.obstacle:
            yield from self.view.wrapped(f"There is a safe fix for {problems}, but {commands.obstacle}", margin)
        else:
            yield from self.view.with_command(f"{problems} can be fixed safely.", commands.fix, margin)

    def _verdict(self, groups: Sequence[FindingGroup], summary: Summary, scope: Scope) -> Iterator[str]:
        view = self.view
        is_clean = summary.records and not groups and scope.is_whole and not scope.absent
        outcome = "no problems found" if is_clean else outcome_in_words(summary)
        unchecked = f"{counted(len(scope.unchecked), scope.noun)} went unchecked" if scope.unchecked else ""
        # Where there are problems to see to, nobody will take the collection for a good one.
        absent = (
            ""
            if any(one.first.severity != "note" and not one.problem.is_tidying for one in groups)
            else scope.on_absent()
        )
        baseline = "what the baseline holds is not counted" if scope.has_baseline else ""
        limits = [sentence(clause) for clause in (absent, unchecked, scope.on_rules(), baseline) if clause]
        if is_clean:
            limits = ["Whether the values are true of the items was not checked."]
        first, *others = view.wrapped(" ".join([sentence(outcome), *limits]))
        yield view.paint(first[: len(outcome) + 1], "strong") + first[len(outcome) + 1 :]
        yield from others
        if groups:
            lead = "" if view.show_all else "--all lists everything. "
            first_listed = next((one for one in groups if not one.problem.is_tidying), groups[0])
            yield f"{lead}For a rule's reasons: dublint explain {first_listed.first.rule}"


def _is_note_of(group: FindingGroup, rules: Collection[str]) -> bool:
    return group.first.rule in rules and group.first.severity == "note"


def _named_parts(group: FindingGroup, finding: Finding, width: int) -> tuple[str, str, str]:
    """As `_parts`, but where there is no value to know the field by, its name stands in the value's place."""
    value, fix, advice = _parts(finding, width)
    return value or excerpt(group.label_in(finding), width), fix, advice


def _parts(finding: Finding, width: int) -> tuple[str, str, str]:
    """A finding's value, its fix and its advice as they are shown. Advice that only spells out the fix is left out."""
    value, fix, advice = finding.value, finding.fix, visible(telling_advice(finding))
    if fix is None:
        spot = _WORTH_SHOWING.search(value or "")
        return (f'"{excerpt(value, width, spot.start() if spot else 0)}"' if value else ""), "", advice
    before, after = excerpts(value or "", " || ".join(fix.values), width)
    if finding.rule == closing_punctuation.name:
        before, after = (excerpt(text, width, len(text)) for text in (value or "", fix.values[-1]))
    elif fix.field:
        after = f"move to {fix.field}"
    elif not fix.values:
        after = "remove it"
    elif finding.rule in (white_space.name, unicode_form.name):
        after, advice = visible(finding.advice), ""  # the difference would not show
    return (f'"{before}"' if value else ""), f"→ {after}{_FIX_MARKS[fix.safety]}", advice
