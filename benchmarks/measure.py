"""Timing a command as a user would run it."""

import os
import platform
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

DUBLINT = [sys.executable, "-m", "dublint"]
PEERS = [sys.executable, "-m", "benchmarks.peers"]
_ROOT = Path(__file__).parent.parent


class Run(NamedTuple):
    seconds: float
    megabytes: float  # the most that the process and its children held together
    processor_seconds: float  # of them all; 0 on Windows


def machine():
    return f"{os.cpu_count()} cores, {platform.platform(terse=True)}, Python {platform.python_version()}"


def compile_sources():
    """An installed package starts from bytecode, so a checkout must too."""
    subprocess.run([sys.executable, "-m", "compileall", "-q", _ROOT / "src"], check=True)


def measure(*command):
    """Exit status 1 only says that the records have errors, which they are made to have."""
    peak, finished = 0, threading.Event()

    def watch(process):
        nonlocal peak
        while not finished.wait(0.1):
            with suppress(psutil.Error):
                peak = max(peak, sum(one.memory_info().rss for one in (process, *process.children(recursive=True))))

    with tempfile.TemporaryFile() as remarks:
        started, used = time.perf_counter(), _used_by_children()
        process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=remarks, cwd=_ROOT)
        threading.Thread(target=watch, args=(psutil.Process(process.pid),), daemon=True).start()
        status = process.wait()
        seconds = time.perf_counter() - started
        finished.set()
        remarks.seek(0)
        said = remarks.read().decode(errors="replace")
    if status > (list(command[: len(DUBLINT)]) == DUBLINT) or status < 0 or "Traceback" in said:
        sys.exit(f"{command} failed with status {status}:\n{said[-2000:]}")
    return Run(seconds, peak / 1e6, _used_by_children() - used)


def _used_by_children():
    return os.times().children_user + os.times().children_system


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(*cells):
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))
