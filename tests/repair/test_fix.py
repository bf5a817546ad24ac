import csv
import gc
import json
import os
from pathlib import Path

import openpyxl
import pytest

from dublint.api.fix import fix as fix_inputs
from dublint.api.inputs import CheckOptions, Inputs
from dublint.editing.files.target import FixDestination
from dublint.formats import open_source
from dublint.model import DublintError
from dublint.profile import load_profile

TABLE = 'id,dc.title[en],dc.date.issued,dc.subject,Shelf\r\n1,{},"007"\r\n2,Ferry,ca. 1935,,NA'
UNTIDY = TABLE.format('" Tides",March 2010,Boats||||Nets||Boats')
TIDY = TABLE.format('"Tides",2010-03,Boats||Nets')


def text_of(name):
    return Path(name).read_bytes().decode()


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as lines:
        return list(csv.DictReader(lines))


def test_only_the_fixed_cells_change(dublint, put):
    done = dublint("fix", put("a.csv", UNTIDY), "-o", "b.csv")
    assert (done.exit_code, text_of("a.csv"), text_of("b.csv")) == (0, UNTIDY, TIDY)
    assert "Made 4 changes in 1 of 2 records" in done.stdout
    assert done.stdout.index('"March 2010"   → "2010-03"') < done.stdout.index('"ca. 1935"')
    assert "--unsafe would apply 1 suggested fix" in done.stderr
    assert sorted(path.name for path in Path().iterdir()) == ["a.csv", "b.csv"]


@pytest.mark.parametrize(
    ("options", "date", "title"),
    [
        ([], "04/05/1962", "Bogotá"),
        (["--date-order", "day-first"], "1962-05-04", "Bogotá"),
        (["--date-order", "month-first", "--select", "date-format"], "1962-04-05", "Bogotá "),
        (["--ignore", "white-space", "--unsafe"], "04/05/1962", "Bogotá "),
    ],
)
def test_options_choose_the_fixes(dublint, put, options, date, title):
    dublint("fix", put("a.csv", "dc.title,dc.date\nBogotá ,04/05/1962\n"), "-o", "b.csv", *options)
    assert rows_of("b.csv") == [{"dc.title": title, "dc.date": date}]


def test_what_is_left_decides_the_exit_status_and_can_be_json(dublint, put):
    done = dublint("fix", put("a.csv", "dc.title,dc.date\n Tides,2001-13-45\n"), "-o", "b.csv", "--format", "json")
    left = json.loads(done.stdout)["findings"]
    assert done.exit_code == 1
    assert [(one["source"], one["rule"]) for one in left] == [("b.csv", "impossible-date"), ("b.csv", "no-rights")]
    assert "Made 1 change" in done.stderr
    assert dublint("fix", put("c.csv", UNTIDY), "-o", "d.csv", "--strict").exit_code == 1


def test_a_preview_writes_nothing(dublint, put):
    done = dublint("fix", put("a.csv", UNTIDY), "--diff", "--in-place")
    assert '- "March 2010"\n+ "2010-03"\n' in done.stdout
    assert ([path.name for path in Path().iterdir()], text_of("a.csv")) == (["a.csv"], UNTIDY)


def test_it_works_in_a_pipe(dublint):
    done = dublint("fix", "-", "-o", "-", input=UNTIDY.encode())
    assert done.stdout_bytes == TIDY.encode()
    assert "Made 4 changes" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("a.csv", "Say where"),
        ("a.csv -o ./a.csv", "input itself"),
        ("a.csv -o b.csv --in-place", "not both"),
        ("a.csv --in-place --changed-only", "--changed-only"),
        ("a.csv -o b.csv --log a.csv", "already exists"),
        ("a.csv -o b.csv --log b.csv", "different names"),
        ("a.csv -o none/b.csv --log log.csv", "does not exist"),
        ("a.csv --in-place --log none/log.csv", "does not exist"),
        ("a.csv -o b.csv --fill --files none", "no such folder"),
        ("a.csv -o . --log log.csv", "is a folder"),
        ("- --in-place", "only a file or a folder"),
    ],
)
def test_a_refusal_leaves_everything_as_it_was(dublint, put, arguments, says):
    put("a.csv", UNTIDY)
    done = dublint("fix", *arguments.split(), input=UNTIDY)
    assert (done.exit_code, says in done.stderr) == (2, True)
    assert ([path.name for path in Path().iterdir()], text_of("a.csv")) == (["a.csv"], UNTIDY)


