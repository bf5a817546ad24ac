import io
import json
from collections import Counter
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dublint.formats import WriteOptions, writable_formats, write
from dublint.formats.jsonl import record_from_json, record_to_json
from dublint.model import AttachedFile, DublintError, Record, Trait, Value
from tests.formats.tables.helpers import awkward_text, opened, profile, replacing, saved, texts, written

TABLE_FORMATS = ["dspace-csv", "safbuilder-csv", "csv", "xlsx", "contentdm", "contentdm-compound", "jsonl"]

plain_values = st.tuples(awkward_text, st.sampled_from([None, "", "en", "de"]))
keyed_values = st.tuples(awkward_text, st.none(), st.just("k1"), st.sampled_from([600, -1]))
values = (plain_values | keyed_values).map(lambda parts: Value(*parts))
fields = st.dictionaries(
    st.sampled_from(["dc.title", "dc.subject", "local.note"]), st.lists(values, min_size=1, max_size=3), max_size=3
)
any_records = st.builds(
    Record,
    fields,
    id=st.sampled_from([None, "+", "7", "oai:x:1"]),
    files=st.sampled_from([(), (AttachedFile("a.pdf", (("bundle", "TEXT"),)), AttachedFile("b c.tif"))]),
    collections=st.sampled_from([(), ("9/1", "9/2"), ("maps",)]),
    stage=st.sampled_from(["new", "archived", "harvested"]),
    traits=st.sampled_from([Trait.NONE, Trait.SIMPLE, Trait.CONTENTDM | Trait.LISTS_FILES]),
    extra=st.sampled_from([{}, {"Date created": "2015-01-02"}]),
)
any_records |= any_records.map(lambda record: replace(record, is_page=True, parent="7", position=2))


def title(text, **attributes):
    return Record({"dc.title": [Value(text)]}, **attributes)


def housekeeping(record):
    names = ("id", "parent", "is_page", "position", "files", "collections", "stage", "extra")
    return [getattr(record, name) for name in names]


def assert_losses_are_exact(record, read, losses):
    """Whatever did not come back is named, and where a field came back whole, at most DSpace's `::` is."""
    for name, before in record.fields.items():
        before, after = ([value[:4] for value in one] for one in (before, read.fields.get(name, [])))
        named = [loss for loss in losses if loss.field == name and loss.record == record.number]
        assert {value[0] for value in Counter(before) - Counter(after)} <= {loss.value for loss in named}
        assert (before == after) <= all("::" in (loss.value or "") for loss in named)
        assert before == after or named


def round_trip(folder, records, format):
    records = [replace(record, number=number) for number, record in enumerate(records, 1)]
    losses = written(records, format, folder / "out")
    pairs = list(zip(records, opened(folder / "out"), strict=True))
    for record, read in pairs:
        assert_losses_are_exact(record, read, losses)
    return pairs, losses


@given(st.lists(any_records, min_size=1, max_size=3))
def test_records_survive_jsonl(tmp_path_factory, records):
    pairs, losses = round_trip(tmp_path_factory.mktemp("jsonl"), records, "jsonl")
    assert losses == []
    assert all(housekeeping(record) == housekeeping(read) and record.traits == read.traits for record, read in pairs)
    assert [record_from_json(json.loads(json.dumps(record_to_json(record)))) for record in records] == records


@pytest.mark.parametrize("format", ["csv", "xlsx"])
@given(st.lists(any_records, min_size=1, max_size=3))
def test_records_survive_a_sheet_or_the_losses_name_what_did_not(tmp_path_factory, format, records):
    pairs, _ = round_trip(tmp_path_factory.mktemp(format), records, format)
    assert [housekeeping(read) for _, read in pairs] == [housekeeping(record) for record, _ in pairs]


@given(st.lists(any_records, min_size=1, max_size=3))
def test_records_survive_dspace_csv_or_the_losses_name_what_did_not(tmp_path_factory, records):
    for record in records:  # each alone, since rows with other columns may need a file of their own
        ((record, read),), losses = round_trip(tmp_path_factory.mktemp("dspace"), [record], "dspace-csv")
        named = {loss.value for loss in losses if loss.record == record.number}
        had = {record.id, record.parent, *record.collections, *record.extra.values(), *(f.name for f in record.files)}
        assert had - {None, "+", read.id, *read.collections} <= named


