"""Twenty faults that people have met in other metadata tools, each tried through the command line."""

import csv
import io
import json
import time
from pathlib import Path

import openpyxl
import pytest
from lxml import etree

from dublint.remote.oai.harvester import MAX_RESTARTS
from tests.oai.origin import Held, Reply, on_next_page
from tests.web.conftest import running
from tests.web.test_describe import start


def sheet(*rows):
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    return text.getvalue()


def fixes(findings):
    """Each value at fault, with what is offered for it."""
    return {
        one["value"]: one["fix"] and (one["fix"]["kind"], *one["fix"]["values"]) for one in findings if one["value"]
    }


def profile(text):
    Path("local.yaml").write_text(text, "utf-8")
    return "-p", "local.yaml"


def saved(name):
    return Path(name).read_text("utf-8")


@pytest.fixture
def fixed(dublint, read):
    def run(*options, name="items.csv"):
        Path("fixed").unlink(missing_ok=True)
        dublint("fix", name, "-o", "fixed", *options)
        return read("fixed")

    return run


@pytest.fixture
def held(dublint, read):
    """The titles in the catalog `cat`."""

    def run():
        dublint("catalog", "export", "--catalog", "cat", "-o", "held.jsonl")
        return sorted(record["dc.title"][0] for record in read("held.jsonl"))

    return run


def test_a_double_colon_is_authority_data_only_before_a_key_and_a_confidence(dublint, check):
    title = "Notes on boost::asio::io_context"
    check(sheet(["id", "collection", "dc.title", "dc.contributor.author"], ["+", "1/2", title, "Moss, Eli::k42::600"]))
    fields = json.loads(dublint("convert", "items.csv", "--to", "jsonl", "-o", "-").stdout)["fields"]
    assert fields["dc.title"] == [{"value": title, "lang": None}]
    author = {"value": "Moss, Eli", "lang": None, "authority": "k42", "confidence": 600}
    assert fields["dc.contributor.author"] == [author]
    dublint("convert", "items.csv", "--to", "dspace-csv", "-o", "out.csv", "--losses", "losses.csv")
    assert title in saved("out.csv")
    losses = list(csv.reader(saved("losses.csv").splitlines()))[1:]
    assert [(title in row, "misread" in row) for row in losses] == [(True, True)]


def test_one_pipe_is_text_in_prose_and_only_a_suggested_split_in_a_list(check, fixed):
    row = ["Locks | Écluses", "Plots E(X|Y)", "Canals|Barges"]
    findings = check(sheet(["dc.title", "dc.description", "dc.subject"], row))
    assert fixes(findings) == {"Canals|Barges": ("suggested", "Canals", "Barges")}
    assert list(fixed()[0].values()) == [[text] for text in row]
    assert list(fixed("--unsafe")[0].values()) == [[row[0]], [row[1]], ["Canals", "Barges"]]


def test_semicolons_separate_subjects_but_not_titles_or_entities(check, read):
    export = "Title\tSubject\tCONTENTdm number\nCoal; or, The tram\tMines; Pick &amp; shovel;\t0\n"
    assert "empty-value" not in [one["rule"] for one in check(export, name="export.txt")]
    assert read("export.txt") == [{"dc.title": ["Coal; or, The tram"], "dc.subject": ["Mines", "Pick &amp; shovel"]}]


@pytest.mark.parametrize("name", ["dc", "snhu", "galileo"])
def test_commas_do_not_split_or_turn_names(check, fixed, name):
    names = ["Adeyemi, Sam, Sr.", "Department of Farms, Fisheries and Food", "Sukarno"]
    findings = check(sheet(["dc.title", "dc.contributor.author"], ["Weirs", "||".join(names)]), "-p", name)
    assert not fixes(findings).keys() & {*names}
    assert fixed("-p", name, "--unsafe")[0]["dc.contributor.author"] == names


