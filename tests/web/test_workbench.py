import csv
import io
import json
import sqlite3
import time
import zipfile
from collections import Counter
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest
from lxml import html

from dublint.formats import writable_formats
from dublint.workspace.sheets.sheets import Sheets
from dublint.workspace.sheets.store import FindingFilter
from tests.checking.test_habits import sheet as sheet_with_habits
from tests.dspace_model import Repository

ITEMS = (
    "id,collection,dc.title,dc.contributor.author,dc.date.issued,dc.subject\r\n"
    '+,1/2,"Tides","Lind, Ada",March 2010,Sea level||Coasts\r\n'
    '+,1/2, Dunes,"Orr, Tom",April 2011,Sea Level\r\n'
    '+,1/2,Marshes,"Vale, Ina",2012-02-30,Sea level\r\n'
)
OAI_DC = """<?xml version="1.0"?>
<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">
  <!-- kept -->
  <dc:title xml:lang="en">{}</dc:title>
  <dc:date>March 2010</dc:date>
</oai_dc:dc>
"""


class Tab:
    """Does what a browser without JavaScript would: reads a page, and sends one of its forms."""

    def __init__(self, server, address):
        self.client, self.address = server.client, address

    def page(self, path=""):
        response = self.client.get(self.address + path, follow_redirects=True)
        assert response.status_code == 200, response.text
        return html.fromstring(response.text)

    def settled(self):
        while self.page("/status").get("data-busy") is not None:
            time.sleep(0.05)
        return self

    def send(self, form, **values):
        hidden = {one.name: one.value for one in form.xpath(".//input[@type='hidden']")}
        return self.client.post(form.action, data=hidden | values)

    def editor(self, cell):
        return self.page(f"?cell={cell}").get_element_by_id("editor")

    def edit(self, cell, *values):
        response = self.send(self.editor(cell), value=list(values))
        assert response.status_code == 303, response.text

    def press(self, selector, path=""):
        (button, *_) = self.page(path).xpath(selector)
        return self.send(next(button.iterancestors("form")), **{button.get("name"): button.get("value")})

    def apply(self, query="", **values):
        return self.send(self.page(f"/fixes{query}").xpath("//form[@data-slow]")[0], **values)

    def marks(self, query=""):
        cells = self.page(query).xpath("//td[span[contains(@class, 'mark')]]")
        return {cell.get("id")[1:]: cell.get("class").split()[0] for cell in cells}

    def texts(self, cell):
        return [one.text for one in self.page(f"?cell={cell}").get_element_by_id(f"c{cell}").findall("div")]

    def download(self, query=""):
        return self.client.get(self.page(f"/download{query}").get_element_by_id("download").get("href")).content


def post(server, *files, **settings):
    named = [("files", (name, text.encode() if isinstance(text, str) else text)) for name, text in files]
    return server.client.post("/sheets", files=named, data=settings)


def upload(server, text=ITEMS, name="items.csv", *beside, **settings):
    response = post(server, (name, text), *beside, **settings)
    assert response.status_code == 303, response.text
    return Tab(server, response.headers["location"]).settled()


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return packed.getvalue()


def long_sheet(rows, dates):
    lines = (f"Report {n},r{n},{dates.get(n, 1900 + n % 100)}\n" for n in range(1, rows + 1))
    return "dc.title,dc.identifier.other,dc.date.issued\n" + "".join(lines)


def test_problem_cells_are_marked_and_can_be_filtered(server):
    tab = upload(server)
    assert tab.marks() == {"1-4": "warning", "2-2": "warning", "2-4": "warning", "3-4": "error"}
    assert tab.marks("?severity=error") == {"3-4": "error"}
    assert tab.marks("?field=dc.title") == {"2-2": "warning"}
    assert list(tab.marks("?rule=variant-spelling")) == ["2-5"]
    assert tab.page("?rule=date-format").xpath("//tbody/tr/th/text()") == ["2", "3"]


def test_the_summary_and_the_history_speak_of_fields(server):
    tab = upload(server, "dc.title,dc.type,dc.date.issued\n Tides, Map,2001\n Dunes,Map,2002\n")
    assert tab.page().get_element_by_id("rule-white-space-warning").xpath("string(span[3])").startswith("Title ")
    tab.apply()
    assert "Row 2, Type" in tab.page("/history").text_content()


