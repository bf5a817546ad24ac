"""The merge file: variant spellings that a librarian marks in a spreadsheet, for `fix --merge` to apply."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from urllib.parse import quote, unquote

from dublint.checking.comparison.spellings import Cluster
from dublint.formats import open_source, table_of
from dublint.io import atomic_text
from dublint.io.tables.delimited import DelimitedGrid
from dublint.io.tables.grid import HeaderFinder, Row
from dublint.model import DublintError, Finding, Fix, Record
from dublint.profile import Profile
from dublint.rules.across_records import variant_spelling
from dublint.rules.reading import encoding_guess
from dublint.values.keys import tidy

VERSION = 1
MAX_MAPPING_ROWS = 1_000_000

MARK, FIELD, VALUE, TARGET = "Merge?", "Field", "Value", "Change to"
# The version is in a heading because a spreadsheet's user may sort, filter or delete every other row.
EXACT = f"Dublint merges {VERSION} (leave as it is)"

_NEEDED = [heading.lower().rstrip("?") for heading in (MARK, FIELD, VALUE, TARGET)]
_YES = frozenset({"yes", "y", "x", "true", "1", "merge", "ok", "✓", "✔", "ja", "oui", "si", "sí", "sim"})
_NO = frozenset({"", "no", "n", "false", "0", "-", "?", "keep", "nei", "nein", "non"})
_VERSION_HEADING = re.compile(r"dublint merges (\d{1,9})\b")
_LOST_LETTER = re.compile(r"\?\w|[^\W\d]\?(?!\))|\?\?|\ufffd")
# What a spreadsheet would run as a formula, or take for a number, a date or a truth value.
_NOT_SAFE_AS_TEXT = re.compile(
    r"'*(?:[=+\-@#]|(?:true|false)$|(?=.*\d)(?:[\W\d]|e|[ap]m|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*+)++$)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class SpellingMerges:
    """The marked rows of a merge file."""

    targets: Mapping[str, Mapping[str, str]]  # by field, then by tidy value

    def __len__(self) -> int:
        return sum(map(len, self.targets.values()))

    def findings(self, record: Record) -> list[Finding]:
        """A finding for each value to change, with a safe fix, since a person chose it. They have no place yet."""
        found = []
        for name, targets in self.targets.items():
            for position, value in enumerate(record.fields.get(name, ())):
                if target := targets.get(tidy(value.text)):
                    fix = Fix((target,), "safe")
                    problem = "A spelling is marked to be merged"
                    found.append(Finding(variant_spelling.name, "note", problem, "", name, value.text, fix, position))
        return found

    def unmatched(self, merged: Iterable[str]) -> list[str]:
        """The marked values that are not among those that were merged, in any of their fields."""
        found = set(map(tidy, merged))
        return list(
            dict.fromkeys(value for targets in self.targets.values() for value in targets if value not in found)
        )


def check_destination(out: Path, profile: Profile) -> None:
    """Refuse to write a merge file under a wrong suffix, or over a file in which someone has marked rows."""
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise DublintError.at(out, "a merge file's name must end in .csv or .xlsx.")
    if out.is_file() and out.stat().st_size:
        try:
            is_unmarked = not read_merges(out, profile)
        except DublintError:
            is_unmarked = False
        if not is_unmarked:
            raise DublintError.at(out, "this file holds work that would be lost. Remove it, or choose another name.")


def write_merges(clusters: Iterable[Cluster], out: Path) -> None:
    """Write a merge file. Every spelling has a row, the proposed one too, so that any of them can be chosen."""
    headings = [MARK, FIELD, VALUE, TARGET, "Times used", "Difference", "Cluster", EXACT]
    rows = (
        [
            "",
            "; ".join(form.fields),
            form.text,
            cluster.proposed.text,
            str(form.uses),
            cluster.difference(form) or "proposed",
            str(number),
            _exact_cell(form.text, cluster.proposed.text),
        ]
        for number, cluster in enumerate(clusters, 1)
        for form in cluster.forms
    )
    # Guarded in a workbook too, which may be saved as CSV.
    cells = ([*map(guarded, row[:4]), *row[4:]] for row in rows)
    if out.suffix.lower() == ".xlsx":
        from dublint.formats.sheets.writer import save_xlsx

        save_xlsx(out, headings, cells)
    else:
        with atomic_text(out, "utf-8-sig") as stream:  # without the mark, Excel takes it for its own code page
            csv.writer(stream).writerows(chain([headings], cells))


def guarded(text: str) -> str:
    """The text as a CSV cell that a spreadsheet shows and saves unchanged."""
    return f"'{text}" if _NOT_SAFE_AS_TEXT.match(text) else text


def _exact_cell(value: str, target: str) -> str:
    """Both spellings in ASCII, which survives being saved in a code page that lacks their letters."""
    both = value + target
    return "" if both.isascii() else "~" + "/".join(quote(text, safe="", errors="replace") for text in (value, target))


def read_merges(path: Path, profile: Profile) -> SpellingMerges:
    """The rows that are marked in a merge file. Raises DublintError if they are unclear or contradict each other."""
    table = table_of(open_source(path, profile))
    if table is None:
        raise _not_a_merge_file(path)
    grid = table.grid
    if isinstance(grid, DelimitedGrid):
        # Its delimiter was chosen by looking for the headings of records, which this file does not have.
        grid = DelimitedGrid(grid.path, grid.name, HeaderFinder(lambda cells: len({*_NEEDED} & {*_headings(cells)})))
    rows = grid.rows()
    slots = _find_columns(rows, path)
    in_code_page = any(one.rule == encoding_guess.name for one in table.notices) or _is_ascii(table.path)
    marked: list[tuple[int, list[str]]] = []
    spellings: dict[str, str] = {}  # of the values as they were saved, for one that is copied to another row
    for count, row in enumerate(rows):
        if count > MAX_MAPPING_ROWS:
            raise DublintError.at(path, f"a merge file may have {MAX_MAPPING_ROWS:,} rows at most. Split it.")
        mark, fields, saved, target, exact = (_cell(row, slot) for slot in slots)
        was_value, _, was_target = exact.removeprefix("~").partition("/")
        value = _restored(saved, unquote(was_value), in_code_page)
        if spellings.setdefault(saved, value) != value:
            spellings[saved] = saved
        if _is_marked(mark, path, row.number):
            marked.append((row.number, [fields, value, _restored(target, unquote(was_target), in_code_page)]))
    for _, cells in marked:
        cells[2] = spellings.get(cells[2], cells[2])
    return _collect(marked, path, profile)


def _is_ascii(path: Path) -> bool:
    with path.open("rb") as stream:
        return all(map(bytes.isascii, iter(lambda: stream.read(2**16), b"")))


def _restored(cell: str, original: str, in_code_page: bool) -> str:
    """A code page writes ? or a look-alike for each letter that it lacks. A cell edited otherwise stays as typed."""

    def is_damage(now: str, was: str) -> bool:
        was_typed = now.isascii() and was.encode("cp1252", "ignore")  # Peña can't have become Pena by itself
        return not was.isascii() and (now in "?_" or (in_code_page and not was_typed))

    if len(cell) != len(original):
        return cell
    return original if all(now == was or is_damage(now, was) for now, was in zip(cell, original, strict=True)) else cell


def _not_a_merge_file(path: Path) -> DublintError:
    cause = f"this is not a merge file: no row has the headings {MARK}, {FIELD}, {VALUE} and {TARGET}."
    return DublintError.at(path, f"{cause} `dublint variants -o` writes one.")


def _headings(cells: Sequence[str]) -> list[str]:
    return [tidy(cell.replace("_", " ")).lower().rstrip("?") for cell in cells]


def _find_columns(rows: Iterator[Row], path: Path) -> list[int | None]:
    for row in rows:
        headings = _headings(row.cells)
        versions = {slot: int(found[1]) for slot, one in enumerate(headings) if (found := _VERSION_HEADING.match(one))}
        if any(version > VERSION for version in versions.values()):
            raise DublintError.at(path, "a later version of Dublint wrote this merge file. Upgrade Dublint to use it.")
        if set(_NEEDED) <= set(headings):
            return [*map(headings.index, _NEEDED), next(iter(versions), None)]
    raise _not_a_merge_file(path)


def _cell(row: Row, slot: int | None) -> str:
    text = row.cells[slot].strip() if slot is not None and slot < len(row.cells) else ""
    return text[1:] if text.startswith("'") and _NOT_SAFE_AS_TEXT.match(text) else text


def _is_marked(mark: str, path: Path, row: int) -> bool:
    if mark.lower() not in _YES | _NO and mark != MARK:
        raise DublintError.at(path, f"“{mark}” under {MARK} is not clear. Write yes, or leave it empty.", row, "row")
    return mark.lower() in _YES


def _collect(marked: Iterable[tuple[int, list[str]]], path: Path, profile: Profile) -> SpellingMerges:
    targets: dict[str, dict[str, str]] = {}
    for row, (fields, value, target) in marked:
        value, target = tidy(value), tidy(target)
        for heading, cell in ((FIELD, fields.strip("; ")), (VALUE, value), (TARGET, target)):
            if not cell:
                raise DublintError.at(path, f"the row is marked, but its {heading} cell is empty.", row, "row")
        if _LOST_LETTER.search(target) and target.count("?") + target.count("\ufffd") > value.count("?"):
            cause = f"“{target}” has lost a letter. Type it again, and save the file as CSV UTF-8 or as xlsx."
            raise DublintError.at(path, cause, row, "row")
        for heading in filter(None, map(str.strip, fields.split(";"))) if value != target else ():
            name = profile.field_for(heading) or heading.lower()
            if profile.spec(name).never_merge:
                cause = f"the profile says that spellings of {profile.label(name)} are never merged. Unmark the row."
                raise DublintError.at(path, cause, row, "row")
            if (earlier := targets.setdefault(name, {}).setdefault(value, target)) != target:
                cause = f"“{value}” is to become “{target}” here, but “{earlier}” in an earlier row."
                raise DublintError.at(path, cause, row, "row")
    return SpellingMerges({name: _followed(steps, path) for name, steps in targets.items()})


def _followed(steps: Mapping[str, str], path: Path) -> dict[str, str]:
    """A to B and B to C make A to C, so that a second run changes nothing."""
    ends: dict[str, str] = {}
    for start in steps:
        passed: dict[str, None] = {}
        at = start
        while at in steps and at not in ends:
            if at in passed:
                raise DublintError.at(path, f"the marked rows lead from “{at}” back to itself. Unmark one of them.")
            passed[at] = None
            at = steps[at]
        ends |= dict.fromkeys(passed, ends.get(at, at))
    return ends
