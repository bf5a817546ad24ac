"""dublint catalog search, browse, show and export"""

import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Annotated, Any

import typer

from dublint.api.catalog import BROWSE_LISTS, MAX_HITS, SORTS, Catalog, Entry, Hit, Results, Selection, Version
from dublint.api.convert import ConvertOptions, record_to_json
from dublint.api.profiles import Profile, load_profile
from dublint.api.reports import TerminalView, counted, excerpt, group_losses, print_losses, visible, write_losses
from dublint.cli import options as opt
from dublint.cli import output
from dublint.cli.catalog import options as cat
from dublint.cli.output import ResultFormat, progress, remark
from dublint.model import Record

_FACET_VALUES_SHOWN = 5
_LABEL_WIDTH = 22

Narrow = Annotated[
    list[str] | None, typer.Option(metavar="VALUE", rich_help_panel="Only records with this value (repeat for either)")
]
Skip = Annotated[int, typer.Option(metavar="N", min=0, help="How many to pass over first.")]


def search(
    folder: cat.Folder,
    words: Annotated[
        list[str] | None, typer.Argument(help='Words, "a phrase" or a stem*. With none, every record is found.')
    ] = None,
    author: Narrow = None,
    advisor: Narrow = None,
    subject: Narrow = None,
    date: Narrow = None,
    type: Narrow = None,
    program: Narrow = None,
    collection: Narrow = None,
    source: Narrow = None,
    rule: Narrow = None,
    severity: Narrow = None,
    sort: Annotated[str, typer.Option(metavar="ORDER", help=f"One of {', '.join(SORTS)}.")] = SORTS[0],
    limit: Annotated[int, typer.Option(metavar="N", min=0, max=MAX_HITS, help="How many to show.")] = 10,
    offset: Skip = 0,
    format: ResultFormat = "text",
) -> None:
    """Search every public field and page, whatever the accents and capitals."""
    given = {"author": author, "advisor": advisor, "subject": subject, "date": date, "type": type, "program": program}
    given |= {"collection": collection, "source": source, "rule": rule, "severity": severity}
    with Catalog(folder, create=False) as catalog:
        filters = {name: values for name, values in given.items() if values}
        results = catalog.search(" ".join(words or ()), filters, sort, offset, limit)
        if format == "json":
            facets = {name: {one.value: one.count for one in counts} for name, counts in results.facets.items()}
            hits = [*map(_hit_json, results.hits)]
            cat.print_json({"total": results.total, "hits": hits, "facets": facets, "remark": results.remark})
        else:
            _print_results(results, offset, catalog.profile)


def _hit_json(hit: Hit) -> dict[str, Any]:
    known_by = {key: getattr(hit.entry, key) for key in ("number", "source", "id", "handle", "title")}
    return {**known_by, "snippet": "".join(text for text, _ in hit.snippet), "field": hit.field, "page": hit.page}


def _print_results(results: Results, offset: int, profile: Profile) -> None:
    view = TerminalView(sys.stdout)
    for entry, snippet, field, page in results.hits:
        view.line(f"{entry.number:>6}  {view.paint(excerpt(entry.title, 100) or '(no title)', 'strong')}")
        if byline := _byline(entry.record, profile):
            view.line(f"        {excerpt(byline, 100)}")
        if field and "".join(text for text, _ in snippet) != entry.title:
            passage = "".join(view.paint(visible(text), "good") if found else visible(text) for text, found in snippet)
            view.line(f"        {f'Page {page}' if page else visible(profile.label(field))}: {passage}")
        view.line()
    last = offset + len(results.hits)
    shown = f"; these are {offset + 1:,} to {last:,}" if 0 < len(results.hits) < results.total else ""
    more = f" (--offset {last} for more)" if results.hits and last < results.total else ""
    view.line(f"{counted(results.total, 'record')} found{shown}{more}.")
    rows = [
        (f"--{name}", "; ".join(f"{excerpt(one.value, 40)} ({one.count:,})" for one in counts[:_FACET_VALUES_SHOWN]))
        for name, counts in results.facets.items()
        if counts and results.total > 1
    ]
    cat.print_table(rows, "  ")
    if results.remark:
        remark(results.remark)