def test_only_edited_cells_change_and_undoing_everything_gives_the_file_back(server):
    tab = upload(server)
    tab.edit("3-4", "2012-02-28")
    tab.edit("1-5", "", "Coasts", "Salt||Sand")
    assert "3-4" not in tab.marks()
    expected = ITEMS.replace("02-30", "02-28").replace("Sea level||Coasts", "Coasts||Salt||Sand")
    assert tab.download().decode() == expected
    tab.press("//button[@value='0']", "/history")
    assert tab.download().decode() == ITEMS
    tab.press("//button[@id='redo']")
    assert tab.download().decode() == ITEMS.replace("02-30", "02-28")


def test_a_new_change_ends_redo_and_the_log_has_only_what_stands(server):
    tab = upload(server)
    tab.press("//button[@data-fix]", "?cell=1-4")
    tab.press("//button[@id='undo']")
    tab.edit("3-2", "=Fens")
    assert tab.page().get_element_by_id("redo").get("disabled") is not None
    log = list(csv.reader(io.StringIO(server.client.get(f"{tab.address}/download/changes.csv").text)))
    assert [row[:5] for row in log[1:] if row[0]] == [["4", "C", "dc.title", "Marshes", "'=Fens"]]


@pytest.mark.parametrize("format", ["dspace-csv", "xlsx"])
def test_the_undo_command_turns_the_download_back_into_the_upload(server, dublint, tmp_path, format):
    uploaded, name = upload(server).download(f"?format={format}"), f"items{writable_formats()[format].suffix}"
    tab = upload(server, uploaded, name)
    tab.apply()
    (tmp_path / name).write_bytes(fixed := tab.download())
    (tmp_path / "log.csv").write_bytes(server.client.get(f"{tab.address}/download/changes.csv").content)
    assert "3 changes" in dublint("undo", tmp_path / "log.csv").stdout
    assert fixed != (tmp_path / name).read_bytes() == uploaded


def test_saving_a_box_as_the_browser_sends_it_changes_nothing(server):
    tab = upload(server, 'dc.title,dc.description\nTides,"\nOne\ntwo "\n')
    tab.edit("1-1", "\r\nOne\r\ntwo ", "")
    assert "Nothing has been changed" in tab.page("/history").text_content()


def test_a_rules_fixes_are_previewed_and_single_ones_can_be_left_out(server):
    tab = upload(server)
    preview = tab.page("/fixes?rule=date-format")
    assert preview.xpath("//ins/text()") == ["2010-03", "2011-04"]
    tab.apply("?rule=date-format", skip=preview.xpath("//input[@name='skip']/@value")[0])
    assert tab.download().decode() == ITEMS.replace("April 2011", "2011-04")


def test_habits_are_found_as_the_check_command_finds_them_and_follow_edits(server, dublint, tmp_path):
    path = sheet_with_habits(tmp_path)
    tab = upload(server, path.read_bytes())

    def shown():
        with server.site.part(Sheets).find(tab.address.rpartition("/")[2]).reading() as store:
            kept = [*store.findings(FindingFilter()), *store.problems().about_file]
        return Counter((one.record, one.rule, one.severity, one.message) for one in kept)

    def checked():
        path.write_bytes(tab.download())
        found = json.loads(dublint("check", path, "--format", "json").stdout)["findings"]
        return Counter((one["record"], one["rule"], one["severity"], one["message"]) for one in found)

    assert shown() == checked()
    assert {"missing-usual", "format-name"} <= {rule for _, rule, _, _ in shown()}
    tab.edit("11-2", "Quay Press")
    tab.settled().apply("?rule=format-name")  # its one finding stands for the whole column
    assert tab.settled().download().count(b"image/jpeg") == 60
    assert shown() == checked()
    assert {"missing-usual", "format-name"}.isdisjoint(rule for _, rule, _, _ in shown())


def test_what_is_left_out_is_remembered_across_the_previews_pages(server):
    tab = upload(server, long_sheet(120, dict.fromkeys(range(1, 121), "May 2001")))
    first = tab.page("/fixes")
    form, key = first.xpath("//form[@data-slow]")[0], first.xpath("//input[@name='skip']/@value")[0]
    second = html.fromstring(tab.send(form, skip=key, start="101").text)
    assert len(second.xpath("//ins")) == 20
    tab.send(second.xpath("//form[@data-slow]")[0])
    assert tab.marks("?rule=date-format") == {"1-2": "warning"}


