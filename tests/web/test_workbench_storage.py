import csv
import io
import json
import sqlite3
from contextlib import closing
from pathlib import Path, PurePath

import pytest

from dublint.editing.operations import AddRow, DeleteRows, EditColumn
from dublint.model import AttachedFile, Edit, Message, Notice, Option, Record, Trait, Value
from dublint.workspace.sheets import serialize, store
from dublint.workspace.sheets.sheets import Sheets
from dublint.workspace.sheets.target import editing
from tests.web.test_workbench import ITEMS, Tab, upload

OLD = Path(__file__).parent / "old_sheets"
UPLOADED = (OLD / "export.csv").read_text()
EDITED = """\
id,collection,dc.title,dc.contributor.author,dc.date.issued,dc.subject,dc.rights[*],dc.identifier.uri,dc.publisher
00000000-0000-4000-8000-000000000001,1/2,Tides,"Lind, Ada",2010-03,Sea level||Coasts,Open licence||Free to read,\
http://x.org/1,
00000000-0000-4000-8000-000000000002,1/3,Dunes,"Orr, Tom",2011,Sea Level,,http://x.org/2,Quay Press
00000000-0000-4000-8000-000000000003,1/2,Marshes,"Vale, Ina",2012-02-30,Sea level,,http://x.org/1,
"""
ID = "0123456789abcdef"


def old_sheet(server, commit, then=""):
    folder = server.site.folder / "sheets" / ID
    (folder / "files").mkdir(parents=True)
    (folder / "files" / "export.csv").write_text(UPLOADED, newline="")
    with closing(sqlite3.connect(folder / "sheet.sqlite")) as sql:
        sql.executescript((OLD / f"{commit}.sql").read_text() + then)
    return Tab(server, f"/sheets/{ID}")


def stored(server, query):
    with closing(sqlite3.connect(next(server.site.folder.glob("sheets/*/sheet.sqlite")))) as sql:
        return sql.execute(query).fetchall()


@pytest.mark.parametrize("commit", ["94890a3", "00ee572"])
def test_a_sheet_of_an_earlier_version_opens_with_its_edits_findings_and_history(server, commit):
    tab = old_sheet(server, commit)
    assert "export.csv" in server.client.get("/").text
    assert tab.settled().download().decode() == EDITED
    assert tab.marks("?severity=error") == {"3-4": "error", "3-7": "error"}
    assert tab.page("/duplicates").xpath("//thead//a/text()") == ["Row 2", "Row 4"]
    assert tab.page("/variants").xpath("//label//*[@class='value']/text()") == ["Sea level", "Sea Level"]
    log = csv.reader(io.StringIO(server.client.get(f"{tab.address}/download/changes.csv").text))
    assert [row[:6] for row in log if row[0]][1:] == [
        ["2", "F", "dc.subject", "Sea level||||Coasts", "Sea level||Coasts", "empty-value"],
        ["2", "E", "dc.date.issued", "'March 2010", "'2010-03", "date-format"],
        ["3", "C", "dc.title", " Dunes", "Dunes", "white-space"],
        ["2", "G", "dc.rights", "", "Free to read", "edit"],
        ["3", "B", "collection", "'1/2", "'1/3", "edit"],
        ["3", "", "dc.publisher", "", "Quay Press", "edit"],
    ]
    tab.press("//button[@id='redo']")
    assert tab.download().decode() == EDITED.replace("2012-02-30", "2012")
    tab.press("//button[@value='2']", "/history")
    assert tab.texts("2-1") == ["1/2"]
    tab.press("//button[@value='0']", "/history")
    assert tab.download().decode() == UPLOADED
    tab.press("//button[@value='4']", "/history")
    assert tab.download().decode() == EDITED


def test_edits_that_the_first_release_stored_keep_the_tag_of_a_starred_column(server):
    rights = json.loads(old_sheet(server, "94890a3").settled().download("?format=jsonl").splitlines()[0])["fields"]
    assert [(one["value"], one["lang"]) for one in rights["dc.rights"]] == [
        ("Open licence", "*"),
        ("Free to read", "*"),
    ]


def test_an_old_sheet_that_was_being_read_again_keeps_its_edits(server):
    tab = old_sheet(server, "94890a3", "DELETE FROM record; DELETE FROM finding;")
    assert tab.settled().download().decode() == EDITED


