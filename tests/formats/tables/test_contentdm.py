import io
import zipfile

import pytest

from dublint.model import AttachedFile, Record, Trait, Value
from tests.formats.tables.helpers import opened, rules, saved, texts, written

CLOSING = "OCLC number\tDate created\tDate modified\tCONTENTdm number\tCONTENTdm file name"


def export(tmp_path, *rows):
    """Each row is a title and a file name."""
    lines = [f"{title}\tMills\t\t2015-01-02\t2015-01-03\t{at}\t{file}" for at, (title, file) in enumerate(rows)]
    return saved(tmp_path, "\n".join([f"Title\tSubject\t{CLOSING}", *lines]), "export.txt")


def parents(source):
    return [(record.parent or "?") if record.is_page else None for record in source]


def test_semicolons_separate_only_in_lists(tmp_path):
    header = f"Title\tSubject\tType\tDate\tDate Created\t{CLOSING}\n"
    row = "Ice; or, A||B\tR&D; Salt &amp; tar;Kelp;\tImage;Text\t1950; 1951\t1949\t\t2015-01-02\t\t4\t5.jp2\n"
    source = opened(saved(tmp_path, header + row))
    (record,) = source
    assert texts([record])[0] == {
        "dc.title": ["Ice; or, A||B"],
        "dc.subject": ["R&D", "Salt &amp; tar", "Kelp"],
        "dc.type": ["Image", "Text"],
        "dc.date": ["1950; 1951"],
        "dc.date.created": ["1949"],
    }
    assert (record.id, record.stage, record.extra) == ("4", "archived", {"Date created": "2015-01-02"})
    assert (source.format, record.traits, rules(source)) == ("contentdm", Trait.CONTENTDM | Trait.LISTS_FILES, [])


@pytest.mark.parametrize("delimiter", "\t,")
@pytest.mark.parametrize(
    ("cell", "expected"),
    [("Ice; Tar", []), ("Ice; Tar;", []), ("Ice;Tar", ["separator-spacing"]), ("Ice; ; Tar", ["empty-value"])],
)
def test_a_profiles_separator(tmp_path, delimiter, cell, expected):
    source = opened(
        saved(tmp_path, f"Title{delimiter}Subject{delimiter}Creator\nW{delimiter}{cell}{delimiter}A; B"), "cswr"
    )
    assert texts(source) == [{"dc.title": ["W"], "dc.subject": ["Ice", "Tar"], "dc.creator": ["A; B"]}]
    assert rules(source) == expected


def test_an_item_that_only_precedes_the_pages_is_no_page(tmp_path):
    rows = [("Weir", "1.jp2"), ("Cover", "2.jp2"), ("Preface", "3.jp2"), ("Page 1", "4.jp2"), ("Diary", "5.cpd")]
    source = opened(export(tmp_path, *rows, ("Lock", "6.jp2"), ("Atlas", "7.cpd")))
    assert parents(source) == [None, "4", "4", "4", None, None, None]
    assert source.has_pages
    assert rules(source) == ["uncertain-pages"]


def test_pages_far_from_their_object_are_found_by_title(tmp_path):
    rows = [("Diary", "1.jp2"), ("Album", "2.jp2"), ("Weir", "3.jp2")]
    source = opened(export(tmp_path, *rows, ("Album", "4.cpd"), ("Album", "5.cpd"), ("Diary", "6.cpd")))
    assert parents(source) == ["5", "?", None, None, None, None]


def test_a_page_that_is_titled_after_another_object_is_not_its_neighbours(tmp_path):
    pages = [("Diary, p.001", "1.jp2"), ("Album, p.001", "2.jp2"), ("Diary, p.002", "3.jp2")]
    assert parents(opened(export(tmp_path, *pages, ("Album", "4.cpd"), ("Diary", "5.cpd")))) == [
        "4",
        "3",
        "4",
        None,
        None,
    ]


def test_objects_with_one_title_are_told_apart_by_their_other_values(tmp_path):
    rows = ["Album\t1950\t0\t1.jp2", "Album\t1962\t1\t2.jp2", "Album\t1962\t20\t21.cpd", "Album\t1950\t21\t22.cpd"]
    path = saved(tmp_path, "\n".join(["Title\tDate\tCONTENTdm number\tCONTENTdm file name", *rows]))
    assert parents(opened(path)) == ["21", "20", None, None]


def test_cpd_files_settle_the_pages(tmp_path):
    page = "<page><pagetitle>P</pagetitle><pagefile>x.jp2</pagefile><pageptr>{}</pageptr></page>"
    saved(tmp_path, f"<cpd><type>Document</type>{page.format(3)}{page.format(0)}</cpd>", "3.cpd")
    path = export(tmp_path, ("Weir", "1.jp2"), ("Page 1", "2.jp2"), ("Diary", "3.cpd"), ("Lock", "4.jp2"))
    source = opened(path, cpd=(tmp_path,))
    assert [(record.parent, record.position) for record in source] == [("2", 2), (None, None), (None, None), ("2", 1)]
    assert rules(source) == []


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Title\tType\nDiary\tText\nJanuary\t\nMay\t", {"format": "contentdm-compound"}),
        ("CDM_LVL\tCDM_LVL_NAME\tTitle\n0\t\tDiary\n1\tWinter\tJanuary\n1\tSpring\tMay", {}),
        ("Title\tFile Name\nDiary\t\nDiary, p.001\t1.jp2\nDiary, p.002\t2.jp2", {}),
    ],
)
def test_compound_import_file(tmp_path, text, options):
    source = opened(saved(tmp_path, text, "diary.txt"), **options)
    whole, *pages = source
    assert (source.format, whole.is_page, whole.stage) == ("contentdm-compound", False, "new")
    assert whole.id
    assert [page.parent for page in pages] == [whole.id] * 2


def test_an_item_without_a_file_does_not_make_the_others_pages(tmp_path):
    assert not opened(saved(tmp_path, "Title\tFile Name\nWeir\t\nLock\t1.jp2\nMill\t2.jp2"), "cswr").has_pages


def test_compound_objects_are_written_as_the_name_of_the_output_asks(tmp_path):
    def book(id):
        page = Record({"dc.title": [Value("Page 1")]}, parent=id, is_page=True, files=(AttachedFile(f"{id}.jpg"),))
        return [Record({"dc.title": [Value("Book")]}, id=id), page]

    def scan(record, name):
        return io.BytesIO(b"scan")

    written(book("a"), "contentdm-compound", tmp_path / "one.txt")
    assert (tmp_path / "one.txt").read_bytes() == b"Title\tFile Name\r\nBook\t\r\nPage 1\ta.jpg"
    written(book("a") + book("b"), "contentdm-compound", tmp_path / "two.txt")
    inside = sorted(path.relative_to(tmp_path / "two.txt").as_posix() for path in (tmp_path / "two.txt").rglob("*"))
    assert inside == ["a", "a/Scans", "a/a.txt", "b", "b/Scans", "b/b.txt"]
    written(book("a"), "contentdm-compound", tmp_path / "all.zip", open_file=scan)
    with zipfile.ZipFile(tmp_path / "all.zip") as package:
        assert (package.namelist(), package.read("a/Scans/a.jpg")) == (["a/a.txt", "a/Scans/a.jpg"], b"scan")
