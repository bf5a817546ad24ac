"""The public Python interface. Each function mirrors the command of its name."""

import io
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import IO, Any, TypedDict, TypeGuard, Unpack, cast

from dublint.api import check as checking
from dublint.api.columns import ColumnInfo, profile_to_read_by, survey_columns
from dublint.api.columns import save as save_matching
from dublint.api.inputs import CheckOptions, Inputs, NamedCopy, ProfileLike, ReadOptions, open_inputs
from dublint.api.results import CheckResult, ConvertResult, FixResult, ResultList, record_from_dict, to_dicts
from dublint.formats import format_named
from dublint.formats.source import MemorySource
from dublint.io import Spool
from dublint.io.encoding import detect_encoding
from dublint.io.temporary import TemporaryPath
from dublint.model import Change, DublintError, Finding, Fix, Loss, Record, Stage, Summary, Value
from dublint.profile import Profile, load_profile
from dublint.profile.matching import with_matches
from dublint.profile.schema import NO_FIELD, DateOrder
from dublint.reports.scope import ScopedRun

__all__ = [
    "Change", "CheckResult", "ColumnInfo", "ConvertResult", "DublintError", "Finding", "Fix", "FixResult", "Loss",
    "Profile", "Record", "Summary", "Value", "check", "columns", "convert", "fix", "load_profile", "read", "report",
    "to_dicts", "undo",
]  # fmt: skip

PathName = str | os.PathLike[str]
File = PathName | IO[Any]  # a path or an address, or an open file
Input = File | Record | Mapping[str, Any] | Iterable[File] | Iterable[Record | Mapping[str, Any]]


class ReadKeywords(TypedDict, total=False):
    """The keywords of every function that reads."""

    from_format: str | None
    encoding: str | None
    delimiter: str | None
    sheet: str | None
    cpd: Iterable[PathName]
    columns: Mapping[str, str | None]


class CheckKeywords(ReadKeywords, total=False):
    """The keywords of every function that checks."""

    contexts: Iterable[str]
    stage: Stage | None
    partial: bool
    select: Iterable[str]
    ignore: Iterable[str]
    date_order: DateOrder | None


def read(path: Input, profile: ProfileLike = None, **options: Unpack[ReadKeywords]) -> Iterator[Record]:
    """The records of a file, a folder, an OAI-PMH address or dicts, one at a time. The profile names the columns."""
    return chain.from_iterable(_open(path, profile, cast(CheckKeywords, options)).sources)


def check(
    records: Input, profile: ProfileLike = None, *, files: PathName | None = None, **options: Unpack[CheckKeywords]
) -> CheckResult:
    """Every finding in one or more files, or in records that you have read or made."""
    sources, chosen, settings = _open(records, profile, options, may_be_empty=True)
    run = checking.CheckRun(sources, chosen, replace(settings, files=_path(files)))
    findings = Spool(scoped := ScopedRun(run))
    return CheckResult(run.summary, ResultList("finding", findings), scoped.scope())


def fix(
    path: Input,
    out: File | None = None,
    profile: ProfileLike = None,
    *,
    unsafe: bool = False,
    fill: bool = False,
    files: PathName | None = None,
    merge: PathName | None = None,
    in_place: bool = False,
    changed_only: bool = False,
    log: PathName | None = None,
    **options: Unpack[CheckKeywords],
) -> FixResult:
    """Repair a file or some records. With neither `out` nor `in_place`, the fixed records are only in the result."""
    from dublint.api import fix as fixing

    inputs = _open(path, profile, options)
    if len(inputs.sources) > 1:
        raise DublintError("Only one file or folder can be fixed at a time.")
    with _path_for(out, inputs.sources[0].path.suffix or ".csv") as written:
        destination = fixing.FixDestination(written, None, in_place, changed_only, _path(log))
        fixed, left = fixing.fix(inputs, destination, unsafe=unsafe, fill=fill, merge=_path(merge), files=_path(files))
        findings, records = Spool(left), Spool(left.sources[0])
    return FixResult(
        ResultList("change", fixed.changes),
        ResultList("loss", fixed.losses),
        CheckResult(left.summary, ResultList("finding", findings)),
        fixed.log,
        [] if _is_open(out) else fixed.outputs,
        fixed.remarks,
        ResultList("record", records),
    )


def columns(
    path: Input, profile: ProfileLike = None, *, save: PathName | None = None, **options: Unpack[ReadKeywords]
) -> list[ColumnInfo]:
    """What each column of a file is taken for. `save` names a profile, new or existing, to keep the matching in."""
    sources = _open(path, profile_to_read_by(profile, _path(save)), cast(CheckKeywords, options)).sources
    if len(sources) > 1:
        raise DublintError("The columns of only one file or folder can be shown at a time.")
    survey = survey_columns(sources[0])
    if save is not None:
        save_matching(survey, Path(save))
    return survey.columns


def undo(log: PathName, out: PathName | None = None) -> Path:
    """Restore a file from its change log, in place or to `out`. Gives the restored file."""
    from dublint.api import fix as fixing

    return fixing.undo(Path(log), _path(out), None).restored


