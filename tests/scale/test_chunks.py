"""However a source is cut, and whoever reads the chunks, the results are those of one reading from the start."""

import gzip
import json
import os
import signal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dublint as api
from benchmarks.theses import Theses
from dublint.checking.parallel import batches
from dublint.checking.parallel.workers import LocalWorkers
from dublint.checking.runner import CheckRun
from dublint.formats import open_source
from dublint.model import DublintError
from dublint.reports.groups import group_findings

PROFILE = api.load_profile("galileo")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The same sixty theses in each format that can be cut. The first is there twice."""
    folder, theses = tmp_path_factory.mktemp("chunks"), Theses(words=300)
    theses.write_csv(folder / "theses.csv", 60)
    header, rest = (folder / "theses.csv").read_bytes().split(b"\n", 1)
    (folder / "theses.csv").write_bytes(b"%b\n%b\n%b" % (header, rest, rest[: rest.index(b"thesis,\n") + 8]))
    theses.write_oai(folder / "theses.xml", 60)
    (folder / "theses.csv.gz").write_bytes(gzip.compress((folder / "theses.csv").read_bytes()))
    for name, format in (("theses.jsonl", "jsonl"), ("package", "saf"), ("package.zip", "saf"), ("documents", "dim")):
        api.convert(folder / "theses.csv", folder / name, to=format)
    return folder


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(batches, "CHUNK_BYTES", 25_000)
    monkeypatch.setattr("dublint.checking.parallel.workers._BYTES_FOR_EACH_PROCESS", 1)


@pytest.fixture(scope="module")
def workers():
    with LocalWorkers(2) as started:
        yield started


def outcome(paths, read):
    try:
        return read([open_source(path, PROFILE) for path in paths])
    except DublintError as error:
        return str(error)


def whole(sources):
    for source in sources:
        source.chunks = lambda size: ()
    return in_chunks(sources)


def in_chunks(sources, workers=None):
    run = CheckRun(sources, PROFILE, workers=workers)
    return list(run), run.summary


@pytest.mark.parametrize(
    "name", ["theses.csv", "theses.csv.gz", "theses.xml", "theses.jsonl", "package", "package.zip", "documents"]
)
def test_each_format(folder, name, small_chunks, workers, monkeypatch):
    assert len(open_source(folder / name, PROFILE).chunks(batches.CHUNK_BYTES)) > 3
    expected = outcome([folder / name], whole)
    assert expected[1].records >= 60
    monkeypatch.delattr(batches, "_from_the_start")  # no chunk may need the slow way
    assert outcome([folder / name], in_chunks) == expected
    assert outcome([folder / name], lambda sources: in_chunks(sources, workers)) == expected


def test_many_files_with_duplicates_between_them(folder, examples, small_chunks, workers):
    paths = [examples / "galileo.csv", folder / "theses.csv", examples / "cswr.txt", folder / "theses.jsonl"]
    expected = outcome(paths, whole)
    assert sum(finding.rule == "repeated-identifier" for finding in expected[0]) > 60
    assert outcome(paths, lambda sources: in_chunks(sources, workers)) == expected


@pytest.mark.parametrize("name", ["theses.csv", "theses.xml", "theses.jsonl", "others.csv", "others.jsonl"])
def test_counting_all_but_a_few_findings_gives_the_same_groups(folder, name, small_chunks):
    def groups(examples):
        profile = api.load_profile("snhu") if name == "others.csv" else PROFILE
        run = CheckRun([open_source(folder / name, profile)], profile, examples=examples)
        found = group_findings(run, 2, run.unlisted)
        assert bool(run.unlisted) == bool(examples)
        return run.summary, [(list(one.kept), one.count, one.records, one.safe_fixes) for one in found]

    rows = (f"{n % 35},No. {n},{'Other' if n % 2 else 'Book'},a ||b \n" for n in range(40))
    (folder / "others.csv").write_text("id,dc.title,dc.type,dc.subject\n" + "".join(rows))
    supplied = [{}] * 20 + [{"dc.date.accessioned": [{"value": "2020"}]}]  # only now is its lack a fault
    lines = ({"stage": "archived", "fields": {"dc.type": [{"value": "Map"}], **one}} for one in supplied)
    (folder / "others.jsonl").write_text("\n".join(map(json.dumps, lines)))
    assert groups(2) == groups(None)


ROWS = st.sampled_from(
    ["Quay,1983,Book", '"Mill\nQuay,1983,Book\nQuay,1983,Book\nQuay,1983,Book\nx",May 1983,Map',
     'Disc 12",1983,Map', '"Open,1983,Map', "", ",,", "dc.title,dc.date.issued,dc.type",
     "Núñez ,19,Map,surplus", '"a ""b""",1983,']
)  # fmt: skip


@settings(max_examples=100)
@given(
    rows=st.lists(ROWS, min_size=10, max_size=60), end=st.sampled_from(["\n", "\r\n", "\r"]), size=st.integers(20, 200)
)
def test_any_cut_of_a_ragged_table(tmp_path, monkeypatch, rows, end, size):
    monkeypatch.setattr(batches, "CHUNK_BYTES", size)
    (tmp_path / "items.csv").write_bytes(
        end.join(["Spring batch", "dc.title,dc.date.issued,dc.type", *rows]).encode("utf-8-sig")
    )
    assert outcome([tmp_path / "items.csv"], in_chunks) == outcome([tmp_path / "items.csv"], whole)


@pytest.mark.parametrize(
    "fault",
    [
        b"<dc:title>Rope & twine</dc:title>",
        b"<!-- </record><record> -->" * 2000,
        b"<dc:title>",
        b"<x:note xmlns:x='urn:x' a='b'>c</x:note>",
    ],
)
def test_a_fault_in_a_later_chunk_of_xml(folder, tmp_path, small_chunks, fault):
    before, mark, after = (folder / "theses.xml").read_bytes().rpartition(b"<dc:type>")
    (tmp_path / "faulty.xml").write_bytes(
        before + fault + mark + after.replace(b"</ListRecords>", b"<resumptionToken>2</resumptionToken></ListRecords>")
    )
    assert outcome([tmp_path / "faulty.xml"], in_chunks) == outcome([tmp_path / "faulty.xml"], whole)


def test_a_killed_worker_loses_nothing(folder, small_chunks):
    with LocalWorkers(2) as workers:
        run = iter(CheckRun([open_source(folder / "theses.csv", PROFILE)], PROFILE, workers=workers))
        first = next(run)
        for process in list(workers._pool._processes):
            os.kill(process, signal.SIGTERM)
        assert [first, *run] == outcome([folder / "theses.csv"], whole)[0]


@pytest.mark.parametrize(
    "command",
    [
        ("report", "-o", "out.html"),
        ("convert", "--to-profile", "snhu", "--losses", "losses.csv", "-o", "out.jsonl"),
        ("fix", "--unsafe", "-o", "out.csv"),
    ],
)
def test_commands_write_the_same_with_any_number_of_processes(dublint, folder, command, monkeypatch):
    def run(jobs):
        result = dublint(
            command[0],
            folder / "theses.csv",
            "-p",
            "galileo",
            "--all" if command[0] != "report" else "--strict",
            *command[1:],
            "--jobs",
            jobs,
        )
        return result.exit_code, result.stdout, {path.name: path.read_bytes() for path in Path().iterdir()}

    expected = run(1)
    assert expected[0] == 1
    monkeypatch.setattr(batches, "CHUNK_BYTES", 25_000)
    monkeypatch.setattr("dublint.checking.parallel.workers._BYTES_FOR_EACH_PROCESS", 1)
    assert run(2) == expected
