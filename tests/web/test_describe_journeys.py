"""The form in a real browser, by keyboard alone."""

import json
import struct
import time
import zipfile
import zlib

import pytest
from playwright.sync_api import expect

from dublint.catalog import Submission
from dublint.model import Record, Value
from tests.web.keyboard import assert_fits_a_phone, choose, download, fill, go, press, reach, search, settle, upload

PASTED = (
    "This study follows a small loan fund through its ﬁrst\n"
    "ten years in two mill towns and asks what became of\n"
    "the borrowers. (Author abstract)"
)


def png(shade):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    head = chunk(b"IHDR", struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(bytes([0, shade]))) + chunk(b"IEND", b"")


def box(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def begin(page, server, profile):
    page.goto(server.url + server.client.post("/describe", data={"start": f"profile:{profile}"}).headers["location"])


def press_from_afar(page, name):
    """Without tabbing through the fields on the way."""
    page.get_by_role("button", name=name).focus()
    go(page, name)


def test_describe_approve_and_find_a_thesis(page, server, assert_accessible):
    page.goto(f"{server.url}/describe")
    choose(page, "Guidelines", "SNHU Academic")
    expect(page.get_by_label("Faculty Senate documents")).to_be_visible()
    assert_accessible(page)
    go(page, "Start describing")
    expect(page.get_by_text("Title is missing")).to_be_hidden()
    fill(page, "Title", "Lending in mill\ntowns: a study")
    press(page, "Change to “Lending in mill towns : a study”")
    expect(box(page, "Title")).to_be_focused()
    fill(page, "Author: Last name", "Lind")
    fill(page, "Author: First name", "Ada K.")
    expect(page.get_by_role("combobox", name="Degree")).to_have_count(0)
    choose(page, "Type", "Thesis")
    fill(page, "Date issued", "2009")
    fill(page, "Abstract", PASTED)
    expect(page.get_by_text("This looks pasted from a PDF")).to_be_visible()
    assert_accessible(page)
    assert_fits_a_phone(page)
    press(page, "Clean up the pasted text")
    choose(page, "Degree", "Master of Science")
    fill(page, "Program", "Finance")
    fill(page, "Advisor: Last name", "Okoro")
    fill(page, "Advisor: First name", "Ben")
    fill(page, "Rights holder: Last name", "Lind")
    fill(page, "Rights holder: First name", "Ada K.")
    upload(page, "Add files", {"thesis.pdf": b"%PDF-1.4\n%%EOF\n"})
    go(page, "Review and submit")
    expect(page.get_by_text("there are no findings")).to_be_visible()
    fill(page, "Your name", "Ana")
    go(page, "Submit for approval")
    go(page, "Lending in mill towns", "link")
    fill(page, "Your name", "Ben")
    assert_accessible(page)
    assert_fits_a_phone(page)
    go(page, "Approve and deposit")
    expect(page.get_by_role("heading", name="It is in the catalog")).to_be_visible()
    assert_accessible(page)

    record = server.site.catalog.get(1).original
    assert record.texts("dc.description.abstract") == [PASTED.replace("\n", " ").replace("ﬁ", "fi")]
    assert record.texts("dc.subject.lcsh") == ["Southern New Hampshire University -- Theses (Finance)"]
    assert record.texts("dc.format.extent") == ["15 bytes"]
    assert record.texts("dc.format.mediatype") == ["application/pdf"]
    assert record.first("dc.description.bibliographiccitation").startswith("Lind, A. K. (2009). Lending in mill")
    assert server.site.catalog.get(1).findings == ()

    go(page, "Catalog", "link")
    search(page, "borrowers")
    go(page, "Lending in mill towns", "link")
    expect(page.get_by_role("heading", level=1)).to_have_text("Lending in mill towns : a study")


def test_build_a_compound_object_and_export_it(page, server, assert_accessible, dublint, tmp_path):
    begin(page, server, "cswr")
    fill(page, "Title", "Ditch survey")
    choose(page, "Type", "Text")
    fill(page, "Description", "Three sheets of field notes.")
    fill(page, "Subject", "Irrigation")
    press(page, "Add another Subject")
    expect(box(page, "Subject 2")).to_be_focused()
    page.keyboard.type("Surveying")
    choose(page, "Language", "Spanish")
    fill(page, "Date Digital", "2021-03-04")
    fill(page, "Digitization Specifications", "Flatbed, 600 ppi")
    fill(page, "Resource Identifier", "ditch")
    fill(page, "Relation", "Part of the Valley Papers (MSS 7).")
    upload(page, "Add pages", {"s10.png": png(30), "s1.png": png(10), "s2.png": png(20)})
    press(page, "Move up page 3")
    page.keyboard.press("Enter")  # the focus has gone along with the page
    expect(page.locator("img.thumb").first).to_have_js_property("naturalWidth", 1)
    press(page, "Edit page 3")
    fill(page, "Move to position", "2")
    page.keyboard.press("Enter")
    fill(page, "Description or transcript", "Water reached the second gate.")
    assert_accessible(page)
    assert_fits_a_phone(page)
    go(page, "Export")
    expect(page.get_by_role("heading", name="CONTENTdm compound-object")).to_be_visible()
    assert_accessible(page)

    with zipfile.ZipFile(download(page, "Download (.zip)")) as package:
        package.extractall(tmp_path / "out")
    folder = tmp_path / "out" / "ditch-survey"
    assert (folder / "Scans" / "s10.png").read_bytes() == png(30)
    rows = [line.split("\t") for line in (folder / "ditch-survey.txt").read_text(encoding="utf-8").splitlines()]
    table = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    assert [(row["Title"], row["Resource Identifier"], row["Format"], row["Description"]) for row in table] == [
        ("Ditch survey", "ditch", "image/png", "Three sheets of field notes."),
        ("Ditch survey, p.001", "s10.png", "", ""),
        ("Ditch survey, p.002", "s2.png", "", "Water reached the second gate."),
        ("Ditch survey, p.003", "s1.png", "", ""),
    ]
    assert (table[0]["Subject"], table[0]["Language"]) == ("Irrigation; Surveying", "Spanish")
    report = json.loads(dublint("check", folder / "ditch-survey.txt", "-p", "cswr", "--format", "json").stdout)
    assert report["summary"] == {"records": 4, "errors": 0, "warnings": 0, "notes": 0}


def test_a_slow_answer_takes_no_keystroke_focus_or_caret(page, server):
    def type_on(route):
        page.keyboard.type("of Maine")
        for _ in "owns of Maine":
            page.keyboard.press("ArrowLeft")
        route.continue_()

    begin(page, server, "snhu")
    page.route("**/describe/drafts/*", type_on, times=1)
    fill(page, "Title", "Mill owns ")
    settle(page)
    page.keyboard.type("t")
    expect(box(page, "Title")).to_have_value("Mill towns of Maine")


@pytest.mark.parametrize("is_on_its_way", [False, True])
def test_leaving_the_form_before_it_is_saved_loses_nothing(page, server, is_on_its_way):
    begin(page, server, "dc")
    address = page.url
    page.evaluate("() => { XMLHttpRequest.prototype.send = () => document.body.classList.add('sent') }")
    fill(page, "Title", "Mill towns")
    if is_on_its_way:
        expect(page.locator("body")).to_have_class("sent")
    page.goto(f"{server.url}/robots.txt")
    # The page that sent it has gone, so only the server can say when it has come.
    deadline = time.monotonic() + 30
    while "Mill towns" not in server.client.get(address).text:
        assert time.monotonic() < deadline


def test_a_button_that_only_has_the_focus_is_not_pressed_by_the_next_save(page, server):
    begin(page, server, "dc")
    page.get_by_role("button", name="Add another Subject").focus()
    box(page, "Subject").dispatch_event("input")
    settle(page)
    expect(box(page, "Subject 2")).to_have_count(0)


def test_typing_outlasts_a_lost_connection_and_suggestions_follow(page, server, assert_accessible):
    earlier = Record({"dc.title": [Value("Tides")], "dc.subject": [Value("Boatbuilding")]})
    server.site.catalog.deposit([Submission(earlier)])
    begin(page, server, "dc")
    page.route("**/describe/drafts/*", lambda route: route.abort())
    fill(page, "Title", "Ebb")
    expect(page.get_by_role("alert")).to_contain_text("not answering")
    page.unroute("**/describe/drafts/*")
    page.get_by_role("textbox", name="Subject").press_sequentially("boa")
    page.evaluate("() => { save(); save() }")  # as when two pauses in the typing pass during one slow answer
    settle(page)
    expect(page.get_by_role("button", name="Boatbuilding")).to_be_visible()
    assert_accessible(page)
    press(page, "Boatbuilding")
    expect(page.get_by_role("alert")).to_be_empty()
    page.reload()
    expect(box(page, "Title")).to_have_value("Ebb")
    expect(box(page, "Subject")).to_have_value("Boatbuilding")


def test_a_required_field_complains_only_once_it_is_left(page, server, assert_accessible):
    begin(page, server, "snhu")
    reach(page, box(page, "Title"))
    fill(page, "Author: Last name", "Lind")
    settle(page)
    expect(page.get_by_text("Title is missing")).to_be_visible()
    expect(page.get_by_text("Date issued is missing")).to_be_hidden()
    press_from_afar(page, "Review and submit")
    expect(page.get_by_text("Its errors have to be put right")).to_be_visible()
    assert_accessible(page)
    go(page, "Back to the form", "link")
    expect(page.get_by_text("Date issued is missing")).to_be_visible()


def test_language_tags_and_the_organization_switch(page, server, assert_accessible):
    begin(page, server, "dc")
    page.get_by_label("Show a language tag").press("Space")
    fill(page, "Title", "Mareas")
    fill(page, "Title: Language tag", "es")
    fill(page, "Author: Last name", "Harbour, Quay")
    reach(page, page.get_by_role("checkbox", name="Author: Organization"))
    page.keyboard.press("Space")
    expect(box(page, "Author: Organization's name")).to_have_value("Harbour, Quay")
    expect(box(page, "Author: First name")).to_be_hidden()
    assert_accessible(page)
    assert_fits_a_phone(page)
    page.reload()
    expect(page.get_by_label("Title: Language tag")).to_have_value("es")
    expect(page.get_by_label("Title: Language tag")).to_be_visible()
    expect(page.get_by_label("Subject: Language tag")).to_be_hidden()


def test_a_browser_gives_back_untouched_values_exactly(page, server, assert_accessible):
    odd = ["Lind,Ada", "King, Martin Luther, Jr.", " Plato ", "A\r\nB", "\nC\rD", "E\tF\x00", "Okoro,  Ben"]
    names = ("dc.contributor.author", "dc.description", "dc.subject", "dc.language", "dc.identifier")
    fields = {"dc.title": [Value("Tides")], **{name: [Value(text, "en") for text in odd] for name in names}}
    before = server.site.catalog.deposit([Submission(Record(fields))]).entries[0].original
    page.goto(f"{server.url}/describe/items/1")
    fill(page, "Title", "Ebb")
    press_from_afar(page, "Review and save")
    expect(page.get_by_role("heading", name="Your changes")).to_be_visible()
    assert_accessible(page)
    go(page, "Save to the catalog")
    expect(page.get_by_role("heading", name="Your changes are in the catalog")).to_be_visible()
    assert server.site.catalog.get(1).original == before.with_fields({"dc.title": [Value("Ebb")]})


def test_two_windows_keep_both_versions(page, server, assert_accessible):
    begin(page, server, "galileo")
    other = page.context.new_page()
    other.goto(page.url)
    fill(other, "Title", "Heat in thin films")
    settle(other)
    fill(page, "Title", "Heat in copper")
    expect(page.get_by_text("Two people changed this at once")).to_be_visible()
    expect(box(page, "Title")).to_have_value("Heat in copper")
    assert_accessible(page)
    press(page, "Keep yours")
    fill(other, "Date issued", "2001")
    expect(box(other, "Title")).to_have_value("Heat in copper")