@pytest.mark.parametrize(("name", "profile"), [("theses.csv", "snhu"), ("photographs.txt", "cswr")])
def test_all_safe_fixes_give_what_the_fix_command_gives(server, dublint, tmp_path, name, profile):
    tab = Tab(server, server.client.post(f"/sheets/examples/{name}").headers["location"]).settled()
    (tmp_path / name).write_bytes(before := tab.download())
    tab.apply()
    dublint("fix", tmp_path / name, "-p", profile, "-o", tmp_path / f"fixed-{name}")
    assert before != tab.download() == (tmp_path / f"fixed-{name}").read_bytes()


def test_fills_add_values_and_make_no_other_fix(server):
    own = b"fields:\n  dc.title:\n  dc.publisher: {default: Quay Press}\n  dc.rights: {default: Open}\n"
    files = [("files", ("a.csv", b"dc.title\n Tides\n")), ("own_profile", ("own.yaml", own))]
    tab = Tab(server, server.client.post("/sheets", files=files).headers["location"]).settled()
    tab.apply("?kind=fill&field=dc.publisher")
    assert tab.download().decode() == "dc.title,dc.publisher\n Tides,Quay Press\n"


def test_a_missing_field_gets_a_column(server):
    tab = upload(server, "dc.title,dc.type\nTides,Map\nDunes,Map\n")
    tab.send(tab.page("?cell=2-0").xpath("//*[@id='adding']/form")[0], name="dc.publisher", value="Quay Press")
    assert tab.texts("2-2") == ["Quay Press"]
    assert tab.download().decode() == "dc.title,dc.type,dc.publisher\nTides,Map,\nDunes,Map,Quay Press\n"


def test_a_missing_collection_can_be_typed_but_an_id_cannot(server):
    tab = upload(server, "id,collection,dc.title\n+,,Tides\n")
    assert tab.marks() == {"1-1": "error"}
    tab.edit("1-1", "1/2")
    assert (tab.marks(), tab.download()) == ({}, b"id,collection,dc.title\n+,1/2,Tides\n")
    assert not tab.page("?cell=1-0").xpath("//*[@id='editor']")


def test_a_record_cannot_be_emptied(server):
    tab = upload(server, "dc.title,dc.type\nTides,\n")
    assert tab.send(tab.editor("1-0"), value="").status_code == 400


@pytest.mark.parametrize(("choice", "kept"), [({"keep": "1"}, "Sea Level"), ({"own": "Sea levels"}, "Sea levels")])
def test_a_cluster_is_merged_into_the_chosen_form(server, choice, kept):
    tab = upload(server)
    (form,) = tab.page("/variants").xpath("//form[@data-slow]")
    (key,) = form.xpath(".//input[@name='merge']/@value")
    tab.send(form, merge=key, **{f"{name}-{key}": value for name, value in choice.items()})
    assert [tab.texts(f"{row}-5")[0] for row in (1, 2, 3)] == [kept] * 3
    assert tab.texts("2-2") == [" Dunes"]
    assert "No variant spellings" in tab.page("/variants").text_content()


@pytest.mark.parametrize("rows", [3, 400])
def test_rules_across_records_catch_up_with_an_edit(server, rows):
    tab = upload(server, "dc.title,dc.identifier.uri\n" + "".join(f"No. {n},http://x.org/{n}\n" for n in range(rows)))
    tab.edit("3-1", "http://x.org/0")
    assert tab.settled().marks() == {"3-1": "error"}
    assert tab.page("/duplicates").xpath("//thead//a/text()") == ["Row 2", "Row 4"]
    tab.edit("1-1", "http://x.org/first")
    assert tab.settled().marks() == {}


def test_duplicates_in_separate_xml_files_are_shown_side_by_side(server):
    twin = OAI_DC.format("Mill towns of the north").replace("<!-- kept -->", "<dc:creator>Lind, Ada</dc:creator>")
    tab = upload(server, OAI_DC.format("Tides"), "a.xml", ("b.xml", twin), ("c.xml", twin))
    assert tab.page("/duplicates").xpath("//thead//a/text()") == ["Record 2", "Record 3"]


def test_merging_a_cluster_leads_back_to_its_page_or_else_the_last(server):
    tab = upload(server)
    (key,) = tab.page("/variants?page=2").xpath("//input[@name='merge']/@value")
    answer = server.client.post(f"{tab.address}/variants?page=2", data={"merge": key})
    assert answer.headers["location"].endswith("/variants?page=2")


