import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from dublint.model import Edit, Value
from tests.formats.documents.samples import (
    CONTENTDM,
    DC,
    RDF,
    SAF,
    XOAI,
    dim,
    oai_dc,
    read,
    response,
    source_at,
    stored,
    texts,
    titled,
    titles,
)

PRETTY = oai_dc(
    """
  <!-- <dc:title>not this</dc:title> -->
  <dc:title   xml:lang='en'>Tides</dc:title>
  <dc:subject>Boats|Nets</dc:subject>
  <dc:subject>Rope &#38; twine</dc:subject>
  <dc:date/>
  <dc:creator><![CDATA[Orr, Ada]]></dc:creator>
"""
)


def changed(record, field, *new):
    """An edit that puts these texts in place of the field's first value."""
    first, *rest = record.fields[field]
    return Edit(record.number, {field: [*(first._replace(text=text) for text in new), *rest]})


def fixed(source, *edits):
    out = source.path.with_name(f"fixed-{source.path.name}")
    assert source.rewrite(edits, out) == []
    return stored(out)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.xml", "\n" + PRETTY + "junk"),
        ("a.zip", SAF),
        ("a", SAF),
        ("b", {"1.xml": PRETTY, ".hidden": "x", "c/d.jpg": "y"}),
    ],
)
def test_without_edits_every_byte_is_kept(tmp_path, name, content):
    _, source = read(tmp_path, content, name)
    assert fixed(source) == stored(source.path)
    assert source.path.is_dir() or (tmp_path / f"fixed-{name}").read_bytes() == source.path.read_bytes()


@pytest.mark.parametrize(
    ("declared", "encoding", "written"),
    [
        ("UTF-8", "utf-8-sig", "Łódź &amp; é"),
        ("UTF-16", "utf-16", "Łódź &amp; é"),
        ("ISO-8859-1", "latin-1", "&#321;ód&#378; &amp; é"),
    ],
)
def test_only_the_fixed_value_changes(tmp_path, declared, encoding, written):
    text = response(titled("Café"), None, PRETTY).replace("UTF-8", declared).replace("\n", "\r\n")
    records, source = read(tmp_path, text.encode(encoding))
    assert fixed(source, changed(records[1], "dc.title", "Łódź & é")) == text.replace("Tides", written).encode(encoding)


def test_a_damaged_file_keeps_the_damage_that_is_not_fixed(tmp_path):
    text = "<b>Notice</b>\n" + response(titled("R & D <br>"), titled("Flood map\x03"), titled("Left\x04")) + "<br>"
    records, source = read(tmp_path, text)
    assert fixed(source, changed(records[1], "dc.title", "Flood map")) == text.replace("\x03", "").encode()


def test_values_are_split_moved_and_removed_in_the_files_own_layout(tmp_path):
    (record,), source = read(tmp_path, PRETTY)
    fields = {"dc.creator": [], "dc.contributor.advisor": record.fields["dc.creator"]}
    edit = Edit(1, changed(record, "dc.subject", "Boats", "Nets").fields | fields, frozenset({record.notices[0].slot}))
    assert fixed(source, edit).decode() == (
        PRETTY.replace("Boats|", "Boats</dc:subject>\n  <dc:subject>")
        .replace("\n  <dc:date/>", "")
        .replace("<dc:creator><![CDATA[Orr, Ada]]></dc:creator>", "<dc:contributor>Orr, Ada</dc:contributor>")
    )


@pytest.mark.parametrize("junk", ["", "Notice: slow\n"])
def test_new_elements_declare_the_prefixes_that_they_need(tmp_path, junk):
    (record,), source = read(tmp_path, f"{junk}<item><dc:title {DC}>Tides</dc:title></item>")
    edit = Edit(1, changed(record, "dc.title", "Ebb", "Flow").fields | {"dcterms.issued": [Value("2031")]})
    root = etree.fromstring(fixed(source, edit).removeprefix(junk.encode()))
    assert [element.prefix for element in root] == ["dc", "dc", "dcterms"]


def test_contentdm_keeps_its_lists_and_its_empty_elements(tmp_path):
    (whole, cover, _), source = read(tmp_path, CONTENTDM)
    fields = {"dc.creator": [Value("Orr, Ada"), Value("Lim, Bo")], "unmapped": [], "dc.language": [Value("English")]}
    edits = Edit(1, changed(whole, "dc.subject", "Quays").fields | fields), changed(cover, "dc.title", "Salt, p.1")
    assert fixed(source, *edits).decode() == (
        CONTENTDM.replace("Piers", "Quays")
        .replace("<creato>", "<creato>Orr, Ada; Lim, Bo")
        .replace("Box 4", "")
        .replace("p.001", "p.1")
        .replace("</structure>", "</structure>\n    <language>English</language>")
    )


def test_an_authority_goes_with_its_value_in_xoai(tmp_path):
    (record,), source = read(tmp_path, XOAI)
    assert b"key7" not in fixed(source, changed(record, "dc.contributor.author"))


