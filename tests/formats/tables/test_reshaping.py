"""Rewriting more than values: ids, collections, file names, whole rows and whole columns."""

import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dublint.formats.dspace.batch_source import import_warnings, is_harm
from dublint.model import AttachedFile, ColumnEdit, Edit, Value
from tests.formats.tables.helpers import awkward_text, opened, saved, texts

ROWS = [
    ["id", "collection", "dc.title", "dc.subject"],
    ["1", "10/1", "One", "a||b"],
    ["2", "10/1", "Two", ""],
    ["3", "10/2", "Three", "c"],
]


def new_row(number, title, **more):
    return Edit(number, {"dc.title": [Value(title)]}, action="add", **more)


def deleting(number):
    return Edit(number, {}, action="delete")


def rewritten(folder, content, edits=(), columns=(), name="items.csv", profile="dc", encoding="utf-8"):
    path = saved(folder, content, name, encoding)
    losses = opened(path, profile).rewrite(edits, path, columns)
    return path.read_bytes().decode(encoding), losses


def as_xlsx(folder, rows=ROWS, prepare=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([cell or None for cell in row])
    prepare(book)
    book.save(folder / "items.xlsx")
    return folder / "items.xlsx"


def as_ods(folder, rows=ROWS, more=""):
    def cell(text):
        value = f' office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
        return "<table:table-cell" + (f' table:formula="of:{text}"' * text.startswith("=")) + (value if text else "/>")

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{one}="urn:oasis:names:tc:opendocument:xmlns:{one}:1.0"' for one in ("office", "table", "text")
    )
    columns = f'<table:table-column table:number-columns-repeated="{len(rows[0])}"/>'
    sheet = f'<office:spreadsheet><table:table table:name="S">{columns}{body}{more}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(folder / "items.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{sheet}</office:body></office:document-content>",
        )
    return folder / "items.ods"


def as_csv(folder, rows=ROWS):
    return saved(folder, "".join(",".join(row) + "\n" for row in rows))


def cells_of(path):
    """By a reader that is not ours, where there is one."""
    if path.suffix == ".xlsx":
        rows = [[cell or "" for cell in row] for row in openpyxl.load_workbook(path).active.values]
    else:
        numbered = {row.number: row.cells for row in opened(path).rows()}
        rows = [numbered.get(number, []) for number in range(1, max(numbered) + 1)]
    return [row + [""] * (len(rows[0]) - len(row)) for row in rows]


def test_the_id_and_the_collections_are_written_in_their_own_cells(tmp_path):
    content = 'id,collection,dc.title\r\n"1","10/1", One \r\n2,10/1,Two'
    edits = [Edit(1, {}, collections=("10/2", "10/1")), Edit(2, {}, id="+", collections=("10/1",))]
    assert rewritten(tmp_path, content, edits) == ('id,collection,dc.title\r\n"1","10/2||10/1", One \r\n+,10/1,Two', [])


def test_a_file_stays_in_its_column_when_another_is_renamed_or_removed(tmp_path):
    content = "filename,filename__bundle:TEXT,dc.title\na.pdf || b.pdf,a.txt,One\nc.pdf,c.txt,Two\n"
    text = (("bundle", "TEXT"),)
    renamed = (AttachedFile("a.pdf"), AttachedFile("b.pdf"), AttachedFile("new.txt", text))
    edits = [Edit(1, {}, files=renamed), Edit(2, {}, files=(AttachedFile("c.txt", text),))]
    expected = "filename,filename__bundle:TEXT,dc.title\na.pdf || b.pdf,new.txt,One\n,c.txt,Two\n"
    assert rewritten(tmp_path, content, edits) == (expected, [])


@pytest.mark.parametrize(
    ("change", "field", "reason"),
    [
        ({"files": (AttachedFile("a.pdf"),)}, "files", "no column for the files"),
        ({"collections": ("a||b",)}, "collection", "read differently"),
        ({"id": " 7"}, "id", "read differently"),
    ],
)
def test_housekeeping_that_has_no_place_is_a_loss_and_the_rest_is_written(tmp_path, change, field, reason):
    edit = Edit(1, {"dc.title": [Value("New", slot=2)]}, **change)
    text, [loss] = rewritten(tmp_path, "id,collection,dc.title\n1,10/1,Old\n", [edit])
    assert text == "id,collection,dc.title\n1,10/1,New\n"
    assert (loss.record, loss.field) == (1, field)
    assert reason in loss.reason