def convert(
    paths: Input,
    out: File,
    profile: ProfileLike = None,
    *,
    to: str | None = None,
    to_profile: ProfileLike = None,
    mapping: PathName | None = None,
    keep_unmapped: bool = False,
    files: PathName | None = None,
    collection: str | None = None,
    split: int | None = None,
    strict: bool = False,
    **options: Unpack[CheckKeywords],
) -> ConvertResult:
    """Write records in another format or for another profile. With `strict`, any loss raises DublintError."""
    from dublint.api import convert as conversion

    sources, _, settings = _open(paths, profile, options)
    target = None if to_profile is None else load_profile(to_profile)
    steps = conversion.load_mapping(mapping) if mapping else None
    if _is_open(out) and split:
        raise DublintError("An open file can't take several parts. Give a path, or leave out split.")
    wanted = conversion.ConvertOptions(
        to, target, steps, _path(files), split, strict, collection, keep_unmapped, settings, _is_open(out)
    )
    with _path_for(out, format_named(to, "write").file_suffix if to else "") as written:
        done = conversion.convert(sources, cast(Path, written), wanted)
    checked = CheckResult(done.summary, ResultList("finding", done.findings)) if done.summary else None
    outputs = [] if _is_open(out) else done.outputs
    return ConvertResult(outputs, done.records, ResultList("loss", done.losses), checked, not done.failed, done.remarks)


def report(
    paths: Input,
    out: File,
    profile: ProfileLike = None,
    *,
    title: str | None = None,
    **options: Unpack[CheckKeywords],
) -> Summary:
    """Write the quality report (.html), or the sheet with its problems marked (.xlsx)."""
    with _path_for(out, ".html") as written:
        return checking.report(_open(paths, profile, options), cast(Path, written), title)


def _path(name: PathName | None) -> Path | None:
    return None if name is None else Path(name)


def _several(given: PathName | Iterable[PathName]) -> tuple[str, ...]:
    several: Iterable[PathName] = [given] if isinstance(given, str | os.PathLike) else given
    return tuple(os.fspath(one) for one in several)


def _open(given: Input, profile: ProfileLike, options: CheckKeywords, may_be_empty: bool = False) -> Inputs:
    reading, settings = _settings(options)
    if hasattr(given, "columns") and hasattr(given, "to_dict"):  # a data frame, which would iterate over its headings
        given = given.to_dict("records")
    is_one = isinstance(given, str | os.PathLike | Record | Mapping) or _is_open(given)
    items: Iterator[Any] = iter(cast(Iterable[Any], [given] if is_one else given))
    first = next(items, None)
    items = chain([] if first is None else [first], items)
    if (first is None and may_be_empty) or isinstance(first, Record | Mapping):
        chosen = with_matches(load_profile() if profile is None else load_profile(profile), reading.columns)
        records = (
            one if isinstance(one, Record) else record_from_dict(one, chosen, at) for at, one in enumerate(items, 1)
        )
        return Inputs([MemorySource(records, chosen)], chosen, settings)
    if _is_open(first) and _is_text(first):  # whatever encoding it declares, it has been decoded
        reading = replace(reading, encoding="utf-8")
    return open_inputs(
        [_copy_of(one) if _is_open(one) else os.fspath(one) for one in items], profile, reading, settings
    )


def _settings(options: CheckKeywords) -> tuple[ReadOptions, CheckOptions]:
    if unknown := options.keys() - CheckKeywords.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    get = cast(dict[str, Any], options).get
    cpd = tuple(map(Path, _several(get("cpd", ()))))
    if not isinstance(given := get("columns") or {}, Mapping):
        raise TypeError('columns takes a dict of headings and fields, such as {"Object name": "dc.title"}')
    matches = tuple((str(heading), NO_FIELD if field is None else str(field)) for heading, field in given.items())
    contexts, select, ignore = _several(get("contexts", ())), _several(get("select", ())), _several(get("ignore", ()))
    return (
        ReadOptions(get("from_format"), get("encoding"), get("delimiter"), get("sheet"), cpd, matches),
        CheckOptions(contexts, get("stage"), get("partial", False), select, ignore, get("date_order")),
    )


def _is_open(given: object) -> TypeGuard[IO[Any]]:
    """Whether it is a file object, and not a path."""
    return hasattr(given, "read") or hasattr(given, "write")


def _is_text(file: IO[Any]) -> bool:
    """Whether a file object reads and writes strings."""
    return isinstance(file, io.TextIOBase) or hasattr(file, "encoding")


def _name(file: IO[Any]) -> str:
    return name if isinstance(name := getattr(file, "name", None), str) else "the open file"


def _copy_of(file: IO[Any]) -> NamedCopy:
    """The rest of a file object, saved. Text is saved as UTF-8."""
    copy = TemporaryPath("records" + Path(_name(file)).suffix)
    with copy.path.open("wb") as out:
        try:
            while chunk := file.read(2**20):
                out.write(chunk.encode(errors="surrogateescape") if isinstance(chunk, str) else chunk)
        except UnicodeError as error:
            raise DublintError.at(_name(file), 'this is not in the encoding it was opened with. Use "rb".') from error
    return NamedCopy(copy, _name(file))


@contextmanager
def _path_for(out: str | os.PathLike[str] | IO[Any] | None, suffix: str) -> Iterator[Path | None]:
    """Where to write. For a file object it is a temporary path, which is copied into it if all goes well."""
    if not _is_open(out):
        yield None if out is None else Path(out)  # type: ignore[arg-type]
        return
    written = TemporaryPath("output" + (Path(_name(out)).suffix or suffix))
    yield written.path
    with written.path.open("rb") as content:
        if not _is_text(out):
            shutil.copyfileobj(content, out)
            return
        if content.read(2) in (b"PK", b"\x1f\x8b"):
            raise DublintError.at(_name(out), 'this output is not text. Open the file with "wb".')
    with detect_encoding(written.path, _name(out), None).open(written.path) as text:
        shutil.copyfileobj(text, out)
