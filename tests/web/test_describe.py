"""The form as a browser without scripts would use it."""

import io
import json
import sqlite3
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st
from lxml import html

from dublint.catalog import Submission, Upload
from dublint.formats import writable_formats
from dublint.model import Record, Value
from dublint.profile import builtin_names
from dublint.workspace.drafts.actions import MAX_PAGES
from dublint.workspace.drafts.draft import ValueRow

PDF = b"%PDF-1.4\n%%EOF\n"
MARKUP = '<img src=x onerror="alert(1)">'
OWN_PROFILE = """
title: Harbour maps
fields:
  local.name: {label: Map name, means: dc.title, obligation: required}
  local.kind: {label: Sort of map, terms: [Chart, Plan]}
  local.depth: {label: Soundings, only-if: {local.kind: Chart}}
  local.surveyor: {label: Surveyor, kind: name}
  local.odd: {label: '<b>Odd</b>', obligation: recommended, guidance: '<b>Any</b> text'}
contexts:
  plan:
    when: {local.kind: Plan}
    fields:
      local.scale: {label: Scale, obligation: required, default: "1:500"}
"""


def words(element):
    return " ".join(element.text_content().split())


class Tab:
    """Sends back whatever its page holds, so it is as out of date as a real one."""

    def __init__(self, client, path):
        self.client = client
        self.show(client.get(path, follow_redirects=True))

    def show(self, response):
        self.status, self.path, self.page = response.status_code, response.url.path, html.fromstring(response.text)
        self.text = words(self.page)
        return self

    def box(self, label):
        named = [one.get("for") for one in self.page.iter("label") if words(one) == label]
        return (self.page.xpath("//*[@aria-label=$x]", x=label) or [self.page.get_element_by_id(named[0])])[0]

    def value(self, label):
        box = self.box(label)
        return box.value.removeprefix("\n") if box.tag == "textarea" else box.value or ""

    @property
    def fields(self):
        return [words(one) for one in self.page.xpath("//*[@class='heading']/*[1]")]

    @property
    def more(self):
        return self.page.xpath("//select[@id='item-more']/option/@value")

    def send(self, typed=(), press="Save", files=(), **more):
        button = next(one for one in self.page.iter("button") if words(one).startswith(press))
        form = next(button.iterancestors("form"))
        data = dict(form.form_values()) | {one.name: one.value.removeprefix("\n") for one in form.iter("textarea")}
        data |= {self.box(label).name: text for label, text in dict(typed).items()} | more
        data |= {button.get("name"): button.get("value")} if button.get("name") else {}
        data = {name: text for name, text in data.items() if text is not None}
        return self.show(self.client.post(form.action, data=data, files=list(files) or None, follow_redirects=True))

    def open(self, field):
        return self.send(press="Add the field", **{"more:item": field})


def start(client, profile="dc", **more):
    return Tab(client, client.post("/describe", data={"start": f"profile:{profile}", **more}).headers["location"])


def submitted(client, profile="dc", typed=(("Title", "Tides"),), files=(), **more):
    tab = start(client, profile, **more).send(typed, "Review", files)
    review = tab.path
    assert "waiting for approval" in tab.send(press="Submit", name="Ana").text
    return Tab(client, review)


def pages(*names):
    return [("upload:pages", (name, f"Text of {name}".encode())) for name in names]


def deposit(server, pages=(), **fields):
    values = {f"dc.{name.replace('_', '.')}": texts for name, texts in fields.items()}
    record = Record(
        {
            name: [Value(*one) if isinstance(one, tuple) else Value(one) for one in texts]
            for name, texts in values.items()
        }
    )
    return server.site.catalog.deposit([Submission(record, pages)]).entries[0]


def test_every_profile_gives_a_short_form_with_the_rest_in_reach(server):
    for profile in builtin_names():
        tab = start(server.client, profile)
        shown = tab.fields
        assert shown[0] == "Title"
        assert len(shown) <= 26
        assert "Date accessioned" not in shown
        assert "dc.date.accessioned" not in tab.more
        assert len(tab.open(tab.more[0]).fields) == len(shown) + 1


