import csv
import inspect
import io
import json
import re

import lxml.html
import openpyxl
import pytest

import dublint
from dublint.api import public
from dublint.io import Spool

SHEET = "dc.title,dc.date.issued\nQuay ,March 2010\n,1983\n"


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "items.csv").write_text(SHEET)
    return tmp_path / "items.csv"


def test_the_public_names():
    assert sorted(dublint.__all__) == sorted(public.__all__)
    assert all(getattr(dublint, name) for name in dublint.__all__)
    assert list(inspect.signature(dublint.check).parameters) == ["records", "profile", "files", "options"]


def test_read(sheet):
    first, _ = dublint.read(sheet)
    assert (first.fields["dc.title"][0].text, first.first("DC.Title"), first.line) == ("Quay ", "Quay", 2)


def test_check_takes_paths_or_records(sheet):
    by_path = dublint.check(sheet, "snhu", select=["date-format", "missing-required"])
    by_record = dublint.check(dublint.read(sheet), dublint.load_profile("snhu"), ignore=["white-space", "no-rights"])
    assert [one.message for one in by_path.findings] == [one.message for one in by_record.findings]
    assert (by_path.ok, by_path.summary.errors, by_path.findings[0].fix.values) == (False, 2, ("2010-03",))
    alone = dublint.check(dublint.Record({"DC.Title": [dublint.Value("Quay")]}))
    assert [(one.rule, one.severity) for one in alone.findings] == [("no-rights", "note")]


def test_mistakes(sheet):
    with pytest.raises(dublint.DublintError, match=r"nowhere\.csv"):
        dublint.read("nowhere.csv")
    with pytest.raises(TypeError, match="contxts"):
        dublint.check(sheet, contxts=["etd"])


def test_fix_and_undo(sheet):
    assert len(dublint.fix(sheet).changes) == 2
    assert sheet.read_text() == SHEET
    result = dublint.fix(sheet, in_place=True)
    assert [one.rule for one in result.left.findings] == ["missing-required", "no-rights"]
    assert "Quay,2010-03" in sheet.read_text()
    assert dublint.undo(result.log).read_text() == SHEET


def test_convert_and_report(sheet, tmp_path):
    result = dublint.convert(sheet, tmp_path / "out.xml", to="oai-dc", to_profile="galileo")
    assert (result.records, result.ok, result.checked.ok) == (2, False, False)
    assert dublint.report(sheet, tmp_path / "report.html").passed == 1
    assert "Quay" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_long_results_are_sequences():
    spool = Spool(range(25), batch=10)
    assert (spool[3], spool[12], spool[-1], spool[8:12], spool) == (3, 12, 24, [8, 9, 10, 11], list(range(25)))


def test_the_documented_program_runs(examples, tmp_path, monkeypatch, capsys):
    (tmp_path / "examples").symlink_to(examples)
    monkeypatch.chdir(tmp_path)
    exec(
        "\n".join(re.findall(r"```python\n(.*?)```", (examples.parent / "docs/python.md").read_text("utf-8"), re.S)), {}
    )
    assert "unknown-term" in capsys.readouterr().out


ROWS = [
    {"id": "7", "Title": "Quay ", "dc.date.issued": "March 2010", "dc.subject[en]": "Mills||Docks"},
    {"id": float("nan"), "Title": None, "dc.date.issued": 1983.0, "dc.subject[en]": ["a||b"]},
]


def test_dicts_are_read_as_rows_of_a_sheet_or_a_data_frame():
    first, second = dublint.read(ROWS)
    assert (first.id, first.fields["dc.title"][0].text, first.number) == ("7", "Quay ", 1)
    assert [(one.text, one.lang) for one in first.fields["dc.subject"]] == [("Mills", "en"), ("Docks", "en")]
    assert (second.id, dublint.to_dicts([second], "; ")) == (None, [{"dc.date.issued": "1983", "dc.subject": "a||b"}])


def test_the_rows_of_a_csv_reader_have_the_findings_of_their_file(examples):
    def found(given):
        return [(one.rule, one.record, one.field, one.value) for one in dublint.check(given, "snhu").findings]

    with (examples / "snhu.csv").open(encoding="utf-8", newline="") as file:
        assert found(csv.DictReader(file)) == found(examples / "snhu.csv") != []


def test_a_number_that_may_have_lost_a_zero_is_refused():
    with pytest.raises(dublint.DublintError, match=r"record 2: each value of dc\.identifier") as refusal:
        dublint.check([{"dc.title": "Quay"}, {"dc.identifier": 2001.10}])
    assert (refusal.value.file, refusal.value.line, refusal.value.unit) == ("records", 2, "record")


@pytest.mark.parametrize(("name", "profile"), [("snhu.csv", "snhu"), ("cswr.txt", "cswr"), ("galileo.csv", "galileo")])
def test_records_come_back_whole_from_their_dicts(examples, name, profile):
    def whole(records):
        dublint.convert(records, out := io.StringIO(), profile, to="jsonl")
        return out.getvalue()

    dicts = json.loads(json.dumps(dublint.to_dicts(dublint.read(examples / name, profile))))
    assert whole(dicts) == whole(examples / name) != ""


