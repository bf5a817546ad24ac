import hashlib
import io
import re

import pytest

from dublint.catalog import Submission, Upload, VersionConflict
from dublint.catalog.entries import AddCounts
from dublint.catalog.ingest.deposit import RejectedRecords
from dublint.checking.record_checker import RecordChecker
from dublint.formats import open_source
from dublint.model import DublintError
from dublint.profile import load_profile
from tests.catalog.samples import PDF, record, row

COMPLETE = {"dc_date_issued": "2009", "dc_type": "Book", "dc_rights": "Open to all."}
EXTRA = {
    "georgetown": {"dc_contributor": "Lind, Ada", "dc_date_digital": "2009", "dc_subject": "Mills"},
    "cswr": {"dc_date_digital": "2009", "dc_type": "Text", "dc_subject": "Mills", "dc_description": "A survey."}
    | {"dc_publisher": "A library", "dc_digspecs": "600 ppi"},
}


def submission(title="Tides", key=None, **fields):
    return Submission(record(title, **COMPLETE | fields), files=[Upload("a.pdf", io.BytesIO(PDF))], key=key)


def deposit_sheet(catalog, path, folder=None):
    return catalog.deposit_file(open_source(path, catalog.profile), catalog.collection(None), folder)


@pytest.mark.parametrize("name", ["dc", "snhu", "snhu-2010", "galileo", "georgetown", "cswr"])
def test_a_deposit_passes_its_profile_as_archived(catalog, name):
    catalog.configure(profile=name)
    given = submission(**EXTRA.get(name, {}))
    (entry,) = catalog.deposit([given]).entries
    supplied = entry.original.fields.keys() - given.record.fields.keys()
    assert supplied and supplied <= load_profile(name).fields.keys()
    findings = RecordChecker(load_profile(name)).check(entry.original)
    assert entry.original.stage == "archived"
    assert [one for one in findings if one.severity == "error" or one.field in supplied] == []
    assert "Made available" in catalog.history(entry.number)[0].note


def test_what_is_supplied(catalog):
    catalog.configure(profile="galileo", handle_prefix="1853", base_url="https://archive.example.edu/")
    (entry,) = catalog.deposit([submission()], submitter="Ana", approver="Ben").entries
    texts = entry.record.texts
    assert texts("dc.identifier.uri") == ["https://archive.example.edu/handle/1853/1"]
    assert texts("dc.date.accessioned") == texts("dc.date.available") == [entry.added]
    assert (texts("dc.format.extent"), texts("dc.format.mimetype")) == ([f"{len(PDF)} bytes"], ["application/pdf"])
    starts = ("Submitted by Ana", "Approved for entry into archive by Ben", "Made available")
    for start, statement in zip(starts, texts("dc.description.provenance"), strict=True):
        assert statement.startswith(start) and hashlib.md5(PDF).hexdigest() in statement
    assert catalog.file_path(entry.files[0]).read_bytes() == PDF
    for written in ("1853/1", "hdl:1853/1", "https://hdl.handle.net/1853/1", *texts("dc.identifier.uri")):
        assert catalog.resolve(written) == entry


def test_one_error_keeps_everything_out(catalog):
    with pytest.raises(RejectedRecords) as refusal:
        catalog.deposit([submission(), submission("Rivers", dc_date_issued="2009-13")])
    assert [one.rule for one in refusal.value.findings if one.severity == "error"] == ["impossible-date"]
    assert (catalog.count(), list(catalog.folder.glob("files/*/*"))) == (0, [])


def test_a_handle_is_never_given_twice(catalog, sheet):
    catalog.add(sheet([row("Older", dc_identifier_uri="http://hdl.handle.net/10474/18")]))
    catalog.configure(profile="snhu")
    first = catalog.deposit([submission(key="a")]).entries[0]
    catalog.withdraw(first.number)
    second = catalog.deposit([submission(key="b")]).entries[0]
    assert (first.handle, second.handle) == ("10474/19", "10474/20")
    assert (catalog.resolve("10474/18").title, catalog.resolve("10474/19").withdrawn) == ("Older", True)
    assert catalog.deposit([submission(key="b")]).tally == AddCounts(unchanged=1)


def test_a_sheet_can_be_deposited_again_and_corrected(catalog, sheet, tmp_path):
    (tmp_path / "scans").mkdir()
    rows = [row(f"Report {name}", filename=f"{name}.pdf") for name in ("one", "two")]
    for one in rows:
        (tmp_path / "scans" / one["filename"]).write_bytes(PDF + one["filename"].encode())
    with pytest.raises(DublintError, match=re.escape("row 2: “one.pdf” is not in")):
        deposit_sheet(catalog, sheet(rows))
    assert deposit_sheet(catalog, sheet(rows), tmp_path / "scans").tally == AddCounts(added=2)
    assert deposit_sheet(catalog, sheet(rows), tmp_path / "scans").tally == AddCounts(unchanged=2)
    rows[0]["dc.title"] = "First report"
    again = deposit_sheet(catalog, sheet(rows), tmp_path / "scans")
    assert again.tally == AddCounts(updated=1, unchanged=1)
    assert [(one.handle, one.title) for one in again.entries] == [
        ("123456789/1", "First report"),
        ("123456789/2", "Report two"),
    ]


def test_a_sheet_cannot_reach_files_outside_its_folder(catalog, sheet, tmp_path):
    (tmp_path / "private.pdf").write_bytes(PDF)
    with pytest.raises(DublintError, match="outside"):
        deposit_sheet(catalog, sheet([row("Tides", filename="../private.pdf")], "batch/items.csv"))


def test_pages_keep_their_own_files(catalog):
    uploads = [Upload("scan.pdf", io.BytesIO(PDF + bytes(page)), page) for page in (1, 2)]
    (entry,) = catalog.deposit([Submission(record("Diary"), [record("p. 1"), record("p. 2")], uploads)]).entries
    assert [(file.page, file.size - len(PDF)) for file in entry.files] == [(1, 1), (2, 2)]
    assert {page.parent for page in entry.pages} == {entry.handle}
    edited = catalog.update(1, entry.original.with_fields(record("Journal").fields), expected_version=1)
    assert (edited.title, edited.files, edited.pages) == ("Journal", entry.files, entry.pages)
    turned = catalog.update(1, edited.original, edited.original_pages[::-1], expected_version=2)
    assert [(file.page, file.size - len(PDF)) for file in turned.files] == [(1, 2), (2, 1)]


def test_an_edit_needs_the_present_version_and_no_error(catalog):
    (entry,) = catalog.deposit([submission()]).entries
    assert catalog.update(1, entry.original, expected_version=1).version == 1
    catalog.update(1, entry.original.with_fields(record("High tides").fields), expected_version=1, by="Ana")
    with pytest.raises(VersionConflict) as conflict:
        catalog.update(1, entry.original.with_fields(record("Low tides").fields), expected_version=1)
    assert conflict.value.current.title == "High tides"
    with pytest.raises(RejectedRecords):
        catalog.update(1, entry.original.with_fields({"dc.title": []}), expected_version=2)
    assert [(one.action, one.by) for one in catalog.history(1)] == [("deposited", "staff"), ("edited", "Ana")]
