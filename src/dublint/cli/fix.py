"""dublint fix, dublint undo"""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from dublint.api import fix as fixing
from dublint.api.check import encoding_guess
from dublint.api.fix import FixDestination, FixOutcome, is_same
from dublint.api.inputs import Source, is_url, workers_for
from dublint.api.reports import ChangesView, Commands, ScopedRun, TerminalView, command_line, counted, visible
from dublint.cli import options as opt
from dublint.cli import output
from dublint.cli.output import Format, exit_status, print_findings, progress, remark
from dublint.model import DublintError, Finding

_WHERE = "Where the result goes"
_WHAT = "What is fixed"
_FORMAT_SUFFIXES = frozenset({".csv", ".tsv", ".xlsx", ".xls", ".ods", ".xml", ".json", ".jsonl", ".zip", ".gz"})


def _flag(name: str, panel: str, help: str) -> object:
    return typer.Option(name, rich_help_panel=panel, help=help)


@opt.with_option_groups
def fix(
    path: Annotated[str, typer.Argument(metavar="PATH", help="A file or folder of records. - is standard input.")],
    out: Annotated[str | None, output.printable("The fixed copy.", _WHERE)] = None,
    in_place: Annotated[bool, _flag("--in-place", _WHERE, "Change the input itself, and keep a change log.")] = False,
    diff: Annotated[bool, _flag("--diff", _WHERE, "Show every change, and write nothing.")] = False,
    changed_only: Annotated[
        bool, _flag("--changed-only", _WHERE, "Write only the rows and columns that a DSpace batch edit needs.")
    ] = False,
    log: Annotated[Path | None, _flag("--log", _WHERE, "Write a change log (CSV) to this new file.")] = None,
    profile: opt.ProfileName = None,
    unsafe: Annotated[
        bool, _flag("--unsafe", _WHAT, "Apply the suggested fixes too. Read them first, with --diff.")
    ] = False,
    fill: Annotated[bool, _flag("--fill", _WHAT, "Add what the profile's defaults and templates supply.")] = False,
    files: Annotated[
        Path | None, _flag("--files", _WHAT, "The folder of attached files, for --fill to measure.")
    ] = None,
    merge: Annotated[Path | None, _flag("--merge", _WHAT, "Apply a merge file from `dublint variants`.")] = None,
    format: Format = "text",
    show_all: opt.ShowAll = False,
    strict: opt.Strict = False,
    *,
    reading: opt.Reading,
    checking: opt.Checking,
    jobs: opt.Jobs = None,
) -> None:
    """Repair what can be repaired safely, and change nothing else."""
    if not (out or in_place or diff):
        raise DublintError(
            f"Say where the fixed records go: -o fixed{Path(path).suffix}, --in-place, or --diff to look first."
        )
    if files and not fill:
        raise DublintError("--files is only of use with --fill.")
    if is_url(path):
        raise DublintError.at(path, "a repository can't be fixed from here. Save its records first: dublint harvest -o")
    inputs = opt.open_inputs([path], profile, reading, checking)
    (source,), guidelines, _ = inputs
    outputs = _outputs(None if diff else out, in_place and not diff, changed_only, log, [merge, Path(profile or "")])
    offered: Counter[str] = Counter()
    with workers_for([path], jobs) as workers:
        with progress("Fixing") as show:
            fixed, left = fixing.fix(
                inputs, outputs, unsafe=unsafe, fill=fill, merge=merge, files=files, progress=show, workers=workers
            )
        # Standard output holds one thing: the records if they go there, otherwise the report.
        with redirect_stdout(sys.stderr if outputs.stream else sys.stdout):
            with redirect_stdout(sys.stdout if format == "text" else sys.stderr):
                _print_changes(source, fixed, outputs, diff, show_all)
            if format == "text" and len(fixed.changes):
                print("What would be left:" if diff else "What is left:")
            obstacle = "it could not be made, as “unfixed” explains." if len(fixed.losses) else None
            scoped = ScopedRun(left)
            print_findings(
                _checked(scoped, offered),
                left.summary,
                left.sources,
                guidelines,
                format,
                show_all,
                commands=Commands(obstacle=obstacle),
                scope=scoped.scope,
            )
    for text in (*_offers(offered, unsafe, fill), *_remarks(source, fixed, outputs)):
        remark(visible(text))
    raise exit_status(left.summary, strict)