def test_a_migration_that_fails_leaves_the_old_sheet_as_it_was(server, monkeypatch):
    tab = old_sheet(server, "94890a3")
    before = stored(server, "SELECT * FROM patch")
    with monkeypatch.context() as broken:
        broken.setattr(store, "_CHANGE", None)  # it is needed only once the patches have been rewritten
        assert server.client.get(tab.address).status_code == 400
    assert (stored(server, "PRAGMA user_version"), stored(server, "SELECT * FROM patch")) == ([(1,)], before)
    assert tab.settled().download().decode() == EDITED


def test_findings_patches_and_changes_are_stored_by_name(server):
    upload(server).edit("3-2", "Fens")
    finding, patch, changes = (
        json.loads(stored(server, query)[0][0])
        for query in ("SELECT data FROM finding", "SELECT data FROM patch", "SELECT changes FROM step_record")
    )
    assert (finding["rule"], finding["fix"]["values"]) == ("date-format", ["2010-03"])
    assert (patch["fields"]["dc.title"][0]["text"], changes[0]["before"]) == ("Fens", "Marshes")


@pytest.mark.parametrize("text", ["Tides", "half of a pair: \ud83d"])
def test_every_part_of_a_record_and_of_an_edit_comes_back(text):
    fields = {"dc.title": [Value(text, "en", "key", 600, 0, 9, (2, 3)), Value("Ebb")]}
    files = (AttachedFile("a.pdf", (("bundle", "TEXT"),)),)
    notice = Notice("read-repair", "Mended", Message("Give ", Option("encoding"), PurePath("/a/b")), slot=0, tidy=True)
    record = Record(
        fields, "r1", "r0", True, 2, files, ("1/2",), "archived", Trait.SIMPLE, {"a": "b"}, number=4, line=7
    )
    record.notices, record.parts = (notice,), {0: ("The", " ", "tides")}
    record.annotated, record.locked = frozenset({0}), frozenset({1})
    back = serialize.unpack_record(4, 7, serialize.dump(record))
    assert [getattr(back, name) for name in Record.__slots__] == [getattr(record, name) for name in Record.__slots__]
    assert back.notices[0].advice.parts == notice.advice.parts
    edit = Edit(4, fields, frozenset({0}), "", (), files, "add")
    assert serialize.unpack_edit(serialize.dump(edit)) == edit


def run(server, tab, *operations):
    with editing(server.site.part(Sheets).open(tab.address.rpartition("/")[2])) as target:
        for operation in operations:
            target.run(operation)


def read_again(tab):
    assert tab.client.post(f"{tab.address}/settings", data={"profile": "dc"}).headers["location"] == tab.address
    return tab.settled()


def test_the_grid_has_added_rows_and_not_deleted_ones(server):
    tab = upload(server, "dc.title,dc.date.issued\nTides,2001\nDunes,2012-02-30\nFens,2003\n")
    run(server, tab, DeleteRows([2]), AddRow({"dc.title": ["Ebb"], "dc.date.issued": ["2001-13"]}))
    for _ in range(2):
        assert tab.page().xpath("//tbody/tr/td[1]/div/text()") == ["Tides", "Fens", "Ebb"]
        assert tab.marks() == {"4-1": "error"}
        assert tab.page().get_element_by_id("problems-heading").text == "2 of 3 records pass"
        read_again(tab)
    tab.press("//button[@value='0']", "/history")
    assert tab.marks() == {"2-1": "error"}


def test_the_grid_follows_changes_to_the_columns(server):
    tab = upload(server)
    run(server, tab, EditColumn("dc.contributor.author", None), EditColumn(None, "dc.publisher"))
    for _ in range(2):
        headings = [one.text_content().split()[1] for one in tab.page().xpath("//thead//th")[1:]]
        assert headings == ["id", "collection", "dc.title", "dc.date.issued", "dc.subject", "dc.publisher"]
        assert tab.marks("?severity=error") == {"3-4": "error"}
        read_again(tab)
    tab.press("//button[@value='0']", "/history")
    assert (tab.texts("1-3"), tab.download().decode()) == (["Lind, Ada"], ITEMS)
