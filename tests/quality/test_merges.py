import csv
import io

import openpyxl
import pytest

from dublint.checking.comparison.merges import read_merges
from dublint.model import DublintError
from dublint.profile import load_profile, parse_profile

DC = load_profile("dc")
HEADER = "Merge?,Field,Value,Change to\n"
TARGETS = {
    "dc.creator": {"Dvorak, Jiri": "Dvořák, Jiří", "Ada Peña": "Peña, Ada"},
    "dc.subject": {"=mills": "=Mills", "may 1968": "May 1968"},
}


@pytest.fixture
def items(sheet):
    cells = [(field, text) for field, own in TARGETS.items() for old, new in own.items() for text in (old, new, new)]
    return sheet([{"dc.title": f"Item {number}", field: text} for number, (field, text) in enumerate(cells)])


@pytest.fixture
def marked(items, dublint, tmp_path):
    """The rows of a new merge file, all marked."""
    dublint("variants", items, "-o", "merges.csv")
    with (tmp_path / "merges.csv").open(encoding="utf-8-sig", newline="") as stream:
        header, *rows = csv.reader(stream)
    return [header, *(["Yes", *row[1:]] for row in rows)]


def as_text(rows, delimiter=","):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(rows)
    return out.getvalue()


@pytest.mark.parametrize("name", ["merges.csv", "merges.xlsx"])
def test_nothing_is_merged_until_it_is_marked(items, dublint, tmp_path, name):
    assert dublint("variants", items, "-o", name).exit_code == 0
    assert len(read_merges(tmp_path / name, DC)) == 0


def test_no_cell_would_be_taken_for_a_formula_or_a_date(marked):
    assert {"'=Mills", "'May 1968"} <= {row[2] for row in marked}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252", "cp1250", "mac-roman", "ascii"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_it_reads_back_however_it_is_saved(marked, tmp_path, encoding, delimiter):
    (tmp_path / "saved.csv").write_bytes(as_text(marked, delimiter).encode(encoding, "replace"))
    assert read_merges(tmp_path / "saved.csv", DC).targets == TARGETS


def test_look_alike_letters_are_put_back_and_typed_ones_are_kept(marked, tmp_path):
    text = as_text(marked).replace("ř", "r").replace('Ada Peña,"Peña, Ada"', 'Ada Peña,"Pena, Ada"')
    (tmp_path / "saved.csv").write_bytes(text.encode("cp1252"))
    targets = read_merges(tmp_path / "saved.csv", DC).targets["dc.creator"]
    assert targets == {"Dvorak, Jiri": "Dvořák, Jiří", "Ada Peña": "Pena, Ada"}


def test_a_workbook_with_a_title_and_its_rows_and_columns_reordered(marked, tmp_path):
    book = openpyxl.Workbook()
    for row in [["Spring clean-up"], [], marked[0], *reversed(marked[1:])]:
        book.active.append(row[::-1])
    book.save(tmp_path / "saved.xlsx")
    assert read_merges(tmp_path / "saved.xlsx", DC).targets == TARGETS


def test_fix_applies_it_and_no_variant_is_left(marked, items, dublint, tmp_path):
    (tmp_path / "merges.csv").write_text(as_text(marked), encoding="utf-8", newline="")
    dublint("fix", items, "--merge", "merges.csv", "-o", "fixed.csv")
    assert (tmp_path / "fixed.csv").read_text(encoding="utf-8").count("Dvořák, Jiří") == 3
    assert dublint("variants", "fixed.csv").stdout == "No variant spellings found.\n"


def test_marks_are_never_written_over(marked, items, dublint, tmp_path):
    assert dublint("variants", items, "-o", "merges.csv").exit_code == 0
    (tmp_path / "merges.csv").write_bytes(saved := as_text(marked).encode())
    assert dublint("variants", items, "-o", "merges.csv").exit_code == 2
    assert (tmp_path / "merges.csv").read_bytes() == saved


def test_chains_are_followed(tmp_path):
    (tmp_path / "m.csv").write_text(f"{HEADER}x,Subject,a,b\nx,dc.subject,b,c\nno,dc.subject,c,d\n")
    assert read_merges(tmp_path / "m.csv", DC).targets == {"dc.subject": {"a": "c", "b": "c"}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}perhaps,dc.subject,a,b\n", "row 2: “perhaps” under Merge"),
        (f"{HEADER}yes,dc.subject,a,\n", "row 2: .*Change to cell is empty"),
        (f"{HEADER}yes,dc.subject,a,b\nyes,dc.subject,a,c\n", "row 3: .*“b” in an earlier row"),
        (f"{HEADER}yes,dc.subject,a,b\nyes,dc.subject,b,a\n", "back to itself"),
        (f"{HEADER}yes,dc.subject,Lodz,?odz\n", "row 2: .*lost a letter"),
        (f"{HEADER}yes,dc.publisher,a,b\n", "row 2: .*never merged"),
        ("Accept,Old,New,Dublint merges 2\n", "later version"),
        ("dc.title,dc.subject\nMills,Weirs\n", "not a merge file"),
    ],
)
def test_refusals(tmp_path, text, message):
    (tmp_path / "m.csv").write_text(text)
    with pytest.raises(DublintError, match=message):
        read_merges(
            tmp_path / "m.csv", parse_profile("extends: dc\nfields: {dc.publisher: {never-merge: yes}}", "ours")
        )


@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_commas_in_names_are_not_taken_for_the_delimiter(dublint, examples, tmp_path, delimiter):
    dublint("variants", examples / "spellings.csv", "-o", "merges.csv")
    header, *rows = csv.reader(io.StringIO((tmp_path / "merges.csv").read_text(encoding="utf-8-sig")))
    text = as_text([header, *(["yes", *row[1:]] for row in rows)], delimiter)
    (tmp_path / "merges.csv").write_text(text, encoding="utf-8", newline="")
    assert read_merges(tmp_path / "merges.csv", DC).targets["dc.contributor.author"] == {"Pena, Ines": "Peña, Inés"}
