import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

from dublint.cli import COMMANDS
from dublint.profile import builtin_names
from dublint.reports.rule_reference import markdown

SHEET = "dc.title,dc.date.issued,dc.subject\nQuay,March 2010,Boats\n,1983,=1+1 \nFerry,1984,Nets\n"
OAI = (
    '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:dc="http://purl.org/dc/elements/1.1/" '
    'xmlns:dcterms="http://purl.org/dc/terms/"><ListRecords><record><header><identifier>oai:example.org:1</identifier>'
    '</header><metadata><dc xmlns="{}">{}</dc></metadata></record></ListRecords></OAI-PMH>'
)
SIMPLE, QUALIFIED = "http://www.openarchives.org/OAI/2.0/oai_dc/", "http://worldcat.org/xmlschemas/qdc-1.0/"


@pytest.fixture
def found(dublint):
    def check(text, *options, name="items.csv"):
        Path(name).write_text(text, encoding="utf-8")
        result = dublint("check", name, "--format", "json", *options)
        return [
            (one["record"], one["field"], one["rule"], one["severity"]) for one in json.loads(result.stdout)["findings"]
        ]

    return check


def serious(findings):
    return [finding for finding in findings if finding[3] != "note"]


def test_the_terminal_view(dublint):
    Path("my items.csv").write_text(SHEET)
    result = dublint("check", "my items.csv")
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert result.exit_code == 1
    assert lines[:4] == [
        "my items.csv: 3 records, checked against Dublin Core, which requires only a title",
        "",
        "error Title is missing 1 record missing-required",
        "row 3 it is required, so enter it",
    ]
    assert 'row 2 "March 2010" → 2010-03' in lines
    assert "can be fixed safely: dublint fix 'my items.csv' -o fixed.csv" in " ".join(lines)
    assert lines[-2].startswith("2 of 3 records pass: 1 error, 2 warnings and 1 note.")
    assert 'row 2, column B "March 2010"' in " ".join(dublint("check", "my items.csv", "--all").stdout.split())


def test_repeats_are_grouped_and_all_lists_them(dublint):
    Path("items.csv").write_text("dc.title,dc.date\n" + "".join(f"Item {n},2020/13\n" for n in range(300)))
    brief = dublint("check", "items.csv").stdout
    assert "300 records   impossible-date" in brief
    assert brief.count('"2020/13"') == 1
    assert dublint("check", "items.csv", "--all").stdout.count('"2020/13"') == 300


def test_json(dublint):
    Path("items.csv").write_text(SHEET)
    report = json.loads(dublint("check", "items.csv", "--format", "json").stdout)
    assert report["summary"] == {"records": 3, "errors": 1, "warnings": 2, "notes": 1}
    assert report["findings"][0] == {
        "source": "items.csv",
        "record": 1,
        "line": 2,
        "column": "B",
        "id": None,
        "field": "dc.date.issued",
        "value": "March 2010",
        "rule": "date-format",
        "severity": "warning",
        "message": "Date issued is not written in a standard form, such as YYYY-MM-DD: write 2010-03",
        "fix": {"values": ["2010-03"], "safe": True, "kind": "safe"},
    }


def test_a_formula_stays_text_in_the_findings_csv(dublint):
    Path("items.csv").write_text(SHEET)
    rows = list(csv.DictReader(io.StringIO(dublint("check", "items.csv", "--format", "csv").stdout)))
    assert [(row["value"], row["fix"]) for row in rows if row["rule"] == "white-space"] == [("'=1+1 ", "'=1+1")]


def test_a_value_can_not_break_out_of_a_github_annotation(dublint):
    Path("a,b.csv").write_text('dc.title,dc.date\nQuay,"soon\n::error::x"\n')
    (line,) = dublint("check", "a,b.csv", "--format", "github", "--ignore", "no-rights").stdout.splitlines()
    assert line.startswith("::warning file=a%2Cb.csv,line=2,title=date-format::")


def test_colour_and_escape_codes(dublint, monkeypatch):
    Path("items.csv").write_text("dc.title,dc.date\nQuay,soon\x1b[31m \n")
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert "\x1b[1;33mwarning" in dublint("check", "items.csv").stdout
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in dublint("check", "items.csv").stdout


def test_strict_select_and_ignore(dublint, found):
    assert [one[2] for one in found(SHEET, "--select", "date-format,white-space")] == ["date-format", "white-space"]
    assert dublint("check", "items.csv", "--ignore", "missing-required").exit_code == 0
    assert dublint("check", "items.csv", "--ignore", "missing-required", "--strict").exit_code == 1
    refused = dublint("check", "items.csv", "--ignore", "date-formt")
    assert (refused.exit_code, "Did you mean “date-format”?" in refused.stderr) == (2, True)


def test_partial_asks_only_for_the_columns_that_are_there(found):
    edit = "id,dc.type,dc.rights\n00000000-0000-4000-8000-000000000007,Thesis,\n"
    assert len(serious(found(edit, "-p", "galileo"))) == 6
    assert found(edit, "-p", "galileo", "--partial") == [(1, "dc.rights", "missing-required", "error")]


def test_one_old_finding_excuses_only_one(dublint, found):
    row = "Quay,March 2010\n"
    Path("items.csv").write_text(f"dc.title,dc.date\n{row}")
    dublint("check", "items.csv", "--save-baseline", "known.json")
    new = found(f"dc.title,dc.date\n{row * 3}", "--baseline", "known.json", "--select", "date-format")
    assert [record for record, *_ in new] == [2, 3]


