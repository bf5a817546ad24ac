"""Files as people and other programs really save them."""

from pathlib import Path

import openpyxl
import pytest

RECORDS = "dc.title,dc.date,dc.format.extent\nWeirs,1950,12\nLocks,1951,30\n"
TITLED = '<dublin_core><dcvalue element="title">{}</dcvalue></dublin_core>'


def export_row(title, number, file, url=True, archival=False):
    address = [f"https://example.org/cdm/ref/collection/maps/id/{number}"] * url
    cells = [title, "Orr, Tom", "", "2014-02-06", "2015-03-07", *address, str(number), file, *[""] * archival]
    return "\t".join([*cells, f"/maps/image/{file}"]) + "\n"


@pytest.mark.parametrize("shape", [{}, {"url": False}, {"archival": True}])
def test_a_contentdm_export_without_field_names_is_read(dublint, check, read, shape):
    rows = [("Page 1", 0, "1.jp2"), ("Page 2", 1, "2.jp2"), (" Atlas", 2, "3.cpd")]
    text = "".join(export_row(*row, **shape) for row in rows)
    findings = check(text, name="export.txt")
    assert any("no row of field names" in one["message"] for one in findings)
    assert [(one["line"], one["id"]) for one in findings if one["rule"] == "white-space"] == [(3, "2")]
    assert read("export.txt") == [{"dc.title": [title], "column b": ["Orr, Tom"]} for title, _, _ in rows]
    dublint("fix", "export.txt", "-o", "fixed.txt")
    assert Path("fixed.txt").read_text() == text.replace(" Atlas", "Atlas")
    dublint("report", "export.txt", "-o", "marked.xlsx")
    assert any(sheet["A1"].value == "Page 1" for sheet in openpyxl.load_workbook("marked.xlsx"))


def test_no_column_is_added_where_no_heading_could_name_it(dublint, check):
    check(text := export_row("Atlas", 0, "1.jp2"), name="export.txt")
    Path("local.yaml").write_text("fields:\n  dc.publisher: {default: Quay Press}")
    result = dublint("fix", "export.txt", "-o", "fixed.txt", "--fill", "-p", "local.yaml")
    assert "no row of headings" in " ".join(result.output.split())
    assert Path("fixed.txt").read_text() == text


@pytest.mark.parametrize(
    "text",
    [
        f"{RECORDS}Total,,42\n",
        f"{RECORDS}Grand total:,,\n",
        f"```csv\n{RECORDS}```\n",
        RECORDS.replace("\n", "\n,YYYY-MM-DD,MB\n", 1),
        RECORDS.replace("\n", '\n(required),"optional, repeatable",-\n', 1),
    ],
)
def test_a_row_that_is_no_record_is_skipped_with_a_note_and_survives_fixing(dublint, check, read, text):
    assert "skipped-content" in [one["rule"] for one in check(text)]
    assert [record["dc.title"] for record in read()] == [["Weirs"], ["Locks"]]
    check(text.replace("Locks", " Locks"))
    dublint("fix", "items.csv", "-o", "fixed.csv")
    assert Path("fixed.csv").read_text() == text


@pytest.mark.parametrize("row", ["Total,1999,", "Total eclipse,,", "Total,,A map", "Text,,", "[Untitled],[1950],"])
def test_a_record_that_looks_like_such_a_row_is_read(check, read, row):
    check(RECORDS.replace("\n", f"\n{row}\n", 1))
    assert len(read()) == 3


def test_a_header_that_joining_files_repeated_gains_a_new_column_too(dublint, check, read):
    check(RECORDS * 2)
    Path("local.yaml").write_text("fields:\n  dc.publisher: {default: Quay Press}")
    dublint("fix", "items.csv", "-o", "fixed.csv", "--fill", "-p", "local.yaml")
    assert read("fixed.csv") == [record | {"dc.publisher": ["Quay Press"]} for record in read()]


def test_excels_accounting_formats_keep_a_closing_zero(read):
    book = openpyxl.Workbook()
    book.active.append(["dc.title", "dc.identifier"])
    book.active.append(["Weirs", 2001.1])
    book.active["B2"].number_format = openpyxl.styles.numbers.BUILTIN_FORMATS[39]
    book.save("items.xlsx")
    assert read("items.xlsx")[0]["dc.identifier"] == ["2001.10"]


def test_a_time_zone_must_exist(check):
    rows = "".join(f"Weirs,2020-01-01T10:00:00{zone}\n" for zone in ("Z", "+14:00", "-03:30", "+25:00", "+01:75"))
    assert [one["record"] for one in check(f"dc.title,dc.date\n{rows}") if one["rule"] == "impossible-date"] == [4, 5]


def test_a_language_may_follow_a_fields_name_after_a_space(dublint, check):
    check("dc.title en,dc.subject pt_BR\nWeirs,Rios\n")
    assert dublint("convert", "items.csv", "--to", "csv", "-o", "-").stdout.startswith("dc.title[en],dc.subject[pt_BR]")


@pytest.mark.parametrize(
    ("value", "lost"),
    [
        ("<![CDATA[Rope & twine]]>", ["Rope & twine"]),
        ("Rope <!-- check -->and twine", ["and twine"]),
        ("The <i>Argo</i> sails", ["Argo sails"]),
        ("Rope and twine<!-- check --> ", []),
        ("Rope &amp; twine", []),
    ],
)
def test_text_that_dspace_would_not_read_from_a_package_is_told(dublint, check, read, value, lost):
    findings = check(TITLED.format(value), name="batch/item_1/dublin_core.xml")
    assert [one["value"] for one in findings if one["rule"] == "dspace-package"] == lost
    dublint("convert", "batch", "--to", "saf", "-o", "again")
    assert "dspace-package" not in dublint("check", "again").stdout
    assert read("again") == read("batch")


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        ({"thesis.pdf": "%PDF-"}, "no contents file"),
        ({"collections": "1/2\n\n"}, "blank line"),
        ({"collections": "1/2\r\n1/3\r\n", "handle": "1/9", "metadata_local.xml": "<dublin_core/>"}, None),
    ],
)
def test_an_items_folder_that_would_stop_dspace_is_told(dublint, files, fault):
    (item := Path("batch/item_1")).mkdir(parents=True)
    for name, text in {"dublin_core.xml": TITLED.format("Weirs"), **files}.items():
        (item / name).write_bytes(text.encode())
    said = dublint("check", "batch").stdout
    assert fault in said if fault else "dspace-package" not in said


def typed(dublint, terms):
    Path("items.csv").write_text("dc.title,dc.type\nWeirs,Crónica\n", "utf-8")
    Path("local.yaml").write_bytes(b"fields:\n  dc.type:\n    terms: [" + terms + b"]\n")
    return dublint("check", "items.csv", "-p", "local.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_profile_in_utf_8_or_plain_windows_1252_is_read(dublint, encoding):
    assert typed(dublint, "Crónica, Canção, Thèse".encode(encoding)).exit_code == 0


@pytest.mark.parametrize(
    "terms",
    [
        "Карта".encode("cp1251"),
        "地图, 论文".encode("gbk"),
        "Książka, Źródło".encode("cp1250"),
        "Crónica, Thèse".encode("mac-roman"),
        "Crónica, Th".encode() + b"\xe8se",
    ],
)
def test_a_profile_in_any_other_encoding_is_refused_at_its_line(dublint, terms):
    result = typed(dublint, terms)
    assert result.exit_code == 2
    assert "local.yaml, line 3: a character here is not UTF-8" in result.stderr
