import io
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from dublint.catalog import AddOptions, Catalog, Selection, Submission, Upload
from dublint.catalog.entries import AddCounts
from dublint.catalog.storage.database import DATABASE, Database
from dublint.catalog.storage.schema import MIGRATIONS
from dublint.model import DublintError
from tests.catalog.samples import PDF, found, record, row, theses, under


def tamper(folder, statement):
    with closing(sqlite3.connect(folder / DATABASE)) as sql, sql:
        return sql.execute(statement).fetchall()


def test_migrations_run_once_and_whole_and_a_later_catalog_is_refused(tmp_path, sheet):
    with Catalog(tmp_path) as catalog:
        catalog.add(sheet(theses()))
    step = ["ALTER TABLE entry ADD COLUMN shelf TEXT DEFAULT 'A'"]
    with pytest.raises(DublintError):
        Database(tmp_path, False, [*MIGRATIONS, [*step, "no such statement"]])
    Catalog(tmp_path).close()
    for _ in range(2):
        Database(tmp_path, False, [*MIGRATIONS, step]).close()
    assert tamper(tmp_path, "SELECT count(*) FROM entry WHERE shelf = 'A'") == [(5,)]
    with pytest.raises(DublintError, match="a later Dublint"):
        Catalog(tmp_path)


def test_what_is_not_a_catalog_is_refused(tmp_path):
    with pytest.raises(DublintError, match="no catalog here"):
        Catalog(tmp_path, create=False)
    tamper(tmp_path, "CREATE TABLE other (x)")
    with pytest.raises(DublintError, match="not a Dublint catalog"):
        Catalog(tmp_path)
    (tmp_path / DATABASE).write_bytes(b"nonsense" * 100)
    with pytest.raises(DublintError, match="damaged"):
        Catalog(tmp_path)


def test_a_profile_is_kept_and_read_again_on_request(catalog, sheet, tmp_path):
    path = tmp_path / "ours.yaml"
    path.write_text("extends: dc\ntitle: Ours\n")
    catalog.add(sheet(theses()), under(path))
    before = catalog.entries()
    assert catalog.recheck() == 0
    path.write_text("extends: dc\ntitle: Ours\nfields:\n  dc.rights: {obligation: required}\n")
    assert (catalog.recheck(), catalog.quality()[0].passing) == (5, 0)
    path.unlink()
    assert (catalog.recheck(), catalog.profile.title, catalog.lost_rule_files()) == (0, "Ours", [str(path.resolve())])
    assert [replace(entry, findings=()) for entry in catalog.entries()] == [replace(one, findings=()) for one in before]


def test_a_mapping_changes_the_mapped_form_alone(catalog, sheet, tmp_path):
    catalog.add(sheet(theses()))
    (tmp_path / "m.yaml").write_text("dublint-mapping: 1\nsteps:\n  - {translate: dc.type, terms: {Report: Record}}\n")
    catalog.set_source("items", mapping=tmp_path / "m.yaml")
    entry = catalog.get(4)
    assert (entry.original.first("dc.type"), entry.record.first("dc.type"), entry.version) == ("Report", "Record", 1)
    assert catalog.search(filters={"type": ["Record"]}).total == 2
    (tmp_path / "m.yaml").write_text("steps: [nonsense]")
    with pytest.raises(DublintError, match=r"m\.yaml"):
        catalog.recheck()
    assert catalog.get(4) == entry


def test_one_item_with_two_titles_is_found_across_sources(catalog, sheet):
    def flagged():
        return found(catalog, filters={"rule": ["same-item-title"]})

    catalog.add(sheet([row("Mill at dawn", dc_identifier="PH-0412")], "a.csv"), under("cswr"))
    catalog.add(sheet([row("Mill and weir", dc_identifier="PH-0412")], "b.csv"))
    catalog.recheck()
    assert flagged() == ["Mill and weir"]
    catalog.add(sheet([row("Mill and weir", dc_identifier="PH-0412")], "a.csv"))
    assert flagged() == []


def test_a_batch_keeps_its_records_and_state_together(catalog):
    catalog.set_source("member", kind="harvest")
    with catalog.batch("member") as batch:
        batch.put([record("Tides", "oai:x:1")])
        batch.save_state({"token": "2"})
    with pytest.raises(ConnectionError), catalog.batch("member") as batch:
        batch.put([record("Rivers", "oai:x:2")])
        batch.save_state({"token": "3"})
        raise ConnectionError
    assert (found(catalog), catalog.source("member").state) == (["Tides"], {"token": "2"})


