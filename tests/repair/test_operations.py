"""Each kind of operation on real files, read back by the standard library and openpyxl, and undone."""

import csv
import random
import time
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

from dublint.checking.runner import CheckRun
from dublint.editing.change_set import housekeeping
from dublint.editing.files.change_log import undo
from dublint.editing.files.dspace_batch import BatchEditTarget
from dublint.editing.files.target import FileTarget, FixDestination
from dublint.editing.fixes import AcceptFix, ApplyFixes, change_key
from dublint.editing.operations import AddRow, DeleteRows, EditColumn, SetCell, SetCollections, SetFiles, SetId
from dublint.editing.target import MemoryTarget
from dublint.formats import open_source
from dublint.model import AttachedFile, ConflictError, DublintError
from dublint.profile import load_profile
from dublint.workspace.jobs import Cancelled, Progress
from dublint.workspace.sheets.saving import Outputs, write_change_log
from dublint.workspace.sheets.sheets import Sheets
from dublint.workspace.sheets.state import SheetSettings
from dublint.workspace.sheets.target import editing
from dublint.workspace.workspace import Workspace

ROWS = [
    ["id", "collection", "filename", "dc.title", "dc.subject", "dc.date.issued"],
    ["7", "123/1", "mill.pdf", " Mill ledger", "Mills||Grain", "March 2010"],
    ["8", "123/1", "tides.pdf", "Tides", "Sea ", "2011"],
    ["9", "123/2", "", "Moss", "", "2012"],
]


def save(path, rows=ROWS):
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as out:
            csv.writer(out).writerows(rows)
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([cell or None for cell in row])
        book.save(path)
    return path


def rows_of(path):
    if path.suffix == ".csv":
        with path.open(newline="", encoding="utf-8-sig") as stream:
            return list(csv.reader(stream))
    return [[cell or "" for cell in row] for row in openpyxl.load_workbook(path).active.values]


def with_cells(*cells):
    rows = [[*row] for row in ROWS]
    for row, column, text in cells:
        rows[row][column] = text
    return rows


def opened(path):
    return open_source(path, load_profile())


RESULTS = {
    "safe fixes": (ApplyFixes(), with_cells((1, 3, "Mill ledger"), (1, 5, "2010-03"), (2, 4, "Sea"))),
    "one rule": (ApplyFixes(rule="date-format"), with_cells((1, 5, "2010-03"))),
    "one field": (ApplyFixes(field="dc.subject"), with_cells((2, 4, "Sea"))),
    "cell": (SetCell(1, "dc.subject", ["Mills", "Oats||Rye"], 4), with_cells((1, 4, "Mills||Oats||Rye"))),
    "empty cell": (SetCell(3, "dc.subject", ["Moss"]), with_cells((3, 4, "Moss"))),
    "id": (SetId(2, "80"), with_cells((2, 0, "80"))),
    "collections": (SetCollections(3, ["123/2", "123/5"]), with_cells((3, 1, "123/2||123/5"))),
    "files": (SetFiles(3, (AttachedFile("moss.pdf"),)), with_cells((3, 2, "moss.pdf"))),
    "delete": (DeleteRows({1, 3}), [ROWS[0], ROWS[2]]),
    "add column": (EditColumn(None, "dc.rights"), [[*ROWS[0], "dc.rights"], *([*row, ""] for row in ROWS[1:])]),
    "rename column": (EditColumn("dc.subject", "dc.coverage"), with_cells((0, 4, "dc.coverage"))),
    "remove column": (EditColumn("dc.subject", None), [row[:4] + row[5:] for row in ROWS]),
}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("name", RESULTS)
def test_an_operation_changes_a_table_as_previewed_and_its_log_undoes_it(tmp_path, name, suffix):
    operation, expected = RESULTS[name]
    path = save(tmp_path / f"a{suffix}")
    original = path.read_bytes()
    target = FileTarget(opened(path), destination=FixDestination(in_place=True))
    previewed = list(target.preview(operation).changes)
    assert list(target.run(operation).changes) == previewed != []
    assert path.read_bytes() == original
    target.write()
    assert rows_of(path) == expected
    assert [row[2] for row in rows_of(target.log)[1:] if row[2]] == [change.field for change in previewed]
    undo(path)
    assert path.read_bytes() == original


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_row_is_added_last_and_later_steps_reach_it(tmp_path, suffix):
    out = tmp_path / f"out{suffix}"
    target = FileTarget(opened(save(tmp_path / f"a{suffix}")), destination=FixDestination(out))
    target.run(AddRow({"dc.title": ["Ferns"], "dc.subject": ["Ferns", "Spores"]}, "+"))
    target.run(SetCollections(4, ["123/4"]))
    target.write()
    assert rows_of(out) == [*ROWS, ["+", "123/4", "", "Ferns", "Ferns||Spores", ""]]


