"""Catalogs and harvest journals that earlier versions of Dublint really made."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from dublint.catalog import Catalog
from dublint.catalog.entries import AddCounts
from dublint.catalog.storage.database import DATABASE
from dublint.remote.oai.journal import Journal
from tests.catalog.earlier_catalog import RECORDS, shown
from tests.oai.origin import Origin

# Dies without any cleaning up, as a killed process does, at the given one of the writes that opening makes.
DYING = """
import os, sqlite3, sys
from dublint.catalog import Catalog

connect, left = sqlite3.connect, [int(sys.argv[2])]

def count(statement):
    left[0] -= statement.startswith(("UPDATE", "DELETE", "ALTER", "COMMIT"))
    if left[0] == 0 or statement == "COMMIT":
        os._exit(9)

def traced(*arguments, **options):
    sql = connect(*arguments, **options)
    sql.set_trace_callback(count)
    return sql

sqlite3.connect = traced
Catalog(sys.argv[1])
"""


@pytest.fixture(params=[1, 2])
def version(request, tmp_path, monkeypatch):
    """Unpacks what that version left into the current folder."""
    shutil.unpack_archive(Path(__file__).with_name("earlier") / f"version-{request.param}.zip", tmp_path)
    monkeypatch.chdir(tmp_path)
    return request.param


def query(statement, *values, path=f"catalog/{DATABASE}"):
    with closing(sqlite3.connect(path)) as sql, sql:
        return sql.execute(statement, values).fetchall()


def test_an_earlier_catalog_shows_all_that_it_did(version):
    assert query("PRAGMA user_version") == [(version,)]
    for column, table in (("original", "content"), ("mapped", "content"), ("original", "version")):
        assert query(f"""SELECT 1 FROM {table} WHERE instr({column}, '"notices":[[')""")
    earlier = json.loads(Path("shown.json").read_text())
    assert shown() == earlier | {"sources": [source | {"about_source": []} for source in earlier["sources"]]}
    assert query("PRAGMA user_version") == [(3,)]
    (first, *_) = json.loads(query("SELECT findings FROM content WHERE number = 1")[0][0])
    assert (first["rule"], first["fix"]["values"], first["record"]) == ("white-space", ["Mill towns of the north"], 0)
    with Catalog("catalog") as catalog:
        done = catalog.verify()
    assert (done.problems, done.records, done.files) == ([], RECORDS, 1)


def test_a_migrated_catalog_takes_its_records_for_unchanged(version):
    with Catalog("catalog") as catalog:
        before = [(entry.version, entry.datestamp) for entry in catalog.entries()]
        catalog.recheck()  # later rules may add findings
        assert catalog.recheck() == 0
        assert catalog.add("items.csv").tally == AddCounts(unchanged=4)
        assert [(entry.version, entry.datestamp) for entry in catalog.entries()] == before
        assert catalog.verify().problems == []


def test_private_values_leave_the_index_and_only_their_records_are_dated_anew(version):
    query("UPDATE entry SET datestamp = '2001-01-01T00:00:00Z'", path=f"private/{DATABASE}")
    with Catalog("private") as catalog:
        assert (catalog.search("zebedee").total, catalog.search("tides").total) == (0, 1)
        assert [entry.datestamp > "2002" for entry in catalog.entries()] == [version == 1, False]
        assert catalog.verify().problems == []


@pytest.mark.parametrize(("folder", "write"), [("catalog", 4), ("catalog", 10**6), ("private", 10**6)])
def test_a_killed_migration_leaves_the_old_catalog(version, folder, write):
    def contents():
        tables = ("sqlite_master", "pragma_user_version", "setting", "entry", "content", "version", "words")
        return [query(f"SELECT * FROM {table}", path=f"{folder}/{DATABASE}") for table in tables]

    before = contents()
    assert subprocess.run([sys.executable, "-c", DYING, folder, str(write)], check=False).returncode == 9
    assert contents() == before
    with Catalog(folder) as catalog:
        assert catalog.verify().problems == []


@pytest.mark.parametrize("version", [2], indirect=True)
@pytest.mark.parametrize("damage", ["replace(original, 'Mill', 'Hill')", "substr(original, 2)"])
def test_damage_neither_stops_a_migration_nor_is_hidden_by_it(version, damage):
    query(f"UPDATE content SET original = {damage} WHERE number = 1")
    with Catalog("catalog") as catalog:
        assert catalog.verify().problems == ["Record 1 does not match its checksum."]


def test_a_half_done_harvest_carries_on(version, dublint):
    origin = Origin()
    try:
        origin.answer({"verb": "ListRecords", "metadataPrefix": "oai_dc"})  # which issues the saved token again
        moved = "UPDATE state SET json = replace(json, ?1, ?2), wanted = replace(wanted, ?1, ?2)"
        query(moved, Path("address").read_text(), origin.url, path="out.jsonl.harvest")
        shutil.copy("out.jsonl.harvest", "copy")
        assert dublint("harvest", origin.url, "-o", "out.jsonl").exit_code == 0
    finally:
        origin.close()
    assert [json.loads(line)["id"] for line in Path("out.jsonl").read_text().splitlines()] == list(origin.records)
    assert len(origin.lists()) == 1
    notices = [notice for record in Journal(Path("copy")).records("") for notice in record.notices]
    assert [(one.rule, one.field, one.slot, one.tidy) for one in notices] == [("empty-value", "dc.title", 2, True)]