def _byline(record: Record, profile: Profile) -> str:
    def texts(*meanings: str) -> list[str]:
        names = (name for meaning in meanings for name in record.fields if profile.meaning(name) == meaning)
        return [text for name in names for text in record.texts(name)]

    parts = texts("dc.contributor.author")[:3], texts("dc.date.issued", "dc.date.created")[:1], texts("dc.type")[:1]
    return " · ".join("; ".join(part) for part in parts if part)


def browse(
    name: Annotated[str, typer.Argument(metavar="LIST", help=f"One of {', '.join(BROWSE_LISTS)}.")],
    folder: cat.Folder,
    start: Annotated[str, typer.Option(metavar="TEXT", help="Begin at this letter or word.")] = "",
    limit: Annotated[int, typer.Option(metavar="N", min=1, help="How many to show.")] = 50,
    offset: Skip = 0,
    format: ResultFormat = "text",
) -> None:
    """List titles with their numbers, or names, subjects and other values with their counts, in order."""
    with Catalog(folder, create=False) as catalog:
        items, more = catalog.browse(name.lower(), start, offset, limit)
    if format == "json":
        cat.print_json({"items": [item._asdict() for item in items], "more": more})
        return
    for item in items:
        value = item.value if item.value == item.label else f"{item.value}  {item.label}".strip()
        print(f"{item.number:>6}  {excerpt(value, 110)}" if item.number else f"{visible(value)} ({item.count:,})")
    if more or not items:
        remark(f"… and more (--offset {offset + len(items)})" if more else "Nothing is listed here.")


def show(
    record: cat.RecordName,
    folder: cat.Folder,
    source: cat.InSource = None,
    original: Annotated[bool, typer.Option("--original", help="As its source gave it, before mapping.")] = False,
    history: Annotated[bool, typer.Option("--history", help="Every version, with what changed.")] = False,
    format: ResultFormat = "text",
) -> None:
    """Show one record in full, as staff see it: its fields, pages, files and findings."""
    with Catalog(folder, create=False) as catalog:
        entry = catalog.look_up(record, source)
        own = catalog.source(entry.source)
        own_profile = own.profile if own else catalog.profile
        versions = catalog.history(entry.number) if history else []
        records = (entry.original, *entry.original_pages) if original else (entry.record, *entry.pages)
        if format == "json":
            cat.print_json(_entry_json(entry, records, versions))
            return
        _print_entry(entry, records, own_profile if original else catalog.profile)
        _print_history(versions, own_profile)


def _entry_json(entry: Entry, records: Sequence[Record], versions: Sequence[Version]) -> dict[str, Any]:
    plain = ("number", "source", "id", "handle", "version", "added", "datestamp", "withdrawn", "reason", "collections")
    history = [
        one._asdict()
        | {"original": record_to_json(one.original), "pages": [*map(record_to_json, one.pages)]}
        | {"files": [file._asdict() for file in one.files]}
        for one in versions
    ]
    return {
        **{key: getattr(entry, key) for key in plain},
        "record": record_to_json(records[0]),
        "pages": [*map(record_to_json, records[1:])],
        "files": [file._asdict() for file in entry.files],
        "findings": [finding.to_json() for finding in entry.findings],
        **({"history": history} if history else {}),
    }