def test_a_closing_period_goes_only_on_request_and_never_from_an_abbreviation(check, fixed):
    kept = ["Moss, Eli J.", "Harbour Rope Co.", "4 x 6 in."]
    assert not fixes(check(sheet(["dc.title", "dc.subject"], ["Weirs", "||".join([*kept, "Windmills."])])))
    assert fixed("--unsafe")[0]["dc.subject"] == [*kept, "Windmills."]
    asking = profile("fields:\n  dc.subject:\n    rules: {closing-punctuation: warning}\n")
    assert fixed("--unsafe", *asking)[0]["dc.subject"] == [*kept, "Windmills"]


@pytest.mark.parametrize(("row", "sent"), [("9,Toll book,", "Toll book"), ("9,,Toll book", "")])
def test_a_column_for_any_language_erases_nothing(dublint, check, read, row, sent):
    findings = check(f"id,dc.title,dc.title[*]\n{row}\n")
    assert [(one["rule"], one["value"]) for one in findings if one["severity"] != "note"] == [
        ("dspace-header", "dc.title[*]")
    ]
    assert read() == [{"dc.title": ["Toll book"]}]
    dublint("convert", "items.csv", "--to", "dspace-csv", "-o", "out.csv")
    assert list(csv.reader(saved("out.csv").splitlines())) == [["id", "dc.title"], ["9", sent]]


def test_language_tags_are_bcp_47_in_xml_and_stay_as_they_are_for_dspace(dublint, check):
    headings = "id,collection,dc.title[fre],dc.title[pt_BR],dc.title[az-Cyrl]"
    check(f"{headings}\n+,1/2,Ponts,Pontes,Көрпү\n")
    for format in ("oai-dc", "qdc"):
        dublint("convert", "items.csv", "--to", format, "-o", f"{format}.xml")
        assert etree.parse(f"{format}.xml").xpath("//@xml:lang") == ["fr", "pt-BR", "az-Cyrl"]
    dublint("convert", "items.csv", "--to", "dspace-csv", "-o", "out.csv")
    assert saved("out.csv").splitlines()[0] == headings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
def test_the_encoding_is_judged_by_the_whole_file(dublint, check, read, encoding):
    rows = [["dc.title", "dc.creator"], *([f"Deed {n}", "Orr, Tom"] for n in range(5000)), ["Will", "Muñoz, José"]]
    findings = check(sheet(*rows).encode(encoding), "--select", "encoding-guess,unknown-column,misspelled-column")
    assert ["Windows-1252" in one["message"] for one in findings] == [True] * (encoding == "cp1252")
    assert read()[-1] == {"dc.title": ["Will"], "dc.creator": ["Muñoz, José"]}
    if encoding == "cp1252":
        assert "line 5002" in dublint("check", "items.csv", "--encoding", "utf-8").stderr


def test_only_real_mojibake_gets_a_repair(check, fixed):
    titles = ["NESTLÉ® TIN", "MedellÃ\xadn y PanamÃ¡", "Z√ºrich", "Espa\ufffda"]
    findings = check(sheet(["dc.title"], *([title] for title in titles)))
    assert fixes(findings) == {
        titles[1]: ("suggested", "Medellín y Panamá"),
        titles[2]: ("suggested", "Zürich"),
        titles[3]: None,
    }
    assert [one["rule"] for one in findings if one["value"] == titles[3]] == ["lost-character"]
    assert [one["dc.title"][0] for one in fixed()] == titles
    assert [one["dc.title"][0] for one in fixed("--unsafe")] == [titles[0], "Medellín y Panamá", "Zürich", titles[3]]


def test_persian_keeps_its_non_joiner_and_a_soft_hyphen_leaves_no_hyphen(check, fixed):
    persian = "دانش\u200cنامه"
    assert list(fixes(check(sheet(["dc.title"], [persian], ["Manu\u00adscripts"])))) == ["Manu\u00adscripts"]
    assert fixed("--unsafe") == [{"dc.title": [persian]}, {"dc.title": ["Manuscripts"]}]


def test_dates_that_a_spreadsheet_made_are_explained_and_left(check, fixed, read):
    readings = {"22-Apr": "04-22", "Sep-19": "2019-09", "43831": "2020-01-01"}
    findings = check("dc.title,dc.identifier,dc.date\nWeirs,22-Apr,Sep-19\nLocks,,43831\n")
    assert fixes(findings) == dict.fromkeys(readings)
    for one in filter(lambda one: one["value"], findings):
        assert one["rule"] == "spreadsheet-damage"
        assert readings[one["value"]] in one["message"]
    assert fixed("--unsafe") == read()


