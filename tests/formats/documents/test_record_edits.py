"""Ids, collections, files, whole records and columns are rewritten or reported, and any list of records is cut."""

import json

import pytest

from dublint.formats import open_source
from dublint.io.chunks import BadChunkBoundary, ChunkResult
from dublint.model import AttachedFile, ColumnEdit, Edit, Record, Value
from tests.formats.documents.samples import PROFILE, texts, titles, write

DC = 'xmlns:dc="http://purl.org/dc/elements/1.1/"'
RECORDS = [Record({"dc.title": [Value(title)]}, id=f"1/{n}", stage="archived") for n, title in enumerate("ABC", 1)]
EDITS = [
    Edit(1, {"dc.title": [Value("Z")]}, id="1/9", collections=("1/5",), files=(AttachedFile("a.pdf"),)),
    Edit(2, {}, action="delete"),
    Edit(3, {}, id=""),
    Edit(4, {"dc.title": [Value("D")]}, id="1/4", action="add"),
]


def rewrite(path, edits=EDITS, columns=()):
    losses = open_source(path, PROFILE).rewrite(edits, path, columns)
    return [(loss.record, loss.field) for loss in losses], list(open_source(path, PROFILE))


@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
def test_json_lines_takes_every_edit_of_a_record(tmp_path, ending):
    write("jsonl", RECORDS, path := tmp_path / "records.jsonl")
    path.write_bytes(path.read_bytes().rstrip().replace(b"\n", ending))
    losses, records = rewrite(path)
    assert (losses, titles(records), [one.id for one in records]) == ([], ["Z", "C", "D"], ["1/9", None, "1/4"])
    assert (records[0].collections, records[0].files) == (("1/5",), (AttachedFile("a.pdf"),))
    assert path.read_bytes().count(ending) == 3


def test_xml_deletes_records_and_reports_the_rest(tmp_path):
    write("qdc", RECORDS, path := tmp_path / "records.xml")
    write("qdc", [RECORDS[0].with_fields({"dc.title": [Value("Z")]}), RECORDS[2]], tmp_path / "expected.xml")
    assert rewrite(path)[0] == [(1, "id"), (1, "collection"), (1, "files"), (3, "id"), (4, None)]
    assert path.read_bytes() == (tmp_path / "expected.xml").read_bytes()


@pytest.mark.parametrize(
    "content",
    [
        f"<item {DC}><dc:title>A</dc:title></item>",
        "<metadata><record><title>A</title><cdmid>1</cdmid><structure><page><pagetitle>p</pagetitle></page>"
        "</structure></record></metadata>",
    ],
)
def test_a_whole_document_or_an_object_with_pages_is_not_deleted(tmp_path, content):
    (path := tmp_path / "record.xml").write_text(content)
    assert rewrite(path, [Edit(1, {}, action="delete")])[0] == [(1, None)]
    assert path.read_text() == content


@pytest.mark.parametrize("name", ["package", "package.zip"])
def test_saf_changes_handles_and_collections(tmp_path, name):
    write("saf", RECORDS, path := tmp_path / name)
    losses, records = rewrite(path)
    assert (losses, titles(records)) == ([(1, "files"), (2, None), (4, None)], ["Z", "B", "C"])
    assert [(one.id, one.collections) for one in records] == [("1/9", ("1/5",)), ("1/2", ()), (None, ())]
    assert rewrite(path, [Edit(2, {}, id="1/2\n1/3")]) == ([(2, "id")], records)


def test_dspace_json_changes_only_values(tmp_path):
    items = [{"uuid": one.id, "metadata": {"dc.title": [{"value": one.first("dc.title")}]}} for one in RECORDS]
    (path := tmp_path / "items.json").write_text(json.dumps(items))
    losses, records = rewrite(path)
    assert losses == [(1, "id"), (1, "collection"), (1, "files"), (2, None), (3, "id"), (4, None)]
    assert titles(records) == ["Z", "B", "C"]


@pytest.mark.parametrize(("format", "name"), [("jsonl", "a.jsonl"), ("dim", "a.xml"), ("saf", "a.zip")])
def test_a_column_edit_and_an_edit_of_no_record_are_reported(tmp_path, format, name):
    write(format, RECORDS, path := tmp_path / name)
    before = path.read_bytes()
    assert rewrite(path, [Edit(9, {})], [ColumnEdit(None, "dc.type")])[0] == [(None, None), (9, None)]
    assert path.read_bytes() == before


@pytest.mark.parametrize("element", ["item", "rdf:Description"])
def test_a_list_is_cut_at_whatever_element_its_records_have(tmp_path, element):
    items = "".join(f"<{element}><dc:title>Chart {n}</dc:title></{element}>\n" for n in range(200))
    rdf = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"'
    (path := tmp_path / "list.xml").write_text(f"<list {DC} {rdf}>\n{items}</list>")
    source = open_source(path, PROFILE)
    chunks = source.chunks(2000)
    assert len(chunks) > 3
    assert [texts(one) for chunk in chunks for one in source.read_chunk(chunk, ChunkResult())] == [*map(texts, source)]


def test_a_chunk_with_an_element_that_only_resembles_a_record_is_not_trusted(tmp_path):
    items = "<item><dc:title>Chart</dc:title></item>\n" * 200 + "<item><title>Map</title></item>"
    (path := tmp_path / "list.xml").write_text(f"<list {DC}>{items}</list>")
    source = open_source(path, PROFILE)
    with pytest.raises(BadChunkBoundary):
        list(source.read_chunk(source.chunks(2000)[-1], ChunkResult()))
