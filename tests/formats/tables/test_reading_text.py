import csv
import gzip
import io
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dublint.formats import table_of
from dublint.io.tables.row_syntax import regular_rows, spellings_of, split_rows
from dublint.model import AttachedFile, DublintError, Trait, Value
from tests.formats.tables.helpers import awkward_text, opened, rules, saved, texts

UUID = "0b1c2d3e-0000-4000-8000-00000000000a"
ROWS = [["dc.title", "dc.creator"], ["The “long” weir", "Muñoz, Zoë"], ['Reel, 7"', "Åberg, Per"]]
RECORDS = [{"dc.title": [title], "dc.creator": [name]} for title, name in ROWS[1:]]


def as_text(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def test_commas_in_later_rows_do_not_outweigh_a_header_of_unknown_words(tmp_path):
    text = "Box;Giver\n1;Quay Press\n2;Harbour Board\n3;Lind, Ada\n4;Orr, Tom\n"
    assert [record.first("giver") for record in opened(saved(tmp_path, text))][2:] == ["Lind, Ada", "Orr, Tom"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
)
@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_every_way_of_saving_gives_the_same_records(tmp_path, encoding, delimiter, end):
    source = opened(saved(tmp_path, as_text(ROWS, delimiter=delimiter, lineterminator=end), "x.dat", encoding))
    assert texts(source) == RECORDS
    assert rules(source) == ([] if encoding.startswith("utf") else ["encoding-guess"])


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        ("cp1252", "Bjørn Þórðarson à Évora – 5°"),
        ("cp1250", "Łódź i Wałęsa, książka"),
        ("cp1254", "Işık Yılmaz ve Şahin Doğan"),
        ("cp850", "Müller über Straßen in Köln"),
        ("cp1251", "История городской библиотеки и её читателей"),
        ("cp932", "図書館の歴史と、その利用者についての研究"),
    ],
)
def test_code_pages_are_told_apart(tmp_path, encoding, title):
    path = saved(tmp_path, as_text([["Title", "Date"], [title, "1950"]]), encoding=encoding)
    assert texts(opened(path))[0]["dc.title"] == [title]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_an_accent_far_down_the_file_decides_the_encoding(tmp_path, encoding):
    path = saved(tmp_path, "dc.title\n" + "Plain words about a weir\n" * 15000 + "Zoë\n", encoding=encoding)
    assert texts(opened(path))[-1] == {"dc.title": ["Zoë"]}


def test_a_row_pasted_in_another_encoding_spoils_no_other(tmp_path):
    source = opened(saved(tmp_path, "dc.title\nZoë Muñoz\n".encode() + "Café\n".encode("cp1252")))
    assert texts(source) == [{"dc.title": ["Zoë Muñoz"]}, {"dc.title": ["Café"]}]
    assert "line 3" in source.notices[0].advice


@given(st.lists(st.lists(st.just("") | awkward_text, min_size=2, max_size=4), max_size=4), st.sampled_from([0, 1]))
def test_rows_are_cut_as_the_csv_module_writes_them(rows, quoting):
    lines = io.StringIO(as_text(rows, quoting=quoting), newline="")
    assert [cells for _, cells, _ in split_rows(lines, ",", quoted=True)] == rows


@given(st.lists(st.sampled_from([*'å,"\n\r', '""', '","', '"\n"']), min_size=1, max_size=10).map("".join))
def test_cutting_all_rows_at_once_agrees_with_cutting_each(text):
    splits = list(split_rows(io.StringIO(text, "\n"), ",", quoted=True))
    is_regular = not any(irregular for _, _, irregular in splits)
    assert regular_rows(text.encode(), bytes.decode, ",") == ([cells for _, cells, _ in splits] if is_regular else None)


@given(st.text('a,"\n\r ', max_size=30))
def test_any_text_can_be_put_together_again_from_its_cells(text):
    splits = list(split_rows(io.StringIO(text, newline=""), ",", quoted=True))
    assert "".join(split[0] for split in splits) == text
    assert all(",".join(spellings_of(split, True)) == split[0].rstrip("\r\n") for split in splits)


def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path):
    text = 'sep=;\nAutumn batch;\n\nTitle;Description\nWeir;"Two\nlines"\n;\nTitle;Description\nLock;\n'
    source = opened(saved(tmp_path, text))
    assert [(record.number, record.line) for record in source] == [(1, 4), (2, 7)]
    assert source.header_row == 3
    assert [row.number for row in source.rows()] == [1, 2, 3, 4, 5, 6, 7]
    assert rules(source) == ["skipped-content"] * 2


