import csv
import gzip
import pickle

import pytest

from dublint.formats import open_source
from dublint.formats.contentdm.pages import page_lists
from dublint.model import AttachedFile, DublintError, Trait
from tests.formats.documents.samples import (
    CONTENTDM,
    DC,
    PROFILE,
    RDF,
    TERMS,
    XOAI,
    dim,
    envelope,
    oai_dc,
    oai_record,
    read,
    response,
    save,
    source_at,
    texts,
    titled,
    titles,
)

CPD = """<cpd><type>Monograph</type><node><nodetitle>One</nodetitle>
<page><pagetitle>Cover</pagetitle><pagefile>8.jp2</pagefile><pageptr>7</pageptr></page></node></cpd>"""
MODS = '<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>Quay</title></titleInfo></mods>'


def test_a_response_gives_its_live_records_with_their_headers(tmp_path):
    values = '<dc:title xml:lang="en">Tides</dc:title>\n<dc:subject>Boats; Nets</dc:subject>'
    (first, second), source = read(tmp_path, response(oai_dc(values), None, titled("Ferry")))
    assert texts(first) == {"dc.title": ["Tides"], "dc.subject": ["Boats; Nets"]}
    assert (first.id, first.collections, first.extra) == ("oai:example.org:1", ("maps",), {"datestamp": "2031-04-05"})
    assert (first.stage, first.traits, first.source) == ("harvested", Trait.SIMPLE, "records.xml")
    assert (first.line, first.fields["dc.title"][0].lang, first.fields["dc.subject"][0].line) == (5, "en", 6)
    assert (second.number, second.line, source.format, source.notices) == (2, 8, "oai-dc", [])
    assert list(pickle.loads(pickle.dumps(source))) == [first, second]


@pytest.mark.parametrize(
    ("start", "each", "end"),
    [
        ("<dump><info><tool>x</tool></info><all><page>", oai_record(1, "{}"), "</page></all></dump>"),
        (
            "<Records>",
            "<Record><header><identifier>a</identifier></header><metadata>{}</metadata></Record>",
            "</Records>",
        ),
        ("<export>", '<record id="a"><metadata>{}</metadata></record><record deleted="true"/>', "</export>"),
        ("<list>", "{}", "</list>"),
        (
            "<srw><records>",
            "<record><recordSchema>dc</recordSchema><recordData>{}</recordData></record>",
            "</records></srw>",
        ),
        ("", oai_record(1, "{}"), ""),
        ("", response("{}"), ""),
    ],
)
def test_any_wrapper_gives_every_record_however_the_file_falls_into_chunks(tmp_path, start, each, end):
    expected = [f"Map {number}" for number in range(700)]
    records, _ = read(tmp_path, start + "".join(each.format(titled(title)) for title in expected) + end)
    assert titles(records) == expected


def test_lines_stay_true_far_into_a_file(tmp_path):
    values = "\n<dc:description>One\nTwo</dc:description>\n<dc:date/>\n<dc:title>Tides</dc:title>\n"
    (record,), _ = read(tmp_path, "<all>" + "\n" * 70_000 + f"{oai_dc(values)}</all>")
    lines = [
        record.line,
        record.fields["dc.description"][0].line,
        record.notices[0].line,
        record.fields["dc.title"][0].line,
    ]
    assert lines == [70_001, 70_002, 70_004, 70_005]


def test_a_record_larger_than_a_chunk_stays_whole(tmp_path):
    item = "<item><id>7</id>" + "<dc:subject>Boats</dc:subject>" * 9000 + "</item>"
    records, _ = read(tmp_path, f"<items {DC}>{item * 3}</items>")
    assert [len(record.fields["dc.subject"]) for record in records] == [9000] * 3


def test_about_containers_and_set_descriptions_are_not_records(tmp_path):
    about = oai_record(1, titled("Tides")).replace("</record>", f"<about>{titled('Terms')}</about></record>")
    assert titles(read(tmp_path, envelope(f"<GetRecord>{about}</GetRecord>"))[0]) == ["Tides"]
    with pytest.raises(DublintError, match="ListSets response"):
        read(tmp_path, envelope(f"<ListSets><set><setDescription>{titled('A')}</setDescription></set></ListSets>"))


def test_qualified_names_schemes_and_other_namespaces(tmp_path):
    (record,), source = read(
        tmp_path,
        f"""<metadata {DC} {TERMS} xmlns:x="urn:x" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
        <dcterms:isPartOf>Quay papers</dcterms:isPartOf><dc:subject xsi:type="dcterms:LCSH">Piers</dc:subject>
        <x:funding><x:funderName role="a">Port trust</x:funderName></x:funding><dc:date/>
        <dc:description>A <i>very</i> low<!-- sic --> tide</dc:description></metadata>""",
    )
    assert texts(record) == {
        "dcterms.ispartof": ["Quay papers"],
        "dc.subject.lcsh": ["Piers"],
        "x.fundername": ["Port trust"],
        "dc.description": ["A very low tide"],
    }
    assert record.spellings == {"dcterms.ispartof": "dcterms.isPartOf", "x.fundername": "x.funderName"}
    assert (source.format, record.stage, record.traits) == ("qdc", "new", Trait.NONE)
    assert [(notice.rule, notice.field) for notice in record.notices] == [("empty-value", "dc.date")]
    assert [notice.value for notice in source.notices] == ["the role attribute of <x:funderName>"]


