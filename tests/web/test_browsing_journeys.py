"""The catalog and the dashboard in a real browser, by keyboard alone."""

from playwright.sync_api import expect

from dublint.reports.titles import rule_title
from tests.web.browsing_samples import NOTEBOOK, PDF, THESIS, fill, put, record
from tests.web.keyboard import assert_fits_a_phone, choose, download, go, search


def test_a_reader_needs_neither_mouse_nor_scripts(browser, serve):
    server = serve(public_url="http://archive.example.edu")
    fill(server.site.catalog)
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(f"{server.url}/catalog")
        search(page, "gate")
        go(page, "Ditch survey", "link")
        expect(page.get_by_text("Water reached the second gate.").first).to_be_visible()
        go(page, "Previous", "link")
        expect(page.get_by_role("img", name="Picture of page 1")).to_have_js_property("naturalWidth", 600)
        page.goto(f"{server.url}/catalog?q=mills")
        go(page, "Thesis", "link")
        expect(page.get_by_role("heading", level=1)).to_have_text("1 result for “mills”")
        go(page, "Lending in mill towns", "link")
        assert page.url.endswith(THESIS)
        assert download(page, "loan study.pdf").read_bytes() == PDF


def test_staff_go_from_the_dashboard_to_an_export_and_a_withdrawal(page, server, assert_accessible):
    def arrive(address):
        assert address in page.url
        assert_accessible(page)
        assert_fits_a_phone(page)

    fill(server.site.catalog)
    page.goto(f"{server.url}/quality")
    arrive("quality")
    go(page, "Quay letters", "link")
    arrive("name=letters")
    go(page, rule_title(server.site.catalog.get(3).findings[0].rule), "link")
    arrive("problem=")
    go(page, "Export 5 records", "link")
    choose(page, "Format", "Simple")
    go(page, "Make the file")
    expect(page.get_by_role("heading", name="Your file is ready")).to_be_visible()
    arrive("export")
    assert download(page, "Download records.xml").read_text(encoding="utf-8").count("<dc:title") == 5

    page.goto(f"{server.url}/catalog/items/3")
    go(page, "Withdraw", "link")
    arrive("withdraw")
    go(page, "Withdraw the item")
    arrive("items/3")
    page.goto(f"{server.url}/records/withdrawn")
    arrive("withdrawn")
    go(page, "Letter 00", "link")
    go(page, "Restore")
    expect(page.get_by_role("link", name="Edit")).to_be_visible()


def test_the_other_pages_are_accessible_and_fit_a_phone(page, server, assert_accessible):
    def visit(*paths):
        for path in paths:
            page.goto(server.url + path)
            assert_accessible(page)
            assert_fits_a_phone(page)

    catalog = server.site.catalog
    visit("/catalog", "/quality", "/catalog/browse/title")
    fill(catalog)
    catalog.update(1, catalog.get(1).original.with_fields(record(dc_type="Essay").fields), expected_version=1)
    long = "w" * 200
    put(catalog, "odd", [record("1", dc_title=long, dc_creator=long, dc_description_x=long)], profile="snhu")
    visit("/catalog", "/catalog?q=", "/catalog?q=none&type=Text", "/catalog/browse/author?start=L")
    visit(THESIS, f"{THESIS}/history", NOTEBOOK, f"{NOTEBOOK}/pages/2", "/catalog/items/28/full")
