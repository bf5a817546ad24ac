"""All that follows from declaring a dialect in one file, shown with an invented one in an installed plug-in."""

import csv
import json
import os
import pickle
import subprocess
import sys

import openpyxl
import pytest

from dublint import fix, plugin_loader
from dublint.io.chunks import ChunkResult
from dublint.model import AttachedFile, Edit, Record, Value
from tests.formats.tables.helpers import adding, opened, rules, saved, texts, written
from tests.web.conftest import running

DIALECT = """
from dublint.formats.tables import Role, TableDialect, table_format

GALLERY = table_format(
    "gallery-csv",
    "The Gallery platform's CSV",
    TableDialect(
        recognised_by=["Dublin Core:*"],
        prefixes={"Dublin Core:": "dc."},
        capitalised=True,
        fields={"Dublin Core:Date Created": "dc.date.created"},
        field_of=lambda heading: "dc.description" if heading.startswith("Caption") else None,
        separator="^^",
        separators={Role.FILES: ",", "dc.coverage": "; "},
        columns={"Item Id": Role.ID, "collection": Role.COLLECTION, "file": Role.FILES, "public": Role.EXTRA},
        stage_with_id="archived",
    ),
)
"""
HEADER = "Item Id,Dublin Core:Title,Dublin Core:Subject,Dublin Core:Date Created,collection,file,public\r\n"
ITEMS = HEADER + '7,Tides ,Sea^^Coasts^^,2001,Maps^^Charts,"a.jpg,b.jpg",1\r\n,Dunes,Sand^^Wind,2002,Maps,c.jpg,0\r\n'
FIXED = ITEMS.replace("Tides ", "Tides").replace("Coasts^^", "Coasts")


@pytest.fixture(autouse=True)
def plugin(tmp_path, monkeypatch):
    site = tmp_path / "site"
    (site / "gallery-1.dist-info").mkdir(parents=True)
    (site / "gallery-1.dist-info/METADATA").write_text("Name: gallery\nVersion: 1\n")
    (site / "gallery-1.dist-info/entry_points.txt").write_text("[dublint.formats]\ngallery = gallery_dialect\n")
    (site / "gallery_dialect.py").write_text(DIALECT)
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    forget_plugins()
    yield
    sys.modules.pop("gallery_dialect", None)
    forget_plugins()


def forget_plugins():
    plugin_loader._entry_points.cache_clear()
    plugin_loader.registered.cache_clear()


def dublint(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "dublint", *map(str, arguments)], capture_output=True, text=True, check=False
    )


def as_workbook(folder, text):
    book = openpyxl.Workbook()
    for row in csv.reader(text.splitlines()):
        book.active.append(row)
    book.save(folder / "items.xlsx")
    return folder / "items.xlsx"


@pytest.mark.parametrize(("save", "format"), [(saved, "gallery-csv"), (as_workbook, "xlsx")])
def test_it_is_recognised_and_read(tmp_path, save, format):
    source = opened(save(tmp_path, FIXED))
    first, second = source
    assert (source.format, rules(source)) == (format, [])
    assert texts([first]) == [{"dc.title": ["Tides"], "dc.subject": ["Sea", "Coasts"], "dc.date.created": ["2001"]}]
    assert (first.id, first.stage, second.stage) == ("7", "archived", "new")
    assert (first.collections, first.extra) == (("Maps", "Charts"), {"public": "1"})
    assert first.files == (AttachedFile("a.jpg"), AttachedFile("b.jpg"))


def test_its_headings_are_found_under_a_title_and_between_semicolons(tmp_path):
    content = "Export\nDUBLIN CORE:TITLE;Caption (long);Dublin Core:Coverage;Dublin Core:Type 2\n"
    content += 'A||B;C;"Oslo;Bergen";Map\n'
    expected = {"dc.title": ["A||B"], "dc.description": ["C"], "dc.coverage": ["Oslo", "Bergen"], "dc.type": ["Map"]}
    assert texts(opened(saved(tmp_path, content))) == [expected]


def test_it_can_be_asked_for_and_leaves_other_sheets_alone(tmp_path):
    path = saved(tmp_path, "Title,Subject\nTides,Sea^^Coasts\n")
    assert opened(path).format == "csv"
    assert texts(opened(path))[0]["dc.subject"] == ["Sea^^Coasts"]
    assert texts(opened(path, format="gallery-csv"))[0]["dc.subject"] == ["Sea", "Coasts"]


