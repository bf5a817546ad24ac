"""The quality dashboard, through a real server."""

from dublint.api.quality import SAMPLE_SIZE
from dublint.remote.oai.checkpoints import Checkpoint, Checkpoints, ListPass
from tests.web.browsing_samples import fill, html, link, put, record, texts, titles

PROFILE = """
dublint: 1
title: Quay rules
fields:
  dc.title: {obligation: required}
  dc.rights: {obligation: recommended}
  dc.date.issued: {rules: {date-format: error}}
  dc.date.created: {rules: {date-format: warning}}
"""


def test_an_empty_catalog_and_an_unknown_source(server):
    assert "no records to measure" in server.client.get("/quality").text
    assert server.client.get("/quality/source?name=none").status_code == 404
    server.site.catalog.set_source("new", kind="harvest", location="https://example.org/oai")
    assert "not harvested yet" in server.client.get("/quality").text
    assert "has no records" in server.client.get("/quality/source?name=new").text


def test_each_source_has_a_chart_and_each_count_leads_to_its_records(server, tmp_path):
    fill(server.site.catalog)
    (tmp_path / "quay.yaml").write_text(PROFILE)
    records = [
        record("a", dc_title="Clean", dc_rights="Free"),
        record("b", dc_title="Warned", dc_rights="Free", dc_date_created="March 2010"),
        record("c", dc_title="Failed", dc_rights="Free", dc_date_issued="March 2010"),
        record("d", dc_rights="Free", dc_date_created="March 2010"),
    ]
    put(server.site.catalog, "a/b & c", records, profile=tmp_path / "quay.yaml")
    overview = server.client.get("/quality")
    assert len(html(overview).xpath("//li[@class='card']/ul[contains(@class, 'aspects')]")) == 3

    source = server.client.get(link(overview, "a/b & c"))
    assert texts(source, "//ul[contains(@class, 'key')]/li") == [
        "No errors or warnings: 1",
        "Warnings only: 1",
        "Errors: 2",
    ]
    assert "2 of 4 records pass: 2 errors" in texts(source, "//p[@class='verdict']")[0]
    assert titles(server.client.get(link(source, "Errors: 2"))) == ["Untitled", "Failed"]
    rows = html(overview).xpath("//ul[contains(@class, 'bars')]/li[.//a]")
    assert len(rows) >= 6
    for row in rows:
        found = titles(server.client.get(row.xpath(".//a/@href")[0]))
        assert len(found) == int(row[-1].text.split()[0])


def test_completeness_of_a_large_source_is_taken_from_end_to_end(server):
    records = [
        record(str(n), dc_title=f"Letter {n}", **({"dc_type": "Text"} if n >= SAMPLE_SIZE else {}))
        for n in range(2 * SAMPLE_SIZE)
    ]
    put(server.site.catalog, "letters", records)
    page = server.client.get("/quality/source?name=letters")
    assert "Type dc.type 50%" in texts(page, "//h2[.='Completeness']/following::ul[1]/li")
    assert f"estimated from {SAMPLE_SIZE} records" in page.text


def test_a_poor_source_is_not_flattered_and_its_figures_follow_its_records(server):
    def figures():
        page = server.client.get("/quality/source?name=letters")
        assert texts(server.client.get("/quality"), "//p[@class='share']")[:4] == texts(page, "//p[@class='share']")
        return texts(page, "//p[@class='share']"), texts(page, "//ol[@class='next-steps']/li/b")

    put(server.site.catalog, "letters", [record(str(n), dc_title=f"Letter {n}") for n in range(12)])
    shares, steps = figures()
    assert shares == ["17%", "–", "–", "0%"]
    assert "Add a rights statement or licence to 12 records." in steps
    put(server.site.catalog, "letters", [record(str(n), dc_title=f"Letter {n}", dc_type="Text") for n in range(12)])
    assert figures()[0][0] == "33%"
    assert ".aspects" in server.client.get("/quality/headline.css").text


def test_each_harvest_tells_how_far_it_has_come(server):
    url = "https://example.org/oai"
    sets = {
        "maps": Checkpoint(reached="2020-01-02T03:04:05Z"),
        "films": Checkpoint(reached="2020-01-02T03:04:05Z", missing=["oai:example.org:4"]),
        "songs": Checkpoint(unfinished=ListPass(1, "oai_dc", count=200, size=1500)),
    }
    server.site.catalog.set_source("member", kind="harvest", location=url)
    with server.site.catalog.batch("member") as batch:
        batch.save_state(Checkpoints(url, 1, sets).to_json())
    assert texts(server.client.get("/quality/source?name=member"), "//ul[contains(@class, 'harvests')]/li") == [
        "unfinished Set songs. At record 200 of 1,500. If it has stopped, the next harvest carries on from there.",
        "complete Set maps. Has every change up to 2020-01-02 03:04 UTC.",
        "incomplete Set films. Has every change up to 2020-01-02 03:04 UTC. 1 listed record could not be fetched.",
    ]
