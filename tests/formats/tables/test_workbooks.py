import pickle
import shutil
import subprocess
import zipfile
from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from dublint.model import DublintError, Edit, Trait, Value
from tests.formats.tables.helpers import adding, awkward_text, opened, replacing, rules, texts

SAMPLES = Path(__file__).parent / "samples"
# The cells of samples/cells.xls and samples/cells.ods, which LibreOffice saved from this workbook.
CELLS = [
    (1950, "General", "1950"),
    (9781234567897, "General", "9781234567897"),
    (2001.1, "0.00", "2001.10"),
    (2001.123, "0.0", "2001.123"),
    (7, "000", "007"),
    (280836, "0000\\-0000", "0028-0836"),
    (date(1962, 5, 4), "dd/mm/yyyy", "1962-05-04"),
    (date(1962, 5, 1), "mmm\\-yy", "1962-05"),
    (date(1962, 1, 1), "yyyy", "1962"),
    (date(2020, 3, 14), "d\\-mmm", "14-Mar"),
    (datetime(2020, 3, 14, 9, 5), "yyyy\\-mm\\-dd hh:mm", "2020-03-14T09:05"),
    (time(1, 5, 9), "h:mm:ss", "1:05:09"),
    (" two  spaces\nand a line ", "@", " two  spaces\nand a line "),
]


def cells_workbook(path):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Read me").write_column(0, 0, ["How to fill in", "Title", "Date"])
        sheet = book.add_worksheet("Items")
        sheet.write_row(1, 0, ["Title", "Identifier", "Type", "Format"])
        for row, (value, format, _) in enumerate(CELLS, 2):
            sheet.write_row(row, 0, [f"Item {row}", None, "Text", "Text"])
            sheet.write(row, 1, value, book.add_format({"num_format": format}))
        sheet.write_formula(len(CELLS) + 3, 0, "=1/0", None, "#DIV/0!")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Items!$B$3:$B$5"})
        sheet.insert_chart("H2", chart)
    return path


@pytest.fixture(params=["xlsx", "ods", "xls"])
def workbook(request, tmp_path):
    if request.param == "xlsx":
        return cells_workbook(tmp_path / "cells.xlsx")
    return Path(shutil.copy(SAMPLES / f"cells.{request.param}", tmp_path))


def simple_workbook(path, *rows):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
    return path


def test_cells_read_as_they_were_meant(workbook):
    source = opened(workbook.rename(workbook.with_suffix(".csv")))
    *records, last = source
    assert source.format == workbook.suffix[1:]
    assert [record.fields["dc.identifier"][0].text for record in records] == [text for _, _, text in CELLS]
    assert (records[0].line, last.line, last.texts("dc.title")) == (3, len(CELLS) + 4, ["#DIV/0!"])
    assert [(notice.rule, notice.value) for notice in source.notices] == [("skipped-content", "Read me")]
    assert texts(pickle.loads(pickle.dumps(source))) == texts(source)


def test_an_unknown_sheet_gets_the_names_of_the_others(workbook):
    assert len(list(opened(workbook, sheet="items"))) == len(CELLS) + 1
    with pytest.raises(DublintError, match="“Read me”, “Items”"):
        opened(workbook, sheet="Maps")


def test_a_workbook_that_is_cut_short_is_refused(workbook):
    workbook.write_bytes(workbook.read_bytes()[:3000])
    with pytest.raises(DublintError, match="damaged"):
        opened(workbook)


def test_rewriting(workbook):
    source = opened(workbook)
    records = list(source)
    edits = [
        replacing(records[0], "dc.type", "Text", " =A1  <b>\n\t007 "),
        adding(records[1], "dc.rights", "Free"),
        replacing(records[2], "dc.identifier", "2001.10"),
        replacing(records[-1], "dc.title", "#DIV/0!", "Weir"),
    ]
    if source.format == "xls":
        with pytest.raises(DublintError, match="Save it as xlsx"):
            source.rewrite(edits, workbook)
        return
    (loss,) = source.rewrite(edits, workbook)
    assert "formula" in loss.reason
    records[:3] = [record.with_fields(edit.fields) for record, edit in zip(records, edits[:3], strict=False)]
    assert texts(opened(workbook)) == texts(records)


