"""Time the workbench on a sheet of seeded thesis records, through a real `dublint serve`.

    python benchmarks/workbench.py [--records 20000] [--profile galileo]

It exits with 1 if the sheet takes more than 5 s to open, or an edit more than 200 ms to be checked again.
"""

import argparse
import os
import platform
import random
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
from lxml import html
from theses import HEADINGS, Theses

OPEN_SECONDS, EDIT_SECONDS = 5, 0.2
EDITS = 60
HTMX = {"HX-Request": "true"}


@contextmanager
def served(folder):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "dublint", "serve", "--catalog", folder, "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as server:
        try:
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=600, trust_env=False) as client:
                client.headers["X-CSRF-Token"] = first_token(client, server)
                yield client, server
        finally:
            server.terminate()


def first_token(client, server):
    while server.poll() is None:
        with suppress(httpx.ConnectError):
            return re.search(r'name="csrf-token" content="(\w+)"', client.get("/").text)[1]
        time.sleep(0.1)
    sys.exit("dublint serve did not start.")


class Watch:
    """The time on the clock and, where the system tells it, the processor time of the server's main process."""

    def __init__(self, server):
        self._stat = Path(f"/proc/{server.pid}/stat")
        self._started, self._used = time.perf_counter(), self._processor()

    def _processor(self):
        if not self._stat.exists():
            return float("nan")
        return sum(map(int, self._stat.read_text().rpartition(")")[2].split()[11:13])) / os.sysconf("SC_CLK_TCK")

    def read(self):
        return time.perf_counter() - self._started, self._processor() - self._used

    def report(self, what):
        seconds, processor = self.read()
        print(f"{what:<52}{seconds:6.2f} s   (processor {processor:.2f} s)")
        return seconds


def wait_for(client, address, reached):
    """Polls as the page does, though more often. Gives the counts of records that the progress bar showed."""
    shown = set()
    while True:
        status = html.fromstring(client.get(f"{address}/status").text)
        _, phase, has_rows = status.get("data-stamp").split()
        if phase == "failed":
            sys.exit("The sheet could not be read.")
        shown.update(status.xpath("label/text()"))
        if reached(phase, has_rows == "True"):
            return shown
        time.sleep(0.1)


def open_sheet(client, server, path, profile):
    watch = Watch(server)
    with path.open("rb") as content:
        address = client.post("/sheets", files={"files": content}, data={"profile": profile}).headers["location"]
    shown = wait_for(client, address, lambda phase, has_rows: has_rows)
    client.get(address).raise_for_status()
    seconds = watch.report("Open: uploaded, the first rows marked and editable")
    print(f"{'An edit while the rest are being read':<52}{edit(client, server, address, 1)[0]:6.2f} s")
    shown |= wait_for(client, address, lambda phase, has_rows: phase != "reading")
    client.get(address).raise_for_status()
    watch.report("Every row checked")
    wait_for(client, address, lambda phase, has_rows: phase == "ready")
    watch.report("Duplicates and variants found, after that edit")
    print(f"{'Steps that the progress bar showed':<52}{len(shown):6}")
    return address, seconds


def edit(client, server, address, record):
    """From sending an impossible date until the grid, the summary and the cell's error have come back."""
    cell = f"{record}-{HEADINGS.index('dc.date.issued')}"
    form = html.fromstring(client.get(f"{address}/cell?cell={cell}").text).get_element_by_id("editor")
    watch = Watch(server)
    answer = client.post(form.action, data={"seen": form.fields["seen"], "value": "2021-02-30"}, headers=HTMX)
    times = watch.read()
    assert "error" in html.fromstring(answer.text).get_element_by_id(f"c{cell}").get("class")
    return times


def edit_many(client, server, address, records):
    """With pauses of up to three seconds, so that edits meet the comparison of records at each of its stages."""
    chance, edits = random.Random(7), []
    for record in chance.sample(range(2, records + 1), EDITS):
        edits.append(edit(client, server, address, record))
        time.sleep(chance.choice((0, 0, 3 * chance.random())))
    clock, processor = zip(*edits, strict=True)
    for what, times in ((f"An edit checked again, of {EDITS}", clock), ("  in processor time", processor)):
        figures = (statistics.median(times), statistics.quantiles(times, n=20)[-1], max(times))
        median, slow, slowest = (f"{seconds * 1000:.0f} ms" for seconds in figures)
        print(f"{what:<32}median {median}, 95th percentile {slow}, slowest {slowest}")
    return max(clock)


def finish(client, server, address):
    watch = Watch(server)
    wait_for(client, address, lambda phase, has_rows: phase == "ready")
    watch.report("Rules across records caught up")
    watch = Watch(server)
    form = html.fromstring(client.get(f"{address}/fixes").text).xpath("//form[@data-slow]")[0]
    watch.report("All safe fixes previewed")
    watch = Watch(server)
    assert client.post(form.action, data={"revision": form.fields["revision"]}).status_code == 303
    watch.report("All safe fixes made")
    watch = Watch(server)
    link = html.fromstring(client.get(f"{address}/download").text).get_element_by_id("download").get("href")
    client.get(link).raise_for_status()
    watch.report("Written, read back and downloaded")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=20_000)
    parser.add_argument("--profile", default="galileo")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "theses.csv")
        Theses().write_csv(path, options.records)
        machine = f"{os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"
        print(f"{options.records:,} rows, {path.stat().st_size / 1e6:.0f} MB, profile {options.profile}; {machine}")
        with served(Path(folder, "catalog")) as (client, server):
            address, opening = open_sheet(client, server, path, options.profile)
            editing = edit_many(client, server, address, options.records)
            finish(client, server, address)
    sys.exit(int(opening > OPEN_SECONDS or editing > EDIT_SECONDS))


if __name__ == "__main__":
    main()