def test_a_read_only_file_is_not_replaced(dublint, put):
    put("a.csv", UNTIDY).chmod(0o444)
    assert "read-only" in dublint("fix", "a.csv", "--in-place").stderr
    assert text_of("a.csv") == UNTIDY


def test_a_misleading_suffix_is_pointed_out(dublint, put):
    assert "Despite its name" in dublint("fix", put("a.csv", UNTIDY), "-o", "b.xlsx").stderr
    assert text_of("b.xlsx") == TIDY


def test_a_fix_that_the_encoding_cannot_hold_is_reported_and_not_logged(dublint, put):
    put("a.csv", "dc.title,dc.creator\nCafé ,Dvo&#345;ák\n", "cp1252")
    done = dublint("fix", "a.csv", "-o", "b.csv", "--unsafe", "--encoding", "cp1252", "--log", "log.csv")
    assert Path("b.csv").read_text("cp1252") == "dc.title,dc.creator\nCafé,Dvo&#345;ák\n"
    assert "lacks one of its characters" in done.stdout
    assert "html-markup" in done.stdout
    assert [row["Rule"] for row in rows_of("log.csv") if row["Row"]] == ["white-space"]


def test_a_moved_value_keeps_its_language_and_authority_and_leaves_its_column(dublint, put):
    put("a.csv", 'id,dc.title,dc.creator[en]\n1,Tides,"Vale, Ina ::a17::600"\n')
    dublint("fix", "a.csv", "-p", "galileo", "--unsafe", "-o", "b.csv")
    moved = {"dc.creator[en]": "", "dc.contributor.author[en]": "Vale, Ina::a17::600"}
    assert rows_of("b.csv") == [{"id": "1", "dc.title": "Tides", **moved}]


def test_a_batch_edit_holds_only_what_changed(dublint, put):
    put("a.csv", "id,collection,dc.title,dc.date\n1,9/1,Tides,March 2010\n2,9/1,Nets,2001\n+,9/1, New,2002\n")
    done = dublint("fix", "a.csv", "--changed-only", "-o", "b.csv", "--log", "log.csv")
    assert rows_of("b.csv") == [{"id": "1", "dc.date": "2010-03"}]
    assert [row["After"] for row in rows_of("log.csv")] == ["'2010-03"]
    assert "not in DSpace yet" in done.stdout


def test_a_workbook_keeps_its_other_sheets_and_formulas(dublint):
    book = openpyxl.Workbook()
    for row in (["dc.title", "dc.subject"], [" =Tides", "=1+1"]):
        book.active.append(row)
    book.create_sheet("Notes")["A1"] = " as it was "
    book.save("a.xlsx")
    dublint("fix", "a.xlsx", "-o", "b.xlsx")
    fixed = openpyxl.load_workbook("b.xlsx")
    assert [(cell.value, cell.data_type) for cell in fixed.active[2]] == [("=Tides", "s"), ("=1+1", "f")]
    assert fixed["Notes"]["A1"].value == " as it was "


def test_a_record_is_never_emptied(dublint, put):
    text = '{"id": null, "fields": {"dc.date.original": [{"value": "undated"}]}}\n'
    done = dublint("fix", put("a.jsonl", text), "-p", "cswr", "--unsafe", "-o", "b.jsonl")
    assert text_of("b.jsonl") == text
    assert "nothing would be left" in done.stdout


