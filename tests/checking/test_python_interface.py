import inspect
import re

import pytest

import dublint
from dublint.api import commands
from dublint.io import Spool

SHEET = "dc.title,dc.date.issued\nQuay ,March 2010\n,1983\n"


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "items.csv").write_text(SHEET)
    return tmp_path / "items.csv"


def test_the_public_names():
    assert sorted(dublint.__all__) == sorted(commands.__all__)
    assert all(getattr(dublint, name) for name in dublint.__all__)
    assert list(inspect.signature(dublint.check).parameters) == ["records", "profile", "files", "options"]


def test_read(sheet):
    first, _ = dublint.read(sheet)
    assert (first.fields["dc.title"][0].text, first.first("DC.Title"), first.line) == ("Quay ", "Quay", 2)


def test_check_takes_paths_or_records(sheet):
    by_path = dublint.check(sheet, "snhu", select=["date-format", "missing-required"])
    by_record = dublint.check(dublint.read(sheet), dublint.load_profile("snhu"), ignore="white-space")
    assert [one.message for one in by_path.findings] == [one.message for one in by_record.findings]
    assert (by_path.ok, by_path.summary.errors, by_path.findings[0].fix.values) == (False, 2, ("2010-03",))
    assert dublint.check(dublint.Record({"DC.Title": [dublint.Value("Quay")]})).findings == []


def test_mistakes(sheet):
    with pytest.raises(dublint.DublintError, match=r"nowhere\.csv"):
        dublint.read("nowhere.csv")
    with pytest.raises(TypeError, match="contxts"):
        dublint.check(sheet, contxts=["etd"])


def test_fix_and_undo(sheet):
    assert len(dublint.fix(sheet).changes) == 2
    assert sheet.read_text() == SHEET
    result = dublint.fix(sheet, in_place=True)
    assert [one.rule for one in result.left.findings] == ["missing-required"]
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