def test_fields_come_with_their_context_and_stay_while_they_hold_a_value(server):
    tab = start(server.client, "snhu")
    assert not {"Degree", "Advisor", "Program", "Report number"} & {*tab.fields}
    assert "dc.identifier.other" not in tab.more
    assert {"Degree", "Advisor", "Program"} <= {*tab.send({"Type": "Thesis"}).fields}
    tab.send({"Program": "Finance"})
    assert tab.value("LC subject heading").endswith("Theses (Finance)")
    tab.send({"Type": "Video"})
    assert tab.value("Program") == "Finance"
    assert "Creator" in tab.fields
    assert not {"Degree", "Author", "LC subject heading", "Publisher"} & {*tab.fields}
    assert "Report number" in start(server.client, "snhu", context="industrial-reports").fields


def test_a_term_that_brings_on_a_context_can_be_chosen_and_any_other_typed(server):
    tab = start(server.client, "galileo")
    assert "Dissertation" in tab.box("Type").value_options
    assert not {"dc.creator", "dc.source"} & {*tab.more}
    assert tab.send(press="Not in the list (Type)").send({"Type": "Quilt"}).value("Type") == "Quilt"


def test_an_uploaded_profile_drives_the_form_and_the_deposit(server):
    deposit(server, title=["Already here"])
    key = server.client.post("/profiles", files={"file": ("maps.yaml", OWN_PROFILE)}).headers["location"].split("/")[-1]
    tab = start(server.client, key)
    assert tab.fields == ["Map name", "Sort of map", "<b>Odd</b>"]
    assert "Soundings" in tab.send({"Sort of map": "Chart"}).fields
    assert tab.send({"Sort of map": "Plan", "Map name": "Quayside", "<b>Odd</b>": "x"}).value("Scale") == "1:500"
    review = tab.send(press="Review").path
    tab.send(press="Submit")
    Tab(server.client, review).send(press="Approve")
    (hit,) = server.site.catalog.search("quayside").hits
    assert hit.entry.title == "Quayside"
    assert hit.entry.original.texts("local.odd") == ["x"]


def test_what_is_filled_in_follows_the_record_until_it_is_changed(server):
    tab = start(server.client, "snhu").send(
        {"Title": "Tides", "Author: Last name": "Lind ", "Author: First name": "Ada"}
    )
    assert tab.send({"Date issued": "2009"}).value("Citation").startswith("Lind, A. (2009). Tides.")
    assert tab.send({"Citation": ""}).send({"Title": "Ebb"}).value("Citation") == ""
    assert tab.send(press="Use “Lind, A. (2009). Ebb.").value("Citation").startswith("Lind, A. (2009). Ebb.")
    tab.send(files=[("upload:item", ("a.pdf", PDF)), ("upload:item", ("a.pdf", PDF + b"\n"))])
    assert [tab.value(label) for label in ("Extent", "Extent 2", "Media type")] == [
        "15 bytes",
        "16 bytes",
        "application/pdf",
    ]
    assert tab.send(press="Remove a.pdf").value("Extent") == "16 bytes"
    assert "a-2.pdf" in tab.text


def test_a_citation_is_offered_where_the_profile_has_no_template(server):
    tab = start(server.client).send({"Title": "Tides", "Date issued": "2009"}).open("dc.identifier.citation")
    assert tab.send(press="Write an APA").value("Citation") == "Tides. (2009)."


def test_a_fix_is_one_click_and_can_be_undone(server):
    tab = start(server.client, "snhu").send({"Date issued": "March 2010", "Author: Last name": "Ada Lind"})
    assert tab.send(press="Change to “2010-03”").value("Date issued") == "2010-03"
    assert tab.send(press="Undo the fix").value("Date issued") == "March 2010"
    assert tab.send(press="Change to “Lind, Ada”").value("Author: First name") == "Ada"
    tab.send({"Type": "Video"}).send(press="Move to Creator")
    assert (tab.value("Creator: Last name"), tab.value("Creator: First name")) == ("Lind", "Ada")
    assert tab.send({"Date issued": "1999"}, "Change to “2010-03”").value("Date issued") == "1999"


