"""A format that is declared in one file gets everything that the built-in ones have."""

import gzip
import json
import os
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dublint as api
from dublint import plugin_loader
from dublint.checking.parallel.workers import LocalWorkers
from dublint.checking.runner import CheckRun
from dublint.formats import ReadOptions, open_source, readable_formats, writable_formats
from dublint.formats.documents.schema import DeclaredReader
from dublint.formats.registry import XmlField, XmlSchema
from dublint.formats.source import divided
from dublint.io.chunks import ChunkResult
from dublint.model import DublintError, Edit, Value
from tests.formats.documents.samples import texts
from tests.oai import origin
from tests.web.conftest import running
from tests.web.test_workbench import upload

PROFILE = api.load_profile("dc")
NAMESPACE = "urn:example:shelf"
BOOK = """<book>
  <titleInfo>
    <nonSort>The </nonSort>
    <title>{title}</title>
    <subTitle xml:lang="en">{subtitle}</subTitle>
  </titleInfo>
  <name><part type="given">Ada</part><part type="family">Lind</part><role>author</role></name>
  <name><part type="family">Orr</part><role>printer</role></name>
  <subject authority="lcsh"><topic>Mosses</topic></subject>
  <subject><topic>Roofs</topic></subject>
  <recordInfo><number>b{number}</number></recordInfo>
</book>"""


@pytest.fixture(autouse=True)
def plugin(monkeypatch):
    folder = Path(__file__).with_name("plugin")
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    caches = (plugin_loader._entry_points, plugin_loader.registered)
    for cached in caches:
        cached.cache_clear()
    yield
    for cached in caches:
        cached.cache_clear()


def book(title="moss", subtitle="a study", number=1):
    return BOOK.format(title=title, subtitle=subtitle, number=number)


def shelf(folder, *books, name="shelf.xml"):
    (folder / name).write_text(f'<shelf xmlns="{NAMESPACE}">\n' + "\n".join(books or [book()]) + "\n</shelf>\n")
    return folder / name


def test_values_are_read_from_their_parts_and_the_rest_is_reported(tmp_path):
    source = open_source(shelf(tmp_path), PROFILE)
    (record,) = source
    assert (source.format, record.id) == ("shelf", "b1")
    assert texts(record) == {
        "dc.title": ["The moss: a study"],
        "dc.creator": ["Lind, Ada"],
        "dc.subject.lcsh": ["Mosses"],
        "dc.subject": ["Roofs"],
    }
    assert [(value.slot, value.more_slots) for value in (*record.fields["dc.title"], *record.fields["dc.creator"])] == [
        (2, (3, 4)),
        (7, (6,)),
    ]
    assert [notice.value for notice in source.notices] == ["<role>", "<part>"]


def test_it_is_listed_after_the_built_in_formats():
    assert list(readable_formats())[-3:] == ["dspace-json", "shelf", "shelf-list"]
    assert list(writable_formats())[-2:] == ["turtle", "shelf-list"]


def test_it_is_found_in_folders_zips_and_saved_responses(tmp_path):
    (folder := tmp_path / "folder").mkdir()
    payload = book(number=2).replace("<book>", f'<book xmlns="{NAMESPACE}">')
    (folder / "a.xml").write_text(payload)
    (folder / "b.xml.gz").write_bytes(gzip.compress(shelf(tmp_path).read_bytes()))
    (folder / "c.xml").write_text(
        '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords><record><header>'
        f"<identifier>oai:x:3</identifier></header><metadata>{payload}</metadata></record></ListRecords></OAI-PMH>"
    )
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in sorted(folder.iterdir()):
            archive.write(file, file.name)
    for path in (folder, tmp_path / "all.zip"):
        records = list(open_source(path, PROFILE, ReadOptions("shelf")))
        assert [(one.id, one.first("dc.title")) for one in records] == [
            (id, "The moss: a study") for id in ("b2", "b1", "oai:x:3")
        ]
    with pytest.raises(DublintError, match="this record is shelf, not dim"):
        open_source(folder / "a.xml", PROFILE, ReadOptions("dim"))


def test_it_is_harvested_in_preference_to_simple_dublin_core(dublint, tmp_path, monkeypatch):
    payload = '<book xmlns="{0}"><titleInfo><title>{1}</title><subTitle>a map</subTitle></titleInfo></book>'
    monkeypatch.setitem(origin.NAMESPACES, "books", NAMESPACE)
    monkeypatch.setitem(origin._PAYLOADS, "books", payload)
    repository = origin.Origin(count=2)
    repository.formats = ["oai_dc", "books"]
    try:
        results = [dublint("harvest", repository.url, "-o", name) for name in ("out.jsonl", "out.xml")]
    finally:
        repository.close()
    assert [result.exit_code for result in results] == [0, 0], [result.stderr for result in results]
    for name in ("out.jsonl", "out.xml"):
        titles = [record.first("dc.title") for record in open_source(tmp_path / name, PROFILE)]
        assert titles == ["Chart 1: a map", "Chart 2: a map"]


def safe_fixes(dublint, path):
    findings = json.loads(dublint("check", path, "--format", "json").stdout)["findings"]
    return [(one["rule"], bool(one["fix"] and one["fix"]["safe"])) for one in findings if one["field"] == "dc.title"]


def test_a_fix_is_written_into_the_part_that_it_belongs_to(dublint, tmp_path):
    path = shelf(tmp_path, book("green  moss", " a study"))
    assert ("white-space", True) in safe_fixes(dublint, path)
    assert dublint("fix", path, "--in-place").exit_code == 0
    assert path.read_text() == shelf(tmp_path, book("green moss", "a study"), name="expected.xml").read_text()


