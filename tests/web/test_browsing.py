"""The catalog's pages, through a real server."""

import io
import json
import zipfile

import pytest
from lxml import etree
from PIL import Image

from dublint.api.browsing import ExportOptions, Exports
from dublint.api.workspace import Jobs
from dublint.catalog import Submission
from dublint.web.browsing.fields import with_links
from tests.web.browsing_samples import (
    NOTEBOOK,
    PDF,
    THESIS,
    fill,
    html,
    link,
    picture,
    put,
    record,
    texts,
    titles,
    upload,
)


@pytest.fixture
def get(server):
    fill(server.site.catalog)
    return lambda path, **params: server.client.get(path, params=params or None, follow_redirects=True)


def described(response):
    rows = html(response).xpath("//dl[@class='described']/div")
    return {row[0].text_content(): [value.text_content() for value in row[1:]] for row in rows}


def tags(response, prefix):
    metas = html(response).xpath("//meta[starts-with(@name, $prefix)]", prefix=prefix)
    return [(one.get("name").removeprefix(prefix), one.get("content")) for one in metas]


def test_an_empty_catalog_has_every_page(server):
    assert "nothing in the catalog yet" in server.client.get("/catalog").text
    assert texts(server.client.get("/catalog?q=tides"), "//h1") == ["No results for “tides”"]
    assert "This list is empty" in server.client.get("/catalog/browse/author").text


def test_the_front_page_leads_to_collections_and_lists(get):
    front = get("/catalog")
    assert titles(get(link(front, "Valley Papers"))) == ["Ditch survey", "Lending in mill towns"]
    assert "Program" not in texts(front, "//nav[@aria-label='Browse']/a")
    assert texts(get(link(front, "Advisor")), "//main//li//bdi") == ["Reyes, Ben"]


def test_a_hit_shows_its_words_and_leads_to_its_page(get):
    results = get("/catalog", q="gate")
    assert texts(results, "//mark") == ["gate"]
    assert link(results, "Ditch survey") == f"{NOTEBOOK}/pages/2"
    assert link(get("/catalog", q="borrowers"), "Lending") == THESIS


def test_paging_keeps_the_order_and_the_filters(get):
    first = get("/catalog", type="Letter", sort="oldest")
    assert titles(first) + titles(get(link(first, "Next"))) == [f"Letter {n:02}" for n in range(25)]
    assert titles(get("/catalog", type="Letter", sort="oldest", page="9" * 5000))[-1] == "Letter 24"
    assert titles(get("/catalog", q="borrowers", page="-1", sort="sideways", colour="red")) == ["Lending in mill towns"]


def test_a_facet_narrows_and_its_second_value_widens(get):
    mills = get("/catalog", q="", subject="Mills")
    theses = get(link(mills, "Thesis 1"))
    assert titles(theses) == ["Lending in mill towns"]
    assert len(titles(get(link(theses, "Letter 5")))) == 6
    assert len(titles(get(link(theses, "Remove Type: Thesis")))) == 6
    assert len(texts(get(link(get("/catalog?q="), "More of Author")), "//h3[.='Author']/following::ul[1]/li")) == 60


def test_browse_lists_have_an_index_and_pages(get):
    first = get("/catalog/browse/author")
    names = [*texts(first, "//main//li//bdi"), *texts(get(link(first, "Next")), "//main//li//bdi")]
    assert len(set(names)) == len(names) == 77
    from_o = get(html(first).xpath("//nav[@aria-label='Index']/a[.='O']/@href")[0])
    assert texts(from_o, "//main//li//bdi")[0] == "Okoro, Tom"
    assert titles(get(link(from_o, "Okoro"))) == ["Lending in mill towns"]
    assert link(get("/catalog/browse/title"), "Ditch survey") == NOTEBOOK