def test_the_organization_switch_keeps_the_name_and_quiets_the_rule(server):
    tab = start(server.client, "snhu").send({"Author: Last name": "Grey Falcon"})
    switch = {"organization:item:0:dc.contributor.author": "on"}
    assert "Falcon, Grey" in tab.text
    assert "Falcon, Grey" not in tab.send(**switch).text
    tab.send({"Author: Organization's name": "Lind, Okoro"}).send(**dict.fromkeys(switch))
    assert tab.value("Author: First name") == "Okoro"
    assert tab.send(**switch).value("Author: Organization's name") == "Lind, Okoro"


@given(st.text(" ,.&\nAbc", max_size=12))
def test_any_name_comes_back_from_its_boxes(name):
    assert ValueRow.of(0, Value(name), is_name=True).wording == name


def test_values_are_added_moved_tagged_and_removed(server):
    tab = start(server.client).send({"Title": "Tides", "Subject": "Boats"}, "Add another Subject")
    tab.send({"Subject 2": "Nets"}, "Add another Subject").send({"Subject 3": "Redes"}, "Move up (Subject 3)")
    tab.send(press="Remove (Subject)", **{"lang:item:2:dc.subject": "es"})
    line = server.client.get(f"{tab.path}/export/file?format=jsonl").json()
    assert line["fields"]["dc.subject"] == [{"value": "Redes", "lang": "es"}, {"value": "Nets", "lang": None}]


def test_suggestions_come_from_a_catalog_with_another_profile(server):
    deposit(server, title=["Tides"], contributor_advisor=["Okoro, Ben"])
    tab = start(server.client, "galileo").send({"Type": "Thesis"}).send({"Advisor: Last name": "oko"})
    assert tab.send(press="Okoro, Ben").value("Advisor: First name") == "Ben"


def test_a_draft_and_its_files_survive_a_restart(serve):
    path = start(serve().client, "cswr").send({"Title": "Survey"}, files=pages("1.txt")).path
    client = serve().client
    assert "Survey" in Tab(client, "/describe").text
    tab = Tab(client, path).send(press="Edit page 1")
    assert "Survey, p.001" in tab.text
    assert client.get(tab.page.xpath("//a[@download]/@href")[0]).text == "Text of 1.txt"


def test_pages_are_moved_removed_and_put_back(server):
    tab = start(server.client).send(files=pages("b10.txt", "b9.txt", "a.txt"))

    def listed():
        return [words(one) for one in tab.page.xpath("//*[@class='page']/p")]

    assert listed() == ["Page 1 a.txt", "Page 2 b9.txt", "Page 3 b10.txt"]
    tab.send(press="Edit page 3").send(press="Move page 3", place="1").send(press="Remove page 2")
    assert listed() == ["Page 1 b10.txt", "Page 2 b9.txt"]
    tab.send(press="Put back")
    assert listed()[-1] == "Page 3 a.txt"


def test_a_refused_upload_does_not_cost_the_typing(server):
    tab = start(server.client).send({"Title": "Tides"}, files=[("upload:item", ("nothing.pdf", b""))])
    assert "nothing.pdf: the file is empty" in tab.text
    tab.send({"Subject": "Boats"}, files=[("upload:pages", (f"{n}.txt", b"x")) for n in range(MAX_PAGES + 1)])
    assert "2,000 pages at most" in tab.text
    again = Tab(server.client, tab.path)
    assert (again.value("Title"), again.value("Subject")) == ("Tides", "Boats")


def test_errors_block_a_submission(server):
    tab = start(server.client, "snhu").send({"Title": "Tides"}, "Review")
    assert "Date issued is missing" in tab.text
    assert "Submit for approval" not in tab.text
    revision = tab.page.xpath("//*[@name='revision']/@value")[0]
    for decision, status in (("submit", 400), ("finish", 409)):
        assert server.client.post(tab.path, data={"decision": decision, "revision": revision}).status_code == status
    assert server.site.catalog.count() == 0


def test_a_submission_is_sent_back_with_a_note(server):
    review = submitted(server.client)
    draft = review.path.removesuffix("/review")
    assert "Write a note" in review.send(press="Send back").text
    assert "sent back" in review.send(press="Send back", name="Ben", note="Add the author.").text
    assert "Sent back by Ben: Add the author." in Tab(server.client, draft).text