def test_a_preview_goes_page_by_page_and_a_change_can_be_left_out(tmp_path):
    target = MemoryTarget(opened(save(tmp_path / "a.csv")))
    first = target.preview(ApplyFixes(), limit=1)
    assert ([one.before for one in first.changes], first.more_from) == ([" Mill ledger", "March 2010"], 2)
    second = target.preview(ApplyFixes(), start=2, limit=1)
    assert ([one.before for one in second.changes], second.more_from) == (["Sea "], None)
    made = target.run(ApplyFixes(left_out={change_key(first.changes[1])}))
    assert [one.before for one in made.changes] == [" Mill ledger", "Sea "]


def test_steps_are_undone_and_redone_and_a_new_one_ends_the_redoing(tmp_path):
    target = MemoryTarget(opened(save(tmp_path / "a.csv")))
    target.run(DeleteRows([1]))
    target.run(AddRow({"dc.title": ["Ferns"]}))
    assert not target.run(SetCell(1, "dc.title", ["Tides"])).changes

    def titles():
        return [record.first("dc.title") for record in target.source]

    assert titles() == ["Tides", "Moss", "Ferns"]
    target.go_to(0)
    assert (titles(), list(target.changes())) == (["Mill ledger", "Tides", "Moss"], [])
    target.redo()
    assert titles() == ["Tides", "Moss"]
    target.run(SetCell(2, "dc.title", ["Lichen"]))
    target.redo()
    assert titles() == ["Tides", "Lichen"]
    assert [step.label for step in target.steps()] == ["Delete rows", "Edit a cell"]


def test_one_findings_fix_is_made_once(tmp_path):
    source = opened(save(tmp_path / "a.csv"))
    finding = next(one for one in CheckRun([source], source.profile) if one.rule == "date-format")
    target = FileTarget(source, destination=FixDestination(tmp_path / "out.csv"))
    target.run(AcceptFix(finding))
    with pytest.raises(ConflictError):
        target.run(AcceptFix(finding))
    target.write()
    assert rows_of(tmp_path / "out.csv") == with_cells((1, 5, "2010-03"))


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (DeleteRows([4]), "there is no record 4"),
        (AddRow({"dc.title": [" "]}), "needs at least one value"),
        (SetCell(1, "dc.title", ["Mill"], 4), "not a column of the field dc.title"),
        (EditColumn("Notes", None), "There is no column “Notes”"),
        (EditColumn("id", None), "“id” is the repository's own column"),
        (EditColumn("dc.subject", "collection"), "“collection” is the repository's own column"),
    ],
)
def test_an_operation_that_does_not_fit_is_refused_and_leaves_no_step(tmp_path, operation, message):
    target = FileTarget(opened(save(tmp_path / "a.csv")))
    with pytest.raises(DublintError, match=message):
        target.run(operation)
    assert target.steps() == []


def test_an_object_is_not_taken_from_its_pages(put):
    path = put(
        "a.jsonl", '{"id": "o", "fields": {"dc.title": ["Album"]}}\n{"parent": "o", "fields": {"dc.title": ["1"]}}\n'
    )
    target = MemoryTarget(opened(path))
    for operation in (DeleteRows([1]), SetId(1, "p")):
        with pytest.raises(DublintError, match="without their compound object"):
            target.run(operation)
    target.run(DeleteRows([1, 2]))
    assert list(target.source) == []


def test_what_the_encoding_cannot_hold_is_a_loss_and_not_in_the_log(put):
    path = put("a.csv", "id,collection,dc.title\n7,123/1,Café crème à Genève\n", "cp1252")
    original, target = path.read_bytes(), FileTarget(opened(path), destination=FixDestination(Path("out.csv")))
    for operation in (SetCollections(1, ["Ω"]), SetId(1, "Ω"), AddRow({"dc.title": ["Ω"]})):
        made = target.run(operation)
        assert (list(made.changes), {loss.kind for loss in made.losses}) == ([], {"dropped"})
    target.write()
    assert (Path("out.csv").read_bytes(), target.steps()) == (original, [])


def test_xml_takes_typed_values_and_has_no_columns(put):
    text = '<dc xmlns:d="http://purl.org/dc/elements/1.1/"><d:title>Tides</d:title><d:subject>Sea</d:subject></dc>'
    target = FileTarget(opened(put("a.xml", text)), destination=FixDestination(Path("out.xml")))
    target.run(SetCell(1, "dc.subject", ["Seas", "Moon & sun"]))
    with pytest.raises(DublintError, match="not a table"):
        target.run(EditColumn(None, "dc.rights"))
    target.write()
    assert [one.text for one in ElementTree.parse("out.xml").getroot()] == ["Tides", "Seas", "Moon & sun"]


def test_a_batch_edit_takes_any_change_of_values_and_leaves_out_the_rest(tmp_path):
    path = save(tmp_path / "a.csv", [row[:2] + row[3:] for row in ROWS])
    target = BatchEditTarget(opened(path), destination=FixDestination(tmp_path / "batch.csv"))
    made = target.run(DeleteRows([2]))
    assert (list(made.changes), {loss.kind for loss in made.losses}) == ([], {"dropped"})
    target.run(SetCell(3, "dc.title", ["Lichen"]))
    with pytest.raises(DublintError, match="one step"):
        target.run(ApplyFixes())
    target.write()
    assert rows_of(tmp_path / "batch.csv") == [["id", "dc.title"], ["9", "Lichen"]]
    target.undo()
    target.write()
    assert rows_of(tmp_path / "batch.csv") == [["id"]]