def test_deletion_leaves_a_tombstone_that_the_source_can_revive(catalog):
    catalog.set_source("member", kind="harvest")
    tides, rivers = replace(record("Tides", "a"), collections=("set",)), record("Rivers", "b")
    with catalog.batch("member", pass_number=1) as batch:
        batch.put([record("Draft", "a"), tides, rivers])
    with catalog.batch("member", pass_number=2) as batch:
        batch.put([replace(rivers, extra={"datestamp": "2020-01-01"})])
    assert batch.tally == AddCounts(unchanged=1)
    assert (list(catalog.unseen("member", 2)), catalog.seen("member", 2, "ab")) == ([("a", ("set",))], {"b"})
    with catalog.batch("member") as batch:
        batch.delete(["a", "a", "unknown"])
    assert [one.withdrawn for one in catalog.entries(Selection(collections=("set", "other")))] == [True]
    assert (found(catalog), catalog.browse("collection").items) == (["Rivers"], [])
    with catalog.batch("member") as batch:
        batch.put([tides])
    history = [(one.action, one.original.first("dc.title")) for one in catalog.history(1)]
    assert history == [("added", "Draft"), ("updated", "Tides"), ("withdrawn", "Tides"), ("updated", "Tides")]


def test_listing_is_not_disturbed_by_changes(catalog, sheet):
    catalog.add(sheet(theses()))
    tamper(catalog.folder, "UPDATE entry SET datestamp = '2001-01-01T00:00:00Z'")
    first, since = catalog.entries(limit=2), catalog.settled_time()
    catalog.withdraw(1)
    catalog.withdraw(4)
    assert [one.number for one in first + catalog.entries(after=first[-1].number)] == [1, 2, 3, 4, 5]
    assert [one.number for one in catalog.entries(Selection(since=since))] == [1, 4]
    assert [one.number for one in catalog.withdrawn()] == [4, 1]
    assert catalog.count(Selection(until="2001-01-01T00:00:00Z")) == 3


def test_the_settled_time_is_not_after_a_write_in_flight(catalog, monkeypatch):
    catalog.set_source("member", kind="harvest")
    with catalog.batch("member") as batch:
        batch.put([record("Tides", "a")])
        monkeypatch.setattr("time.time", lambda: 4e9)
        settled = catalog.settled_time()
    assert catalog.count(Selection(since=settled)) == 1
    assert catalog.settled_time() > settled


def test_a_backup_made_during_a_write_is_whole(catalog, tmp_path):
    catalog.deposit([Submission(record("Tides"), files=[Upload("a.pdf", io.BytesIO(PDF))])])
    catalog.set_source("member", kind="harvest")
    workspace = Database(catalog.folder / "workspace", True, [["CREATE TABLE draft (x)"]], "drafts.sqlite")
    with catalog.batch("member") as batch:
        batch.put([record("Rivers", "a")])
        assert catalog.back_up(tmp_path / "copy") == (1, 1)
    workspace.close()
    with Catalog(tmp_path / "copy", create=False) as copy:
        assert (copy.verify().problems, found(copy)) == ([], ["Tides"])
        assert copy.file_path(copy.get(1).files[0]).read_bytes() == PDF
    with closing(sqlite3.connect(tmp_path / "copy/workspace/drafts.sqlite")) as drafts:
        assert drafts.execute("SELECT * FROM draft").fetchall() == []


@pytest.mark.parametrize(
    ("damage", "told"),
    [
        ("UPDATE content SET original = CAST(replace(original, 'Mill', 'Hill') AS BLOB)", "checksum"),
        ("DELETE FROM words WHERE rowid = 2", "Record 2 is not indexed"),
        ("DELETE FROM facet_block", "not indexed"),
        ("DELETE FROM words_data WHERE id > 10", "damaged"),
        ("DELETE FROM version WHERE number = 3", "history"),
        ("UPDATE heading SET count = 9 WHERE value = 'Mills'", "Mills"),
        ("UPDATE quality SET records = 9", "counts of findings"),
    ],
)
def test_verify_finds_damage(tmp_path, sheet, damage, told):
    with Catalog(tmp_path) as catalog:
        catalog.add(sheet(theses()), AddOptions())
        tamper(tmp_path, damage)
        assert told in " ".join(catalog.verify().problems)


def test_verify_and_backup_notice_a_changed_or_missing_file(tmp_path):
    with Catalog(tmp_path / "catalog") as catalog:
        (entry,) = catalog.deposit([Submission(record("Tides"), files=[Upload("a.pdf", io.BytesIO(PDF))])]).entries
        catalog.file_path(entry.files[0]).write_bytes(PDF.lower())
        assert "“a.pdf” of record 1 does not match" in catalog.verify().problems[0]
        with pytest.raises(DublintError, match="checksum"):
            catalog.back_up(tmp_path / "copy")
        catalog.file_path(entry.files[0]).unlink()
        assert "is missing" in catalog.verify().problems[0]
    assert not (tmp_path / "copy").exists()
