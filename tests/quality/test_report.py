import json

import lxml.html
import openpyxl
import pytest

from dublint.checking.assessment import Assessment, CheckCounts
from dublint.reports.quality import render_report
from dublint.reports.wording import percent

ITEMS = [
    {"dc.title": "Mills of the north", "dc.creator": "Lind, Ada", "dc.date": "2019", "dc.subject": "Weirs"},
    {"dc.title": "Mills of the north", "dc.creator": "Lind, Ada", "dc.date": "2019", "dc.subject": "Weirs"},
    {"dc.title": "=1+1", "dc.creator": "Ada Lind", "dc.date": "2019-02-30", "dc.subject": "Weirs"},
    {"dc.title": "007", "dc.creator": " ", "dc.date": "March 2010", "dc.subject": "Locks"},
]
OAI = """<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>{}</ListRecords></OAI-PMH>""".format(
    "".join(
        f'<record><header><identifier>oai:example.org:{day}</identifier></header><metadata><o:dc xmlns:o="http://www.'
        f'openarchives.org/OAI/2.0/oai_dc/" xmlns="http://purl.org/dc/elements/1.1/"><title>Day {day}</title>'
        f"<date>2019-02-{day}</date></o:dc></metadata></record>"
        for day in (28, 30)
    )
)


def section(html, name):
    (found,) = lxml.html.fromstring(html).xpath(f"//section[@aria-labelledby='{name}']")
    return " ".join(" ".join(found.itertext()).split())


def test_the_page_has_every_part(sheet, dublint, tmp_path):
    assert dublint("report", sheet(ITEMS), "-o", "report.html", "--title", "Mill archive").exit_code == 1
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<h1>Mill archive</h1>" in html
    assert "3 of 4 records pass: 1 error" in section(html, "summary")
    assert "Creator 75% 3" in section(html, "completeness")
    assert "“ March 2010 ” → “ 2010-03 ” row 5" in section(html, "problems")
    assert "Mills of the north row 3 row 2 has the same values" in section(html, "duplicates")
    assert "Lind, Ada (2) Ada Lind (1; word order)" in section(html, "variants")
    assert "Weirs 3" in section(html, "values")


def test_the_page_needs_nothing_else_and_values_stay_text(sheet, check):
    markup = '<img src="x.png"> & <script>'
    html = render_report(check(sheet([{"dc.title": markup, "dc.creator": markup, markup: "x"}] * 3, "a&b.csv")))
    page = lxml.html.fromstring(html)
    assert page.xpath("//script | //img | //link | //*[@src]") == []
    assert {link[1:] for link in page.xpath("//@href")} <= set(page.xpath("//@id"))
    assert markup in section(html, "duplicates")