def test_the_summary_has_labels_languages_links_and_a_citation(get, server):
    page = get(THESIS)
    assert described(page) == {
        "Abstract": ["A study of borrowers.", "Eine Studie über Kredite."],
        "Author": ["Lind, Ada K.", "Okoro, Tom"],
        "Advisor": ["Reyes, Ben"],
        "Date issued": ["2009-05-01"],
        "Subject": ["Banks & loans", "Mills"],
        "Type": ["Thesis"],
        "Publisher": ["Harbour College"],
        "Language": ["English"],
    }
    assert texts(page, "//main//@lang") == ["en-US", "de"]
    for words in ("Banks & loans", "Reyes", "2009-05-01", "Harbour College"):
        assert titles(get(link(page, words))) == ["Lending in mill towns"]
    assert texts(page, "//p[contains(@class, 'citation')]") == [
        f"Lind, A. K., & Okoro, T. (2009). Lending in mill towns. Harbour College. {server.url}/handle/99999/1"
    ]


def test_the_profile_gives_the_display_labels_and_the_full_record_the_names(server):
    server.site.catalog.configure(profile="snhu")
    put(server.site.catalog, "items", [record("1", dc_title="Tides", dc_description_abstract="Short.", local_x9="Box")])
    assert described(server.client.get(THESIS)) == {"abstract/description": ["Short."]}
    names = texts(server.client.get(f"{THESIS}/full"), "//tbody//code")
    assert names == ["dc.title", "dc.description.abstract", "local.x9"]


@pytest.mark.parametrize(
    ("text", "addresses"),
    [
        ("See https://example.org/a.", ["https://example.org/a"]),
        ("(at http://example.org/a_(b)), or HTTPS://example.org", ["http://example.org/a_(b)", "HTTPS://example.org"]),
        ("javascript:alert(1) data:text/html,x ftp://example.org //example.org http://", []),
    ],
)
def test_only_web_addresses_are_links(text, addresses):
    pieces = list(with_links(text))
    assert "".join(piece for piece, _ in pieces) == text
    assert [address for _, address in pieces if address] == addresses


def test_a_thesis_has_the_tags_that_scholar_asks_for(get, server):
    server.site.catalog.configure(base_url="https://archive.example.edu")
    page, address = get(THESIS), f"https://archive.example.edu{THESIS}"
    assert tags(page, "citation_") == [
        ("title", "Lending in mill towns"),
        ("author", "Lind, Ada K."),
        ("author", "Okoro, Tom"),
        ("publication_date", "2009/5/1"),
        ("dissertation_institution", "Harbour College"),
        ("publisher", "Harbour College"),
        ("language", "en"),
        ("keywords", "Banks & loans; Mills"),
        ("abstract_html_url", address),
        ("pdf_url", f"{address}/files/0/loan%20study.pdf"),
    ]
    assert {("title", "Lending in mill towns"), ("creator", "Okoro, Tom")} <= set(tags(page, "DC."))
    assert ("issued", "2009-05-01") in tags(page, "DCTERMS.")
    assert texts(get(f"{THESIS}/full"), "//link[@rel='canonical']/@href") == [address]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (
            {"dc_type": "Technical Report", "dc_publisher": "Quay Lab", "dc_relation_ispartofseries": "TR-7"},
            {"technical_report_institution": "Quay Lab", "technical_report_number": "TR-7", "publisher": "Quay Lab"},
        ),
        (
            {"dc_type": "Article", "dc_source_journal": "Ebb", "dc_source_volume": "4", "dc_identifier": "10.1234/x"},
            {"journal_title": "Ebb", "volume": "4", "doi": "10.1234/x"},
        ),
        ({"thesis_degree_grantor": "Quay University"}, {"dissertation_institution": "Quay University"}),
        ({"dc_date": ["2016-03-31T10:30:21Z", "2014-08"]}, {"publication_date": "2014"}),
        ({"dc_creator": "[Unknown]", "dc_date_accessioned": "2016-03-31", "dc_type": "Photosynthesis chart"}, {}),
    ],
)
def test_scholar_tags_follow_the_kind_of_work(server, fields, expected):
    put(server.site.catalog, "items", [record("1", dc_title="Tides", **fields)])
    found = dict(tags(server.client.get(THESIS), "citation_"))
    assert found == {"title": "Tides", "abstract_html_url": server.url + THESIS, **expected}