def test_rdf_descriptions(tmp_path):
    (first, second), _ = read(
        tmp_path,
        f"""<rdf:RDF {RDF} {DC}><rdf:Description rdf:about="http://example.org/1" xml:lang="en">
        <dc:title><rdf:Alt><rdf:li xml:lang="x-default">Tides</rdf:li></rdf:Alt></dc:title>
        <dc:subject><rdf:Bag><rdf:li>Boats</rdf:li><rdf:li>Nets</rdf:li></rdf:Bag></dc:subject>
        <dc:creator><rdf:Description><rdf:value>Orr, Ada</rdf:value></rdf:Description></dc:creator>
        <dc:rights rdf:resource="http://example.org/free"/></rdf:Description>
        <rdf:Description dc:title="Ferry"/></rdf:RDF>""",
    )
    assert texts(first) == {
        "dc.title": ["Tides"],
        "dc.subject": ["Boats", "Nets"],
        "dc.creator": ["Orr, Ada"],
        "dc.rights": ["http://example.org/free"],
    }
    assert (first.id, first.fields["dc.subject"][0].lang, texts(second)) == (
        "http://example.org/1",
        "en",
        {"dc.title": ["Ferry"]},
    )


def test_dim_and_xoai_keep_language_and_authority(tmp_path):
    fields = """<dim:field mdschema="dc" element="contributor" qualifier="author" authority="key7" confidence="600"
    >Orr, Ada</dim:field><dim:field mdschema="dc" element="contributor" qualifier="author">Lim, Bo</dim:field>
    <dim:field mdschema="dc" element="title" lang="en_US">Tides</dim:field>"""
    records, _ = read(tmp_path, response(dim(fields), XOAI))
    for record in records:
        assert {field: [value[:4] for value in values] for field, values in record.fields.items()} == {
            "dc.contributor.author": [("Orr, Ada", None, "key7", 600), ("Lim, Bo", None, None, None)],
            "dc.title": [("Tides", "en_US", None, None)],
        }
    assert records[1].files == (AttachedFile("tides.pdf"),)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("\n      Tides\n    ", "Tides"),
        (" Tides  again ", " Tides  again "),
        ("word " * 14 + "ends\n        here\n    ", "word " * 14 + "ends here"),
        ("\n      One\n      Two\n\n      Three\n    ", "One\nTwo\n\nThree"),
        ("One\nTwo\n  Three", "One\nTwo\n  Three"),
    ],
)
def test_only_the_white_space_of_pretty_printing_is_dropped(tmp_path, written, meant):
    records, _ = read(tmp_path, oai_dc(f"\n    <dc:title>{written}</dc:title>\n"))
    assert titles(records) == [meant]


def test_lists_are_split_in_harvests_from_contentdm(tmp_path):
    values = oai_dc("<dc:title>Salt; or, The harbour</dc:title><dc:subject>Piers;; Boats;</dc:subject>")
    (record,), _ = read(tmp_path, oai_record("quay/7", values, "quay"))
    assert texts(record) == {"dc.title": ["Salt; or, The harbour"], "dc.subject": ["Piers", "Boats"]}
    assert record.traits == Trait.SIMPLE | Trait.CONTENTDM
    assert [notice.rule for notice in record.notices] == ["empty-value"]


def test_contentdm_standard_xml(tmp_path):
    (whole, cover, back), source = read(tmp_path, CONTENTDM)
    assert texts(whole) == {
        "dc.title": ["Salt; or, The harbour"],
        "dc.subject": ["Piers", "Rope &amp; twine"],
        "unmapped": ["Box 4"],
        "dc.relation.ispartof": ["Quay papers"],
    }
    assert (whole.id, whole.stage, whole.extra["Date created"], whole.notices) == ("9", "archived", "2031-01-02", ())
    assert texts(cover) == {"pagetext": ["Low water at noon"], "dc.title": ["Salt, p.001"]}
    assert cover.extra == {"Section": "Part one", "Page title": "Cover"}
    assert (back.id, back.parent, back.is_page, back.position, titles([back])) == ("8", "9", True, 2, ["Back"])
    assert (source.format, source.has_pages) == ("contentdm-xml", True)


def test_a_custom_exports_pages_are_guessed_until_the_cpd_is_given(tmp_path):
    row = "<record><title>{}</title><contentdm-number>{}</contentdm-number><cdmfile>{}</cdmfile></record>"
    export = f"<metadata>{row.format('Front', 7, '8.jp2')}{row.format('Salt', 8, '9.cpd')}</metadata>"
    for cpd, rules in [((), ["uncertain-pages"]), ((save(tmp_path / "9.cpd", CPD),), [])]:
        records, source = read(tmp_path, export, cpd=cpd)
        assert [record.parent for record in records] == ["8", None]
        assert [notice.rule for notice in source.notices] == rules