def test_pages_do_not_lower_completeness(tmp_path, check):
    title = {"dc.title": [{"value": "Album"}]}
    records = [{"id": "o", "fields": title | {"dc.subject": [{"value": "Mills"}]}}]
    records += [{"id": str(number), "parent": "o", "fields": title} for number in range(9)]
    (tmp_path / "album.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    html = render_report(check(tmp_path / "album.jsonl", settings="fields: {dc.date: {obligation: required}}"))
    assert "Subject 100% 1" in section(html, "completeness")
    assert "Leaving pages aside, 0 of 1 item pass" in section(html, "problems")


def test_sources_are_compared_on_the_fields_that_they_can_carry(sheet, tmp_path, check):
    (tmp_path / "harvest.xml").write_text(OAI)
    theses = sheet([{"dc.title": "Weirs", "dc.date.issued": "2019"}])
    html = render_report(check(theses, tmp_path / "harvest.xml"))
    assert "items.csv 1 33% – – 0% 0 0 harvest.xml 2 33% – 50% 0% 1 0" in section(html, "sources")
    assert "Date issued 100% 100% –" in section(html, "completeness")


def test_a_finding_that_comes_late_counts_against_its_record(sheet, check):
    cells = [("1", "2019"), ("1", "2019"), ("2", "March 2010")]
    run = check(
        sheet([{"id": id, "dc.title": "A", "dc.date": date} for id, date in cells]),
        settings="rules: {date-format: error}",
    )
    assessment = Assessment(run)
    list(assessment)
    assert assessment.outcome() == CheckCounts(clean=1, warned=0, fixable=1, failed=1)


def test_rounding_hides_neither_a_gap_nor_a_value():
    assert [percent(part, 1000) for part in (0, 1, 500, 999, 1000)] == ["0%", "<1%", "50%", ">99%", "100%"]


@pytest.mark.parametrize("name", ["report.html", "report.xlsx"])
def test_a_file_without_records(dublint, tmp_path, name):
    (tmp_path / "empty.csv").write_text("dc.title,dc.date\n")
    assert dublint("report", "empty.csv", "-o", name).exit_code == 0
    assert (tmp_path / name).stat().st_size


def test_an_unknown_ending_is_refused(sheet, dublint, tmp_path):
    result = dublint("report", sheet(ITEMS), "-o", "report.pdf")
    assert (result.exit_code, (tmp_path / "report.pdf").exists()) == (2, False)
    assert ".html" in result.stderr


def marked_cells(page):
    return {cell.coordinate: cell.comment.text for row in page.rows for cell in row if cell.comment}


def test_the_marked_sheet_keeps_every_cell_in_its_place_as_text(sheet, dublint, tmp_path):
    path = sheet(ITEMS)
    path.write_bytes(b"Spring batch\r\n\r\n" + path.read_bytes())
    dublint("report", path, "-o", "marked.xlsx")
    book = openpyxl.load_workbook(tmp_path / "marked.xlsx")
    assert book.sheetnames == ["items", "Findings", "Summary"]
    page = book["items"]
    assert page["A1"].value == "Spring batch"
    assert [[cell.value for cell in row[:4]] for row in page[4:7]] == [list(item.values()) for item in ITEMS]
    assert {cell.data_type for one in book for row in one.rows for cell in row if cell.value is not None} == {"s"}
    comments = marked_cells(page)
    assert {"A5", "B6", "C6", "C7"} <= set(comments)
    assert "Safe fix: 2010-03" in comments["C7"]
    assert len({page[cell].fill.fgColor.rgb for cell in ("A4", "A5", "B6", "C6")}) == 4
    assert [cell.value for cell in book["Findings"][2][:5]] == ["items", "C6", "error", "Date", "2019-02-30"]
    findings = json.loads(dublint("check", path, "--format", "json").stdout)["findings"]
    assert book["Findings"].max_row == len(findings) + 1


def test_a_missing_field_without_a_column_is_marked_at_the_end_of_its_row(sheet, dublint, tmp_path):
    dublint("report", sheet([{"dc.subject": "Mills", "dc.date": "2019"}]), "-o", "marked.xlsx", "--ignore", "no-rights")
    page = openpyxl.load_workbook(tmp_path / "marked.xlsx")["items"]
    assert (list(marked_cells(page)), page["C2"].value) == (["C2"], "Title is missing")


def test_records_that_are_no_table_get_a_sheet(dublint, sheet, tmp_path):
    (tmp_path / "summary.xml").write_text(OAI)
    dublint("report", "summary.xml", sheet(ITEMS, "summary.csv"), "-o", "marked.xlsx")
    book = openpyxl.load_workbook(tmp_path / "marked.xlsx")
    assert book.sheetnames == ["summary 2", "summary 3", "Findings", "Summary"]
    assert [cell.value for cell in book["summary 2"][3][:3]] == ["oai:example.org:30", "Day 30", "2019-02-30"]
    assert list(marked_cells(book["summary 2"])) == ["D1", "C3"]  # the first is about the rights, which have no column


def test_real_posters_that_share_titles_are_not_duplicates(corpus, check):
    report = render_report(check(corpus / "oai/psu-cdm-oai_dc-page1.xml"))
    assert "No record seems to repeat another" in section(report, "duplicates")


def test_of_real_photographs_that_share_titles_only_those_with_one_identifier_are_duplicates(corpus, found):
    assert [one.record for one in found("likely-duplicate", corpus / "contentdm/idaho-uihp.txt")] == [468, 474]