def test_pages_are_checked_again_when_their_object_changes(server):
    text = "Title\tResource Identifier\tFile Name\nLedger\tl\t\nLedger, p.001\ta\ta.jpg\nLedger, p.002\tb\tb.jpg\n"
    tab = upload(server, text, "ledger.txt", profile="cswr")
    assert tab.marks("?rule=page-title") == {}
    tab.edit("1-0", "Daybook")
    assert list(tab.marks("?rule=page-title")) == ["2-0", "3-0"]
    tab.apply("?rule=page-title")
    assert tab.download().decode() == text.replace("Ledger", "Daybook")
    for _ in range(2):
        server.client.post(f"{tab.address}/catalog", data={"source": "ledgers"})
        tab.edit("2-1", "c")
    assert [entry.id for entry in server.site.catalog.entries()] == [None]


def test_the_next_problem_is_found_across_pages_and_round_the_end(server):
    tab = upload(server, long_sheet(130, {3: "May 2001", 120: "2001-13"}))

    def after(query):
        return tab.page(f"/next?{query}").xpath("//td[@aria-selected]/@id")

    assert [after("cell=3-2"), after("cell=120-2"), after("cell=3-2&back=1")] == [["c120-2"], ["c3-2"], ["c120-2"]]
    assert tab.page("?page=99").xpath("//tbody/tr/th/text()")[0] == "102"


def test_two_tabs_cannot_overwrite_each_other(server):
    tab = upload(server)
    tab.edit("3-2", "Fens")
    editor, other_cell = tab.editor("1-4"), tab.editor("1-2")
    stale, preview = tab.page("?cell=1-4"), tab.page("/fixes").xpath("//form[@data-slow]")[0]
    link = tab.page("/download").get_element_by_id("download").get("href")
    tab.edit("1-4", "2009")
    fix, undo = stale.xpath("//button[@data-fix]")[0], stale.get_element_by_id("undo")
    answers = [
        tab.send(editor, value="2010"),
        tab.send(fix.getparent(), finding=fix.get("value")),
        tab.send(undo.getparent(), to="0"),
        tab.send(preview),
        server.client.get(link),
    ]
    assert [answer.status_code for answer in answers] == [409] * 5
    assert "“2009”" in answers[0].text
    assert tab.send(other_cell, value="Ebb tides").status_code == 303
    assert (tab.texts("1-2"), tab.texts("1-4")) == (["Ebb tides"], ["2009"])


def test_work_and_its_history_survive_a_restart(serve):
    tab = upload(serve())
    tab.edit("3-4", "2012")
    server = serve()
    tab = Tab(server, tab.address)
    assert tab.address in server.client.get("/").text
    assert tab.texts("3-4") == ["2012"]
    tab.press("//button[@id='undo']")
    assert tab.marks()["3-4"] == "error"


def test_reading_that_a_restart_cut_short_goes_on(serve):
    address = post(serve(), ("long.csv", long_sheet(8000, {8000: "2001-13"}))).headers["location"]
    assert Tab(serve(), address).settled().marks("?severity=error") == {"8000-2": "error"}


def test_a_row_can_be_edited_while_the_rest_are_being_read(server):
    address = post(server, ("long.csv", long_sheet(8000, {8000: "2001-13"}))).headers["location"]
    tab = Tab(server, address)
    while "True" not in tab.page("/status").get("data-stamp"):
        time.sleep(0.02)
    tab.edit("1-2", "2001-02-30")
    assert tab.settled().marks("?severity=error") == {"1-2": "error", "8000-2": "error"}


@pytest.mark.parametrize("format", ["dspace-csv", "xlsx", "dim", "saf", "jsonl"])
def test_after_changes_the_grid_has_the_findings_that_a_check_of_the_download_gives(server, format):
    example = Tab(server, server.client.post("/sheets/examples/theses.csv").headers["location"]).settled()
    tab = upload(server, example.download(f"?format={format}"), "theses", profile="galileo", stage="archived")
    tab.apply()
    tab.apply("?rule=name-order")
    tab.send(tab.page("?cell=2-0").xpath("//*[@id='adding']/form")[0], name="dc.identifier.isbn", value="x")
    found = server.client.get(f"{tab.address}/download/findings.json").json()["findings"]
    with server.site.part(Sheets).find(tab.address.rpartition("/")[2]).reading() as store:
        kept = [*store.findings(FindingFilter()), *store.problems().about_file]
    shown = Counter((one.record, one.rule, one.field, one.value) for one in kept)
    assert shown == Counter((one["record"], one["rule"], one["field"], one["value"]) for one in found)