def test_cpd(tmp_path):
    (page,), source = read(tmp_path, CPD, "9.cpd")
    assert (titles([page]), page.is_page, page.files, source.format) == (
        ["Cover"],
        True,
        (AttachedFile("8.jp2"),),
        "cpd",
    )
    assert [(page.id, page.extra, page.line) for page in source] == [("7", {"Section": "One"}, 2)]
    assert page_lists([source.path]) == {source.path.name: ["7"]}
    with pytest.raises(DublintError, match="not a CONTENTdm"):
        page_lists([save(tmp_path / "other.cpd", titled("Tides"))])


@pytest.mark.parametrize("name", ["harvest", "harvest.zip"])
def test_a_folder_is_read_in_order_past_a_damaged_file(tmp_path, name):
    members = {
        "page10.xml.gz": gzip.compress(titled("Ten").encode()),
        "page2.xml": titled("Two"),
        "page3.xml": titled("Three")[:-5],
        "more/page1.xml": titled("One & all"),
        "scan.jpg": b"\xff\xd8",
        "settings.xml": "<settings><size>4</size></settings>",
        "._page2.xml": b"\0\5",
    }
    records, source = read(tmp_path, members, name)
    assert titles(records) == ["Two", "Ten", "One & all"]
    assert [(record.number, record.source) for record in records][1] == (2, f"{name}/page10.xml.gz")
    assert [notice.rule for notice in source.notices] == ["unreadable-record", "skipped-content", "read-repair"]
    assert f"{name}/page3.xml, line 1: the file is cut short" in source.notices[0].advice
    assert source.notices[2].advice.startswith(f"{name}/more/page1.xml, line 1")


@pytest.mark.parametrize("page", ["", "<?xml version", "<html><body>Bad gateway</body></html>", response(MODS)])
def test_a_failed_download_among_the_pages_is_an_error(tmp_path, page):
    _, source = read(tmp_path, {"1.xml": titled("Tides"), "2.xml": page}, "harvest")
    assert [notice.rule for notice in source.notices] == ["unreadable-record"]


def test_pages_saved_without_a_suffix(tmp_path):
    records, _ = read(tmp_path, {"page1": response(titled("Tides")), "log": "fetched"}, "harvest")
    assert titles(records) == ["Tides"]


def test_an_unfollowed_resumption_token_is_noted(tmp_path):
    pages = {
        "1.xml": response(titled("A"), token="<resumptionToken>b</resumptionToken>"),
        "2.xml": response(titled("B"), token="<resumptionToken>c</resumptionToken>", request='resumptionToken="b"'),
        "3.xml": response(titled("C"), token="<resumptionToken/>", request='resumptionToken="c"'),
    }
    assert read(tmp_path, pages, "whole")[1].notices == []
    del pages["2.xml"]
    for _, source in (read(tmp_path, pages, "gap"), read(tmp_path, pages["1.xml"])):
        assert [(notice.rule, notice.value) for notice in source.notices] == [("partial-harvest", "b")]


def test_records_in_another_schema_are_reported(tmp_path):
    records, source = read(tmp_path, response(titled("Tides"), MODS))
    assert [(notice.rule, notice.value, notice.line) for notice in source.notices] == [
        ("unreadable-record", "oai:example.org:2", 6)
    ]
    assert len(records) == 1


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (response(MODS), {}, "<mods> of http://www.loc.gov/mods/v3"),
        (MODS, {}, "no Dublin Core records"),
        ("<html><head><title>502</title></head><body>Bad gateway</body></html>", {}, "not an XML document"),
        (envelope('<error code="badArgument">No such set</error>'), {}, "badArgument"),
        (response(XOAI), {"format": "dim"}, "is xoai, not dim"),
        (titled("Tides"), {"format": "dspace-json"}, "not JSON"),
    ],
)
def test_xml_without_our_records_is_refused(tmp_path, content, options, cause):
    with pytest.raises(DublintError, match=cause):
        read(tmp_path, content, **options)


@pytest.mark.parametrize("content", [response(None), envelope('<error code="noRecordsMatch"/>')])
def test_a_response_may_rightly_have_no_records(tmp_path, content):
    records, source = read(tmp_path, content)
    assert (records, source.notices) == ([], [])


def test_real_files_have_the_expected_number_of_records(corpus):
    with (corpus / "expected.tsv").open(encoding="utf-8") as lines:
        expected = {
            row["file"]: int(row["records"]) for row in csv.DictReader(lines, delimiter="\t") if row["kind"] == "xml"
        }
    assert {file: len(list(source_at(corpus / file))) for file in expected} == expected


def test_two_exports_of_one_collection_agree(corpus):
    def outline(suffix):
        records = open_source(corpus / "contentdm" / f"uiuc-pair-export.{suffix}", PROFILE)
        return {
            one.id: (one.parent, one.texts("dc.title"), one.texts("dc.subject"), one.texts("dc.rights"))
            for one in records
        }

    assert outline("xml") == outline("tsv")
    assert sorted(parent is not None for parent, *_ in outline("xml").values()) == [False] * 5 + [True] * 4