def test_merges_are_applied_and_leave_no_repeat(dublint, put):
    put("merges.csv", "Merge?,Field,Value,Change to\nyes,dc.subject,boats,Boats\nno,dc.subject,nets,Nets\n")
    put("a.csv", "dc.title,dc.subject\nboats,Boats|| boats||nets\n")
    dublint("fix", "a.csv", "--merge", "merges.csv", "-o", "b.csv")
    assert rows_of("b.csv") == [{"dc.title": "boats", "dc.subject": "Boats||nets"}]
    assert dublint("fix", "a.csv", "--merge", "merges.csv", "-o", "merges.csv").exit_code == 2


def test_fixes_that_undo_each_other_leave_the_record_alone(dublint, put):
    put("merges.csv", "Merge?,Field,Value,Change to\nyes,dc.date,2010-03,March 2010\n")
    put("a.csv", "dc.title,dc.date\n Tides,2010-03\n Nets,2011\n")
    done = dublint("fix", "a.csv", "--merge", "merges.csv", "-o", "b.csv")
    assert text_of("b.csv") == "dc.title,dc.date\n Tides,2010-03\nNets,2011\n"
    assert "never come to rest (date-format, variant-spelling)" in done.stdout


def test_nothing_is_written_if_the_result_would_be_read_otherwise(dublint, put):
    # The stray no-break space is all that shows the file not to be UTF-8.
    put("a.csv", "dc.title\nTides\xa0\nCAFÃ©\n", "cp1252")
    done = dublint("fix", "a.csv", "-o", "b.csv")
    assert (done.exit_code, Path("b.csv").exists()) == (2, False)
    assert "--encoding" in done.stderr


@pytest.mark.parametrize("outputs", [FixDestination(in_place=True), FixDestination(Path("b.csv"))])
def test_a_file_that_is_saved_while_it_is_fixed_is_left_as_it_was_saved(put, outputs):
    newer = UNTIDY.replace("Tides", "Tidal")  # of the same size, and with the same records

    def save(_):
        os.utime(put("a.csv", newer), ns=(0, 0))

    with pytest.raises(DublintError, match="saved again"):
        source = open_source(put("a.csv", UNTIDY), load_profile())
        fix_inputs(Inputs([source], source.profile, CheckOptions()), outputs, progress=save)
    assert ([path.name for path in Path().iterdir()], text_of("a.csv")) == (["a.csv"], newer)


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="needs Linux, to list the open files")
@pytest.mark.parametrize(("format", "name"), [("saf", "a.zip"), ("dim", "a.zip"), ("xlsx", "a.xlsx"), ("csv", "b.csv")])
def test_no_file_is_open_when_it_is_replaced_as_windows_demands(dublint, put, monkeypatch, format, name):
    def replace_unless_open(path, target, replace=Path.replace):
        if any(os.path.realpath(link) == os.path.realpath(target) for link in Path("/proc/self/fd").iterdir()):
            raise PermissionError(13, "The file is in use")
        return replace(path, target)

    dublint("convert", put("a.csv", "dc.title\nOld  quay\n"), "--to", format, "-o", name)
    before = Path(name).read_bytes()
    monkeypatch.setattr(Path, "replace", replace_unless_open)
    assert "Made 1 change" in dublint("fix", name, "--in-place").stdout
    gc.collect()  # the command's own process would have ended
    assert (dublint("undo", name).exit_code, Path(name).read_bytes()) == (0, before)


def test_a_marked_merge_that_matches_nothing_is_named(dublint, put):
    put("merges.csv", "Merge?,Field,Value,Change to\nyes,dc.subject; dc.type,boats,Boats\nyes,dc.subject,nets,Nets\n")
    done = dublint("fix", put("a.csv", "dc.title,dc.subject\nnets,boats\n"), "--merge", "merges.csv", "-o", "b.csv")
    assert done.stderr.endswith("and so merged nothing: “nets”.\n")