@pytest.mark.parametrize(
    ("heading", "field", "lang"),
    [
        (" DC.Subject ", "dc.subject", None),
        ("'dc.subject[en_US]'", "dc.subject", "en_US"),
        ("dc.subject[]", "dc.subject", ""),
        ("dc.subject[fr] 2", "dc.subject", "fr"),
        ("Subject_2", "dc.subject", None),
        ("Subject (2)", "dc.subject", None),
        ("Subject (required)", "dc.subject", None),
        ("local.place 3", "local.place", None),
        ("dc.identifier.isbn13", "dc.identifier.isbn13", None),
        ("dc.rightsHolder", "dc.rightsholder", None),
        ("Box 2", "box 2", None),
        ("Size [in inches]", "size [in inches]", None),
        ("", "column b", None),
    ],
)
def test_headings(tmp_path, heading, field, lang):
    (record,) = opened(saved(tmp_path, f"dc.title,{heading},dc.type\nWeir, x ,Text\n"))
    assert record.fields[field] == [Value(" x ", lang, slot=1)]


def test_a_row_of_labels_under_the_names_is_no_record(tmp_path):
    source = opened(saved(tmp_path, "dc.title,dc.date.issued\nTitle,Date issued\nWeir,1950\n"))
    assert texts(source) == [{"dc.title": ["Weir"], "dc.date.issued": ["1950"]}]


def test_one_column_keeps_its_commas(tmp_path):
    assert texts(opened(saved(tmp_path, "Title\nWeirs, locks\nMills\n")))[0] == {"dc.title": ["Weirs, locks"]}


def test_dspace_row(tmp_path):
    header = "id,collection,action,dc.title,dc.contributor.author\n"
    row = f"{UUID},1/2||1/3,withdraw,On a::b::c,Ash::k1::600||Elm::virtual::7::-1\n"
    source = opened(saved(tmp_path, header + row + "+,1/2,,  ,\n"))
    old, new = source
    assert (source.format, old.id, old.stage, old.collections) == ("dspace-csv", UUID, "archived", ("1/2", "1/3"))
    assert (old.extra, old.traits) == ({"action": "withdraw"}, Trait.DSPACE_BATCH)
    assert old.texts("dc.title") == ["On a::b::c"]
    assert [value[:4] for value in old.fields["dc.contributor.author"]] == [
        ("Ash", None, "k1", 600),
        ("Elm", None, "virtual::7", -1),
    ]
    assert (new.stage, new.fields) == ("new", {"dc.title": [Value("  ", slot=3)]})
    assert rules(source) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\ufeffid,dc.title\n+,Weir\n", ["byte-order-mark"]),
        ("id,dc.title,dc.title[*]\n+,Weir,\n", ["dspace-header"]),
        ("id,dc.title,dc.title\n+,Weir,\n", ["dspace-header"]),
        ("id,dc.title \n+,Weir\n", ["dspace-header"]),
        ("ID,DC.Title\n+,Weir\n", ["dspace-header"] * 2),
        ("id,dc.date.Issued,dc.description.tableOfContents\n+,1950,Weirs\n", ["dspace-header"]),
        ('id,title\n1,"Weir\n2,Lock\n3,Reel 7"', ["stray-quote"]),
        ("dc.title,id\nWeir,+\n", ["dspace-header"]),
        ("id,dc.title,dc.title[],dc.title[en]\n+,Weir,,\n", []),
        ("id,dc.title\n99/1,Weir\n", ["dspace-row"]),
        ("id,action,dc.title\n+,withdraw,Weir\n7,delete,Lock\n", ["dspace-row", "dspace-row", "dspace-version"]),
        ("id,dc.title\n+,Weir\n\n\n+,Lock\n", ["dspace-row"]),
        ("id,dc.subject\n+,Weirs||||Locks\n", ["empty-value"]),
        ("id,dc.title\n+,Weirs, locks\n+,Mills\n", ["surplus-cells"]),
        ('id,dc.title\n+,Reel 7"\n+,Lock\n', ["stray-quote"]),
        ('dc.type,dc.title\nText,Reel 7"\nText,Lock\n', []),
        ('dc.type,dc.title\nText,"Weir\nText,Lock\nText,Reel 7"\n', ["stray-quote"]),
        ('dc.type,dc.title\nText,"Weirs, locks\nand mills, too"\n', []),
    ],
)
def test_notices(tmp_path, text, expected):
    assert rules(opened(saved(tmp_path, text))) == expected


def test_a_quotation_mark_that_opens_nothing_costs_no_row_and_no_character(tmp_path):
    text = 'Title,Creator\n"Weir,Ash\n"B" Dock,"Elm, Jo"\n"The "new" lock, Ely",Oak\n'
    assert [record["dc.title"] for record in texts(opened(saved(tmp_path, text)))] == [
        ['"Weir'],
        ['"B" Dock'],
        ['The "new" lock, Ely'],
    ]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (['"Weir', "Lock", 'Reel 7"'], ['"Weir', "Lock", 'Reel 7"']),
        (['"Weir"', "Lock, Ely", "Mill"], ['"Weir"', "Lock, Ely", "Mill"]),
        (['"Lock, Ely"', "Mill"], ["Lock, Ely", "Mill"]),
        (['"The ""B"" dock"', "Mill"], ['The "B" dock', "Mill"]),
        (['"Two\nlines"', "Mill"], ["Two\nlines", "Mill"]),
    ],
)
def test_quotation_marks_in_tab_delimited_text(tmp_path, cells, expected):
    path = saved(tmp_path, "Type\tTitle\tDate\n" + "".join(f"Text\t{cell}\t1950\n" for cell in cells))
    assert [record["dc.title"][0] for record in texts(opened(path))] == expected