def test_fix_takes_records_and_leaves_them_alone(sheet):
    records = list(dublint.read(sheet))
    result = dublint.fix(records)
    assert [(one.line, one.before, one.after) for one in result.changes] == [
        (2, "Quay ", ("Quay",)),
        (2, "March 2010", ("2010-03",)),
    ]
    assert dublint.to_dicts(result.records, "")[0] == {"dc.title": "Quay", "dc.date.issued": "2010-03"}
    assert [one.rule for one in result.left.findings] == ["missing-required", "no-rights"]
    assert records == list(dublint.read(sheet))
    assert list(result.records) == list(dublint.fix(result.records).records)


def test_fixed_records_are_written_in_the_format_of_the_name(tmp_path):
    result = dublint.fix(ROWS[:1], tmp_path / "fixed.jsonl")
    assert [one.first("dc.date.issued") for one in dublint.read(*result.outputs)] == ["2010-03"]
    with pytest.raises(dublint.DublintError, match="in no file"):
        dublint.fix(ROWS, in_place=True)


def test_convert_and_report_take_records(sheet, tmp_path):
    result = dublint.convert(dublint.read(sheet), tmp_path / "out.xml", to="oai-dc", to_profile="galileo")
    assert (result.records, result.checked.ok, dublint.check(tmp_path / "out.xml").summary.records) == (2, False, 2)
    assert dublint.report(ROWS, page := io.StringIO()).passed == 1
    assert "March 2010" in page.getvalue()
    assert dublint.report(ROWS, tmp_path / "marked.xlsx").records == 2
    assert openpyxl.load_workbook(tmp_path / "marked.xlsx").worksheets[0]["B2"].value == "Quay "


def test_open_files_are_read_and_written(tmp_path):
    text = "dc.title\r\nCafé du quai \r\nÉté à Besançon\r\n"
    dublint.fix(io.BytesIO(text.encode("utf-16")), binary := io.BytesIO())
    dublint.fix(io.StringIO(text, newline=""), string := io.StringIO(newline=""))
    assert binary.getvalue().decode("utf-16") == string.getvalue() == text.replace(" \r", "\r")
    declared = (
        '<?xml version="1.0" encoding="ISO-8859-1"?><dublin_core><dcvalue element="title">Été</dcvalue></dublin_core>'
    )
    assert next(dublint.read(io.StringIO(declared))).first("dc.title") == "Été"
    with (tmp_path / "out.xlsx").open("wb") as out:
        dublint.convert(io.StringIO(text), out)
    with (tmp_path / "out.xlsx").open("rb") as book:
        assert [one.source for one in dublint.check(book).findings] == [str(tmp_path / "out.xlsx")] * 2


def test_an_open_file_is_left_empty_by_a_refusal(sheet):
    with pytest.raises(dublint.DublintError, match='"wb"'):
        dublint.convert(sheet, out := io.StringIO(), to="xlsx")
    assert out.getvalue() == ""
    with sheet.open() as file, pytest.raises(dublint.DublintError, match="in place"):
        dublint.fix(file, in_place=True)
    assert sheet.read_text() == SHEET


def test_results_have_a_short_repr_and_a_table():
    result = dublint.check([{"dc.title": f"<b>{number}</b>"} for number in range(300)], select="html-markup")
    assert repr(result) == "<CheckResult: 300 records: no errors, but 300 warnings>"
    assert repr(result.findings) == "<300 findings>"
    summary, against, _, _, main, headings, *rows, caption = str(result).splitlines()
    assert against == "Checked against Dublin Core, which requires only a title."
    assert main == "warning: Title holds HTML (300 records)"
    assert (headings.split()[:4], len(rows)) == (["record", "line", "severity", "message"], 20)
    assert (summary in repr(result), caption) == (True, "The first 20 of 300 findings")
    page = lxml.html.fromstring(result._repr_html_())
    assert (len(page.findall(".//tr")), page.findall(".//b")) == (21, [])
    assert "<b>19</b>" in page.text_content()


def test_the_files_of_records_are_sought_in_the_named_folder_and_not_above_it(tmp_path):
    profile, scans = tmp_path / "sizes.yaml", tmp_path / "scans"
    profile.write_text("dublint: 1\nfields:\n  dc.title: {}\n  dc.format.extent: {template: '{file.size}'}\n")
    scans.mkdir()
    (scans / "quay.txt").write_text("12345")
    (tmp_path / "mill.txt").write_text("123")
    rows = [{"dc.title": name, "record:files": [f"{name}.txt"]} for name in ("quay", "mill")]
    result = dublint.fix(rows, profile=profile, fill=True, files=scans)
    assert [one.first("dc.format.extent") for one in result.records] == ["5", None]