def test_files_and_records_can_be_downloaded(get, server):
    address = link(get(THESIS), "loan study.pdf")
    assert get(address).content == PDF
    assert server.client.head(address).headers["content-type"] == "application/pdf"
    simple = etree.fromstring(get(link(get(f"{THESIS}/full"), "Dublin Core XML")).content)
    assert [one.text for one in simple.iter("{*}creator")] == ["Lind, Ada K.", "Okoro, Tom"]
    assert get(f"{THESIS}/record/json-ld").json()["@graph"][0]["@id"] == "http://hdl.handle.net/99999/1"
    assert get(f"{THESIS}/record/ris").text.startswith("TY  - THES\r\nTI  - Lending in mill towns\r\nAU  - Lind, Ada")


def test_a_compound_object_is_read_page_by_page(get):
    first = get(link(get(NOTEBOOK), "p.001"))
    shown = Image.open(io.BytesIO(get(texts(first, "//a[@class='picture']/img/@src")[0]).content))
    assert (shown.format, shown.size) == ("JPEG", (600, 800))
    second = get(link(first, "Next"))
    assert texts(second, "//p[@class='transcript']") == ["Water reached the second gate."]
    assert texts(get(f"{NOTEBOOK}/pages", page=7), "//p[@class='transcript']") == ["Rain at the caño."]


@pytest.mark.parametrize(
    ("mode", "colour", "grey"), [("I;16", 32768, 128), ("1", 1, 255), ("RGBA", 0, 255), ("CMYK", 0, 255)]
)
def test_any_kind_of_scan_has_a_preview(server, mode, colour, grey):
    scan = upload("scan.tif", picture("TIFF", mode, colour=colour))
    server.site.catalog.deposit([Submission(record(files=["scan.tif"], dc_title="Map"), (), [scan])])
    shown = Image.open(io.BytesIO(server.client.get(f"{THESIS}/previews/0/scan.tif").content))
    assert (shown.size, shown.getpixel((9, 9))) == ((240, 320), (grey, grey, grey))


def test_a_damaged_picture_has_a_stand_in(server):
    scan = upload("scan.png", picture("PNG")[:200])
    server.site.catalog.deposit([Submission(record(files=["scan.png"], dc_title="Map"), (), [scan])])
    assert "No preview" in server.client.get(f"{THESIS}/previews/0/scan.png", follow_redirects=True).text


def test_handles_resolve_and_wrong_addresses_do_not(get, server):
    put(server.site.catalog, "old", [record("a", dc_title="Tides", dc_identifier_uri="http://hdl.handle.net/77/5")])
    assert [get(f"/handle/{handle}").url.path for handle in ("99999/2", "77/5")] == [NOTEBOOK, "/catalog/items/28"]
    wrong = ["0", "99", "x", "9" * 5000, "1/pages/1", "2/pages/0", "1/files/0/none", "2/files/0/p1.tif", "1/record/x"]
    paths = [*(f"/catalog/items/{end}" for end in wrong), "/handle/99999/9", "/handle/x", "/catalog/browse/rule"]
    assert {get(path).status_code for path in paths} == {404}


def test_staff_see_what_each_version_changed(get, server):
    entry = server.site.catalog.get(2)
    pages = [*entry.original_pages]
    pages[1] = pages[1].with_fields(record(dc_description="Water reached the third gate.").fields)
    server.site.catalog.update(2, entry.original.with_fields({"dc.type": []}), pages, expected_version=1, by="ana")
    history = get(f"{NOTEBOOK}/history")
    assert texts(history, "//tbody//th") == ["Type", "Page 2, Description"]
    assert (texts(history, "//del"), texts(history, "//ins")) == (["Text", "second"], ["third"])


def test_staff_see_the_original_beside_the_mapped_record(server, tmp_path):
    mapping = tmp_path / "mapping.yaml"
    mapping.write_text("dublint-mapping: 1\nsteps:\n  - {translate: dc.type, terms: {Photo: Image}}\n")
    put(server.site.catalog, "items", [record("1", dc_title="Tides", dc_type="Photo")], mapping=mapping)
    assert texts(server.client.get(f"{THESIS}/full"), "//tr[@class='differs']/td[1]") == ["Photo", "Image"]


def test_staff_search_by_problem_and_see_the_findings(get, server):
    finding = server.site.catalog.get(3).findings[0]
    results = get("/catalog", rule=finding.rule, severity=finding.severity, sort="title")
    assert titles(results) == [f"Letter {n:02}" for n in range(5)]
    assert finding.message in texts(results, "//ul[contains(@class, 'problems')]")[0]
    assert finding.message in texts(get("/catalog/items/3/full"), "//*[@id='findings']")[0]