def test_no_one_approves_or_discards_what_they_have_not_seen(server):
    review = submitted(server.client)
    stale = Tab(server.client, review.path)
    Tab(server.client, review.path.removesuffix("/review")).send({"Title": "Ebb"})
    assert review.send(press="Approve").status == stale.send(press="Discard").status == 409
    assert server.site.catalog.count() == 0
    assert "It is in the catalog Ebb" in review.send(press="Approve").text


def test_approving_twice_deposits_once(server):
    path = submitted(server.client, files=[("upload:item", ("a.pdf", PDF))]).path
    with ThreadPoolExecutor() as pool:
        done = list(pool.map(lambda tab: tab.send(press="Approve").text, [Tab(server.client, path) for _ in range(3)]))
    assert all("It is in the catalog" in text for text in done)
    (entry,) = server.site.catalog.entries()
    assert server.site.catalog.file_path(entry.files[0]).read_bytes() == PDF
    assert not list((server.site.folder / "drafts").iterdir())


def test_approving_ones_own_submission_is_shown(server):
    assert "Ana both submitted and approved it" in submitted(server.client).send(press="Approve", name="ana").text


def test_the_form_offers_no_option_of_the_command_line(server):
    text = start(server.client, "galileo").send({"Date issued": "04/05/1962"}).text
    assert "check it against the item" in text
    assert "--date-order" not in text


def test_the_forms_profile_checks_and_supplies_whatever_the_catalogs_is(serve):
    server = serve(public_url="http://127.0.0.1")
    deposit(server, title=["Already here"])
    for name in ("ana", "ben"):
        server.site.accounts.set_password(name, "a long enough password")
    server.client.sign_in("ana", "a long enough password")
    typed = {"Title": "Thin films", "Date issued": "2001", "Type": "Article"}
    path = submitted(server.client, "galileo", typed, [("upload:item", ("a.pdf", PDF))], context="georgia-tech").path
    assert "You submitted this yourself" in Tab(server.client, path).text
    server.client.post("/logout")
    server.client.sign_in("ben", "a long enough password")
    tab = Tab(server.client, path)
    assert "yourself" not in tab.text
    assert "Submitted by ana, and approved by ben" in tab.send(press="Approve", name="someone else").text
    entry = server.site.catalog.get(server.site.catalog.search("films").hits[0].entry.number)
    assert server.site.catalog.profile.name == "dc"
    assert [text.split(" on ")[0] for text in entry.original.texts("dc.description.provenance")[:2]] == [
        "Submitted by ana",
        "Approved for entry into archive by ben",
    ]
    assert entry.original.texts("dc.publisher") == ["Georgia Institute of Technology"]
    assert entry.original.texts("dc.format.extent") == ["15 bytes"]
    assert [one for one in entry.findings if one.severity != "note"] == []


def test_a_collection_keeps_its_rules(server):
    submitted(server.client, collection="Maps").send(press="Approve")
    assert server.site.catalog.get(1).collections == ("Maps",)
    assert server.client.post("/describe", data={"start": "collection:Maps"}).status_code == 303
    refused = server.client.post("/describe", data={"start": "profile:cswr", "collection": "Maps"})
    assert "with other rules" in refused.text


def test_two_people_on_one_draft(server):
    ana = start(server.client).send({"Title": "Tides", "Subject": "Boats"})
    ben, cyd = Tab(server.client, ana.path), Tab(server.client, ana.path)
    ana.send({"Title": "Spring tides", "Subject": "Nets"})
    ben.send({"Subject": "Sails", "Date issued": "2001"})
    assert (ben.value("Title"), ben.value("Subject")) == ("Spring tides", "Sails")
    assert "Two people changed Subject" in Tab(server.client, f"{ana.path}/review").text
    assert "Sails" in Tab(server.client, ana.path).text
    ben.send({"Subject": "Sailing"}).send(press="Keep both")
    cyd.send()
    assert [cyd.value(label) for label in ("Subject", "Subject 2", "Date issued")] == ["Nets", "Sailing", "2001"]
    ben.send({"Subject 2": "Rowing"})
    assert cyd.send(press="Remove (Subject 2)").value("Subject 2") == "Rowing"