def test_dspace_csv_is_what_the_importer_takes(tmp_path):
    text = (
        "\ufeffid,collection,DC.Title,dc.title[*],dc.subject[],dc.subject[],local.boxNo,Shelf mark\n7,9/1,W,,A,B,3,x\n"
    )
    (loss,) = written(opened(saved(tmp_path, text)), "dspace-csv", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == (
        b"id,collection,dc.title,dc.subject[],local.boxNo,local.shelfmark\n7,9/1,W,A||B,3,x\n"
    )
    assert (loss.field, loss.value) == ("shelf mark", "x")


def test_a_contentdm_number_never_becomes_a_dspace_id(tmp_path):
    losses = written([title("W", id="7", stage="archived", traits=Trait.CONTENTDM)], "dspace-csv", tmp_path / "out")
    assert (tmp_path / "out").read_text() == "id,collection,dc.title\n+,,W\n"
    assert [(loss.field, loss.value) for loss in losses] == [("id", "7")]


def test_splitting(tmp_path):
    written([title(text) for text in "ABCDE"], "dspace-csv", tmp_path / "out.csv", split=2)
    assert {path.name: len(list(opened(path))) for path in tmp_path.iterdir()} == {
        "out-1.csv": 2,
        "out-2.csv": 2,
        "out-3.csv": 1,
    }


@pytest.mark.parametrize("format", TABLE_FORMATS[:-1])
def test_a_refused_loss_leaves_nothing_behind(tmp_path, format):
    def refuse(loss):
        raise DublintError(loss.reason)

    records = [title("A"), title("B"), title("C||D\tE")]
    with pytest.raises(DublintError):
        write(
            records,
            format,
            tmp_path / f"out{writable_formats()[format].suffix}",
            WriteOptions(profile("dc"), split=2),
            refuse,
        )
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("format", TABLE_FORMATS)
def test_no_records_can_be_written(tmp_path, format):
    assert written([], format, tmp_path / "out") == []
    assert (tmp_path / "out").exists()


def test_safbuilder_csv(tmp_path):
    files = (AttachedFile("a.pdf"), AttachedFile("a.txt", (("bundle", "TEXT"),)))
    record = Record({"dc.creator": [Value("Ash", None, "k1", 600)], "local.collection": [Value("Maps")]}, files=files)
    losses = written([record], "safbuilder-csv", tmp_path / "out")
    assert (
        tmp_path / "out"
    ).read_text() == "filename,dc.creator,local.collection\na.pdf||a.txt__bundle:TEXT,Ash,Maps\n"
    assert [(loss.kind, loss.value) for loss in losses] == [("flattened", "Ash"), ("misread", "Maps")]


def test_xlsx_cells_are_text_and_an_overlong_one_is_reported(tmp_path):
    (loss,) = written([title("=1+1"), title("007"), title("😀" * 20000)], "xlsx", tmp_path / "out.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A"]
    assert [cell.value for cell in cells] == ["dc.title", "=1+1", "007", "😀" * 16383]
    assert {(cell.data_type, cell.number_format) for cell in cells} == {("s", "@")}
    assert (loss.kind, len(loss.value)) == ("dropped", 20000)


def test_contentdm_import_file(tmp_path):
    record = Record(
        {
            "dc.title": [Value('"B" Dock', "en")],
            "dc.subject": [Value("Ice"), Value("Tar; pitch")],
            "dc.description": [Value("Two\nlines"), Value("More")],
        },
        files=(AttachedFile("scans/a.tif"),),
    )
    losses = written([record], "contentdm", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == (
        b'Title\tSubject\tDescription\tFile Name\r\n"B" Dock\tIce; Tar; pitch\tTwo lines; More\ta.tif'
    )
    assert [(loss.kind, loss.value) for loss in losses] == [
        ("flattened", '"B" Dock'),
        ("misread", "Tar; pitch"),
        ("flattened", "Two\nlines"),
        ("merged", "Two\nlines"),
        ("merged", "More"),
        ("flattened", "scans/a.tif"),
    ]


def test_compound_import_folders(tmp_path):
    def open_file(record, name):
        return None if name == "lost.tif" else io.BytesIO(name.encode())

    records = [
        title("May", is_page=True, parent="../diary", position=2, files=(AttachedFile("2.tif"),)),
        title("Diary", id="../diary"),
        title("Weir", files=(AttachedFile("w.tif"),)),
        title("January", is_page=True, parent="../diary", position=1, files=(AttachedFile("1.tif"),)),
        title("Card", id="card", files=(AttachedFile("front.tif"), AttachedFile("lost.tif"))),
    ]
    out = tmp_path / "out"
    losses = written(records, "contentdm-compound", out, open_file=open_file)
    assert sorted(path.relative_to(out).as_posix() for path in out.rglob("*.*")) == [
        "card/Scans/front.tif",
        "card/card.txt",
        "diary/Scans/1.tif",
        "diary/Scans/2.tif",
        "diary/diary.txt",
        "items.txt",
        "w.tif",
    ]
    diary = opened(out / "diary" / "diary.txt")
    assert [(one.first("dc.title"), one.is_page) for one in diary] == [
        ("Diary", False),
        ("January", True),
        ("May", True),
    ]
    assert [loss.value for loss in losses if loss.field == "file"] == ["lost.tif"]


def test_jsonl_takes_the_minimal_line_and_carries_on_past_a_broken_one(tmp_path):
    lines = ['{"id": "7", "parent": null, "files": [], "fields": {"dc.title": [{"value": "Weir", "lang": "en"}]}}']
    lines += ['{"fields": {"dc.title": [{"value": 3.1}]}}', '{"fields": {"dc', "", '{"parent": "7", "fields": {}}']
    source = opened(saved(tmp_path, "\n".join(lines)))
    assert [(one.number, one.line, one.stage, one.is_page) for one in source] == [
        (1, 1, "archived", False),
        (2, 5, "new", True),
    ]
    assert source.has_pages
    assert [(notice.rule, notice.line) for notice in source.notices] == [
        ("unreadable-record", 2),
        ("unreadable-record", 3),
    ]


def test_jsonl_of_a_later_version_is_refused(tmp_path):
    with pytest.raises(DublintError, match="line 1: a later Dublint"):
        list(opened(saved(tmp_path, '{"dublint": 2, "fields": {}}\n')))


def test_rewriting_jsonl_keeps_other_lines_and_unknown_keys(tmp_path):
    kept = '{ "fields":{"dc.title":["Zoë"]} }\r\nbroken\r\n'
    source = opened(saved(tmp_path, kept + '{"mine": 1, "fields": {"dc.title": ["weir"]}}\r\n'))
    source.rewrite([replacing(list(source)[1], "dc.title", "weir", "Weir")], source.path)
    assert source.path.read_bytes().startswith(kept.encode() + b'{"mine": 1, ')
    assert texts(opened(source.path))[1] == {"dc.title": ["Weir"]}


def test_the_empty_columns_of_a_batch_edit_keep_their_order(tmp_path):
    headings = "id,dc.title,dc.type,dc.rights,dc.source,dc.format,dc.date,dc.subject"
    source = opened(saved(tmp_path, f"{headings}\n7,Tides,,,,,,\n"))
    [original] = source.originals()
    written(source, "dspace-csv", tmp_path / "out.csv", original_of=lambda record: original)
    assert (tmp_path / "out.csv").read_text().splitlines()[0] == headings


def test_a_second_id_column_is_named_when_a_batch_leaves_it_out(tmp_path):
    source = opened(saved(tmp_path, "id,ID,dc.title\n12,box 3,One\n"))
    losses = written(source, "dspace-csv", tmp_path / "out.csv")
    assert [(loss.kind, loss.field, loss.value) for loss in losses] == [("dropped", "ID", "box 3")]
