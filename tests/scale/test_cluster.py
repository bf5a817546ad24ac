"""A real Dask scheduler and two worker processes, on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest

import dublint as api
from benchmarks.theses import Theses
from dublint.checking.parallel import batches
from dublint.checking.parallel import workers as dask_workers
from dublint.checking.runner import CheckRun
from dublint.formats import open_source

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("dask")
    with ExitStack() as stack:

        def start(*arguments):
            command = [
                sys.executable,
                "-m",
                "dask",
                *arguments,
                "--host",
                "127.0.0.1",
                "--no-dashboard",
                "--dashboard-address",
                "127.0.0.1:0",
            ]
            process = stack.enter_context(subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        workers = [
            start("worker", "--scheduler-file", "scheduler.json", "--no-nanny", "--nthreads", "1") for _ in range(2)
        ]
        deadline = time.monotonic() + 120
        while not (elsewhere / "scheduler.json").exists() and time.monotonic() < deadline:
            time.sleep(0.1)
        client = stack.enter_context(
            distributed.Client(scheduler_file=str(elsewhere / "scheduler.json"), set_as_default=False)
        )
        client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=client.scheduler.address, workers=workers, client=client)


@pytest.fixture
def files(dublint, monkeypatch):
    """Relative paths, in a folder that is not the workers'. The last file repeats the first."""
    monkeypatch.setattr(batches, "CHUNK_BYTES", 30_000)
    theses = Theses(words=300)
    theses.write_csv(Path("a.csv"), 120)
    theses.write_oai(Path("b.xml"), 8)
    api.convert("a.csv", "c.jsonl")
    return ["a.csv", "b.xml", "c.jsonl"]


def tasks_done(dask):
    return sum(dask.client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.parametrize(
    "command",
    [
        ("check", "--format", "json"),
        ("report", "-o", "out.html"),
        ("convert", "--to-profile", "snhu", "-o", "out.jsonl"),
    ],
)
def test_the_results_are_those_of_a_local_run(dublint, dask, files, command):
    def run(*options):
        result = dublint(command[0], *files, "-p", "galileo", *command[1:], *options)
        return result.exit_code, result.stdout, [path.read_bytes() for path in Path().glob("out.*")]

    local, before = run("--jobs", "1"), tasks_done(dask)
    assert run("--scheduler", dask.address) == local
    assert tasks_done(dask) - before > 15
    if command[0] == "check":
        assert sum(one["rule"] == "repeated-identifier" for one in json.loads(local[1])["findings"]) >= 120


def test_workers_can_be_killed(dask, files, monkeypatch):
    monkeypatch.setattr(dask_workers, "_POLL_SECONDS", 0.2)
    profile = api.load_profile("galileo")
    local = list(CheckRun([open_source(name, profile) for name in files], profile))
    with dask_workers.ClusterWorkers(dask.address, files) as workers:
        found = []
        for finding in CheckRun([open_source(name, profile) for name in files], profile, workers=workers):
            if not found:
                dask.workers[0].kill()
            if finding.source == "c.jsonl":
                dask.workers[1].kill()
            found.append(finding)
    assert found == local


def test_no_scheduler(dublint, monkeypatch, examples):
    monkeypatch.setattr(dask_workers, "CONNECT_SECONDS", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        result = dublint("check", examples / "dc.csv", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert (result.exit_code, "no Dask scheduler answers" in result.stderr) == (2, True)
