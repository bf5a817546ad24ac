"""What repositories and people really write, beside what the formats prescribe."""

import json

import pytest

from dublint.formats import open_source
from dublint.model import DublintError, Edit, Trait, Value
from tests.formats.documents.samples import DC, PROFILE, dim, oai_dc, read, response, save, texts, titled, titles

RDF = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"'
VALUES = "<dc:title>Tides</dc:title><dc:subject>Piers</dc:subject>"
GROUPED = "<dc:title>Tides</dc:title><subjects><dc:subject>Piers</dc:subject></subjects>"
ALL_GROUPED = GROUPED.replace("<dc:title>Tides</dc:title>", "<titles><dc:title>Tides</dc:title></titles>")


@pytest.mark.parametrize(
    "content",
    [
        response(*[f"<dc:dc {DC}>{VALUES}</dc:dc>"] * 2),
        f"<dc:records {DC}>{f'<dc:record>{VALUES}</dc:record>' * 2}</dc:records>",
        f"<list {DC}>{f'<dc:dc>{VALUES}</dc:dc>' * 2}</list>",
        f"<list {DC.replace('http:', 'https:')}>{f'<item>{VALUES}</item>' * 2}</list>",
        f"<list {DC}>{f'<item>{GROUPED}</item>' * 2}</list>",
        f"<list {DC}>{f'<record>{ALL_GROUPED}</record>' * 2}</list>",
    ],
)
def test_records_are_read_and_fixed_whatever_holds_their_values(tmp_path, content):
    records, source = read(tmp_path, content)
    assert list(map(texts, records)) == [{"dc.title": ["Tides"], "dc.subject": ["Piers"]}] * 2
    assert source.notices == []
    edits = [Edit(one.number, {"dc.subject": [one.fields["dc.subject"][0]._replace(text="Quays")]}) for one in records]
    assert source.rewrite(edits, tmp_path / "fixed.xml") == []
    assert (tmp_path / "fixed.xml").read_text() == content.replace("Piers", "Quays")


def test_of_several_descriptions_the_item_is_read_and_the_others_are_named(tmp_path):
    scan = '<Scan rdf:about="a.jpg"><dc:format>image/jpeg</dc:format></Scan>'
    (record,), source = read(tmp_path, response(f"<rdf:RDF {RDF} {DC}>{scan}<Work>{VALUES}</Work></rdf:RDF>"))
    assert titles([record]) == ["Tides"]
    assert [(notice.rule, notice.value) for notice in source.notices] == [("skipped-content", "<Scan>")]


def test_digital_commons_qualified_records(tmp_path):
    schema = 'xmlns:x="http://www.w3.org/2001/XMLSchema-instance" x:schemaLocation="urn:qualified-dublin-core q.xsd"'
    payload = oai_dc("<dc:date.created>1923</dc:date.created><dc:thesis.degree.name>MA</dc:thesis.degree.name>")
    (record,), source = read(tmp_path, response(payload.replace(" ", f" {schema} ", 1)))
    assert texts(record) == {"dc.date.created": ["1923"], "thesis.degree.name": ["MA"]}
    assert (source.format, record.traits) == ("qdc", Trait.NONE)


def test_markup_in_a_value_does_not_run_words_together(tmp_path):
    (record,), _ = read(tmp_path, titled("<p>H<sub>2</sub>O</p><p>and<br/>salt <br/>water</p>"))
    assert titles([record]) == ["H2O and salt water"]


def test_an_element_that_speaks_through_attributes_is_not_empty(tmp_path):
    (record,), source = read(tmp_path, oai_dc(f'{VALUES}<dc:creator {RDF} rdf:nodeID="n"/><meta content="a.jpg"/>'))
    assert record.notices == ()
    assert [notice.rule for notice in source.notices] == ["skipped-content"] * 2


def test_a_row_without_a_title_is_a_record_like_its_neighbours(tmp_path):
    untitled = "<row><Creator>Orr, Ada</Creator></row>"
    records, _ = read(tmp_path, f"<rows>{untitled}<row><Title>Tides</Title></row>{untitled}</rows>")
    assert [list(record.fields) for record in records] == [["dc.creator"], ["dc.title"], ["dc.creator"]]


def test_any_undeclared_prefix_is_repaired(tmp_path):
    (record,), source = read(tmp_path, oai_dc('<etd:level xml:lang="en">Masters</etd:level>'))
    assert [value[:2] for value in record.fields["etd.level"]] == [Value("Masters", "en")[:2]]
    assert [notice.rule for notice in source.notices] == ["read-repair"]


def test_dspaces_access_status_is_no_field(tmp_path):
    (record,), _ = read(tmp_path, dim('<dim:field mdschema="others" element="access-status">embargo</dim:field>'))
    assert (record.fields, record.extra) == ({}, {"access-status": "embargo"})


@pytest.mark.parametrize("before", ["The document tree is shown below.\n", "Warning: no index in oai.php"])
def test_a_response_is_known_after_a_remark(tmp_path, before):
    path = save(tmp_path / "copied.txt", before + response(titled("Tides")).partition("\n")[2])
    assert titles(open_source(path, PROFILE)) == ["Tides"]


def test_json_in_a_fence_is_not_taken_for_a_table(tmp_path):
    path = save(tmp_path / "a.json", '```json\n[{"key": "dc.title", "value": "Tides"}]\n```\n')
    with pytest.raises(DublintError, match="line 1: this JSON starts with"):
        open_source(path, PROFILE)


def test_no_rest_item_is_passed_over_in_silence(tmp_path):
    entries = [{"key": "dc.title", "value": "Tides"}, {"key": "dc.type"}]
    items = [{"type": "item", "withdrawn": "true", "metadata": entries}, {"type": "item", "metadata": None}]
    search = {"result": {"items": items, "page": {"number": 0, "totalPages": 2}}, "facets": [{"page": {"number": 0}}]}
    (record,), source = read(tmp_path, json.dumps(search), "search.json")
    assert (texts(record), record.extra) == ({"dc.title": ["Tides"]}, {"withdrawn": "true"})
    assert [notice.rule for notice in source.notices] == ["unreadable-record", "partial-harvest"]