def test_editing_a_record_changes_only_what_was_edited(server):
    names = ["Lind,Ada", "King, Martin Luther, Jr., 1929-1968", " Plato", ("Okoro, Ben", "en", "n123", 600), "A\r\nB"]
    entry = deposit(
        server, title=["Tides"], contributor_author=names, description=["\nOne\r\ntwo "], odd=[("Kept", "")]
    )
    tab = Tab(server.client, f"/describe/items/{entry.number}")
    assert "unsaved" not in Tab(server.client, "/describe").text
    tab.send({"Title": "Ebb"}, "Review", **{"seen:item:0:dc.identifier.uri": "", "text:item:0:dc.identifier.uri": "x"})
    assert [words(cell) for cell in tab.page.xpath("//tbody/tr/*")] == ["Title", "Tides", "Ebb"]
    tab.send(press="Save to the catalog", name="Ana")
    assert server.site.catalog.get(entry.number).original == entry.original.with_fields({"dc.title": [Value("Ebb")]})
    assert server.site.catalog.history(entry.number)[-1].by == "Ana"


def test_two_people_on_one_catalog_record(server):
    deposit(server, title=["Tides"], subject=["Boats", "Nets"], date_issued=["2001"])
    ana, ben = Tab(server.client, "/describe/items/1"), Tab(server.client, "/describe/items/1")
    form = ben.path
    ben.send({"Title": "Neap tides", "Subject": "Sails"}, "Review")
    ana.send({"Title": "Spring tides", "Subject 2": "Lines", "Date issued": "2002"}, "Review").send(press="Save to")
    assert ben.send(press="Save to").status == 409
    assert "Save to the catalog" not in ben.text
    assert server.site.catalog.get(1).title == "Spring tides"
    Tab(server.client, form).send(press="Keep version 1").send(press="Review").send(press="Save to")
    record = server.site.catalog.get(1).original
    assert [record.texts(f"dc.{name}") for name in ("title", "subject", "date.issued")] == [
        ["Neap tides"],
        ["Sails", "Lines"],
        ["2002"],
    ]


def test_two_people_on_the_pages_of_one_catalog_record(server):
    submitted(server.client, files=pages("a.txt", "b.txt", "c.txt")).send(press="Approve")
    ana, ben = Tab(server.client, "/describe/items/1"), Tab(server.client, "/describe/items/1")
    ben.send(press="Edit page 2").send({"Description or transcript": "Dear Ada"}, "Review")
    ana.send(press="Remove page 1").send(press="Move up page 2").send(press="Review", files=pages("d.txt"))
    ana.send(press="Save to")
    assert ben.send(press="Save to").status == 409
    ben.send(press="Save to")
    entry = server.site.catalog.get(1)
    assert [(file.page, file.name) for file in entry.files] == [(1, "c.txt"), (2, "b.txt"), (3, "d.txt")]
    assert [page.first("dc.description") for page in entry.original_pages] == [None, "Dear Ada", None]


def test_pages_keep_their_own_files_when_the_files_share_a_name(server):
    scans = [Upload("scan.txt", io.BytesIO(text), page) for page, text in ((1, b"one"), (2, b"two"))]
    server.site.catalog.deposit([Submission(Record({"dc.title": [Value("Tides")]}), [Record(), Record()], scans)])
    Tab(server.client, "/describe/items/1").send(press="Move up page 2").send(press="Review").send(press="Save to")
    files = server.site.catalog.get(1).files
    assert [server.site.catalog.file_path(file).read_bytes() for file in files] == [b"two", b"one"]


def test_a_draft_exports_in_every_format(server):
    path = start(server.client, "cswr").send({"Title": "Survey"}, files=pages("1.txt", "2.txt")).path
    assert "Nothing is lost" in Tab(server.client, f"{path}/export").text
    for format in writable_formats():
        content = server.client.get(f"{path}/export/file?format={format}").content
        if zipfile.is_zipfile(io.BytesIO(content)):
            package = zipfile.ZipFile(io.BytesIO(content))
            content = b"".join(map(package.read, package.namelist()))
        assert b"Survey, p.002" in content, format