def test_a_baseline_excuses_old_findings_even_when_rows_move(dublint, found):
    Path("items.csv").write_text(SHEET)
    assert dublint("check", "items.csv", "--save-baseline", "known.json").exit_code == 0
    header, *rows = SHEET.splitlines(keepends=True)
    moved = header + "Pier,March 2010,Piers\n" + "".join(reversed(rows))
    assert found(moved, "--baseline", "known.json") == [(1, "dc.date.issued", "date-format", "warning")]
    Path("known.json").write_text('{"dublint-baseline": 2}')
    assert "newer Dublint" in dublint("check", "items.csv", "--baseline", "known.json").stderr


def test_a_profile_sets_severity_and_fix_safety(dublint):
    Path("ours.yaml").write_text(
        "rules:\n  white-space: {severity: note, fix: suggested}\n  date-format: {advice: ask}"
    )
    Path("items.csv").write_text("dc.title,dc.date\nQuay, May 1904\n")
    findings = json.loads(dublint("check", "items.csv", "-p", "ours.yaml", "--format", "json").stdout)["findings"]
    spaces, date = findings[:2]
    assert (spaces["severity"], spaces["fix"]["safe"]) == ("note", False)
    assert (date["message"].endswith(": ask"), date["fix"]["safe"]) == (True, False)


def test_one_fault_gives_one_finding(found):
    header = "dc.title,dc.date.issued,dc.type\n"
    options = "-p", "snhu", "--ignore", "no-rights"
    assert found(header + "Quay,Jun-21,Book\n", *options) == [(1, "dc.date.issued", "spreadsheet-damage", "error")]
    assert found(header + "Quay,1983,book\n", *options) == [(1, "dc.type", "term-spelling", "error")]
    assert found(header + "  ,1983,Book\n", *options) == [(1, "dc.title", "missing-required", "error")]


def test_a_supplied_field_with_no_column_is_one_note(found):
    sheet = "id,dc.title,dc.date.issued,dc.rights,dc.type,dc.identifier.uri\n7,Quay,1983,Ours,Book,\n"
    findings = found(sheet, "-p", "galileo")
    assert serious(findings) == [(1, "dc.identifier.uri", "missing-required", "error")]
    assert findings.count((None, "dc.date.accessioned", "field-not-carried", "note")) == 1


def test_simple_dublin_core_meets_qualified_requirements(found):
    elements = {"title": "Quay", "date": "1983", "rights": "Ours", "type": "Book", "creator": "Orr, Tom"}
    record = "".join(f"<dc:{name}>{text}</dc:{name}>" for name, text in elements.items())
    findings = found(OAI.format(SIMPLE, record + "<dc:date>1983</dc:date>"), "-p", "galileo", name="oai.xml")
    assert serious(findings) == []
    assert (None, "dc.description.provenance", "field-not-carried", "note") in findings
    undated = found(OAI.format(SIMPLE, record.replace("dc:date", "dc:subject")), "-p", "galileo", name="oai.xml")
    assert serious(undated) == [(1, "dc.date.issued", "missing-required", "error")]


def test_a_dcmi_term_stands_for_the_profiles_field(found):
    record = "<dc:title>Quay</dc:title><dcterms:issued>[1983]</dcterms:issued>"
    findings = found(OAI.format(QUALIFIED, record), "-p", "snhu", name="oai.xml")
    assert serious(findings) == [(1, "dcterms.issued", "date-format", "error")]


@pytest.mark.parametrize("name", builtin_names())
def test_each_example_file_has_sound_and_faulty_records(dublint, examples, name):
    (path,) = examples.glob(f"{name}.*")
    report = json.loads(dublint("check", path, "-p", name, "--format", "json").stdout)
    assert report["summary"]["errors"] > 0
    assert [one for one in report["findings"] if one["record"] == 1 and one["severity"] != "note"] == []


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["nowhere.csv"], "nowhere.csv"),
        (["-", "--context", "galery", "-p", "snhu"], "“gallery”"),
        (["-", "-p", "x" * 999], "not a"),
    ],
)
def test_refusals(dublint, arguments, says):
    result = dublint("check", *arguments, input=SHEET)
    assert (result.exit_code, result.stdout) == (2, "")
    assert says in result.stderr


def test_standard_input_through_a_real_process():
    done = subprocess.run([sys.executable, "-m", "dublint", "check", "-"], input=SHEET.encode(), capture_output=True)
    assert (done.returncode, done.stderr) == (1, b"")
    assert "→ 2010-03" in done.stdout.decode()


def test_shell_completion_offers_profiles():
    environment = {"_DUBLINT_COMPLETE": "complete_bash", "COMP_WORDS": "dublint check -p sn", "COMP_CWORD": "3"}
    done = subprocess.run([Path(sys.executable).with_name("dublint")], env=environment, capture_output=True, text=True)
    assert done.stdout.split() == ["snhu", "snhu-2010"]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(dublint, command):
    assert "Usage" in dublint(command, "--help").stdout


def test_rules_and_explain(dublint):
    assert "date-format" in dublint("rules").stdout
    assert "dc.date.issued: 3rd May 1904  → 1904-05-03" in dublint("explain", "date-format").stdout


def test_profile_list_and_show(dublint):
    assert [line.split()[0] for line in dublint("profile", "list").stdout.splitlines()] == builtin_names()
    assert "dc.description.advisor" in dublint("profile", "show", "galileo").stdout
    assert "Yearbook" in dublint("profile", "show", "snhu", "Type").stdout


def test_the_rule_reference_is_current(examples):
    assert (examples.parent / "docs/rules.md").read_text(encoding="utf-8") == markdown(), "run: make docs"
