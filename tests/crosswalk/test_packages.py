"""From a spreadsheet and a folder of files to a package."""

import io
import tarfile
import unicodedata
import zipfile
from pathlib import Path

import pytest


def lay_out(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


def sheet(*cells):
    return "filename,dc.title\n" + "".join(f"{cell},Tides {number}\n" for number, cell in enumerate(cells))


def test_a_package_holds_its_files_with_their_options(dublint):
    accented = unicodedata.normalize("NFD", "scans/é.txt")
    lay_out({"a.csv": sheet("a.pdf||é.txt__bundle:TEXT"), "scans/a.pdf": "one", accented: "two"})
    result = dublint("convert", "a.csv", "--files", "scans", "--collection", "99/7", "-o", "saf.zip")
    assert result.exit_code == 0
    assert "with 2 files" in result.stdout and "No errors" in result.stdout
    with zipfile.ZipFile("saf.zip") as package:
        assert package.read("item_000001/contents").decode() == "a.pdf\né.txt\tbundle:TEXT\n"
        assert package.read("item_000001/é.txt") == b"two"
        assert package.read("item_000001/collections") == b"99/7\n"


def test_records_with_errors_are_packaged_and_fail_the_run(dublint):
    lay_out({"a.csv": "filename,dc.title\na.pdf,\n", "a.pdf": "one"})
    result = dublint("convert", "a.csv", "--to", "saf", "-o", "saf")
    assert result.exit_code == 1
    assert "Title is missing" in result.stdout
    assert Path("saf/item_000001/a.pdf").read_text() == "one"


@pytest.mark.parametrize("format", ["saf", "contentdm-compound"])
def test_every_missing_file_is_told_in_one_run(dublint, format):
    names = ("a.pdf", "thesis1.pdf", "map.jpg", "deep.pdf", "gone.wav")
    lay_out({"a.csv": sheet(*names)} | dict.fromkeys(["f/a.pdf", "f/thesis01.pdf", "f/map.tif", "f/x/deep.pdf"], "."))
    result = dublint("convert", "a.csv", "--files", "f", "--to", format, "-o", "out")
    assert (result.exit_code, Path("out").exists()) == (2, False)
    assert result.stderr.replace("dublint: ", "").splitlines() == [
        "a.csv, row 3: “thesis1.pdf” is not in “f”. Did you mean “thesis01.pdf”?",
        "a.csv, row 4: “map.jpg” is not in “f”. Did you mean “map.tif”?",
        "a.csv, row 5: “deep.pdf” is not in “f”. Did you mean “x/deep.pdf”?",
        "a.csv, row 6: “gone.wav” is not in “f”.",
        "Files not found: 4 of 5. Nothing was written.",
    ]


def test_a_slip_of_case_is_named(dublint):
    lay_out({"a.csv": sheet("a.pdf"), "A.PDF": "one"})
    if Path("a.pdf").exists():
        pytest.skip("this file system does not tell capitals apart")
    assert "“A.PDF”? The capitals differ" in dublint("convert", "a.csv", "--to", "saf", "-o", "out").stderr


def test_a_sheet_with_none_of_its_files_gives_its_metadata(dublint):
    lay_out({"a.csv": sheet("a.pdf", r"C:\scans\b.pdf")})
    result = dublint("convert", "a.csv", "--to", "saf", "-o", "out")
    assert result.exit_code == 1
    assert '"a.pdf"' in result.stdout and "--files" in result.stderr
    assert Path("out/item_000001/contents").read_text() == ""


@pytest.mark.parametrize("files", [(), ("--files", "in")])
def test_a_file_outside_the_folder_is_refused(dublint, files):
    lay_out({"in/a.csv": sheet("../private.txt"), "private.txt": "private"})
    result = dublint("convert", "in/a.csv", *files, "--to", "saf", "-o", "out")
    assert (result.exit_code, Path("out").exists()) == (2, False)
    assert "points outside" in result.stderr


def test_each_input_has_its_own_files(dublint):
    lay_out({"x/a.csv": sheet("a.pdf"), "x/a.pdf": "one", "y/a.csv": sheet("a.pdf"), "y/a.pdf": "two"})
    dublint("convert", "x/a.csv", "y/a.csv", "--to", "saf", "-o", "first")
    dublint("convert", "first", "x/a.csv", "--to", "saf", "-o", "out", "--strict")
    assert [path.read_text() for path in sorted(Path("out").glob("*/a.pdf"))] == ["one", "two", "one"]


def test_a_package_is_not_written_into_its_own_input(dublint):
    lay_out({"a.csv": "dc.title\nTides\n"})
    dublint("convert", "a.csv", "--to", "saf", "-o", "first")
    assert "inside the folder" in dublint("convert", "first", "--to", "saf", "-o", "first/again").stderr


def pack(name, *members):
    with tarfile.open(name, "w:gz") as archive:
        for member in members:
            entry = tarfile.TarInfo(member)
            entry.size = len(member)
            archive.addfile(entry, io.BytesIO(member.encode()))


def test_a_file_group_is_unpacked(dublint):
    lay_out({"a.csv": "filename,filegroup,dc.title\n,g.tar.gz,Tides\n"})
    pack("g.tar.gz", "s/2.tif", "s/1.tif", "s/._1.tif")
    assert dublint("convert", "a.csv", "--to", "saf", "-o", "out").exit_code == 0
    assert Path("out/item_000001/contents").read_text() == "1.tif\n2.tif\n"
    assert Path("out/item_000001/2.tif").read_text() == "s/2.tif"
    pack("g.tar.gz", "../1.tif")
    assert "points outside" in dublint("convert", "a.csv", "--to", "saf", "-o", "again").stderr


def test_a_compound_object_as_a_folder_a_zip_or_its_text_alone(dublint):
    lay_out({"a.csv": sheet("1.tif||2.tif"), "1.tif": "one", "2.tif": "two"})
    for out in ("out", "out.zip", "out.txt"):
        assert dublint("convert", "a.csv", "--to", "contentdm-compound", "-o", out).exit_code == 0
    assert Path("out/object-1/Scans/2.tif").read_text() == "two"
    assert Path("out.txt").read_bytes() == Path("out/object-1/object-1.txt").read_bytes()
    with zipfile.ZipFile("out.zip") as package:
        assert package.read("object-1/Scans/1.tif") == b"one"
