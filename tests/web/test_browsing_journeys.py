"""The catalog and the dashboard in a real browser, by keyboard alone."""

import re

from playwright.sync_api import expect

from tests.web.browsing_samples import NOTEBOOK, PDF, THESIS, fill, put, record
from tests.web.keyboard import choose, fits_a_phone, press, reach


def search(page, words):
    reach(page, page.get_by_role("searchbox"))
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(f"{words}\n")
    page.wait_for_url(re.compile(f"q={words}"))


def test_a_reader_needs_neither_mouse_nor_scripts(browser, serve):
    server = serve(public_url="http://archive.example.edu")
    fill(server.site.catalog)
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(f"{server.url}/catalog")
        search(page, "gate")
        press(page, "Ditch survey", "link")
        expect(page.get_by_text("Water reached the second gate.").first).to_be_visible()
        press(page, "Previous", "link")
        expect(page.get_by_role("img", name="Picture of page 1")).to_have_js_property("naturalWidth", 600)
        page.goto(f"{server.url}/catalog?q=mills")
        press(page, "Thesis", "link")
        expect(page.get_by_role("heading", level=1)).to_have_text("1 result for “mills”")
        press(page, "Lending in mill towns", "link")
        page.wait_for_url(f"**{THESIS}")
        with page.expect_download() as download:
            press(page, "loan study.pdf", "link")
        assert download.value.path().read_bytes() == PDF


def test_staff_go_from_the_dashboard_to_an_export_and_a_withdrawal(page, server, assert_accessible):
    def arrive(address):
        page.wait_for_url(re.compile(address))
        assert_accessible(page)
        assert fits_a_phone(page)

    fill(server.site.catalog)
    page.goto(f"{server.url}/quality")
    arrive("quality")
    press(page, "Quay letters", "link")
    arrive("name=letters")
    press(page, server.site.catalog.get(3).findings[0].rule, "link")
    arrive("problem=")
    press(page, "Export 5 records", "link")
    page.wait_for_url(re.compile("export"))
    choose(page, "Format", "Simple")
    press(page, "Make the file")
    expect(page.get_by_role("heading", name="Your file is ready")).to_be_visible()
    arrive("export")
    with page.expect_download() as download:
        press(page, "Download records.xml", "link")
    assert download.value.path().read_text(encoding="utf-8").count("<dc:title") == 5

    page.goto(f"{server.url}/catalog/items/3")
    press(page, "Withdraw", "link")
    arrive("withdraw")
    press(page, "Withdraw the item")
    arrive("items/3$")
    page.goto(f"{server.url}/records/withdrawn")
    arrive("withdrawn")
    press(page, "Letter 00", "link")
    page.wait_for_url(re.compile("items/3$"))
    press(page, "Restore")
    expect(page.get_by_role("link", name="Edit")).to_be_visible()


def test_the_other_pages_are_accessible_and_fit_a_phone(page, server, assert_accessible):
    def visit(*paths):
        for path in paths:
            page.goto(server.url + path)
            assert_accessible(page)
            assert fits_a_phone(page), path

    catalog = server.site.catalog
    visit("/catalog", "/quality", "/catalog/browse/title")
    fill(catalog)
    catalog.update(1, catalog.get(1).original.with_fields(record(dc_type="Essay").fields), expected_version=1)
    long = "w" * 200
    put(catalog, "odd", [record("1", dc_title=long, dc_creator=long, dc_description_x=long)], profile="snhu")
    visit("/catalog", "/catalog?q=", "/catalog?q=none&type=Text", "/catalog/browse/author?start=L")
    visit(THESIS, f"{THESIS}/history", NOTEBOOK, f"{NOTEBOOK}/pages/2", "/catalog/items/28/full")
