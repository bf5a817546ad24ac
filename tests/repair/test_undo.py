import csv
import gzip
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ORIGINAL = b'dc.title,dc.date\r\n" Tides",ca. 1935\r\n=Nets ,March 2010\r\n'
LOG = Path("a.csv.changes-1.csv")
ITEM = '<dublin_core>\n <dcvalue element="title" qualifier="none"> Tides</dcvalue>\n</dublin_core>\n'


@pytest.fixture
def fixed(dublint, put):
    path = put("a.csv", ORIGINAL)
    assert "dublint undo a.csv.changes-1.csv" in dublint("fix", path, "--in-place").stdout
    return path


def log_rows():
    with LOG.open(encoding="utf-8-sig", newline="") as lines:
        return list(csv.reader(lines))


def content(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_the_log_is_a_sheet_in_which_values_stay_text(fixed):
    assert [row[:6] for row in log_rows()[:-1]] == [
        ["Row", "Column", "Field", "Before", "After", "Rule"],
        ["2", "A", "dc.title", " Tides", "Tides", "white-space"],
        ["3", "A", "dc.title", "'=Nets ", "'=Nets", "white-space"],
        ["3", "B", "dc.date", "'March 2010", "'2010-03", "date-format"],
    ]


def test_the_log_shows_the_place_in_a_long_value_and_stays_small(dublint, put):
    rows = [f"Ledger {at},{f'Entry {at**5:x} of the board. ' * 40}End" for at in range(300)]
    rows[150] = rows[150].replace("End", "E\xadnd")
    dublint("fix", put("a.csv", "\n".join(["dc.title,dc.description", *rows])), "--in-place")
    assert log_rows()[1][3].startswith("…")
    assert log_rows()[1][3].endswith("E<U+00AD>nd")
    assert LOG.stat().st_size < 1500


def test_runs_are_undone_one_by_one(dublint, fixed):
    once = fixed.read_bytes()
    dublint("fix", fixed, "--in-place")
    dublint("fix", fixed, "--in-place", "--unsafe")
    assert sorted(path.name for path in Path().glob("*changes*")) == [LOG.name, "a.csv.changes-2.csv"]
    assert "has changed since" in dublint("undo", LOG).stderr
    assert (dublint("undo", fixed).exit_code, fixed.read_bytes()) == (0, once)
    assert (dublint("undo", fixed).exit_code, fixed.read_bytes()) == (0, ORIGINAL)
    assert "nothing to undo" in dublint("undo", fixed).stderr


def test_later_work_is_never_lost(dublint, fixed):
    fixed.write_bytes(edited := fixed.read_bytes() + b"Ferry,2001\r\n")
    for named in (fixed, LOG):
        done = dublint("undo", named)
        assert (done.exit_code, "has changed since" in done.stderr, fixed.read_bytes()) == (2, True, edited)


def test_the_log_of_a_run_without_changes_still_knows_its_file(dublint, put):
    dublint("fix", path := put("a.csv", "dc.title\nTides\n"), "--in-place", "--log", "log.csv")
    assert dublint("undo", "log.csv").exit_code == 0
    path.write_text("dc.title\nNets\n")
    assert "has changed since" in dublint("undo", "log.csv").stderr


def test_the_original_can_go_elsewhere_even_after_a_move(dublint, fixed):
    moved = fixed.rename("moved.csv")
    assert "--fixed" in dublint("undo", LOG).stderr
    dublint("undo", LOG, "--fixed", moved, "-o", "original.csv")
    assert Path("original.csv").read_bytes() == ORIGINAL != moved.read_bytes()


def test_a_log_that_was_sorted_and_saved_in_a_spreadsheet_still_works(dublint, fixed):
    heading, *rows = log_rows()
    with LOG.open("w", encoding="cp1252", newline="") as out:
        csv.writer(out, delimiter=";", quoting=csv.QUOTE_ALL).writerows([heading, *sorted(rows)])
    assert (dublint("undo", LOG).exit_code, fixed.read_bytes()) == (0, ORIGINAL)


@pytest.mark.parametrize(
    ("spoil", "says"),
    [
        (lambda log: log.replace(b"changes 1", b"changes 2"), "later version"),
        (lambda log: log[:-42], "damaged"),
        (lambda log: log[:-60] + b"AAAAAAAA" + log[-52:], "damaged"),
        (lambda log: log.replace(b"undo 0", b"undo 99999"), "damaged"),
        (lambda log: log.partition(b",,,,,,,,,,,undo")[0], "no undo rows"),
        (lambda log: b"\xff\xfe\0", "not a change log"),
    ],
)
def test_a_spoiled_log_restores_nothing(dublint, fixed, spoil, says):
    before = fixed.read_bytes()
    LOG.write_bytes(spoil(LOG.read_bytes()))
    done = dublint("undo", LOG)
    assert (done.exit_code, says in done.stderr, fixed.read_bytes()) == (2, True, before)


def test_a_log_is_never_overwritten(dublint, fixed):
    log = LOG.read_bytes()
    for arguments in (
        ["fix", fixed, "-o", LOG],
        ["fix", fixed, "--in-place", "--log", LOG],
        ["undo", fixed, "-o", LOG],
    ):
        assert (dublint(*arguments).exit_code, LOG.read_bytes()) == (2, log)


def test_a_gzipped_file_comes_back_byte_for_byte(dublint, put):
    path = put("a.csv.gz", packed := gzip.compress(ORIGINAL, 1, mtime=7))
    dublint("fix", path, "--in-place")
    assert b"2010-03" in gzip.decompress(path.read_bytes())
    assert (dublint("undo", path).exit_code, path.read_bytes()) == (0, packed)


@pytest.fixture
def archive(put):
    for item in ("one", "two"):
        put(f"batch/{item}/dublin_core.xml", ITEM)
        put(f"batch/{item}/contents", "scan.pdf\n")
        put(f"batch/{item}/scan.pdf", b"%PDF-1.4\n")
    return content("batch")


def test_a_folder_loses_the_files_that_fixing_added(dublint, archive, own_profile):
    profile = own_profile("dc.title:", "local.size: {template: '{file.size}'}")
    dublint("fix", "batch", "-p", profile, "--fill", "--in-place")
    assert ">9<" in Path("batch/one/metadata_local.xml").read_text("utf-8")
    assert Path("batch/one/scan.pdf").read_bytes() == b"%PDF-1.4\n"
    dublint("undo", "batch", "-o", "copy")
    assert content("copy") == archive != content("batch")
    dublint("undo", "batch")
    assert content("batch") == archive


def test_a_folder_that_was_fixed_only_in_part_is_restored(dublint, put, archive):
    dublint("fix", "batch", "--in-place")
    put("batch/one/dublin_core.xml", ITEM)
    assert (dublint("undo", "batch").exit_code, content("batch")) == (0, archive)


def test_one_file_of_an_item_and_a_zip_are_restored(dublint, archive):
    for path in (Path(shutil.make_archive("batch", "zip", "batch")), Path("batch/one/dublin_core.xml")):
        original = path.read_bytes()
        dublint("fix", path, "--in-place")
        assert path.read_bytes() != original
        assert (dublint("undo", path).exit_code, path.read_bytes()) == (0, original)


# The system stops every write that would take a file past a size, as a full disk does. It may also kill the writer.
# The limit comes into force as the nth file is begun in the folder.
LIMITED = """
import resource, signal, sys
from dublint.cli import main

def limit(event, details):
    if event == "open" and str(details[0]) == folder:
        begun.append(details)
        if len(begun) == nth:
            resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

folder, nth, kills, begun = sys.argv.pop(), int(sys.argv.pop()), sys.argv.pop() == "True", []
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
signal.signal(signal.SIGXFSZ, signal.SIG_DFL if kills else signal.SIG_IGN)
sys.addaudithook(limit)
main()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on file size and its nameless files")
@pytest.mark.parametrize("kills", [False, True])
@pytest.mark.parametrize(("where", "nth"), [("-ob.csv", 1), ("--in-place", 1), ("--in-place", 2)])
def test_a_full_disk_or_a_kill_in_mid_write_leaves_the_input_whole(dublint, put, tmp_path, where, nth, kills):
    path = put("work/a.csv", original := ORIGINAL + b"Ferry,2001\r\n" * 20)
    command = [sys.executable, "-B", "-c", LIMITED, "fix", "a.csv", where, str(kills), str(nth), path.parent.resolve()]
    done = subprocess.run(command, cwd="work", capture_output=True, text=True, env={"TMPDIR": str(tmp_path)})
    assert (done.returncode < 0) if kills else (done.returncode == 2 and "could not be written" in done.stderr)
    # The log is written first, so a kill while the input is being replaced leaves it, whole.
    left = {"a.csv", LOG.name} if kills and nth == 2 else {"a.csv"}
    assert ({one.name for one in path.parent.iterdir()}, path.read_bytes()) == (left, original)
    if LOG.name in left:
        assert "nothing to undo" in dublint("undo", path).stderr
