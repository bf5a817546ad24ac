import json

from playwright.sync_api import expect

from tests.web.keyboard import assert_fits_a_phone, download, go, loading, press, settle, upload

ITEMS = """\
dc.title,dc.contributor.author,dc.date.issued,dc.language.iso
Tides,"Lind, Ada",March 2010,en
 Dunes,"Orr, Tom",2012-02-30,en
Marshes,"Vale, Ina",April 2011,en
"""


def keys(page, *pressed):
    for key in pressed:
        page.keyboard.press(key)
    settle(page)


def open_sheet(server, page, text=ITEMS):
    address = server.client.post("/sheets", files={"files": ("items.csv", text.encode())}).headers["location"]
    page.goto(server.url + address)
    settle(page)
    page.locator("td[aria-selected]").focus()
    return address


def test_upload_fix_undo_and_download_by_keyboard_and_the_download_is_clean(server, page, dublint, tmp_path):
    page.goto(server.url)
    upload(page, "Drop a file of records here, or choose one", {"items.csv": ITEMS.encode()})
    go(page, "Check the file")
    expect(page.get_by_role("heading", name="2 of 3 records pass")).to_be_visible()

    press(page, "Skip to the grid", "link")
    keys(page, "Alt+f")
    expect(page.locator("#c1-2")).to_have_text("2010-03 (edited)")
    keys(page, "Control+z")
    expect(page.locator("#c1-2")).to_have_text("warning: March 2010")
    keys(page, "Control+y", "Alt+n", "Alt+n")
    expect(page.locator("#c2-2")).to_be_focused()
    keys(page, "Enter")
    keys(page, "Backspace", "Backspace", "2", "9", "Enter")
    expect(page.locator("#c2-2")).to_be_focused()
    expect(page.locator("#announcer")).to_have_text("Saved. The cell has no problems.")

    go(page, "2 safe fixes", "link")
    go(page, "Apply the changes")
    expect(page.get_by_role("heading", name="3 records, no errors")).to_be_visible()
    go(page, "Download", "link")
    (fixed := tmp_path / "fixed.csv").write_bytes(download(page, "Download the file").read_bytes())

    summary = json.loads(dublint("check", fixed, "--format", "json").stdout)["summary"]
    assert summary == {"records": 3, "errors": 0, "warnings": 0, "notes": 1}  # it has no rights statement
    assert fixed.read_text().splitlines()[2] == 'Dunes,"Orr, Tom",2012-02-29,en'


def test_arrows_move_escape_drops_a_change_and_a_reload_keeps_the_place(server, page):
    open_sheet(server, page)
    keys(page, "ArrowDown", "ArrowLeft", "Enter")
    expect(page.locator("#cell-heading")).to_contain_text("row 3, column B")
    keys(page, "x", "Escape")
    page.reload()
    expect(page.locator("td[aria-selected]")).to_have_text("Orr, Tom")


def test_typing_on_a_cell_edits_that_cell_and_no_other(server, page):
    address = open_sheet(server, page, ITEMS.replace('"Vale, Ina"', '"Vale, Ina||Orr, Tom"'))
    keys(page, "Home", *"Stanford", "Enter")
    expect(page.locator("#c1-0")).to_have_text("Stanford (edited)")
    keys(page, "ArrowDown", "ArrowDown", "ArrowRight", *"Nef", "Enter")
    expect(page.locator("#c3-1")).to_contain_text("Nef")
    expected = ITEMS.replace("Tides", "Stanford").replace('"Vale, Ina"', '"Vale, Ina||Orr, Tom||Nef"')
    assert server.client.get(f"{address}/download/file?revision=2").text == expected


def test_leaving_a_cell_saves_it(server, page):
    open_sheet(server, page)
    keys(page, "Home", "Enter")
    keys(page, "!")
    page.locator("#c3-1").focus()
    expect(page.locator("#c1-0")).to_have_text("Tides! (edited)")
    expect(page.locator("#cell-heading")).to_contain_text("row 4, column B")


def test_keys_that_run_ahead_of_the_server_all_count_and_in_their_order(server, page):
    def type_on(route):
        for key in ("Enter", "Backspace", "!", "Enter", "ArrowDown"):
            page.keyboard.press(key)
        route.continue_()

    open_sheet(server, page)
    page.route("**/cell?*", type_on, times=1)
    keys(page, "Home")
    expect(page.locator("#c1-0")).to_have_text("Tide! (edited)")
    expect(page.locator("#c2-0")).to_be_focused()
    expect(page.locator("#cell-heading")).to_contain_text("row 3, column A")


def test_a_clash_with_another_tab_keeps_what_was_typed(server, page):
    address = open_sheet(server, page)
    keys(page, "Enter")
    keys(page, "?")
    server.client.post(f"{address}/fixes", data={"revision": 0})
    keys(page, "Enter")
    expect(page.locator("#alerts")).to_contain_text("It now holds “2010-03”")
    expect(page.locator("#editor textarea").first).to_have_value("March 2010?")
    expect(page.locator("#c1-2")).to_have_text("2010-03 (edited)")
    keys(page, "Escape")
    expect(page.locator("#editor textarea").first).to_have_value("2010-03")


def test_a_long_sheet_catches_up_by_itself(server, page):
    open_sheet(
        server, page, "dc.title,dc.identifier.uri\n" + "".join(f"No. {n},http://x.org/{n}\n" for n in range(300))
    )
    keys(page, "ArrowDown", "ArrowRight", "Enter")
    keys(page, "Backspace", "0", "Enter")
    expect(page.locator("#c2-1")).to_contain_text("error:")
    expect(page.locator("#c2-1")).to_be_focused()


def test_a_refused_upload_keeps_the_chosen_file(server, page, assert_accessible):
    page.goto(server.url)
    page.set_input_files("#files", {"name": "scan.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4"})
    page.route("**/contexts?profile=cswr", lambda route: None)  # an answer that is awaited must hold nothing up
    page.select_option("#profile", "cswr")
    page.get_by_role("button", name="Check the file").press("Enter")
    expect(page.locator("#refusal .notice")).to_be_focused()
    page.select_option("#profile", "galileo")
    expect(page.locator("#contexts [value=etd]")).to_be_attached()
    assert page.locator("#files").input_value().endswith("scan.pdf")
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    assert_accessible(page)


def test_every_page_is_accessible_and_fits_a_phone(server, page, assert_accessible):
    def start(text):
        return server.client.post("/sheets", files={"files": ("a.csv", text)}).headers["location"]

    full = server.client.post("/sheets/examples/theses.csv").headers["location"]
    empty, broken = start(b"dc.title,dc.type\n"), start(b'{"fields": {}}\n{"dublint": 99, "fields": {}}\n')
    page.goto(server.url + full)
    settle(page)
    assert server.client.post(f"{full}/fixes?rule=white-space", data={"revision": 0}).status_code == 303
    tabs = ("?rule=date-format", "/fixes", "/variants", "/duplicates", "/history", "/settings", "/delete")
    for path in (
        *(full + tab for tab in tabs),
        f"{full}/download?format=oai-dc",
        empty,
        f"{empty}/variants",
        broken,
        "/",
    ):
        page.goto(server.url + path)
        assert_accessible(page)
        assert_fits_a_phone(page)
    page.goto(f"{server.url}{full}/download")
    with loading(page):
        page.get_by_role("button", name="Add the records").press("Enter")
    expect(page.get_by_role("heading", name="16 records added")).to_be_visible()
    assert_accessible(page)
