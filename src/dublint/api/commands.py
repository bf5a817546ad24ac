"""The public Python interface. Each function mirrors the command of its name."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypedDict, Unpack, cast

from dublint.api.inputs import Inputs, open_inputs, refuse_to_overwrite
from dublint.checking.options import CheckOptions
from dublint.checking.runner import CheckRun
from dublint.formats import ReadOptions
from dublint.formats.memory import MemorySource
from dublint.io import Spool
from dublint.model import Change, DublintError, Finding, Fix, Loss, Record, Stage, Summary, Value
from dublint.profile import Profile, load_profile
from dublint.profile.schema import DateOrder

__all__ = [
    "Change", "CheckResult", "ConvertResult", "DublintError", "Finding", "Fix", "FixResult", "Loss", "Profile",
    "Record", "Summary", "Value", "check", "convert", "fix", "load_profile", "read", "report", "undo",
]  # fmt: skip

PathName = str | os.PathLike[str]
Guidelines = PathName | Profile | None


class Reading(TypedDict, total=False):
    from_format: str | None
    encoding: str | None
    delimiter: str | None
    sheet: str | None
    cpd: Iterable[PathName]


class Options(Reading, total=False):
    contexts: Iterable[str]
    stage: Stage | None
    partial: bool
    select: Iterable[str]
    ignore: Iterable[str]
    date_order: DateOrder | None


@dataclass(frozen=True)
class CheckResult:
    summary: Summary
    findings: Sequence[Finding]

    @property
    def ok(self) -> bool:
        """True if there is no error."""
        return not self.summary.errors


@dataclass(frozen=True)
class FixResult:
    changes: Sequence[Change]
    losses: Sequence[Loss]  # fixes that were not made, and what importing the output into DSpace would do wrong
    left: CheckResult
    log: Path | None
    outputs: Sequence[Path] = ()  # a batch edit may take several files
    remarks: Sequence[str] = ()


@dataclass(frozen=True)
class ConvertResult:
    outputs: Sequence[Path]
    records: int
    losses: Sequence[Loss]
    checked: CheckResult | None  # records are checked if they change profile or go into a package
    ok: bool
    remarks: Sequence[str] = ()


def read(path: PathName, profile: Guidelines = None, **options: Unpack[Reading]) -> Iterator[Record]:
    """The records of a file, a folder or an OAI-PMH address, one at a time. The profile names the columns."""
    return iter(_open(path, profile, cast(Options, options)).sources[0])


def check(
    records: PathName | Iterable[PathName] | Record | Iterable[Record],
    profile: Guidelines = None,
    *,
    files: PathName | None = None,
    **options: Unpack[Options],
) -> CheckResult:
    """Every finding in one or more paths, or in records that you have read or made."""
    given = Spool([records] if isinstance(records, str | os.PathLike | Record) else records)
    if paths := [one for one in given if not isinstance(one, Record)]:
        sources, guidelines, checking = _open(paths, profile, options)
        return _result(CheckRun(sources, guidelines, replace(checking, files=_path(files))))
    guidelines = load_profile() if profile is None else load_profile(profile)
    held = MemorySource((one for one in given if isinstance(one, Record)), guidelines)
    return _result(CheckRun([held], guidelines, _settings(options)[1]))


def fix(
    path: PathName,
    out: PathName | None = None,
    profile: Guidelines = None,
    *,
    unsafe: bool = False,
    fill: bool = False,
    files: PathName | None = None,
    merge: PathName | None = None,
    in_place: bool = False,
    changed_only: bool = False,
    log: PathName | None = None,
    **options: Unpack[Options],
) -> FixResult:
    """Write a repaired copy to `out`. With neither `out` nor `in_place`, only say what would change."""
    from dublint.checking.comparison.merges import read_merges
    from dublint.editing.files.destination import FixDestination
    from dublint.editing.files.fix import fix_source
    from dublint.editing.repairer import RepairOptions

    (source,), guidelines, checking = _open(path, profile, options)
    repairing = RepairOptions(unsafe, fill, read_merges(Path(merge), guidelines) if merge else None)
    outputs = FixDestination(_path(out), None, in_place, changed_only, _path(log))
    fixed = fix_source(source, outputs, checking, repairing, _path(files))
    left = _result(CheckRun([fixed.source], guidelines, checking))
    return FixResult(fixed.changes, fixed.losses, left, fixed.log, fixed.outputs, fixed.remarks)


def undo(log: PathName, out: PathName | None = None) -> Path:
    """Restore a file from its change log, in place or to `out`. Gives the restored file."""
    from dublint.editing.files import undo as undoing

    return undoing.undo(Path(log), _path(out), None).restored


def convert(
    paths: PathName | Iterable[PathName],
    out: PathName,
    profile: Guidelines = None,
    *,
    to: str | None = None,
    to_profile: Guidelines = None,
    mapping: PathName | None = None,
    keep_unmapped: bool = False,
    files: PathName | None = None,
    collection: str | None = None,
    split: int | None = None,
    strict: bool = False,
    **options: Unpack[Options],
) -> ConvertResult:
    """Write records in another format or for another profile. With `strict`, any loss raises DublintError."""
    from dublint import conversion as engine
    from dublint.conversion.crosswalk import load_mapping

    sources, _, checking = _open(paths, profile, options)
    target = None if to_profile is None else load_profile(to_profile)
    steps = load_mapping(mapping) if mapping else None
    settings = engine.ConvertOptions(
        to, target, steps, _path(files), split, strict, collection, keep_unmapped, checking
    )
    done = engine.convert(sources, Path(out), settings)
    checked = CheckResult(done.summary, done.findings) if done.summary else None
    return ConvertResult(done.outputs, done.records, done.losses, checked, not done.failed, done.remarks)


def report(
    paths: PathName | Iterable[PathName],
    out: PathName,
    profile: Guidelines = None,
    *,
    title: str | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Write the quality report (.html), or the sheet with its problems marked (.xlsx)."""
    from dublint.reports.quality import write_report

    run = CheckRun(*_open(paths, profile, options))
    refuse_to_overwrite(Path(out), run.sources)
    write_report(run, Path(out), title)
    return run.summary


def _result(run: CheckRun) -> CheckResult:
    return CheckResult(run.summary, Spool(run))


def _path(name: PathName | None) -> Path | None:
    return None if name is None else Path(name)


def _several(given: PathName | Iterable[PathName]) -> tuple[str, ...]:
    several: Iterable[PathName] = [given] if isinstance(given, str | os.PathLike) else given
    return tuple(os.fspath(one) for one in several)


def _open(paths: PathName | Iterable[PathName], profile: Guidelines, options: Options) -> Inputs:
    return open_inputs(_several(paths), profile, *_settings(options))


def _settings(options: Options) -> tuple[ReadOptions, CheckOptions]:
    if unknown := options.keys() - Options.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    get = cast(dict[str, Any], options).get
    cpd = tuple(map(Path, _several(get("cpd", ()))))
    contexts, select, ignore = _several(get("contexts", ())), _several(get("select", ())), _several(get("ignore", ()))
    return (
        ReadOptions(get("from_format"), get("encoding"), get("delimiter"), get("sheet"), cpd),
        CheckOptions(contexts, get("stage"), get("partial", False), select, ignore, get("date_order")),
    )