def _print_entry(entry: Entry, records: Sequence[Record], profile: Profile) -> None:
    print(TerminalView(sys.stdout).paint(visible(f"Record {entry.number}: {entry.title}"), "strong"))
    facts = {
        "Withdrawn": entry.withdrawn and (entry.reason or "no reason was given"),
        "Handle": entry.handle,
        "Source": entry.source + (f", id {entry.id}" if entry.id not in (None, entry.handle) else ""),
        "Collections": "; ".join(entry.collections),
        "Version": f"{entry.version}, of {entry.datestamp}",
    }
    for label, text in facts.items():
        if text:
            _print_labelled(label, text)
    for page, record in enumerate(records):
        print(f"\nPage {page}" if page else "")
        for name, values in record.fields.items():
            for at, value in enumerate(values):
                _print_labelled("" if at else profile.label(name), value.text)
        for file in (file for file in entry.files if file.page == page):
            _print_labelled("File", f"{file.name} ({file.media_type}, {file.size:,} bytes, MD5 {file.md5})")
    print(end="\n" * bool(entry.findings))
    for finding in entry.findings:
        page_named = f"page {finding.record}: " if finding.record else ""
        quoted = f" “{excerpt(finding.value, 50)}”" if finding.value else ""
        print(f"{finding.severity:8} {page_named}{visible(finding.message)}{quoted}  [{finding.rule}]")


def _print_labelled(label: str, text: str) -> None:
    width = max(40, shutil.get_terminal_size((110, 0)).columns - _LABEL_WIDTH - 4)
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    lines = [line for paragraph in text.splitlines() for line in wrapper.wrap(visible(paragraph))]
    for at, line in enumerate(lines):
        print(f"  {'' if at else visible(label):{_LABEL_WIDTH}} {line}")


def _print_history(versions: Sequence[Version], profile: Profile) -> None:
    for at, version in enumerate(versions):
        by = f" by {version.by}" if version.by else ""
        print("\n" * (not at) + visible(f"Version {version.version}  {version.datestamp}  {version.action}{by}"))
        for line in (*version.note.splitlines(), *(_changes(versions[at - 1], version, profile) if at else ())):
            print(f"    {visible(line)}")


def _changes(before: Version, after: Version, profile: Profile) -> Iterator[str]:
    pairs = zip_longest((before.original, *before.pages), (after.original, *after.pages), fillvalue=Record())
    for page, (old, new) in enumerate(pairs):
        for name in {**old.fields, **new.fields}:
            was, now = ([value.text for value in one.fields.get(name, ())] for one in (old, new))
            label = f"Page {page}, " * bool(page) + profile.label(name)
            yield from (f"- {label}: {text}" for text in was if text not in now)
            yield from (f"+ {label}: {text}" for text in now if text not in was)
    yield from (f"- File: {file.name}" for file in before.files if file not in after.files)
    yield from (f"+ File: {file.name}" for file in after.files if file not in before.files)


def export(
    folder: cat.Folder,
    out: Annotated[Path, output.printable("The file, folder or zip to write.")],
    to: opt.ToFormat = None,
    source: Annotated[str | None, typer.Option(metavar="NAME", help="Only this source's records.")] = None,
    collection: Annotated[str | None, typer.Option(metavar="NAME", help="Only this collection's records.")] = None,
    original: Annotated[bool, typer.Option("--original", help="As their source gave them, before mapping.")] = False,
    public: Annotated[bool, typer.Option("--public", help="Without private values or restricted files.")] = False,
    to_profile: opt.ToProfile = None,
    split: opt.Split = None,
    losses: opt.Losses = None,
) -> None:
    """Write the records in any format, and say what that format loses. Withdrawn records are left out."""
    options = ConvertOptions(
        to, load_profile(to_profile) if to_profile else None, split=split, one_file=out == output.STANDARD_OUTPUT
    )
    if losses:
        output.check_losses_path(losses, out)
    selection = Selection(source=source, collections=() if collection is None else (collection,))
    with output.destination(out, output.printed_suffix(out, to, split)) as path:
        with Catalog(folder, create=False) as catalog, progress("Exporting") as count:
            done = catalog.export(path, options, selection, original, public, count)
        if losses:
            write_losses(losses, done.losses, done.changes)
        print(visible(f"{counted(done.records, 'record')} {output.written(done, out)}."))
        print_losses(group_losses(done.losses), TerminalView(sys.stdout, unit="record"))
    for text in done.remarks:
        remark(visible(text))
    if done.summary and done.summary.errors:
        remark(f"The output has {counted(done.summary.errors, 'error')}, which `dublint check` lists.")
    raise typer.Exit(int(done.failed))
