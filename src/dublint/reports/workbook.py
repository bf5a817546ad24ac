"""The user's own sheet as a workbook, with each problem cell coloured and commented."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from dublint.checking.assessment import Assessment
from dublint.checking.comparison.repeats import sorted_on_disk
from dublint.checking.runner import CheckRun
from dublint.formats import Source, table_of
from dublint.formats.tables.source import TableSource
from dublint.io import Spool
from dublint.io.tables.grid import MAX_COLUMNS, column_letter
from dublint.io.tables.workbook import MAX_CELL_CHARACTERS, MAX_ROWS, new_workbook, shortened, write_text
from dublint.model import SEVERITY_RANK, DublintError, Finding, Record, Severity, Summary
from dublint.reports.groups import group_findings
from dublint.reports.headline import Headline, headline_of
from dublint.reports.scope import Scope
from dublint.reports.wording import SEVERITY_MEANINGS, sentence, severity_counts
from dublint.values.wording import counted, excerpt

MAX_SHEETS = 100
MAX_COMMENTS = 20_000  # spreadsheet programs crawl past this. Later cells are still coloured, and listed.
MAX_LINKS = 20_000

_COLOURS: dict[Severity, str] = {"error": "#F8B9B1", "warning": "#FFE699", "note": "#D6E7F7"}
_FIX_WORDS = {"safe": "Safe fix", "suggested": "Suggested", "fill": "Can be filled with"}
_FINDINGS, _SUMMARY, _PROBLEMS = "Findings", "Summary", "Problems found"
_FINDING_COLUMNS = {
    "Sheet": 16,
    "Cell": 8,
    "Severity": 10,
    "Field": 20,
    "Value": 40,
    "Problem": 48,
    "Advice": 44,
    "Fix": 44,
    "Rule": 22,
}
_SUMMARY_WIDTHS = (18, 22, 90)
_GUESSES_NAMED = 12
_MOST_IN_A_COMMENT = 6
_NARROWEST, _WIDEST = 12, 42


class _SheetLayout(NamedTuple):
    """The cells of one sheet of the marked workbook, and where in them a finding belongs."""

    rows: Spool[tuple[int, list[str]]]  # each after its number, from 1
    header_row: int
    row_of: Callable[[Finding], int]
    slot_of: Callable[[Finding], int | None]


def write_marked(check: CheckRun, out: Path) -> None:
    """Run the check, and write a sheet for each source, a sheet of findings and a summary.

    The workbook opens at the summary. The records still come first, for programs that import the first sheet.
    """
    if len(check.sources) > MAX_SHEETS:
        raise DublintError.at(out, f"a marked workbook holds {MAX_SHEETS} files at most. Name their folder, or fewer.")
    with new_workbook(out) as book:
        held = [Spool[Finding]() for _ in check.sources]
        assessment = Assessment(check)
        for at, finding in assessment.by_source():
            held[at].append(finding)
        marker = _Marker(book, out)
        for source, own, name in zip(check.sources, held, _sheet_names(check.sources), strict=True):
            table = table_of(source)
            marker.add_records(name, _own_sheet(table) if table else _made_sheet(source), own)
        marker.add_findings(check)
        scope = Scope.of_run(check, assessment.measures().filled)
        groups = group_findings(chain.from_iterable(held), 0, label_of=assessment.profile.label)
        marker.add_summary(check.summary, headline_of(assessment, groups, scope), scope)


def _sheet_names(sources: Sequence[Source]) -> Iterator[str]:
    """As Excel allows them."""
    taken = {_FINDINGS.lower(), _SUMMARY.lower(), "history"}
    for one in sources:
        name = stem = re.sub(r"[^\w .,()-]", "_", Path(one.name).stem)[:26].strip() or "Records"
        count = 1
        while name.lower() in taken:
            count += 1
            name = f"{stem} {count}"
        taken.add(name.lower())
        yield name


class _Marker:
    def __init__(self, book: Any, out: Path) -> None:
        self._book, self._out = book, out
        self._marks: Spool[tuple[str, str, Finding]] = Spool()  # each finding after its sheet and its cell
        self._commented = self._cut = 0
        self._text = self._style()
        self._heading = self._style(bold=True, bottom=1)
        self._link = self._style(font_color="#1F4E8C", underline=1)
        self._coloured_heading = self._by_severity(bold=True, bottom=1)
        self._coloured = self._by_severity()

    def _by_severity(self, **settings: object) -> dict[Severity, Any]:
        return {severity: self._style(bg_color=colour, **settings) for severity, colour in _COLOURS.items()}

    def _style(self, **settings: object) -> Any:
        return self._book.add_format({"num_format": "@", "valign": "top", **settings})

    def _write(self, page: Any, row: int, slot: int, text: str, style: Any = None) -> None:
        fitting = shortened(text, MAX_CELL_CHARACTERS)
        self._cut += len(fitting) < len(text)
        if fitting:
            write_text(page, row - 1, slot, fitting, style or self._text)
        else:
            page.write_blank(row - 1, slot, None, style or self._text)

    def add_records(self, name: str, sheet: _SheetLayout, findings: Iterable[Finding]) -> None:
        page = self._book.add_worksheet(name)
        widths = _widths(cells for _, cells in sheet.rows)
        last = min(len(widths), MAX_COLUMNS - 1)  # the column that sums up each row
        for slot, width in enumerate([*widths[:last], 60]):
            page.set_column(slot, slot, width, self._text)
        page.freeze_panes(sheet.header_row, 0)
        placed = sorted_on_disk((sheet.row_of(one), order, one) for order, one in enumerate(findings))
        waiting, number = next(placed, None), sheet.header_row
        for number, cells in sheet.rows:
            if number > MAX_ROWS:
                raise DublintError.at(self._out, f"a sheet holds {MAX_ROWS:,} rows at most. Write the report as .html.")
            own: list[Finding] = []
            while waiting and waiting[0] <= number:
                own.append(waiting[2])
                waiting = next(placed, None)
            self._add_row(page, sheet, number, cells, own, last)
        if waiting:  # beyond the last row
            self._marks.extend((name, "", finding) for _, _, finding in chain([waiting], placed))
        page.autofilter(max(sheet.header_row - 1, 0), 0, number - 1, last)

    def _add_row(
        self, page: Any, sheet: _SheetLayout, row: int, cells: list[str], findings: list[Finding], last: int
    ) -> None:
        is_header = row == sheet.header_row
        by_slot: dict[int, list[Finding]] = {}
        for finding in findings:
            slot = sheet.slot_of(finding)
            slot = last if slot is None else min(slot, last)
            by_slot.setdefault(slot, []).append(finding)
            self._marks.append((page.name, f"{column_letter(slot)}{row}", finding))
        texts = dict(enumerate(cells[:last]))
        in_row = _worst_first(findings)
        texts[last] = _PROBLEMS if is_header else "; ".join(dict.fromkeys(one.problem for one in in_row))
        for slot in sorted(texts.keys() | by_slot.keys()):
            own, text = _worst_first(by_slot.get(slot, [])), texts.get(slot, "")
            if own:
                self._comment(page, row, slot, own)
            if marked := in_row if slot == last and not is_header else own:
                styles = self._coloured_heading if is_header else self._coloured
                self._write(page, row, slot, text, styles[marked[0].severity])
            elif text:
                self._write(page, row, slot, text, self._heading if is_header else self._text)

    def _comment(self, page: Any, row: int, slot: int, findings: list[Finding]) -> None:
        self._commented += 1
        if self._commented > MAX_COMMENTS:
            return
        parts = list(dict.fromkeys(map(_in_words, findings)))
        if len(parts) > _MOST_IN_A_COMMENT:
            parts[_MOST_IN_A_COMMENT:] = [f"More on the {_FINDINGS} sheet."]
        text = "\n\n".join(parts)
        lines = sum(len(line) // 55 + 1 for line in text.split("\n"))
        box = {"author": "Dublint", "width": 380, "height": 16 * lines + 16, "font_size": 9}
        page.write_comment(row - 1, slot, text, box)

    def add_findings(self, check: CheckRun) -> None:
        page = self._book.add_worksheet(_FINDINGS)
        for slot, (heading, width) in enumerate(_FINDING_COLUMNS.items()):
            page.set_column(slot, slot, width, self._text)
            self._write(page, 1, slot, heading, self._heading)
        page.freeze_panes(1, 0)
        row = 1
        marks = (mark for severity in _COLOURS for mark in self._marks if mark[-1].severity == severity)
        for row, (sheet, cell, finding) in zip(range(2, MAX_ROWS + 1), marks, strict=False):
            self._write(page, row, 0, sheet)
            if cell and row <= MAX_LINKS:
                page.write_url(row - 1, 1, f"internal:'{sheet}'!{cell}", self._link, cell)
            else:
                self._write(page, row, 1, cell)
            self._write(page, row, 2, finding.severity, self._coloured[finding.severity])
            label = check.profile.label(finding.field) if finding.field else ""
            value = excerpt(finding.value or "", 120)
            texts = (label, value, finding.problem, finding.advice, _fix_in_words(finding), finding.rule)
            for slot, text in enumerate(texts, 3):
                self._write(page, row, slot, text)
        page.autofilter(0, 0, row - 1, len(_FINDING_COLUMNS) - 1)

    def add_summary(self, summary: Summary, headline: Headline, scope: Scope) -> None:
        page = self._book.add_worksheet(_SUMMARY)
        page.activate()
        page.hide_gridlines(2)
        for slot, width in enumerate(_SUMMARY_WIDTHS):
            page.set_column(slot, slot, width)
        bold, wrapped = self._style(bold=True), self._style(text_wrap=True)
        # Each row's cells, and the style of its first. A row of one cell runs on over the empty ones beside it.
        rows: list[tuple[Sequence[str], Any]] = [
            ([headline.verdict], self._style(bold=True, font_size=13)),
            ([f"{counted(summary.records, 'record')}, checked against {scope.against}. {headline.outcome}"], None),
            *(([sentence(one)], None) for one in (scope.on_unchecked(), scope.on_rules()) if one),
            *([([sentence(scope.on_guesses(_GUESSES_NAMED))], None)] if scope.guessed else []),
            ([], None),
        ]
        for one in headline.figures:
            explained = f"{one.share} {one.meaning}. {one.detail}" if one.whole else one.detail
            rows.append(([one.name.capitalize(), one.grade_in_words, explained], bold))
        rows += [([], None), (["What to do next"], bold)] if headline.steps else []
        rows += [([f"{at}. {step.action}. {step.reason}"], None) for at, step in enumerate(headline.steps, 1)]
        rows += [([], None), (["The colours"], bold)]
        for severity, count in severity_counts(summary).items():
            rows.append(([counted(count, severity), SEVERITY_MEANINGS[severity]], self._coloured[severity]))
        rows += [([], None), *(([remark], None) for remark in self._remarks())]
        for row, (cells, style) in enumerate(rows, 1):
            for slot, text in enumerate(cells):
                self._write(page, row, slot, text, (style, None, wrapped)[slot])

    def _remarks(self) -> Iterator[str]:
        yield "Point at a coloured cell to read its comment. A coloured heading is a finding about the whole column."
        yield f"The last column, {_PROBLEMS}, sums up each row. Filter it to see only the rows that need work."
        yield "If you correct this copy and import it, delete that column first."
        if self._commented > MAX_COMMENTS:
            yield f"Only the first {MAX_COMMENTS:,} coloured cells have comments. The {_FINDINGS} sheet has the rest."
        if len(self._marks) >= MAX_ROWS:
            yield f"The {_FINDINGS} sheet is full. For every finding, use dublint check --format csv."
        if self._cut:
            yield f"Do not import this copy: {counted(self._cut, 'cell')} had to be cut to Excel's longest text."


def _worst_first(findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: -SEVERITY_RANK[finding.severity])


def _in_words(finding: Finding) -> str:
    heading = f"{finding.severity.capitalize()}: {excerpt(finding.problem, 300)}"
    value = f"“{excerpt(finding.value, 80)}”" if finding.value else ""
    return "\n".join(filter(None, (heading, value, excerpt(finding.advice, 300), _fix_in_words(finding))))


def _fix_in_words(finding: Finding) -> str:
    if (fix := finding.fix) is None:
        return ""
    change = f"move it to {fix.field}" if fix.field else excerpt(" || ".join(fix.values), 120) or "remove it"
    return f"{_FIX_WORDS[fix.safety]}: {change}"


def _own_sheet(table: TableSource) -> _SheetLayout:
    """Every cell keeps its address, so the rows and columns that other reports name are these."""
    rows = Spool((row.number, row.cells) for row in table.rows())
    slots = {column.letter: slot for slot, column in enumerate(table.columns)}
    return _SheetLayout(
        rows,
        table.header_row,
        lambda finding: finding.line or table.header_row or 1,
        lambda finding: slots.get(finding.column or "", finding.slot),
    )


def _made_sheet(source: Source) -> _SheetLayout:
    """A source that is no table, with a row for each record and a column for each field."""
    headings: dict[str, str] = {}
    for record in source:
        headings |= {name: record.spellings.get(name, name) for name in record.fields if name not in headings}
    own: dict[str, Callable[[Record], str]] = {"id": lambda record: record.id or record.source}
    if source.has_pages:
        own["page of"] = lambda record: record.parent or ""
    slots = {name: slot for slot, name in enumerate(headings, len(own))}

    def cells(record: Record) -> Iterator[str]:
        yield from (cell(record) for cell in own.values())
        yield from ("||".join(value.text for value in record.fields.get(name, ())) for name in headings)

    rows = Spool(chain([(1, [*own, *headings.values()])], ((one.number + 1, list(cells(one))) for one in source)))
    return _SheetLayout(rows, 1, lambda one: (one.record or 0) + 1, lambda one: slots.get(one.field or ""))


def _widths(rows: Iterable[list[str]]) -> list[int]:
    longest: list[int] = []
    for cells in rows:
        longest += [0] * (len(cells) - len(longest))
        longest[: len(cells)] = map(max, longest, map(len, cells))
    return [min(max(length + 4, _NARROWEST), _WIDEST) for length in longest]
