"""From what a user names to a profile and open sources."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dublint.checking.options import CheckOptions
from dublint.formats import ReadOptions, Source, open_source
from dublint.model import DublintError
from dublint.profile import Profile, builtin_names, load_profile
from dublint.profile.schema import DateOrder

__all__ = ["CheckOptions", "DateOrder", "ReadOptions", "Source"]

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")


class Inputs(NamedTuple):
    sources: list[Source]
    profile: Profile
    options: CheckOptions


def is_url(path: str) -> bool:
    return path.lower().startswith(("http://", "https://"))


def _harvest(url: str, profile: Profile) -> Source:
    from dublint.remote.oai.live import open_url
    from dublint.remote.oai.run import HarvestOptions

    return open_url(url, profile, HarvestOptions())


def open_inputs(
    paths: Sequence[str],
    profile: str | os.PathLike[str] | Profile | None,
    reading: ReadOptions,
    options: CheckOptions,
    harvest: Callable[[str, Profile], Source] = _harvest,
) -> Inputs:
    """With no profile named, a filled-in template brings its own. Its contexts apply either way."""
    if not paths:
        raise DublintError("There is nothing to read. Name a file or a folder of records.")
    for path in paths[1:]:
        if path in builtin_names() and not Path(path).exists():
            raise DublintError.at(path, f"there is no such file or folder. To use the profile, write -p {path}.")
    named = None if profile is None else load_profile(profile)
    if any(path.lower().endswith(_WORKBOOK_SUFFIXES) for path in paths):
        from dublint.authoring.template_profile import profile_for

        named, contexts = profile_for([Path(path) for path in paths], named, options.contexts)
        options = replace(options, contexts=tuple(contexts))
    guidelines = named or load_profile()
    # A file that is named twice is read once, or each of its records would be its own duplicate.
    distinct: dict[str, str] = {}
    for path in paths:
        distinct.setdefault(path if is_url(path) else os.path.realpath(path), path)
    sources = [
        harvest(path, guidelines) if is_url(path) else open_source(path, guidelines, reading)
        for path in distinct.values()
    ]
    return Inputs(sources, guidelines, options)


def refuse_to_overwrite(out: Path | None, sources: Sequence[Source]) -> None:
    for source in sources:
        if out is not None and out.exists() and os.path.exists(source.name) and out.samefile(source.name):  # noqa: PTH110
            raise DublintError.at(out, "this is the input itself. Choose another name for the output.")