def test_a_rounded_isbn_is_lost_and_a_dropped_zero_is_suggested(dublint, check, read):
    findings = check("dc.title,dc.identifier.isbn\nWeirs,9.78031E+12\nLocks,306406152\n")
    assert fixes(findings) == {"9.78031E+12": None, "306406152": ("suggested", "0306406152")}
    assert "digits are lost" in next(one["message"] for one in findings if one["value"] == "9.78031E+12")
    check("dc.title,dc.identifier.isbn\nLocks,0306406152\n")
    dublint("convert", "items.csv", "-o", "out.xlsx")
    cells = openpyxl.load_workbook("out.xlsx").active[2]
    assert {(cell.data_type, cell.number_format) for cell in cells} == {("s", "@")}
    assert read("out.xlsx") == read()


@pytest.mark.parametrize("format", ["csv", "xlsx", "jsonl"])
def test_no_value_is_taken_for_a_missing_one(dublint, check, read, fixed, format):
    check("country,language,title,folder\nNA,nan,NULL,0042\n")
    dublint("convert", "items.csv", "-o", f"out.{format}")
    for records in (read(), read(f"out.{format}"), fixed()):
        assert list(records[0].values()) == [["NA"], ["nan"], ["NULL"], ["0042"]]


def test_a_stray_quote_that_swallows_rows_is_told(check, read):
    text = 'id,title\n1,"Corn hall\n2,Tannery\n3,Reel 7"\n'
    (finding,) = [one for one in check(text) if one["rule"] == "stray-quote"]
    assert (finding["line"], finding["severity"]) == (2, "warning")
    assert "whole rows" in finding["message"]
    check(text.replace(",", "\t"), name="items.txt")
    assert read("items.txt") == [{"dc.title": [title]} for title in ('"Corn hall', "Tannery", 'Reel 7"')]


def test_vague_dates_stay_vague(check):
    dates = ["[18--?]", "2nd June 1911", "ca. 1948", "06/07/1955"]
    text = sheet(["dc.title", "dc.date.created"], *([f"Deed {n}", date] for n, date in enumerate(dates)))
    findings = check(text)
    offered = [("suggested", "18XX?"), ("safe", "1911-06-02"), ("suggested", "1948~"), None]
    assert fixes(findings) == dict(zip(dates, offered, strict=True))
    assert "ambiguous" in next(one["message"] for one in findings if one["value"] == dates[3])
    assert fixes(check(text, *profile("date-order: day-first\n")))[dates[3]] == ("safe", "1955-07-06")


def test_a_control_character_breaks_no_page(dublint, check, origin, held, tmp_path):
    titles = ["Chart 1", "Chart 2\x02", "Chart 3"]
    findings = check(sheet(["dc.title"], *([title] for title in titles)))
    assert [(one["rule"], one["record"]) for one in findings if one["value"]] == [("invisible-character", 2)]
    origin.records = {f"oai:quay:{n}": Held(title) for n, title in enumerate(titles)}
    result = dublint("harvest", origin.url, "--catalog", "cat")
    assert "a character that XML forbids" in result.stderr
    assert [title.rstrip("\x02") for title in held()] == ["Chart 1", "Chart 2", "Chart 3"]
    with running(tmp_path / "cat") as server:
        page = server.client.get("/oai", params={"verb": "ListRecords", "metadataPrefix": "oai_dc"})
    assert [one.text for one in etree.fromstring(page.content).iterfind(".//{*}title")] == [f"Chart {n}" for n in "123"]


