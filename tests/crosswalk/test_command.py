"""dublint convert: formats, outputs and the loss report."""

import csv
import json
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dublint.conversion import ConvertOptions, convert
from dublint.conversion.crosswalk import parse_mapping
from dublint.formats import open_source, writable_formats
from dublint.formats.source import MemorySource
from dublint.model import AttachedFile, Record, Value
from dublint.profile import load_profile


def save(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def lines(name):
    return [json.loads(line) for line in Path(name).read_text(encoding="utf-8").splitlines()]


def test_a_plain_conversion_neither_checks_nor_changes(dublint):
    result = dublint("convert", save("a.csv", "dc.title,dc.date.issued\n, March  2010\n"), "-o", "b.jsonl")
    assert (result.exit_code, result.stdout) == (
        0,
        "a.csv: 1 record, written to b.jsonl as jsonl\n\nNothing was lost.\n",
    )
    assert lines("b.jsonl")[0]["fields"] == {"dc.date.issued": [{"value": " March  2010", "lang": None}]}


@pytest.mark.parametrize("format", writable_formats())
def test_every_format_is_written_without_the_named_files(dublint, examples, format):
    out = Path(f"out{writable_formats()[format].suffix}")
    result = dublint("convert", examples / "cswr.txt", "-p", "cswr", "--to", format, "-o", out)
    assert result.exit_code == (format in ("saf", "contentdm-compound"))
    assert out.exists()


def test_the_result_is_checked_at_the_sources_rows(dublint):
    save(
        "a.csv",
        "dc.title,dc.type,dc.rights,dc.language,dcterms.issued\nTides,Book,Ask,en,1990\nNets,Book,Ask,en,xx\n",
    )
    result = dublint("convert", "a.csv", "-p", "snhu", "--to-profile", "galileo", "-o", "b.jsonl")
    assert result.exit_code == 1
    assert 'row 3   "xx"' in result.stdout
    assert "1 of 2 records pass" in result.stdout
    assert [list(record["fields"])[-1] for record in lines("b.jsonl")] == ["dc.date.issued"] * 2


def test_strict_names_every_loss_and_leaves_the_old_output(dublint):
    save("a.csv", "dc.title\nUsing std::map\nUsing std::set\n")
    result = dublint("convert", "a.csv", "--to", "dspace-csv", "-o", save("b.csv", "old"), "--strict")
    assert result.exit_code == 2
    assert "std::map" in result.stdout and "std::set" in result.stdout
    assert Path("b.csv").read_text() == "old"


def test_losses_are_saved_whole_and_as_text(dublint):
    save("a.csv", f"dc.title,local.note\nTides,=1+{'1' * 200}\n")
    for report in ("losses.csv", "losses.json"):
        dublint("convert", "a.csv", "--to", "oai-dc", "-o", "b.xml", "--losses", report)
    [row] = csv.DictReader(Path("losses.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["kind"], row["line"], row["field"], row["value"]) == ("dropped", "2", "local.note", f"'=1+{'1' * 200}")
    assert json.loads(Path("losses.json").read_text())["losses"][0]["value"] == f"=1+{'1' * 200}"


def test_a_batch_for_another_repository_in_parts(dublint):
    save("a.csv", "id,collection,dc.title\n1,1/2,A\n2,1/2,B\n3,1/2,C\n")
    result = dublint("convert", "a.csv", "-o", "b.csv", "--split", 2, "--stage", "new", "--collection", "99/7")
    assert "2 files, b-1.csv to b-2.csv" in result.stdout
    assert Path("b-2.csv").read_text() == "id,collection,dc.title\n+,99/7,C\n"


@pytest.mark.parametrize(
    ("id", "to", "warns"),
    [("+", "dspace-csv", True), ("1", "dspace-csv", False), ("+", "saf", True), ("99/8", "saf", False)],
)
def test_a_handle_that_dspace_will_delete_is_told(dublint, id, to, warns):
    save(
        "a.csv",
        f"id,collection,dc.title,dc.identifier.uri\n{id},99/7,A,https://hdl.handle.net/99/8||https://a.example/8\n",
    )
    result = dublint("convert", "a.csv", "--to", to, "-o", "out")
    assert ("dc.identifier.uri (1 here)" in " ".join(result.output.split())) is warns


def test_a_record_that_cannot_be_read_is_a_loss_and_a_failure(dublint):
    result = dublint("convert", save("a.jsonl", '{"fields": {"dc.title": ["A"]}}\n{"fiel\n'), "-o", "b.csv")
    assert result.exit_code == 1
    assert "could not be read" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o a-1.csv", "the input itself"),
        ("-o a.csv --split 1", "could replace the input"),
        ("-o b.csv --losses a-1.csv", "the input itself"),
        ("-o b.csv --losses b.csv", "the output too"),
        ("-o b.csv --losses losses.doc", ".csv or .json"),
        ("-o b.xml", "--to oai-dc, qdc or dim"),
        ("-o b --to safe", "Did you mean “saf”?"),
        ("-o - --to saf", "can't be printed"),
        ("-o b.ttl --split 5", "written whole"),
        ("-o b.zip --files nowhere", "no such folder"),
        ("-o b.zip --collection Theses", "not a collection's handle"),
        ("-o b.csv --to-profile galileo --context edt", "Did you mean “etd”?"),
    ],
)
def test_refusals_write_nothing(dublint, tmp_path, arguments, message):
    result = dublint("convert", save("a-1.csv", "dc.title\nTides\nNets\n"), *arguments.split())
    assert (result.exit_code, [path.name for path in tmp_path.iterdir()]) == (2, ["a-1.csv"])
    assert message in result.stderr


def test_both_forms_of_one_export_give_the_same_objects_and_pages(dublint, corpus):
    shapes = []
    for suffix in ("tsv", "xml"):
        dublint("convert", corpus / f"contentdm/uiuc-pair-export.{suffix}", "-o", "out.jsonl")
        shapes.append({(one["id"], one["parent"], one["fields"]["dc.title"][0]["value"]) for one in lines("out.jsonl")})
    assert shapes[0] == shapes[1]
    assert Counter(parent is None for _, parent, _ in shapes[0]) == {True: 5, False: 4}


PIECES = st.sampled_from(
    ["a", "Zé", " ", "||", "|", "::", "\n", "\r", "\t", '"', ",", ";", "<", "&", "=", "\x03", "_x000D_"]
)
VALUE = st.fixed_dictionaries(
    {"value": st.lists(PIECES, min_size=1, max_size=4).map("".join), "lang": st.sampled_from([None, "en_US"])}
)
FIELDS = st.dictionaries(
    st.sampled_from(["dc.title", "dc.subject", "dcterms.abstract", "local.note"]),
    st.lists(VALUE, min_size=1, max_size=3),
    min_size=1,
)


@pytest.mark.parametrize("format", ["jsonl", "dspace-csv", "saf", "dim", "xlsx"])
@settings(max_examples=20)
@given(records=st.lists(FIELDS, min_size=1, max_size=3))
def test_values_survive_or_are_named(tmp_path_factory, format, records):
    folder, profile = tmp_path_factory.mktemp("trip"), load_profile()
    kept = {"dc.type": [{"value": "Text"}]}  # so that no row is blank
    save(folder / "in.jsonl", "".join(json.dumps({"fields": kept | fields}) + "\n" for fields in records))
    source, out = open_source(folder / "in.jsonl", profile), folder / f"out{writable_formats()[format].suffix}"
    named = {(loss.record, loss.field, loss.value) for loss in convert([source], out, ConvertOptions(format)).losses}
    for before, after in zip(source, open_source(out, profile), strict=True):
        for name, values in before.fields.items():
            gone = Counter(value[:2] for value in values) - Counter(value[:2] for value in after.fields.get(name, ()))
            assert {(before.number, name, text) for text, _ in gone} <= named


def test_records_in_memory_are_packaged_in_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scans").mkdir()
    save("scans/a.txt", "Page one")
    source = MemorySource([Record({"dc.title": [Value("Tides")]}, files=(AttachedFile("a.txt"),))], load_profile())
    done = convert([source], Path("package"), ConvertOptions("saf", files=Path("scans")))
    assert (done.records, done.files, done.failed) == (1, 1, False)
    assert [one.texts("dc.title") for one in open_source(Path("package"), load_profile())] == [["Tides"]]
    assert [path.read_text(encoding="utf-8") for path in Path("package").rglob("a.txt")] == ["Page one"]


@pytest.mark.parametrize(
    "step", ["{rename: dc.description.provenance, to: dc.rights}", "{split: dc.source, at: ' / ', to: dc.relation}"]
)
def test_a_public_format_has_no_value_that_is_private_before_or_after_a_mapping(tmp_path, step):
    fields = {"dc.description.provenance": [Value("Sent by Quillon")], "dc.source": [Value("Ann / ann@example.org")]}
    mapping = parse_mapping(f"dublint-mapping: 1\nsteps: [{step}]", "map.yaml")
    source, out = MemorySource([Record(fields)], load_profile()), tmp_path / "out.xml"
    losses = convert([source], out, ConvertOptions("qdc", mapping=mapping)).losses
    withheld = ["Sent by Quillon", *["ann@example.org"] * ("split" in step)]
    assert [loss.value for loss in losses if loss.kind == "dropped"] == withheld
    written = out.read_text(encoding="utf-8")
    assert "Ann" in written
    assert not [text for text in withheld if text in written]
