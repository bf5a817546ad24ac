import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from dublint.profile import builtin_names

ITEM = {"Title *": "Tides", "Date issued *": "2001", "Type *": "Report"}


def fill(path, *rows):
    book = openpyxl.load_workbook(path)
    sheet = book["Records"]
    columns = {cell.value: cell.column for cell in sheet[1]}
    for number, row in enumerate(rows, 2):
        for heading, text in row.items():
            sheet.cell(number, columns[heading], text)
    book.save(path)


@pytest.mark.parametrize("name", [*builtin_names(), "own.yaml"])
def test_an_untouched_template_has_no_records_and_no_findings(name, own, export, check):
    export(name, "xlsx", "sheet.xlsx")
    assert check("sheet.xlsx") == {"summary": {"records": 0, "errors": 0, "warnings": 0, "notes": 0}, "findings": []}


def test_it_carries_its_profile(own, export, check):
    export(own, "xlsx", "sheet.xlsx")
    Path(own).unlink()
    fill("sheet.xlsx", ITEM, {**ITEM, "Title *": "Nets", "Type *": "Thesis", "Other identifier": "HC-1"})
    report = check("sheet.xlsx")
    assert report["summary"]["records"] == 2
    assert {(one["line"], one["field"], one["rule"]) for one in report["findings"]} == {
        (3, "local.degree", "missing-required"),
        (3, "dc.identifier.other", "pattern"),
    }


def test_a_template_for_a_context_carries_the_context(export, faults):
    export("snhu", "xlsx", "sheet.xlsx", "--context", "gallery")
    headings = [cell.value for cell in openpyxl.load_workbook("sheet.xlsx")["Records"][1]]
    assert "Accession number *" in headings
    assert not {"Author", "Date issued *", "URI"} & set(headings)
    fill("sheet.xlsx", {"Title *": "Harbour at dusk", "Date created": "1983"})
    assert faults("sheet.xlsx") == {(1, "dc.identifier.accession", "missing-required")}


def test_a_field_that_only_the_context_has(own, export, check):
    export(own, "xlsx", "sheet.xlsx", "--context", "gift")
    fill("sheet.xlsx", {**ITEM, "local.donor (required)": "Quay Press"}, {**ITEM, "Title *": "Nets"})
    assert [(one["line"], one["field"]) for one in check("sheet.xlsx")["findings"]] == [(3, "local.donor")]


def test_a_named_profile_wins(own, export, faults):
    export(own, "xlsx", "sheet.xlsx")
    fill("sheet.xlsx", {"Title *": "Tides"})
    assert faults("sheet.xlsx")
    assert not faults("sheet.xlsx", "-p", "dc")


def test_templates_with_different_rules_are_not_checked_together(own, export, dublint):
    export(own, "xlsx", "first.xlsx")
    export("snhu", "xlsx", "second.xlsx")
    result = dublint("check", "first.xlsx", "second.xlsx")
    assert result.exit_code == 2
    assert "one at a time" in result.stderr


def test_cells_lists_help_and_defaults(own, export):
    export(own, "xlsx", "sheet.xlsx")
    book = openpyxl.load_workbook("sheet.xlsx")
    sheet = book["Records"]
    letters = {cell.value: cell.column_letter for cell in sheet[1]}
    assert all(cell.comment.text for cell in sheet[1])
    assert {one.number_format for one in sheet.column_dimensions.values()} == {"@"}
    assert sheet[f"{letters['Rights *']}2"].value == "In copyright"
    (rule,) = (one for one in sheet.data_validations.dataValidation if f"{letters['Degree']}900" in one.sqref)
    assert [cell.value for (cell,) in book["Lists"][rule.formula1.partition("!")[2].replace("$", "")]] == [
        "Master, by research",
        "Doctor",
    ]
    assert rule.errorStyle in (None, "stop")


def test_a_long_list_on_a_repeatable_field_only_warns(export):
    Path("terms.txt").write_text("".join(f"=Term, number {number}\n" for number in range(600)))
    Path("long.yaml").write_text("fields:\n  dc.subject: {terms-file: terms.txt}\n")
    export("long.yaml", "xlsx", "sheet.xlsx")
    book = openpyxl.load_workbook("sheet.xlsx")
    (rule,) = (one for one in book["Records"].data_validations.dataValidation if one.type == "list")
    assert (rule.errorStyle, rule.formula1) == ("warning", "Lists!$A$1:$A$600")
    assert book["Lists"]["A600"].data_type == "s"


def test_a_filled_template_is_not_replaced_unasked(own, export, dublint):
    export(own, "xlsx", "sheet.xlsx")
    export(own, "xlsx", "sheet.xlsx")
    fill("sheet.xlsx", ITEM)
    before = Path("sheet.xlsx").read_bytes()
    assert dublint("profile", "export", own, "--to", "xlsx", "-o", "sheet.xlsx").exit_code == 2
    assert Path("sheet.xlsx").read_bytes() == before


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_it_survives_libreoffice(own, export, faults, tmp_path):
    export(own, "xlsx", "sheet.xlsx")
    fill("sheet.xlsx", {**ITEM, "Type *": "Thesis"})
    home = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
    subprocess.run(
        ["soffice", home, "--headless", "--convert-to", "ods", "sheet.xlsx"], check=True, capture_output=True
    )
    assert faults("sheet.ods") == {(1, "local.degree", "missing-required")}


@pytest.mark.parametrize(("to", "out"), [("xlsx", "items.csv"), ("guide", "guide.xlsx")])
def test_an_export_is_not_written_under_a_misleading_name(dublint, to, out):
    assert dublint("profile", "export", "dc", "--to", to, "-o", out).exit_code == 2
    assert not Path(out).exists()