def test_the_command_line_checks_and_fixes_it_with_its_own_separator(tmp_path):
    path = saved(tmp_path, ITEMS)
    findings = json.loads(dublint("check", path, "--from", "gallery-csv", "--format", "json").stdout)["findings"]
    tidying = {(one["rule"], one["field"]) for one in findings if one["rule"] in ("white-space", "empty-value")}
    assert tidying == {("white-space", "dc.title"), ("empty-value", "dc.subject")}
    assert ("Sea^^Coasts",) in [change.after for change in fix(path, None).changes]
    dublint("fix", path, "--in-place")
    assert path.read_bytes().decode() == FIXED
    book = as_workbook(tmp_path, ITEMS)
    dublint("fix", book, "--in-place")
    assert [row.cells for row in opened(book).rows()] == list(csv.reader(FIXED.splitlines()))


def test_new_cells_and_columns_follow_the_dialect(tmp_path):
    path = saved(tmp_path, FIXED)
    first, second = source = opened(path)
    files = Edit(2, {"dc.rights": [Value("Free")]}, files=(*second.files, AttachedFile("d.jpg")))
    assert not source.rewrite([adding(first, "dc.subject", "Salt"), files], path)
    assert path.read_text().splitlines() == [
        HEADER.strip() + ",Dublin Core:Rights",
        '7,Tides,Sea^^Coasts^^Salt,2001,Maps^^Charts,"a.jpg,b.jpg",1,',
        ',Dunes,Sand^^Wind,2002,Maps,"c.jpg,d.jpg",0,Free',
    ]
    assert not source.can_rewrite(first, "dc.title", 1, ["A^^B"])


def test_other_processes_can_read_it_in_chunks(tmp_path):
    source = opened(saved(tmp_path, HEADER + ITEMS.removeprefix(HEADER) * 200))
    chunks = source.chunks(2000)
    assert len(chunks) > 5
    script = "import pickle,sys; pickle.dump(list(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)"
    other = subprocess.run([sys.executable, "-c", script], input=pickle.dumps(source), capture_output=True, check=True)
    in_chunks = [record for chunk in chunks for record in source.read_chunk(chunk, ChunkResult())]
    assert texts(in_chunks) == texts(pickle.loads(other.stdout)) == texts(source)


def test_it_is_written_and_reads_back(tmp_path):
    out = tmp_path / "out.csv"
    assert dublint("convert", saved(tmp_path, FIXED), "--to", "gallery-csv", "-o", out).returncode == 0
    assert out.read_text().splitlines() == [
        "Item Id,collection,file,public,Dublin Core:Title,Dublin Core:Subject,Dublin Core:Date Created",
        '7,Maps^^Charts,"a.jpg,b.jpg",1,Tides,Sea^^Coasts,2001',
        ",Maps,c.jpg,0,Dunes,Sand^^Wind,2002",
    ]


def test_what_it_cannot_carry_is_named(tmp_path):
    fields = {"dc.title": [Value("A^^B"), Value("C", "fr")], "dc.date.issued": [Value("2001")]}
    record = Record(fields, id="+", parent="book", is_page=True, extra={"action": "withdraw"})
    losses = written([record], "gallery-csv", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "Dublin Core:Title,dc.date.issued\nA^^B^^C,2001\n"
    assert {(loss.kind, loss.field, loss.value) for loss in losses} == {
        ("misread", "dc.title", "A^^B"),
        ("flattened", "dc.title", "C"),
        ("misread", "dc.date.issued", "2001"),
        ("dropped", "action", "withdraw"),
        ("flattened", "parent", "book"),
    }


def test_the_workbench_edits_it(tmp_path):
    from tests.web.test_workbench import upload

    with running(tmp_path / "catalog") as server:
        tab = upload(server, FIXED)
        assert tab.texts("1-5") == ["a.jpg", "b.jpg"]
        tab.edit("2-2", "Sand", "Wind^^Rain")
        assert tab.texts("2-2") == ["Sand", "Wind", "Rain"]
        assert tab.download().decode() == FIXED.replace("Wind", "Wind^^Rain")
