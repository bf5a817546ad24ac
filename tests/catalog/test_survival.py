"""Real processes, killed and racing."""

import random
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from dublint.catalog import Catalog, Selection
from tests.catalog.samples import PDF, row, spelled_out
from tests.catalog.writer_process import Writer, perform

KILLS = 50
ROUNDS = 5


def state(catalog):
    """Everything but the time of day."""
    entries = catalog.entries(limit=10_000)
    held = [(entry, [one.original for one in catalog.history(entry.number)]) for entry in entries]
    return re.sub(r"\d{4}-\d\d-\d\dT[\d:]{8}Z", "", spelled_out([held, catalog.quality()]))


@pytest.fixture
def deposit_step(sheet, tmp_path):
    def make(name, count):
        rows = [row(f"Deposit {name} {n}", filename=f"{name}{n}.pdf") for n in range(count)]
        for one in rows:
            (tmp_path / one["filename"]).write_bytes(PDF + one["filename"].encode() * 5000)
        return "deposit", sheet(rows, f"{name}.csv")

    return make


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_a_kill_at_any_moment_loses_nothing_acknowledged(tmp_path, sheet, deposit_step, seed):
    rows = [{"id": f"a{n}" if n % 2 else "", **row(f"Survey {n}", f"Lind{n}, Ada", "2001")} for n in range(45)]
    edited = [one | {"dc.subject": "Mills"} for one in rows[:25]] + rows[25:] + [row("Latecomer")]
    steps = [("add", sheet(rows, "first.csv")), deposit_step("files", 8), ("add", sheet(edited, "second.csv"))]
    took, writer = [], Writer(tmp_path / "whole", steps)
    writer.go()
    for _ in steps:
        began = time.monotonic()
        writer.wait_for_step()
        took.append(time.monotonic() - began)
    writer.wait_for_end()
    with Catalog(tmp_path / "whole") as whole:
        expected = state(whole)
    chance, kills, attempt = random.Random(seed), 0, 0
    while kills < KILLS // ROUNDS:
        folder, during = tmp_path / f"killed{(attempt := attempt + 1)}", chance.randrange(len(steps))
        writer = Writer(folder, steps)
        writer.go()
        for _ in range(during):
            writer.wait_for_step()
        time.sleep(chance.random() * took[during])
        writer.process.kill()
        writer.wait_for_end()
        acknowledged = writer.acknowledged
        kills += len(acknowledged) < len(steps)
        with Catalog(folder) as catalog:
            assert catalog.verify().problems == []
            assert catalog.count() >= (0, 45, 53, 54)[len(acknowledged)]
            assert catalog.count(Selection(source="deposits")) in (0, 8)
            for step in steps[len(acknowledged) :]:
                perform(catalog, step)
            assert state(catalog) == expected


def test_two_writers_and_several_readers_lose_nothing(tmp_path, sheet, deposit_step):
    shared = [("add", sheet([row(f"Shared {n}") for n in range(40)], "shared.csv")), deposit_step("both", 3)]
    writers = []
    for name in ("ann", "bob"):
        own = sheet(
            [{"id": f"{name}{n}", **row(f"Survey {name} {n}", dc_type="Map")} for n in range(150)], f"{name}.csv"
        )
        writers.append(Writer(tmp_path / "catalog", [*shared, ("add", own), deposit_step(f"{name}s", 6)]))

    finished = threading.Event()

    def read(catalog):
        totals = []
        while not totals or not finished.is_set():
            results = catalog.search("survey", limit=2)
            assert sum(one.count for one in results.facets["type"]) == results.total
            totals.append(results.total)
            time.sleep(0.005)
        return totals

    for writer in writers:
        writer.go()
    with Catalog(tmp_path / "catalog") as catalog, ThreadPoolExecutor(3) as readers:
        seen = readers.map(read, [catalog] * 3)
        for writer in writers:
            writer.wait_for_end()
        finished.set()
        assert [len(writer.acknowledged) for writer in writers] == [4, 4]
        assert all(totals == sorted(totals) for totals in seen)
        entries = catalog.entries(limit=1000)
        assert len({entry.title for entry in entries}) == len(entries) == 40 + 3 + 2 * (150 + 6)
        assert len({entry.handle for entry in entries} - {None}) == 15
        assert catalog.verify().problems == []
