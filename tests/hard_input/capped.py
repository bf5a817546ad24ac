"""Running something in another process, which the system ends if it takes too much memory or time."""

import multiprocessing
import os
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest

import dublint

MEMORY_BYTES = 800 * 2**20
CPU_SECONDS = 30
# Each process is a copy of one that has imported these, and so starts at once.
_PRELOADED = [
    "typer.testing",
    "uvicorn",
    "httpx",
    "pytest",
    "dublint.web.app",
    "dublint.cli.check",
    "dublint.cli.harvest",
]


@cache
def constants():
    """The module of each numeric constant, by its file's name and its own: packed.MAX_GZIP_RATIO."""
    root = Path(dublint.__file__).parent
    return {
        f"{path.stem}.{name}": ".".join(path.relative_to(root.parent).with_suffix("").parts)
        for path in root.rglob("*.py")
        for name in re.findall(r"^([A-Z_]+) = \d", path.read_text("utf-8"), re.MULTILINE)
    }


def value_of(constant):
    return getattr(import_module(constants()[constant]), constant.partition(".")[2])


def capped(function, *arguments, lowered=()):
    """The function's result. `lowered` gives small values to limits that would be slow to reach."""
    pytest.importorskip("resource", reason="this system can't cap a process's memory and time")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_PRELOADED)
    changes = [(constants()[name], name.partition(".")[2], value) for name, value in dict(lowered).items()]
    with ProcessPoolExecutor(1, context, _enter, (Path.cwd(), changes)) as process:
        return process.submit(function, *arguments).result()


def _enter(folder, changes):
    import resource

    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    os.chdir(folder)
    for home, name, value in changes:
        real = getattr(import_module(home), name)
        for module in list(sys.modules.values()):
            if getattr(module, "__name__", "").startswith("dublint") and vars(module).get(name) is real:
                setattr(module, name, value)


def command(line):
    """Its exit status, and all that it printed."""
    from typer.testing import CliRunner

    from dublint.cli import build_app

    result = CliRunner().invoke(build_app(), line.split(), catch_exceptions=False)
    return result.exit_code, " ".join(result.output.split())