@pytest.mark.parametrize(
    ("content", "edits", "expected"),
    [
        ("Title,Date\r\nA,1\r\nB,2", [deleting(2)], "Title,Date\r\nA,1"),
        ('Title,Date\n"A\na",1\nB,2\n', [deleting(1)], "Title,Date\nB,2\n"),
        ("Title,Date\r\nA,1", [new_row(2, "B, b"), new_row(3, "C")], 'Title,Date\r\nA,1\r\n"B, b",\r\nC,'),
        ("Title,Date\nA,1\n,\n\n", [deleting(1), new_row(2, "B")], "Title,Date\nB,\n,\n\n"),
        ("Title,Date", [new_row(1, "A")], "Title,Date\nA,"),
        ('"Title";"Date"\n"A";"1"\n', [new_row(2, "B")], '"Title";"Date"\n"A";"1"\n"B";\n'),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_rows_come_and_go_in_the_manner_of_the_file(tmp_path, content, edits, expected, encoding):
    assert rewritten(tmp_path, content, edits, encoding=encoding) == (expected, [])


def test_a_removed_column_takes_its_labels_along_but_not_the_title(tmp_path):
    content = "Items, 1990\nName,When,What\ndc.title,dc.date,dc.type\nA,1990,Text\ndc.title,dc.date,dc.type\nB\n"
    columns = [ColumnEdit(1, None), ColumnEdit(2, "dc.subject"), ColumnEdit(None, "dc.rights")]
    header = "dc.title,dc.subject,dc.rights\n"
    edit = Edit(1, {"dc.rights": [Value("Free")]})
    assert rewritten(tmp_path, content, [edit], columns) == (
        f"Items, 1990\nName,What\n{header}A,Text,Free\n{header}B\n",
        [],
    )


@pytest.mark.parametrize(
    ("content", "edits", "columns", "reason"),
    [
        ('Title,Date\n"A,1\nB,2\n', [deleting(2)], [], "stray quotation mark"),
        ('Title,Date\n"A,1\nB,2\n', [new_row(3, 'C"')], [], "stray quotation mark"),
        ("Title,Date\nA,1\nB,\n", [], [ColumnEdit(0, None)], "nothing would be left of row 3"),
        ("Title,Date\nA,1\n", [], [ColumnEdit(2, "Type")], "no such column"),
        ("Title\tDate\nA\t1\n", [], [ColumnEdit(1, "a\tb")], "tab"),
        ("Title,Date\nA,1\n", [Edit(2, {}, action="add")], [], "would be empty"),
        ("Title,File Name\nBook,\nPage 1,1.jpg\nPage 2,2.jpg\n", [deleting(1)], [], "others are pages"),
    ],
)
def test_what_would_damage_the_table_is_left_undone(tmp_path, content, edits, columns, reason):
    text, [loss] = rewritten(tmp_path, content, edits, columns)
    assert text == content
    assert (loss.record, loss.field) == (edits[0].number if edits else None, None)
    assert reason in loss.reason


@pytest.mark.parametrize("make", [as_csv, as_xlsx, as_ods])
@given(
    deleted=st.sets(st.integers(1, 3)),
    removed=st.sets(st.sampled_from([1, 3])),
    added=st.integers(0, 2),
    widened=st.booleans(),
)
def test_any_mix_of_row_and_column_edits_gives_the_table_that_a_list_would(
    tmp_path_factory, make, deleted, removed, added, widened
):
    path = make(tmp_path_factory.mktemp("mix"))
    edits = [deleting(number) if number in deleted else Edit(number, {}, id=f"9{number}") for number in (1, 2, 3)]
    edits += [new_row(4 + at, f"New {at}", id="+") for at in range(added)]
    columns = [
        *(ColumnEdit(slot, None) for slot in removed),
        ColumnEdit(2, "dc.title[en]"),
        *[ColumnEdit(None, "dc.type")] * widened,
    ]
    assert all(loss.kind == "misread" for loss in opened(path).rewrite(edits, path, columns))
    rows = [["id", "collection", "dc.title[en]", "dc.subject"]]
    rows += [[f"9{number}", *ROWS[number][1:]] for number in (1, 2, 3) if number not in deleted]
    rows += [["+", "", f"New {at}", ""] for at in range(added)]
    expected = [[cell for slot, cell in enumerate(row) if slot not in removed] + [""] * widened for row in rows]
    expected[0][-1] = "dc.type" if widened else expected[0][-1]
    assert cells_of(path) == expected


def test_widths_styles_and_hidden_columns_move_with_their_cells(tmp_path):
    def prepare(book):
        book.active.column_dimensions["B"].hidden = True
        book.active.column_dimensions["C"].width = 40
        book.active["C4"].font = book.active["C6"].font = openpyxl.styles.Font(bold=True)

    path = as_xlsx(tmp_path, prepare=prepare)
    assert not opened(path).rewrite([deleting(1), new_row(4, "Four"), new_row(5, "Five")], path, [ColumnEdit(1, None)])
    sheet = openpyxl.load_workbook(path).active
    assert [(cell.value, bool(cell.font.b)) for cell in sheet["B"][1:]] == [
        ("Two", False),
        ("Three", True),
        ("Four", False),
        ("Five", True),
    ]
    assert (sheet.column_dimensions["B"].width, sheet.column_dimensions["B"].hidden) == (40, False)


def test_an_added_row_takes_its_place_among_the_empty_rows_of_an_ods_sheet(tmp_path):
    cells = '<table:table-cell table:number-columns-repeated="1024"/>'
    empty = f'<table:table-row table:number-rows-repeated="1048572">{cells}</table:table-row>'
    path = as_ods(tmp_path, more=empty)
    assert not opened(path).rewrite([new_row(4, "Four")], path, [ColumnEdit(3, None)])
    assert [(record.line, *texts([record])) for record in opened(path)][2:] == [
        (4, {"dc.title": ["Three"]}),
        (5, {"dc.title": ["Four"]}),
    ]


@pytest.mark.parametrize(
    ("prepare", "reason", "refused"),
    [
        (
            lambda book: book.create_sheet("Sums").append(["=COUNTA(Sheet!A2:A4)"]),
            "formulas",
            ["remove", "delete", "add"],
        ),
        (lambda book: book.active.merge_cells("D3:E3"), "merged cells", ["remove", "delete", "add"]),
        (lambda book: setattr(book.active["C2"], "hyperlink", "https://example.org"), "links", ["remove", "delete"]),
        (
            lambda book: book.active.add_table(openpyxl.worksheet.table.Table(displayName="T", ref="A1:D4")),
            "table",
            ["rename", "remove", "delete"],
        ),
        (None, "formulas", ["remove", "delete", "add"]),
    ],
)
def test_a_workbook_keeps_its_shape_where_something_refers_to_its_cells(tmp_path, prepare, reason, refused):
    path = as_xlsx(tmp_path, prepare=prepare) if prepare else as_ods(tmp_path, [*ROWS[:3], ["3", "", "=A1", ""]])
    attempts = {
        "rename": ([], [ColumnEdit(3, "dc.type")]),
        "remove": ([], [ColumnEdit(1, None)]),
        "delete": ([deleting(1)], []),
        "add": ([new_row(4, "Four")], []),
    }
    out = path.with_stem("out")
    for name, (edits, columns) in attempts.items():
        losses = opened(path).rewrite(edits, out, columns)
        assert [reason in loss.reason for loss in losses] == [True] * (name in refused)
        assert (out.read_bytes() == path.read_bytes()) == (name in refused)


def test_warnings_about_a_reimport_follow_each_item_past_deleted_rows_and_removed_columns(tmp_path):
    content = "id,dc.type,dc.subject\n1,Map,a||b\n2,Map,b||a\n3,Map,c||d\n"
    source, out = opened(saved(tmp_path, content)), tmp_path / "out.csv"
    reordered = Edit(3, {"dc.subject": [Value("d", slot=2), Value("c", slot=2)]})
    source.rewrite([deleting(1), reordered, new_row(4, "New", id="9")], out, [ColumnEdit(1, None)])
    assert [(loss.id, loss.value, is_harm(loss)) for loss in import_warnings(source, opened(out))] == [
        ("3", "c||d", False)
    ]


@given(
    cells=st.lists(st.tuples(awkward_text, awkward_text), min_size=3, max_size=3),
    deleted=st.integers(1, 3),
    removed=st.integers(1, 2),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_reshaping_keeps_the_spelling_of_every_other_cell(tmp_path_factory, cells, deleted, removed, quoting):
    def spelt(rows):
        csv.writer(out := io.StringIO(), quoting=quoting).writerows(rows)
        return out.getvalue()

    rows = [["dc.title", "dc.subject", "dc.description"], *(["A title", *pair] for pair in cells)]
    kept = [row[:removed] + row[removed + 1 :] for number, row in enumerate(rows) if number != deleted]
    text, losses = rewritten(
        tmp_path_factory.mktemp("kept"), spelt(rows), [deleting(deleted)], [ColumnEdit(removed, None)]
    )
    assert text == spelt(rows if losses else kept)
    assert all("stray quotation mark" in loss.reason for loss in losses)