@pytest.mark.parametrize(
    ("content", "fields"),
    [
        (PRETTY, {"dc.title": [Value("Tides\x01", "en", slot=1)]}),
        (PRETTY, {"dc.creator": [], "local.owner": [Value("Orr, Ada")]}),
        (f'<rdf:Description {RDF} {DC} dc:title="Tides"/>', {"dc.title": [Value("Ebb", slot=0)]}),
        (titled("A <i>low</i> tide"), {"dc.title": [Value("Ebb", slot=1)]}),
    ],
)
def test_an_edit_that_the_xml_cannot_hold_is_returned_and_changes_nothing(tmp_path, content, fields):
    _, source = read(tmp_path, content)
    (loss,) = source.rewrite([Edit(1, fields)], source.path)
    assert (loss.field, loss.record, stored(source.path)) == (list(fields)[-1], 1, content.encode())


@pytest.mark.parametrize("in_place", [False, True])
@pytest.mark.parametrize("name", ["batch", "batch.zip"])
def test_saf(tmp_path, name, in_place):
    (first, _), source = read(tmp_path, SAF, name)
    expected = stored(source.path)
    out = source.path if in_place else tmp_path / f"new-{name}"
    edits = [changed(first, "etd.degree.level", "Doctoral"), Edit(2, {"local.box": [Value("4")]})]
    assert source.rewrite(edits, out) == []
    expected["item_1/metadata_other.xml"] = expected["item_1/metadata_other.xml"].replace(b"Masters", b"Doctoral")
    written = stored(out)
    assert b'schema="local"' in written.pop("item_2/metadata_local.xml")
    assert written == expected
    assert [texts(record).get("local.box") for record in source_at(out)] == [None, ["4"]]


def test_a_named_dublin_core_file_is_fixed_alone(tmp_path):
    read(tmp_path, SAF, "batch")
    source = source_at(tmp_path / "batch/item_1/dublin_core.xml")
    (record,) = source
    edit = Edit(1, changed(record, "dc.title", "Ebb").fields | changed(record, "etd.degree.level", "Doctoral").fields)
    assert [loss.field for loss in source.rewrite([edit], tmp_path / "out.xml")] == ["etd.degree.level"]
    assert titles(source_at(tmp_path / "out.xml")) == ["Ebb"]
    assert source.rewrite([edit], source.path) == []
    assert [one.first("etd.degree.level") for one in source] == ["Doctoral"]


def test_a_folder_is_fixed_in_place_past_a_damaged_file(tmp_path):
    members = {"1.xml": titled("One"), "2.xml": "<a><b>", "3.xml.gz": gzip.compress(titled("Three").encode())}
    records, source = read(tmp_path, members, "folder")
    assert source.rewrite([changed(records[1], "dc.title", "3")], source.path) == []
    written = stored(source.path)
    assert gzip.decompress(written.pop("3.xml.gz")).decode() == titled("3")
    assert written == {"1.xml": titled("One").encode(), "2.xml": b"<a><b>"}


DIM = dim(
    "".join(
        f'\n <dim:field mdschema="dc" element="{name}">{name}</dim:field>' for name in ("title", "subject", "title")
    )
)
WORDS = st.text("ab<&é\"'😀", min_size=1, max_size=4)


@given(st.sampled_from([PRETTY, DIM, XOAI, CONTENTDM, SAF["item_1/dublin_core.xml"]]), st.data())
def test_a_fixed_file_reads_as_the_edited_records(tmp_path, content, data):
    records, source = read(tmp_path, content)
    record = records[0]
    fields = {}
    for field in data.draw(st.sets(st.sampled_from([*record.fields, "dc.rights", "dc.type"]))):
        values = []
        for value in record.fields.get(field, ()):
            values += [
                value._replace(text=text) for text in data.draw(st.just([value.text]) | st.lists(WORDS, max_size=2))
            ]
        fields[field] = values + [Value(text) for text in data.draw(st.lists(WORDS, max_size=2))]
    fixed(source, Edit(1, fields))
    expected = [record.with_fields(fields), *records[1:]]
    assert list(map(texts, source_at(tmp_path / "fixed-records.xml"))) == list(map(texts, expected))


def test_real_files_change_only_where_they_are_fixed(tmp_path, corpus):
    for path in [*(corpus / "oai").glob("[dmuw][oish]*.xml"), *(corpus / "contentdm").glob("u*.xml")]:
        records, source = read(tmp_path, path.read_bytes())
        edits = []
        for record in records:
            field = next(field for field in record.fields if "title" in field)
            edits.append(changed(record, field, record.fields[field][0].text + "~~"))
        before, after = path.read_bytes().splitlines(), fixed(source, *edits).splitlines()
        assert sum(line.count(b"~~") for line in after) == len(records)
        assert [line for line, new in zip(before, after, strict=True) if line != new and b"~~" not in new] == []