def test_a_sheet_from_a_later_version_is_refused(serve):
    server = serve()
    address = upload(server).address
    with closing(sqlite3.connect(next(server.site.folder.glob("sheets/*/sheet.sqlite")))) as sql:
        sql.execute("PRAGMA user_version = 99")
    server = serve()
    assert "later Dublint" in server.client.get(address).text
    assert server.client.get("/").status_code == 200


def test_edits_and_history_follow_a_change_of_profile(server):
    tab = upload(server)
    tab.edit("3-4", "2012")
    assert server.client.post(f"{tab.address}/settings", data={"profile": "galileo"}).headers["location"] == tab.address
    assert (tab.settled().marks()["1-4"], tab.texts("3-4")) == ("error", ["2012"])
    tab.press("//button[@id='undo']")
    assert tab.download().decode() == ITEMS


def test_a_profile_that_reads_the_cells_differently_gets_a_copy_with_the_edits(server):
    tab = upload(server, "Title,Subject\nTides,Sea; Sand\n")
    tab.edit("1-0", "Ebb")
    server.client.get(f"{tab.address}/download/losses.csv?revision=1")  # which must not be taken for an upload
    copy = Tab(server, server.client.post(f"{tab.address}/settings", data={"profile": "cswr"}).headers["location"])
    assert copy.address != tab.address
    assert (copy.settled().texts("1-0"), copy.texts("1-1"), tab.texts("1-1")) == (
        ["Ebb"],
        ["Sea", "Sand"],
        ["Sea; Sand"],
    )


def test_a_filled_in_template_brings_its_profile_and_stays_a_workbook(server):
    book = openpyxl.load_workbook(
        io.BytesIO(server.client.get("/profiles/galileo/download/template?context=etd").content)
    )
    sheet = book.worksheets[0]
    column = next(cell.column for cell in sheet[1] if "title" in str(cell.value).lower())
    sheet.cell(2, column, "Tides ")
    book.save(filled := io.BytesIO())
    tab = upload(server, filled.getvalue(), "filled.xlsx")
    assert tab.page().xpath("//*[@id='sheet-head']//p/a/@href") == ["/profiles/galileo"]
    assert tab.page("/settings").xpath("//input[@name='context'][@checked]/@value") == ["etd"]
    tab.apply()
    assert openpyxl.load_workbook(io.BytesIO(tab.download())).worksheets[0].cell(2, column).value == "Tides"


def test_xml_is_edited_in_place_and_several_files_become_one_package(server):
    tab = upload(server, OAI_DC.format("Tides"), "a.xml", ("b.xml", OAI_DC.format("Dunes")))
    tab.edit("2-0", "Dunes & <fens>")
    with zipfile.ZipFile(io.BytesIO(tab.download())) as archive:
        assert archive.read("a.xml").decode() == OAI_DC.format("Tides")
        assert archive.read("b.xml").decode() == OAI_DC.format("Dunes &amp; &lt;fens&gt;")


def test_an_edit_that_the_encoding_cannot_hold_is_shown_as_a_loss_and_another_format_keeps_it(server):
    original = "dc.title,dc.type\nCafé,Map\n".encode("cp1252")
    tab = upload(server, original, encoding="windows-1252")
    tab.edit("1-0", "Łódź")
    assert "Left as it was" in tab.page("/download").text_content()
    assert tab.download() == original
    assert json.loads(tab.download("?format=jsonl"))["fields"]["dc.title"][0]["value"] == "Łódź"


def test_every_format_and_report_can_be_downloaded(server):
    tab = upload(server)
    tab.edit("1-2", "Ebb")
    for format in writable_formats():
        content = tab.download(f"?format={format}")
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                content = b"".join(map(archive.read, archive.namelist()))
        assert b"Ebb" in content, format
    page = tab.page("/download?format=oai-dc&profile=cswr")
    assert "By the other guidelines" in page.text_content()
    got = {link: server.client.get(link) for link in page.xpath("//a/@href[contains(., '/download/')]")}
    assert [response.status_code for response in got.values()] == [200] * 8
    assert got[f"{tab.address}/download/findings.json"].json()["summary"]["errors"] == 1
    assert str(server.site.folder) not in "".join(response.text for response in got.values())


def test_the_edited_records_go_into_the_catalog(server):
    tab = upload(server)
    tab.edit("1-2", "Ebb")
    response = server.client.post(f"{tab.address}/catalog", data={"source": "coast", "reject_errors": "yes"})
    assert "2 records added" in response.text
    assert [hit.entry.source for hit in server.site.catalog.search("ebb").hits] == ["coast"]