def test_values_typed_into_one_box_are_separated_as_the_profile_says(server):
    path = start(server.client, "cswr").send({"Title": "Dams; weirs", "Subject": "Dams;Weirs; "}).path
    fields = server.client.get(f"{path}/export/file?format=jsonl").json()["fields"]
    assert [len(fields["dc.title"]), [one["value"] for one in fields["dc.subject"]]] == [1, ["Dams", "Weirs"]]


def test_an_export_says_what_it_loses(server):
    path = start(server.client, "cswr").send({"Title": "Survey", "Description": "One\nTwo"}).path
    assert "line break" in Tab(server.client, f"{path}/export").text
    assert "line break" in server.client.get(f"{path}/export/losses?format=contentdm").text


def test_markup_stays_text(server):
    tab = start(server.client, "cswr", collection=MARKUP)
    typed = {"Title": MARKUP, "Description": f"</textarea>{MARKUP}\n", "Type": MARKUP, "Date Digital": MARKUP}
    tab.send(typed, files=[("upload:item", ("<img src=x>.html", MARKUP)), *pages("<img src=x>.txt")])
    for path in (tab.path, f"{tab.path}/review", f"{tab.path}/export", "/describe"):
        shown = Tab(server.client, path)
        assert MARKUP in shown.text
        assert not shown.page.xpath("//img[@src='x']")
    served = server.client.get(tab.page.xpath("//a[@download]/@href")[0])
    assert served.headers["content-type"] == "application/octet-stream"


def test_a_garbled_or_repeated_click_harms_nothing(server):
    path = start(server.client).send({"Title": "Tides"}).path
    actions = [
        ["remove", "nowhere", "dc.title", 0, ""],
        ["remove", "item", "dc.title", 9, ""],
        ["fix", "item", "dc.title", 9, "x"],
        ["choose", "item", "dc.title", 0, "x"],
        ["move-page", "item", "", 0, "²"],
        ["remove-page"],
    ]
    boxes = dict(Tab(server.client, path).page.forms[0].form_values()) | {"text:item:0:dc.title": "Tides"}
    for sent in [{"do": "{"}, {"seen:item": ""}, *({"do": json.dumps(action)} for action in actions)]:
        assert server.client.post(path, data=boxes | sent).status_code in (200, 400)
        assert Tab(server.client, path).value("Title") == "Tides"
    assert server.client.get(f"/describe/items/{2**64}").status_code == 400


def test_a_draft_that_the_first_release_stored_opens_and_can_be_finished(server):
    document = Path(__file__).with_name("released_draft.json").read_bytes()
    id = json.loads(document)["id"]
    start(server.client)
    with closing(sqlite3.connect(server.site.folder / "drafts.sqlite")) as sql, sql:
        sql.execute("UPDATE draft SET id = ?, document = ?", [id, document])
    tab = Tab(server.client, f"/describe/drafts/{id}")
    assert (tab.value("Title"), "Two people changed this at once" in tab.text) == ("Tides", True)
    tab.send(press="Keep the version by Ben").send(press="Review").send(press="Submit", name="Ana")
    Tab(server.client, f"/describe/drafts/{id}/review").send(press="Approve", name="Ben")
    entry = server.site.catalog.get(1)
    assert (entry.title, entry.original.texts("dc.contributor.author")) == ("Currents", ["Orr, Tom"])
    assert [page.texts("dc.title") for page in entry.pages] == [["Page 1"]]


def test_a_file_that_cant_be_stored_is_refused_without_the_servers_folders(server):
    (server.site.folder / "drafts").write_text("in the folder's way")
    tab = start(server.client).send(files=[("upload:item", ("tides.pdf", PDF))])
    assert "could not be used" in tab.text
    assert str(server.site.folder.parent) not in tab.text


def test_a_failed_deposit_is_explained_without_the_servers_folders(server):
    tab = submitted(server.client)
    (server.site.catalog.folder / "last-write").unlink(missing_ok=True)
    (server.site.catalog.folder / "last-write").mkdir()
    assert "could not be used" in tab.send(press="Approve").text
    assert str(server.site.folder.parent) not in tab.text