def test_a_fix_that_does_not_divide_is_not_safe_and_is_reported(dublint, tmp_path):
    # The text on both sides of the article changes, so nothing shows where the article now ends.
    path = shelf(tmp_path, book("green  moss").replace("<nonSort>", "<nonSort> "))
    assert {safe for rule, safe in safe_fixes(dublint, path) if rule == "white-space"} == {False}
    result = dublint("fix", path, "-o", "out.xml")
    assert "does not divide among them" in result.stdout + result.stderr
    assert (tmp_path / "out.xml").read_bytes() == path.read_bytes()


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("The Moss: A Study", ["The ", "Moss", "A Study"]),
        ("The lichen: two studies", ["The ", "lichen", "two studies"]),
        ("A moss: a study", ["A ", "moss", "a study"]),
        ("The big moss: a study", None),  # "big" could be in either part
        ("The moss: roofs: a study", None),
        ("The moss - a study", None),
        ("The moss: ", None),
        ("moss: a study", None),
    ],
)
def test_a_text_is_divided_only_where_that_is_certain(text, parts):
    assert divided(("The ", "", "moss", ": ", "a study"), text) == parts


@given(st.lists(st.text("aA: ", max_size=3), min_size=5, max_size=5), st.text("aA: ", max_size=9))
def test_divided_parts_join_to_the_text_again(pieces, ending):
    for text in (ending, pieces[0] + pieces[1] + ending, "".join(pieces[:4]) + ending):
        if parts := divided(pieces, text):
            assert parts[0] + pieces[1] + parts[1] + pieces[3] + parts[2] == text
            assert all(part.strip() for part in parts)


def rewritten(path, **fields):
    source = open_source(path, PROFILE)
    losses = source.rewrite([Edit(1, {name.replace("_", "."): values for name, values in fields.items()})], path)
    return [(loss.field, loss.reason.split(",")[0]) for loss in losses]


def test_new_values_get_their_whole_path_and_removed_ones_leave_no_husk(tmp_path):
    path = shelf(tmp_path)
    (record,) = open_source(path, PROFILE)
    headings = [*record.fields["dc.subject.lcsh"], Value("Ferns")]
    assert not rewritten(path, dc_subject_lcsh=headings, dc_date_issued=[Value("1999")])
    assert not rewritten(path, dc_subject=[], dc_creator=[])
    lines = book().splitlines()
    lines[9] = '  <subject authority="lcsh"><topic>Ferns</topic></subject>'
    lines.insert(11, "  <originInfo><dateIssued>1999</dateIssued></originInfo>")
    del lines[6]
    assert path.read_text() == shelf(tmp_path, "\n".join(lines), name="expected.xml").read_text()


def test_removing_a_value_in_parts_spares_another_value_among_them(tmp_path):
    path = shelf(tmp_path, book().replace("<role>author</role>", "<role>author</role><note>Botanist</note>"))
    assert not rewritten(path, dc_creator=[])
    assert "<name><role>author</role><note>Botanist</note></name>" in path.read_text()


def test_a_value_that_the_schema_has_no_path_for_is_refused(tmp_path):
    path = shelf(tmp_path)
    source, before = open_source(path, PROFILE), path.read_bytes()
    (record,) = source
    assert not source.can_rewrite(record, "dc.rights", None, ["Free"])
    assert source.can_rewrite(record, "dc.date.issued", None, ["1999"])
    assert rewritten(path, dc_creator=[*record.fields["dc.creator"], Value("Lim, Bo")]) == [
        ("dc.creator", "This kind of XML has no element for the field")
    ]
    assert path.read_bytes() == before


def test_chunks_and_workers_give_what_a_whole_reading_does(tmp_path, monkeypatch):
    path = shelf(tmp_path, *(book(f"moss  {number}", number=number % 50) for number in range(60)))
    source = open_source(path, PROFILE)
    whole, chunks = list(source), source.chunks(4000)
    assert len(chunks) > 3
    in_chunks = [record for chunk in chunks for record in source.read_chunk(chunk, ChunkResult())]
    assert [(one.id, texts(one), one.parts) for one in in_chunks] == [(one.id, texts(one), one.parts) for one in whole]
    expected = list(CheckRun([open_source(path, PROFILE)], PROFILE))
    monkeypatch.setattr("dublint.checking.parallel.batches.CHUNK_BYTES", 4000)
    with LocalWorkers(2) as workers:
        assert list(CheckRun([open_source(path, PROFILE)], PROFILE, workers=workers)) == expected


def test_a_faulty_path_is_told_as_the_schema_s_fault():
    with pytest.raises(DublintError, match="The schema of the format odd has a faulty name or path"):
        DeclaredReader(PROFILE, "odd", XmlSchema(NAMESPACE, "book", [XmlField("dc.title", "x:title")]))


def test_a_format_with_its_own_reader_and_writer_is_public_unless_it_says_otherwise(dublint, tmp_path):
    (tmp_path / "in.csv").write_text("dc.title,dc.description.provenance\nTides,Submitted by ada@example.org\n")
    assert dublint("convert", "in.csv", "-o", "out.shelf").exit_code == 0
    source = open_source(tmp_path / "out.shelf", PROFILE)
    assert (source.format, [texts(record) for record in source]) == ("shelf-list", [{"dc.title": ["Tides"]}])


def test_the_workbench_saves_a_typed_value_into_its_parts(tmp_path):
    with running(tmp_path / "catalog") as server:
        tab = upload(server, shelf(tmp_path).read_text(), "shelf.xml")
        tab.edit("1-0", "The lichen: a survey")
        assert tab.download() == shelf(tmp_path, book("lichen", "a survey")).read_bytes()
        tab.edit("1-0", "Lichen")
        assert "does not divide among them" in tab.page("/download").text_content()
