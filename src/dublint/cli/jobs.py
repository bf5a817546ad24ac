"""--jobs and --scheduler: how many processes a command uses, and where."""

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from dublint.checking.parallel.workers import Workers, local_workers
from dublint.model import DublintError

_PANEL = "Large inputs"

Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs",
        "-j",
        min=1,
        envvar="DUBLINT_JOBS",
        rich_help_panel=_PANEL,
        help="The most processes to use. Without it, every core.",
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", rich_help_panel=_PANEL, help="Share the work over this Dask cluster.")
]


def workers_for(
    paths: Sequence[str], jobs: int | None, scheduler: str | None = None
) -> AbstractContextManager[Workers | None]:
    if scheduler:
        from dublint.checking.parallel.dask_workers import ClusterWorkers

        if jobs:
            raise DublintError("Use either --jobs or --scheduler, not both.")
        return ClusterWorkers(scheduler, [path for path in paths if os.path.exists(path)])  # noqa: PTH110
    return local_workers(sum(map(_likely_bytes, paths)), jobs)


def _likely_bytes(name: str) -> int:
    """How much there is to read, roughly and quickly."""
    try:
        path = Path(name)
        if path.is_dir():
            return sum(10_000 + one.stat().st_size for one in islice(path.iterdir(), 20_000))
        return path.stat().st_size * (5 if path.suffix.lower() in (".gz", ".zip") else 1)
    except (OSError, ValueError):
        return 0