def test_a_harvest_that_is_cut_short_says_so_and_removes_nothing(dublint, origin, held):
    dublint("harvest", origin.url, "--catalog", "cat")
    before = held()
    origin.asked.clear()
    origin.meddle = lambda asked: "resumptionToken" in asked and origin.answer(asked).partition("Chart 4")[0]
    result = dublint("harvest", origin.url, "--catalog", "cat", "--full", "--retries", 1)
    assert result.exit_code == 2
    assert "3 of 6" in result.stderr
    assert sum("resumptionToken" in asked for asked in origin.lists()) >= 2
    assert held() == before
    # A record that goes without a word is removed by a whole pass.
    origin.meddle = lambda asked: None
    del origin.records["oai:quay:6"]
    dublint("harvest", origin.url, "--catalog", "cat", "--full")
    assert held() == before[:5]


def test_an_expired_token_restarts_the_list_after_the_wait(dublint, origin, held):
    replies = [Reply(status=503, headers={"Retry-After": "1"}), origin.error("badResumptionToken")]
    times = []

    def meddle(asked):
        if "resumptionToken" in asked and replies:
            times.append(time.monotonic())
            return replies.pop(0)
        return None

    origin.meddle = meddle
    assert dublint("harvest", origin.url, "--catalog", "cat").exit_code == 0
    assert [asked.get("resumptionToken") for asked in origin.lists()[:4]] == [None, *["set=a&n=3+x %2F0"] * 2, None]
    assert times[1] - times[0] >= 1
    assert held() == [f"Chart {n}" for n in range(1, 7)]


def test_a_token_that_always_expires_ends_the_harvest_with_its_records_kept(dublint, origin, held):
    origin.meddle = on_next_page(origin.error("badResumptionToken"))
    assert dublint("harvest", origin.url, "--catalog", "cat").exit_code == 2
    assert sum("resumptionToken" not in asked for asked in origin.lists()) <= 1 + MAX_RESTARTS
    assert held() == ["Chart 1", "Chart 2", "Chart 3"]


def test_a_file_a_harvest_and_the_form_meet_the_same_rules(check, dublint, origin, tmp_path):
    text = "fields:\n  dc.title: {obligation: required}\n  dc.type: {obligation: required, terms: [Thesis, Report]}\n"
    findings = check("id,collection,dc.title,dc.type\n+,,,Reporrt\n", *profile(text))
    in_file = {one["rule"]: one["message"] for one in findings if one["severity"] == "error"}
    assert in_file.keys() == {"missing-collection", "missing-required", "unknown-term"}
    del in_file["missing-collection"]
    origin.records = {"oai:quay:1": Held("Reporrt")}
    origin.meddle = lambda asked: origin.answer(asked).replace("dc:title", "dc:type")
    harvested = json.loads(dublint("check", origin.url, "-p", "local.yaml", "--format", "json").stdout)["findings"]
    assert {one["rule"]: one["message"] for one in harvested if one["severity"] == "error"} == in_file
    with running(tmp_path / "cat") as server:
        uploaded = server.client.post("/profiles", files={"file": ("local.yaml", text)})
        tab = start(server.client, uploaded.headers["location"].split("/")[-1])
        tab.send({"Type": "Reporrt"}, "Review")
    assert all(message.partition(":")[0] in tab.text for message in in_file.values())


def test_every_problem_is_shown_in_one_run(dublint, check):
    rows = [["" if n == 120 else f"Deed {n}", "1999/13"] for n in range(300)]
    findings = [one for one in check(sheet(["dc.title", "dc.date.issued"], *rows)) if one["severity"] != "note"]
    assert [one["line"] for one in findings if one["field"] == "dc.date.issued"] == list(range(2, 302))
    assert [one["line"] for one in findings if one["field"] != "dc.date.issued" and one["record"]] == [122]
    result = dublint("check", "items.csv", "--ignore", "no-rights,missing-expected")
    groups = [line.split()[-3:] for line in result.stdout.splitlines() if line.startswith(("error", "warning"))]
    assert groups == [["300", "records", "impossible-date"], ["1", "record", "missing-required"]]
    assert "rows 2," in result.stdout
    assert "row 122 " in result.stdout
    assert result.exit_code == 1
    export = dublint("check", "items.csv", "--format", "csv").stdout
    assert sum("dc.date.issued" in row or "dc.title" in row for row in csv.reader(export.splitlines())) == 301