def test_attached_files_are_packaged_and_nothing_outside_the_upload_is(server, tmp_path):
    (tmp_path / "outside.pdf").write_text("not for the package")
    text = f"filename,dc.title\n../sheet.sqlite,Dunes\n{tmp_path / 'outside.pdf'},Fens\n"
    refusal = upload(server, text, "a.csv").page("/download?format=saf").text_content()
    assert "Files not found: 2 of 2" in refusal
    assert "upload it again together with those files" in refusal
    tab = upload(server, "filename,dc.title\na.pdf,Tides\n", "../../items.csv", ("a.pdf", b"%PDF-1.4"))
    with zipfile.ZipFile(io.BytesIO(tab.download("?format=saf"))) as archive:
        names = {name.rpartition("/")[2] for name in archive.namelist()}
    assert names - {""} == {"a.pdf", "contents", "dublin_core.xml"}
    assert [path.parent.name for path in tmp_path.rglob("items.csv")] == ["files"]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ([("scan.pdf", b"%PDF-1.4")], "scan.pdf: this is a PDF document"),
        ([("empty.csv", b"")], "empty.csv: the file is empty"),
        ([("a.csv", ITEMS), ("b.csv", ITEMS)], "one file of records at a time"),
        ([("photos.zip", zipped({"a.jpg": "x"}))], "photos.zip: this holds no"),
    ],
)
def test_a_refusal_names_the_users_file_and_keeps_their_choices(server, files, cause):
    response = post(server, *files, profile="galileo", context="etd")
    page = html.fromstring(response.text)
    assert response.status_code == 400
    assert cause in page.get_element_by_id("refusal").text_content()
    assert (page.get_element_by_id("profile").value, page.xpath("//input[@checked]/@value")) == ("galileo", ["etd"])
    assert str(server.site.folder) not in response.text
    assert not list(server.site.folder.glob("sheets/*"))


def test_a_deleted_sheet_leaves_nothing(server):
    tab = upload(server)
    server.client.post(f"{tab.address}/delete")
    assert server.client.get(tab.address).status_code == 404
    assert not list(server.site.folder.glob("sheets/*"))


def test_markup_in_values_headings_and_file_names_stays_text(server):
    mark = "<blink x='\">"
    cell = '"{}"'.format(f"{mark} </textarea>".replace('"', '""'))
    rows = [f"dc.title,dc.subject,dc.identifier.uri,{cell}", *[f"{cell},{cell},http://x.org/1,{cell}"] * 2]
    tab = upload(server, "\n".join([*rows, f"B,{cell.replace('blink', 'BLINK')},,"]), "<blink>.csv")
    tab.edit("1-3", f"{mark} typed")
    paths = ["", "?cell=1-3", "/cell?cell=2-0", f"?field={mark}", "/fixes", "/fixes?rule=html-markup", "/variants"]
    for path in (*paths, "/duplicates", "/history", "/settings", "/delete", "/download?format=oai-dc"):
        page = tab.page(path)
        assert "<blink" in page.text_content()
        assert not page.xpath("//blink | //*[@x]"), path
    assert "<blink>" not in server.client.get("/").text


def test_a_download_for_dspace_leaves_out_the_cells_that_would_harm(server, tmp_path):
    ids = [f"00000000-0000-4000-8000-00000000000{number}" for number in (1, 2)]
    rows = [
        ["id", "dc.rights[*]", "dc.subject", "dc.title"],
        [ids[0], "Open  licence", "Arts::History", "Mill  ledger"],
        [ids[1], "", "Tide  mills", "Tides"],
    ]
    repository, client = Repository.from_export(rows), server.client
    text = "".join(",".join(row) + "\n" for row in rows)
    address = client.post("/sheets", files={"files": ("export.csv", text.encode())}).headers["location"]
    Tab(server, address).settled()
    client.post(f"{address}/fixes", data={"revision": 0})
    assert "Do not import this file into DSpace" in client.get(f"{address}/download").text
    packed = client.get(f"{address}/download/file", params={"format": "dspace-csv", "revision": 1})
    with zipfile.ZipFile(io.BytesIO(packed.content)) as archive:
        for name in archive.namelist():
            repository.load(Path(archive.extract(name, tmp_path)))
    rows[1][3], rows[2][2] = "Mill ledger", "Tide mills"
    assert repository.state() == Repository.from_export(rows).state()