def test_rewriting_xlsx_keeps_all_else(tmp_path):
    before, after = cells_workbook(tmp_path / "cells.xlsx"), tmp_path / "out.xlsx"
    source = opened(before)
    source.rewrite([], after)
    assert after.read_bytes() == before.read_bytes()
    third = list(source)[2]
    edit = Edit(3, {**replacing(third, "dc.identifier", "2001.10", "=1+1").fields, "dc.rights": [Value("Free")]})
    source.rewrite([edit], after)
    with zipfile.ZipFile(before) as old, zipfile.ZipFile(after) as new:
        assert old.namelist() == new.namelist()
        assert [name for name in old.namelist() if old.read(name) != new.read(name)] == ["xl/worksheets/sheet2.xml"]
    sheet = openpyxl.load_workbook(after)["Items"]
    assert (sheet["B5"].value, sheet["B5"].data_type, sheet["B5"].number_format) == ("=1+1", "s", "0.00")
    assert (sheet["E2"].value, sheet["E5"].value, sheet["B3"].value) == ("Rights", "Free", 1950)


@given(st.lists(awkward_text, min_size=1, max_size=2))
def test_an_edit_of_xlsx_reads_back_or_is_returned(tmp_path_factory, new):
    path = simple_workbook(tmp_path_factory.mktemp("edit") / "w.xlsx", ["Title", "Type"], ["Weir", "Text"])
    losses = opened(path).rewrite([Edit(1, {"dc.title": [Value(text, slot=0) for text in new]})], path)
    assert texts(opened(path)) == [{"dc.title": ["Weir"] if losses else new, "dc.type": ["Text"]}]


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_opens_rewritten_workbooks(tmp_path):
    for path in (cells_workbook(tmp_path / "cells.xlsx"), SAMPLES / "cells.ods"):
        source = opened(path)
        source.rewrite(
            [adding(next(iter(source)), "dc.rights", "=Free")], tmp_path / f"in-{source.format}{path.suffix}"
        )
    options = ["--headless", f"-env:UserInstallation={(tmp_path / 'user').as_uri()}", "--outdir", "out"]
    every_sheet = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1"
    command = ["soffice", "--convert-to", every_sheet, *options, "in-xlsx.xlsx", "in-ods.ods"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    for kind in ("xlsx", "ods"):
        assert texts(opened(tmp_path / "out" / f"in-{kind}-Items.csv"))[0]["dc.rights"] == ["=Free"]


def test_a_dspace_export_saved_as_xlsx(tmp_path):
    source = opened(simple_workbook(tmp_path / "w.xlsx", ["id", "collection", "dc.title"], [41, "9/1", "A\rB _x000D_"]))
    (record,) = source
    assert (record.id, record.collections, record.stage, record.traits) == ("41", ("9/1",), "archived", Trait.NONE)
    assert (record.texts("dc.title"), rules(source)) == (["A\rB _x000D_"], [])


def test_a_far_cell_costs_no_rows(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "w.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["Title", "Weir"])
        sheet.write("XFD1048576", "stray")
    assert texts(opened(tmp_path / "w.xlsx")) == [{"dc.title": ["Weir"]}, {"column xfd": ["stray"]}]


def with_part(source, target, part, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return target


def test_a_part_that_swells_past_the_limit_is_refused(tmp_path):
    plain = simple_workbook(tmp_path / "w.xlsx", ["Title"], ["Weir"])
    with pytest.raises(DublintError, match="too large"):
        opened(with_part(plain, tmp_path / "x.xlsx", "xl/sharedStrings.xml", lambda xml: xml + b" " * 2**25))


def test_a_row_repeated_past_the_limit_is_refused(tmp_path):
    def repeat(xml):
        return xml.replace(b"<table:table-row ", b'<table:table-row table:number-rows-repeated="999999999" ', 1)

    with pytest.raises(DublintError, match="spans more than"):
        opened(with_part(SAMPLES / "cells.ods", tmp_path / "x.ods", "content.xml", repeat), sheet="1")


def test_a_word_document_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "w.xlsx", "w") as archive:
        archive.writestr("word/document.xml", "<document/>")
    with pytest.raises(DublintError, match="Word document"):
        opened(tmp_path / "w.xlsx")