def test_staff_withdraw_and_restore(get, server):
    server.client.post("/records/1/withdraw", data={"reason": "Asked for"})
    assert (get(THESIS).status_code, titles(get("/catalog", q="borrowers"))) == (410, [])
    listed = get(link(get("/catalog"), "1 withdrawn item"))
    assert "Asked for" in get(link(listed, "Lending in mill towns")).text
    server.client.post("/records/1/restore")
    assert (get(THESIS).status_code, titles(get("/catalog", q="borrowers"))) == (200, ["Lending in mill towns"])


def test_staff_export_what_a_search_found(get, server):
    address = link(get("/catalog", q="", subject="Mills"), "Export 6 records")
    for form, is_private in [({"format": "jsonl"}, False), ({"format": "jsonl", "private": "on"}, True)]:
        lines = get(link(server.client.post(address, data=form), "Download records.jsonl")).text
        found = [json.loads(line)["fields"]["dc.title"][0]["value"] for line in lines.splitlines()]
        assert found == ["Lending in mill towns", *(f"Letter {n}" for n in range(20, 25))]
        assert ("quillon" in lines) == is_private


def test_an_export_carries_files_and_reports_its_losses(get, server):
    package = get(link(server.client.post("/records/export?q=borrowers", data={"format": "saf"}), "Download records"))
    with zipfile.ZipFile(io.BytesIO(package.content)) as opened:
        names = {name.rpartition("/")[2] for name in opened.namelist()}
    assert names & {"loan study.pdf", "consent.txt"} == {"loan study.pdf"}
    made = server.client.post("/records/export?q=borrowers", data={"format": "oai-dc"})
    assert "Reyes, Ben" in get(link(made, "loss report")).text
    refused = server.client.post("/records/export?q=nowhere", data={"format": "csv"})
    assert (refused.status_code, "nothing to export" in refused.text) == (400, True)


@pytest.mark.parametrize("prefix", ["", "10474"])
def test_a_deposit_is_not_said_to_be_at_a_handle_server_that_does_not_know_it(server, prefix):
    server.site.catalog.configure(handle_prefix=prefix)
    (entry,) = server.site.catalog.deposit([Submission(record(dc_title="Tides"))]).entries
    page = server.client.get("/catalog/items/1")
    assert texts(page, "//h2[.='Permanent link']/following-sibling::p[1]") == [f"{server.url}/handle/{entry.handle}"]
    assert "hdl.handle.net" not in texts(page, "//main")[0]


def test_the_about_container_has_a_schema_that_the_server_serves(server):
    fill(server.site.catalog)
    response = etree.fromstring(server.client.get("/oai?verb=ListRecords&metadataPrefix=dim").content)
    (structure,) = response.iterfind(".//{*}about/*")
    namespace, address = structure.get("{http://www.w3.org/2001/XMLSchema-instance}schemaLocation").split()
    schema = etree.XMLSchema(etree.fromstring(server.client.get(address).content))
    assert (structure.tag, len(structure), schema.validate(structure)) == (f"{{{namespace}}}structure", 3, True)
    structure.set("colour", "tan")
    assert not schema.validate(structure)


def test_an_export_tells_its_progress_and_stops_when_it_is_cancelled(server, tmp_path, monkeypatch):
    server.site.catalog.deposit([Submission(record(dc_title=f"Letter {n}")) for n in range(500)])
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(temporary))
    shares = []

    def work(job):
        report = job.report

        def cancel_at_first_report(stage, share=None):
            shares.append(share)
            job.is_cancelled = True
            report(stage, share)

        job.report = cancel_at_first_report
        return server.site.part(Exports).make("", {}, ExportOptions(format="jsonl"), job)

    job = server.site.part(Jobs).start("Export", work)
    job.wait()
    assert (job.state, shares) == ("cancelled", [0.4])
    assert not [path for path in temporary.rglob("*") if path.is_file()]


def test_only_the_last_ten_exports_are_kept(get, server):
    links = [
        link(server.client.post("/records/export?q=", data={"format": "csv"}), "Download records") for _ in range(11)
    ]
    assert [get(one).status_code for one in links] == [404, *[200] * 10]