def random_operation(chance, target):
    number = chance.choice([record.number for record in target.records()] or [1])
    slots = [slot for slot, column in enumerate(target.source.columns) if column.field]
    column = target.source.columns[slot := chance.choice(slots)]
    text = chance.choice(["Oats", " rye ", "a||b", 'say "no", twice', "two\nlines", "Ωmega", "May 1999", ""])
    heading = chance.choice(["dc.rights", "dc.subject", "dc.title[fr]", "dc.type"])
    return chance.choice(
        [
            ApplyFixes(("safe", "suggested")),
            SetCell(number, column.field, [text], slot),
            SetCell(number, "dc.publisher", [text]),
            SetId(number, chance.choice(["+", "41", ""])),
            SetCollections(number, [chance.choice(["123/8", "123/8||123/9", ""])]),
            SetFiles(number, (AttachedFile("new.pdf"),) * chance.randrange(2)),
            AddRow({"dc.title": ["Ferns"], column.field: [text.replace("||", "") or "Fern"]}),
            DeleteRows([number]),
            EditColumn(None, heading),
            EditColumn(column.heading, heading),
            EditColumn(column.heading, None) if len(slots) > 2 else ApplyFixes(),
        ]
    )


@pytest.mark.parametrize("seed", range(12))
def test_any_operations_on_a_file_are_undone_to_the_byte(tmp_path, seed):
    chance, path = random.Random(seed), save(tmp_path / ("a.csv" if seed % 3 else "a.xlsx"))
    out, log = path.with_stem("out"), tmp_path / "log.csv"
    target = FileTarget(opened(path), destination=FixDestination(out, log=log))
    for _ in range(8):
        with suppress(DublintError):
            target.run(random_operation(chance, target))
    assert len(target.steps()) > 2
    target.write()
    assert undo(log, tmp_path / "back").restored.read_bytes() == path.read_bytes() != out.read_bytes()
    log.unlink()
    target.go_to(0)
    target.write()
    assert out.read_bytes() == path.read_bytes()


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace(tmp_path / "catalog")
    yield workspace
    workspace.close()


def uploaded(workspace, path):
    with path.open("rb") as content:
        sheet = workspace.part(Sheets).start([(path.name, content)], SheetSettings(""), "ada")
    while sheet.state.is_busy:
        time.sleep(0.01)
    return sheet


def downloaded(workspace, sheet):
    return workspace.part(Outputs).saved(sheet, sheet.state, Progress())


def contents(records):
    return [
        (housekeeping(record), {name: sorted(one.text for one in values) for name, values in record.fields.items()})
        for record in records
    ]


@pytest.mark.parametrize("name", RESULTS)
def test_an_operation_on_a_sheet_gives_the_same_file(workspace, tmp_path, name):
    operation, expected = RESULTS[name]
    sheet = uploaded(workspace, save(tmp_path / "a.csv"))
    with editing(sheet) as target:
        target.run(operation)
    download = downloaded(workspace, sheet)
    assert rows_of(download.path) == expected
    assert [loss for loss in download.conversion.losses if loss.kind == "dropped"] == []


def test_a_cancelled_operation_leaves_a_sheet_as_it_was(workspace, tmp_path):
    class Impatient(Progress):
        def report(self, stage, share=None):
            self.is_cancelled = stage == "Making the changes" and share is None  # at the last record
            super().report(stage, share)

    path = save(tmp_path / "a.csv")
    sheet = uploaded(workspace, path)
    with pytest.raises(Cancelled), editing(sheet, "ada", Impatient()) as target:
        target.run(ApplyFixes())
    with editing(sheet) as target:
        assert target.steps() == []
    assert downloaded(workspace, sheet).path.read_bytes() == path.read_bytes()


@pytest.mark.parametrize("seed", range(12))
def test_any_operations_on_a_sheet_are_downloaded_as_shown_and_undone_to_the_byte(workspace, tmp_path, seed):
    chance, path = random.Random(seed), save(tmp_path / ("a.csv" if seed % 3 else "a.xlsx"))
    sheet = uploaded(workspace, path)
    for _ in range(8):
        with suppress(DublintError), editing(sheet) as target:
            target.run(random_operation(chance, target))
    download = downloaded(workspace, sheet)
    with editing(sheet) as target:
        steps, shown = target.steps(), contents(target.records())
    assert len(steps) > 2
    assert [loss for loss in download.conversion.losses if loss.kind == "dropped"] == []
    assert contents(opened(download.path)) == shown
    write_change_log(workspace.part(Outputs), sheet, tmp_path / "log.csv", Progress())
    assert undo(tmp_path / "log.csv", tmp_path / "back", download.path).restored.read_bytes() == path.read_bytes()
    for _ in steps:
        with editing(sheet) as target:
            target.undo()
    assert downloaded(workspace, sheet).path.read_bytes() == path.read_bytes()
    with editing(sheet) as target:
        target.go_to(steps[-1].number)
        assert contents(target.records()) == shown
