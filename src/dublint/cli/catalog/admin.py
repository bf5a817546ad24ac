"""dublint catalog init, settings, sources, backup and verify"""

from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path
from typing import Annotated, Any

import typer

from dublint.api.catalog import UNREGISTERED_PREFIX, Catalog, Quality, SourceSettings, prefix_for
from dublint.api.reports import counted, visible
from dublint.cli import output
from dublint.cli.catalog import options as cat
from dublint.cli.output import ResultFormat, progress

Name = Annotated[str | None, typer.Option(metavar="TEXT", help="The catalog's name, for its pages and for harvesters.")]
Prefix = Annotated[str | None, typer.Option(metavar="PREFIX", help="The prefix of new Handles, such as 10474.")]
Email = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Whom harvesters can write to.")]
BaseUrl = Annotated[str | None, typer.Option(metavar="URL", help="The address at which the public reaches it.")]


def init(
    folder: cat.Folder,
    profile: cat.ProfileName = None,
    name: Name = None,
    handle_prefix: Prefix = None,
    admin_email: Email = None,
    base_url: BaseUrl = None,
) -> None:
    """Make a catalog with these settings. Adding records makes one too."""
    with Catalog(folder, profile=profile or cat.usual_profile()) as catalog:
        catalog.configure(name, handle_prefix, admin_email, base_url, profile)
        _print_settings(catalog, "text")


def settings(
    folder: cat.Folder,
    profile: cat.ProfileName = None,
    name: Name = None,
    handle_prefix: Prefix = None,
    admin_email: Email = None,
    base_url: BaseUrl = None,
    format: ResultFormat = "text",
) -> None:
    """Show the catalog's settings, or change some. All records are mapped to its profile."""
    with Catalog(folder, create=False) as catalog:
        if any(given is not None for given in (name, handle_prefix, admin_email, base_url, profile)):
            catalog.configure(name, handle_prefix, admin_email, base_url, profile)
        _print_settings(catalog, format)


def _print_settings(catalog: Catalog, format: str) -> None:
    held, profile = catalog.settings, catalog.profile
    prefix, records = prefix_for(held, profile), sum(one.records for one in catalog.quality())
    if format == "json":
        cat.print_json({**held._asdict(), "handle_prefix": prefix, "profile": profile.name, "records": records})
        return
    rows = [
        ("Folder", catalog.folder),
        ("Name", held.name),
        ("Profile", f"{profile.name} ({profile.title})"),
        ("Handle prefix", prefix + " (not a registered one)" * (prefix == UNREGISTERED_PREFIX)),
        ("Admin e-mail", held.admin_email),
        ("Base URL", held.base_url),
        ("Records", f"{records:,}"),
    ]
    cat.print_table([(label, value or "(not set)") for label, value in rows])


def sources(
    folder: cat.Folder,
    name: Annotated[
        str | None, typer.Argument(help="A source to show or change. Settings for a new name make a collection.")
    ] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="Its name for the public.")] = None,
    profile: cat.ProfileName = None,
    context: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A context for all its records. '' removes them.")
    ] = None,
    mapping: Annotated[str | None, typer.Option(metavar="FILE", help="Its mapping file. '' removes it.")] = None,
    reject_errors: cat.RejectErrors = None,
    collection: Annotated[str | None, typer.Option(metavar="NAME", help="A collection for all its records.")] = None,
    format: ResultFormat = "text",
) -> None:
    """List the sources and collections with their quality, or show or set up one of them."""
    contexts = cat.contexts_named(context)
    given = {"title": title, "profile": profile, "contexts": contexts, "mapping": mapping, "collection": collection}
    changes = {key: value for key, value in (*given.items(), ("reject_errors", reject_errors)) if value is not None}
    if changes and name is None:
        raise typer.BadParameter("name the source or collection to change.", param_hint="NAME")
    with Catalog(folder, create=bool(changes)) as catalog:
        if name is not None and changes:
            known = catalog.source(name)
            catalog.set_source(name, kind=known.kind if known else "collection", **changes)
        quality = catalog.quality(name)
        held = {source.name: source for source in catalog.sources()}
        if format == "json":
            cat.print_json([_described(held[one.source]) | one.to_json() for one in quality])
        elif name is None:
            print_quality(catalog, quality)
        else:
            _print_source(held[name], quality[0])


def _described(source: SourceSettings) -> dict[str, Any]:
    return {
        "name": source.name,
        "kind": source.kind,
        "title": source.title,
        "location": source.location,
        "profile": source.profile.name,
        "contexts": list(source.contexts),
        "mapping": source.mapping and source.mapping.path,
        "collection": source.collection,
        "reject_errors": source.reject_errors or source.kind == "collection",
    }


def _print_source(source: SourceSettings, quality: Quality) -> None:
    described = _described(source)
    described["contexts"] = ", ".join(source.contexts)
    described["columns"] = ", ".join(f"{heading}={field}" for heading, field in source.matched)
    described["errors"] = "keep a record out" if described.pop("reject_errors") else "are kept with the record"
    described["records"] = f"{quality.records:,}, of which {quality.passing:,} pass"
    cat.print_table([(key.capitalize(), value) for key, value in described.items() if value])
    if quality.rules:
        print()
        cat.print_table([("", "Rule", "Records"), *((one.severity, one.rule, one.records) for one in quality.rules)])


def print_quality(catalog: Catalog, quality: Sequence[Quality]) -> None:
    """Print a table of sources, with their counts of records and findings."""
    held = {source.name: source for source in catalog.sources()}
    counts = attrgetter("records", "passing", "errors", "warnings", "notes")
    rows = [
        (one.source, held[one.source].kind, Path(held[one.source].profile.name).name, *counts(one)) for one in quality
    ]
    if rows:
        cat.print_table([("Source", "Kind", "Profile", "Records", "Pass", "Errors", "Warnings", "Notes"), *rows])
    else:
        print("The catalog has no sources yet. `dublint catalog add` makes one from a file.")


def backup(
    folder: cat.Folder,
    out: Annotated[Path, output.named("A new folder for the copy.", "DIR")],
) -> None:
    """Copy the catalog with its files, even while it is in use. The copy is a catalog too."""
    with Catalog(folder, create=False) as catalog:
        records, files = catalog.back_up(out)
    print(visible(f"Copied {counted(records, 'record')} and {counted(files, 'file')} to {out}."))


def verify(folder: cat.Folder) -> None:
    """Test the database, the search index, and the checksum of every record and file."""
    with Catalog(folder, create=False) as catalog, progress("Verifying") as count:
        done = catalog.verify(count)
    for problem in done.problems:
        print(visible(problem))
    verdict = counted(len(done.problems), "problem") if done.problems else "all is sound"
    print(f"Verified {counted(done.records, 'record')} and {counted(done.files, 'file')}: {verdict}.")
    raise typer.Exit(int(bool(done.problems)))