def test_surplus_cells_are_kept(tmp_path):
    assert texts(opened(saved(tmp_path, "Type,Title\nText,Weirs, locks\n")))[0]["column c"] == [" locks"]


def test_a_local_sheets_id_and_collection_are_not_a_repositorys(tmp_path):
    (record,) = opened(saved(tmp_path, "ID,Collection,Title,Date created,File Name\n12,Ash papers,Weir,1950,w.tif\n"))
    assert (record.id, record.stage, record.collections) == ("12", "new", ())
    assert texts([record]) == [{"collection": ["Ash papers"], "dc.title": ["Weir"], "dc.date.created": ["1950"]}]
    assert (record.files, record.traits) == ((AttachedFile("w.tif"),), Trait.LISTS_FILES)


def test_safbuilder_files_and_their_options(tmp_path):
    source = opened(saved(tmp_path, "filename,filename__bundle:TEXT,dc.title\na__1.pdf__primary:true||b.pdf,a.txt,W\n"))
    assert source.format == "safbuilder-csv"
    assert next(iter(source)).files == (
        AttachedFile("a__1.pdf", (("primary", "true"),)),
        AttachedFile("b.pdf"),
        AttachedFile("a.txt", (("bundle", "TEXT"),)),
    )


def test_a_file_group_alone_makes_a_safbuilder_sheet(tmp_path):
    source = opened(saved(tmp_path, "filegroup,dc.title\nweir.tar.gz,Weir\n"))
    assert (source.format, [record.extra for record in source]) == ("safbuilder-csv", [{"filegroup": "weir.tar.gz"}])


def test_attached_files_are_found_only_in_the_tables_folder(tmp_path):
    (tmp_path / "batch").mkdir()
    saved(tmp_path, "outside", "b.txt")
    saved(tmp_path / "batch", "inside", "a.txt")
    source = opened(saved(tmp_path / "batch", "filename,dc.title\na.txt,Weir\n"))
    (record,) = source
    with source.open_file(record, "a.txt") as content:
        assert content.read() == b"inside"
    assert source.open_file(record, "../b.txt") is None


def test_gzip_is_read_and_sources_can_be_pickled(tmp_path):
    source = opened(saved(tmp_path, gzip.compress(as_text(ROWS).encode()), "items.csv.gz"))
    assert texts(source) == texts(pickle.loads(pickle.dumps(source))) == RECORDS
    assert table_of(source).header_row == 1


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(as_text(ROWS).encode("utf-16"))))
    source = opened("-")
    assert (source.name, texts(source), texts(source)) == ("standard input", RECORDS, RECORDS)


@pytest.mark.parametrize(
    ("content", "options", "says"),
    [
        (b"", {}, "is empty"),
        (b"\xef\xbb\xbf\r\n", {}, "is empty"),
        (b",,\n,,\n", {}, "is empty"),
        (b"%PDF-1.4\n", {}, "PDF"),
        (b"\x89PNG\r\n\x1a\n", {}, "image"),
        (bytes(range(256)) * 4, {}, "binary"),
        (b"PK\x03\x04 and no more", {}, "damaged"),
        (gzip.compress(b"dc.title\nWeir\n")[:-9], {}, "cut short"),
        (b"Dear colleague\nHere is the file\n", {}, "not a table"),
        (b"Weir\t1950-01-02\t/maps/image/1.jp2\nLock\t1951\t/maps/image/2.jp2\n", {}, "not headings"),
        (b'id,dc.title,dc.type;;\n"7,""Weir"",""Text""";;\n', {}, "row 2: .*expected semicolons"),
        (b'id,dc.title,dc.type\n"7,""Weir"",""Text"""\n', {}, "row 2: .*damaged"),
        (b"dc.title\nWeir\nCaf\xe9\n", {"encoding": "utf-8"}, "line 3: this is not utf-8"),
        (b"dc.title\nWeir\n", {"encoding": "rot13"}, "not a known encoding"),
        (b"dc.title\nWeir\n", {"format": "dspace"}, "Did you mean “dspace-csv”"),
        (b"dc.title\nWeir\n", {"format": "xlsx"}, "delimited text, not xlsx"),
        (b"dc.title\nWeir" + b"," * 20000, {"delimiter": "comma"}, "row 2: the row is too long"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, content, options, says):
    with pytest.raises(DublintError, match=says):
        list(opened(saved(tmp_path, content), **options))


def test_a_mistyped_file_name_gets_the_nearest(tmp_path):
    saved(tmp_path, "dc.title\nWeir\n")
    with pytest.raises(DublintError, match=r"no such file.*items\.csv"):
        opened(tmp_path / "itmes.csv")


def test_gzip_that_swells_past_the_limit_is_refused(tmp_path):
    with pytest.raises(DublintError, match="more than 256 MB"):
        opened(saved(tmp_path, gzip.compress(b"a" * 2**24) * 17))
