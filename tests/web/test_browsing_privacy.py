"""What a stranger gets from a shared server, by following every link and by asking for what no link leads to."""

from urllib.parse import urldefrag

import pytest

from dublint.catalog import Submission
from tests.web.browsing_samples import NOTEBOOK, PASSWORD, THESIS, fill, html, put, record, texts, titles, upload

MARKUP = "\"'><img src=x class=injected><script>alert(1)</script>"


@pytest.fixture
def shared_site(serve):
    server = serve(public_url="http://archive.example.edu")
    server.site.accounts.set_password("ana", PASSWORD)
    return server


def crawl(client, *starts):
    """Each page that links lead to. Of the searches, which combine without end, only those with one condition."""
    waiting, seen = [*starts], set(starts)
    while waiting:
        response = client.get(waiting.pop())
        yield response
        if response.headers.get("content-type", "").startswith("text/html"):
            for path in {urldefrag(one).url for one in html(response).xpath("//main//@href | //main//@src")} - seen:
                if path.startswith(("/catalog", "/quality", "/records")) and not (path.count("&") and "q=" in path):
                    seen.add(path)
                    waiting.append(path)


def test_a_stranger_finds_nothing_that_is_for_staff(shared_site, tmp_path):
    catalog, client = shared_site.site.catalog, shared_site.client
    fill(catalog)
    for number in range(5, 28):
        catalog.withdraw(number, "A donor's complaint", "marsden")
    first = catalog.get(1).original
    catalog.update(1, first.with_fields(record(dc_description="Lives at Elm Row").fields), expected_version=1)
    catalog.update(1, first, expected_version=2, by="quillon")
    catalog.withdraw(1, "A donor's complaint", "marsden")
    catalog.restore(1, "marsden")
    sheet = tmp_path / "gifts.csv"
    sheet.write_text("dc.title,dc.description\nTides,Submitted by Pat Vesey (pv@example.org) on 2011-01-01T10:00:00Z\n")
    catalog.add(sheet)
    finding = catalog.get(3).findings[0]
    secrets = ["quillon", "marsden", "Vesey", "consent.txt", "Signed at home", "Elm Row", "complaint", finding.rule]
    secrets += ["Letter 07", "ane, No. 7", str(tmp_path)]
    unlinked = [f"/catalog/items/10{end}" for end in ("", "/full", "/history", "/record/qdc", "/pages/1")]

    responses = list(crawl(client, "/catalog", *unlinked, f"{THESIS}/files/0/consent.txt"))
    assert {f"{THESIS}/history", f"{THESIS}/record/dim", f"{NOTEBOOK}/pages/3"} <= {one.url.path for one in responses}
    assert {one.status_code for one in responses} == {200, 404, 410}
    assert [(one.url.path, word) for one in responses for word in secrets if word in one.text] == []
    assert not any("set-cookie" in one.headers or "<script" in one.text for one in responses)
    assert [word for word in ("quillon", "Vesey", "Elm") if titles(client.get("/catalog", params={"q": word}))] == []

    client.sign_in("ana", PASSWORD)
    for_staff = " ".join(one.text for one in crawl(client, "/catalog", *unlinked))
    assert [word for word in secrets if word not in for_staff] == [str(tmp_path)]


def test_a_stranger_cannot_search_by_findings(shared_site):
    for query in ("severity=error", "q=&rule=date-format", "problem=date-format+error"):
        assert shared_site.client.get(f"/catalog?{query}").status_code == 401


def test_every_address_of_a_withdrawn_item_is_a_tombstone(shared_site):
    fill(shared_site.site.catalog)
    preview = f"{NOTEBOOK}/previews/1/p1.tif"
    assert shared_site.client.get(preview).status_code == 200
    shared_site.site.catalog.withdraw(2)
    for path in (NOTEBOOK, "/handle/99999/2", preview, f"{NOTEBOOK}/files/2/p2.png", f"{NOTEBOOK}/pages/1"):
        response = shared_site.client.get(path)
        assert (response.status_code, texts(response, "//h1")) == (410, ["This has been withdrawn"])
        assert "Ditch" not in response.text


def test_markup_stays_text_on_every_page(server):
    catalog, name = server.site.catalog, "<img src=x class=injected>#?%.html"
    catalog.configure(name=MARKUP)
    catalog.set_source("gifts", kind="collection", title=MARKUP)
    fields = dict.fromkeys(["dc_title", "dc_creator", "dc_subject", "dc_type", "dc_description"], MARKUP)
    marked = record(files=[name], dc_relation=f"https://example.org/{MARKUP}", **fields)
    catalog.deposit([Submission(marked, [record(**fields)], [upload(name, MARKUP.encode())])], "gifts", MARKUP)
    odd = record(MARKUP, dc_identifier_uri="javascript:alert(1)", dc_date=MARKUP, **{MARKUP: MARKUP})
    put(catalog, MARKUP, [odd], kind="harvest", location=MARKUP)
    catalog.withdraw(2, MARKUP, MARKUP)
    catalog.restore(2)

    responses = list(crawl(server.client, "/catalog", "/quality", f"/catalog?q={MARKUP}"))
    assert {one.status_code for one in responses} == {200}
    pages = [html(one) for one in responses if one.headers["content-type"].startswith("text/html")]
    active = "//*[@class='injected'] | //script[not(@src)] | //a[starts-with(@href, 'javascript')]"
    assert [found for page in pages for found in page.xpath(active)] == []
    assert texts(server.client.get(THESIS), "//h1 | //meta[@name='citation_title']/@content") == [MARKUP, MARKUP]
    (file,) = (one for one in responses if "/files/" in one.url.path)
    assert (file.text, file.headers["content-type"]) == (MARKUP, "application/octet-stream")
