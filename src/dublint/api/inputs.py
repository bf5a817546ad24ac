"""From what a user names to formats, a profile, open sources and the processes that will read them."""

import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from dublint.checking.options import CheckOptions
from dublint.checking.parallel.workers import ClusterWorkers, Workers, collect_garbage_seldom, local_workers
from dublint.formats import Format, ReadOptions, Source, format_named, open_source, readable_formats, writable_formats
from dublint.formats.registry import RecordDownload
from dublint.io.temporary import TemporaryPath
from dublint.model import DublintError
from dublint.plugin_loader import plugin_failure, profile_files
from dublint.profile import Profile, load_profile
from dublint.profile.matching import parse_match, with_matches

__all__ = [
    "CheckOptions", "Format", "ReadOptions", "RecordDownload", "Source", "TemporaryPath", "collect_garbage_seldom",
    "format_named", "parse_match", "plugin_failure", "readable_formats", "writable_formats",
]  # fmt: skip

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

ProfileLike = str | os.PathLike[str] | Profile | None


class NamedCopy(NamedTuple):
    """A copy of an upload or of an open file, with the name that messages are to call it."""

    copy: TemporaryPath
    name: str


class Inputs(NamedTuple):
    """Open sources, with the profile and the options by which they are checked."""

    sources: list[Source]
    profile: Profile
    options: CheckOptions


def is_url(path: str) -> bool:
    """Whether an input is a repository's address, and not a file."""
    return path.lower().startswith(("http://", "https://"))


def _harvest(url: str, profile: Profile) -> Source:
    from dublint.api.harvest import HarvestOptions, open_url

    return open_url(url, profile, HarvestOptions())


def open_inputs(
    paths: Sequence[str | NamedCopy],
    profile: ProfileLike,
    reading: ReadOptions,
    options: CheckOptions,
    harvest: Callable[[str, Profile], Source] = _harvest,
) -> Inputs:
    """Open each file, folder or address. With no profile named, a filled-in template brings its own."""
    if not paths:
        raise DublintError("There is nothing to read. Name a file or a folder of records.")
    for path in paths[1:]:
        if isinstance(path, str) and path in profile_files() and not Path(path).exists():
            raise DublintError.at(path, f"there is no such file or folder. To use the profile, write -p {path}.")
    named = None if profile is None else load_profile(profile)
    # A copy's name need not tell what it is.
    if any(isinstance(path, NamedCopy) or path.lower().endswith(_WORKBOOK_SUFFIXES) for path in paths):
        from dublint.authoring.template_profile import profile_for

        files = [path.copy.path if isinstance(path, NamedCopy) else Path(path) for path in paths]
        named, contexts = profile_for(files, named, options.contexts)
        options = replace(options, contexts=tuple(contexts))
    chosen = with_matches(named or load_profile(), reading.columns)

    def opened(path: str | NamedCopy) -> Source:
        if isinstance(path, NamedCopy):
            return path.copy.lasting_for(open_source(path.copy.path, chosen, reading, path.name))
        return harvest(path, chosen) if is_url(path) else open_source(path, chosen, reading)

    # A file that is named twice is read once, or each of its records would be its own duplicate.
    distinct: dict[object, str | NamedCopy] = {}
    for path in paths:
        distinct.setdefault(os.path.realpath(path) if isinstance(path, str) and not is_url(path) else path, path)
    sources = [*map(opened, distinct.values())]
    if reading.columns:
        from dublint.formats.matched_headings import require_matched_headings

        require_matched_headings(sources, reading.columns)
    return Inputs(sources, chosen, options)


def refuse_to_overwrite(out: Path | None, sources: Sequence[Source]) -> None:
    """Raise DublintError if the output is one of the inputs."""
    for source in sources:
        if out is not None and out.exists() and os.path.exists(source.name) and out.samefile(source.name):  # noqa: PTH110
            raise DublintError.at(out, "this is the input itself. Choose another name for the output.")


def workers_for(
    paths: Sequence[str], jobs: int | None, scheduler: str | None = None
) -> AbstractContextManager[Workers | None]:
    """A Dask cluster, or as many processes as the inputs are worth, up to `jobs`. None if one process will do."""
    if scheduler:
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
