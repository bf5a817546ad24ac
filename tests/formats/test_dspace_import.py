"""What DSpace's own importers would make of a file that is checked or written."""

import io
import json
from pathlib import Path

import pytest

from dublint.formats import ReadOptions, open_source
from dublint.model import AttachedFile, Record, Value
from tests.formats.documents.samples import PROFILE, dublin_core, read, save, stored, write

ITEM = dublin_core('<dcvalue element="title">Tides</dcvalue>')
TITLE = {"dc.title": [Value("Tides")]}


def warnings(tmp_path, members, name):
    records, source = read(tmp_path, members, name)
    notices = [*source.notices, *(notice for record in records for notice in record.notices)]
    return [notice.problem for notice in notices if notice.rule == "dspace-package"]


@pytest.mark.parametrize(
    ("members", "said"),
    [
        ({"a b/dublin_core.xml": ITEM}, "space in its name"),
        ({"a/Dublin_Core.xml": ITEM}, "capitals"),
        ({"a/dublin_core.xml": ITEM, "a/contents": "metadata_x.pdf", "a/metadata_x.pdf": ""}, "starts with metadata_"),
        ({"a/dublin_core.xml": ITEM, "a/contents": "\ufeffx.pdf", "a/x.pdf": ""}, "byte-order mark"),
        ({"a/dublin_core.xml": ITEM, "a/contents": "x.pdf \tbundle:TEXT", "a/x.pdf": ""}, "spaces around"),
        ({"a/dublin_core.xml": ITEM, "a/collections": "1/2\n\n\n"}, "skips the item"),
        ({"my batch/a/dublin_core.xml": ITEM, "my batch/a/contents": "x y\tprimary:true \r\n \r\n"}, None),
    ],
)
def test_an_items_folder(tmp_path, members, said):
    assert [said in problem for problem in warnings(tmp_path, members, "batch")] == [True] * bool(said)


@pytest.mark.parametrize(
    ("names", "said"),
    [
        (["a/dublin_core.xml", "__MACOSX/a/._dublin_core.xml"], "__MACOSX"),
        (["__MACOSX/._a", "a/dublin_core.xml"], "__MACOSX"),
        (["__MACOSX/all/._a", "all/a/dublin_core.xml"], "__MACOSX"),
        (["__MACOSX/._all", "all/a/dublin_core.xml", "__MACOSX/all/a/._dublin_core.xml"], None),
        (["dublin_core.xml"], "will not find"),
        (["2031/all/a/dublin_core.xml"], "will not find"),
        (["a/dublin_core.xml", "a/scans/1.tif"], "will not find"),
        (["a/dublin_core.xml", "b/dublin_core.xml"], None),
    ],
)
def test_where_a_zip_has_its_items(tmp_path, names, said):
    found = warnings(tmp_path, dict.fromkeys(names, ITEM), "batch.zip")
    assert [said in problem for problem in found] == [True] * bool(said)


@pytest.mark.parametrize(
    ("title", "codec", "stated", "warned"),
    [
        ("Café", "cp1252", None, True),
        ("Café", "cp1252", "cp1252", True),
        ("Quay", "utf-16-le", None, True),
        ("Quay", "cp1252", "cp1252", False),
        ("Café", "utf-8", None, False),
    ],
)
def test_a_batch_file_must_be_utf8(tmp_path, title, codec, stated, warned):
    path = save(tmp_path / "a.csv", f"id,collection,dc.title\n+,1/2,{title}\n".encode(codec))
    source = open_source(path, PROFILE, ReadOptions(encoding=stated))
    assert ("dspace-row" in [notice.rule for notice in source.notices]) == warned


def test_no_packaged_file_is_taken_for_metadata(tmp_path):
    record = Record(TITLE, files=(AttachedFile("metadata_notes.pdf"),))
    write("saf", [record], tmp_path / "out", lambda record, name: io.BytesIO())
    assert stored(tmp_path / "out")["item_000001/contents"] == b"file_metadata_notes.pdf\n"


@pytest.mark.parametrize(
    ("id", "stage", "is_handle"),
    [("1987/12", "new", False), ("10.5555/7", "archived", False), ("1/2", "archived", True)],
)
def test_only_a_handle_becomes_one(tmp_path, id, stage, is_handle):
    losses = write("saf", [Record(TITLE, id, stage=stage)], tmp_path / "out")
    assert ("item_000001/handle" in stored(tmp_path / "out"), not losses) == (is_handle, is_handle)


@pytest.mark.parametrize(
    ("format", "name"), [("saf", "a"), ("oai-dc", "a.xml"), ("qdc", "a"), ("dim", "a.xml"), ("turtle", "a.ttl")]
)
def test_housekeeping_is_not_lost_in_silence(tmp_path, format, name):
    extra = {"ORCID:dc.contributor.author": "0000-0001", "datestamp": "2031-04-05", "oai-base-url": "http://a.example"}
    losses = write(format, [Record(TITLE, extra=extra)], tmp_path / name)
    assert [(loss.field, loss.value) for loss in losses] == [("ORCID:dc.contributor.author", "0000-0001")]


def test_items_saved_one_to_a_file_delete_nothing(dublint):
    for number, field in enumerate(("dc.title", "dc.type"), 1):
        item = {"id": number, "lastModified": "2031-04-05", "metadata": {field: [{"value": "Map"}]}}
        save(Path("items", f"{number}.json"), json.dumps(item))
    assert "deletes" not in dublint("convert", "items", "--to", "dspace-csv", "-o", "b.csv").stdout
    assert Path("b.csv").read_text() == "id,dc.title,dc.type\n1,Map,\n2,,Map\n"


def test_a_new_package_is_not_blamed_for_the_old_but_unlisted_files_are_lost(dublint):
    save(Path("batch"), {"a b/dublin_core.xml": ITEM, "a b/thesis.pdf": ""})
    said = dublint("convert", "batch", "-o", "new.zip").stdout
    assert "thesis.pdf" in said
    assert "dspace-package" not in said + dublint("check", "new.zip").stdout