def _outputs(
    out: str | None, in_place: bool, changed_only: bool, log: Path | None, read: list[Path | None]
) -> FixDestination:
    if out == "-":
        return FixDestination(None, sys.stdout.buffer, in_place, changed_only, log)
    if out and any(path and path.is_file() and is_same(Path(out), path) for path in read):
        raise DublintError.at(out, "this is the profile or the merge file. Choose another name for the output.")
    return FixDestination(Path(out) if out else None, None, in_place, changed_only, log)


def _checked(run: ScopedRun, offered: Counter[str]) -> Iterator[Finding]:
    with progress("Checking what is left") as run.check.progress:
        for finding in run:
            if finding.fix:
                offered[finding.fix.safety] += 1
            yield finding


def _print_changes(source: Source, fixed: FixOutcome, outputs: FixDestination, diff: bool, show_all: bool) -> None:
    several = source.path.is_dir() or (not source.columns and any(one.source != source.name for one in fixed.changes))
    terminal = TerminalView(sys.stdout, show_all, several, "row" if source.columns else "line")
    view = ChangesView(terminal, source.profile)
    if diff:
        view.diff(fixed.changes)
    else:
        view.changes(fixed.changes)
    view.losses(fixed.losses)
    terminal.strong(_outcome(fixed, outputs, diff))
    if fixed.log:
        undoing = f" To undo them: {command_line(['dublint', 'undo', fixed.log])}" if outputs.in_place else ""
        terminal.line(f"The changes are listed in {visible(str(fixed.log))}.{undoing}")
    terminal.line()


def _outcome(fixed: FixOutcome, outputs: FixDestination, diff: bool) -> str:
    count = (
        f"{counted(len(fixed.changes), 'change')} in {fixed.records_changed:,} of {counted(fixed.records, 'record')}"
    )
    where = ", ".join(map(str, fixed.outputs)) or "standard output"
    if diff:
        return f"This would make {count}. Nothing was written." if len(fixed.changes) else "Nothing would change."
    if len(fixed.changes):
        return f"Made {count}. {'The batch edit' if outputs.changed_only else 'The result'} is in {where}."
    if outputs.in_place:
        return "Nothing was changed."
    return f"Nothing was changed: {where} {'has no rows' if outputs.changed_only else 'is an exact copy'}."


def _offers(offered: Counter[str], unsafe: bool, fill: bool) -> Iterator[str]:
    if offered["suggested"] and not unsafe:
        count = counted(offered["suggested"], "suggested fix", "suggested fixes")
        yield f"--unsafe would apply {count}. To read them first, add --unsafe --diff."
    if offered["fill"] and not fill:
        yield f"--fill would supply {counted(offered['fill'], 'missing value')}."


def _remarks(source: Source, fixed: FixOutcome, outputs: FixDestination) -> Iterator[str]:
    if lacking := fixed.files.records_lacking:
        found = f"The files of {counted(lacking, 'record')} were not found, such as “{fixed.files.first_lacking}”"
        yield f"{found}, so their size and type were not filled. Name their folder with --files."
    for notice in source.notices:
        if notice.rule == encoding_guess.name:
            yield f"{source.name}: {notice.problem}: {notice.advice}"
    yield from fixed.remarks
    for out in () if outputs.in_place else fixed.outputs[:1]:
        suffix, kept = out.suffix.lower(), ".csv" if outputs.changed_only else Path(source.name).suffix.lower()
        if suffix in _FORMAT_SUFFIXES and suffix != kept and (kept or source.path.is_dir()):
            format = fixing.DSPACE_CSV.name if outputs.changed_only else source.format
            yield f"Despite its name, {out} has the input's format ({format}). dublint convert makes others."


def undo(
    path: Annotated[Path, typer.Argument(metavar="LOG", help="A change log, or a file that was fixed in place.")],
    out: Annotated[Path | None, output.named("Write the original here, and leave the fixed file alone.")] = None,
    fixed: Annotated[Path | None, typer.Option(help="The fixed file, if it has been moved or renamed.")] = None,
) -> None:
    """Restore a file exactly as it was before a fix."""
    done = fixing.undo(path, out, fixed)
    print(visible(f"Undid the {counted(done.changes, 'change')} in {done.log}. {done.restored} is the original again."))
