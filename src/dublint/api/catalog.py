"""Adding and depositing files into a catalog."""

import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dublint.authoring.template_profile import profile_for, profile_of_template
from dublint.catalog import Catalog, Entry, Selection, SourceSettings, StoredFile, Upload
from dublint.catalog.entries import AddCounts, Count, Hit, Quality, Results, Version
from dublint.catalog.handles import UNREGISTERED_PREFIX, handle_in, prefix_for
from dublint.catalog.ingest.adding import Added, AddOptions
from dublint.catalog.ingest.deposit import Deposited, RejectedRecords
from dublint.catalog.ingest.matching import location_of
from dublint.catalog.search.indexing import BROWSE_LISTS, FACETS, MAX_HEADING_CHARACTERS, STAFF_FILTERS, tidy
from dublint.catalog.search.ranking import MAX_HITS, MAX_LISTED, SORTS
from dublint.catalog.settings import DEFAULT_COLLECTION
from dublint.checking.runner import ProgressCallback
from dublint.formats import Source, open_source
from dublint.formats.matched_headings import require_matched_headings
from dublint.model import Summary
from dublint.profile import load_profile

__all__ = [
    "BROWSE_LISTS", "FACETS", "MAX_HEADING_CHARACTERS", "MAX_HITS", "MAX_LISTED", "SORTS", "STAFF_FILTERS",
    "UNREGISTERED_PREFIX", "AddCounts", "AddOptions", "Added", "Catalog", "Count", "Entry", "Hit",
    "Quality", "RejectedRecords", "Results", "Selection", "SourceSettings", "StoredFile", "Upload",
    "Version", "handle_in", "prefix_for", "tidy",
]  # fmt: skip


def add_files(
    catalog: Catalog,
    paths: Sequence[str],
    options: AddOptions,
    watch: Callable[[], AbstractContextManager[ProgressCallback | None]] = nullcontext,
    report: Callable[[Added], None] = lambda added: None,
) -> list[Added]:
    """Add each file's records. `watch` gives a progress function for a file, and `report` is told once it is stored."""
    for path in paths:
        if path != "-" and not os.path.exists(path):  # noqa: PTH110 - Path.exists raises on an over-long name
            open_source(path, load_profile())  # which explains, before any file is added
    done: list[Added] = []
    for path in dict.fromkeys(paths):
        own = replace(options, apart_from=tuple(one.source.name for one in done))
        names, location = (own.source, own.collection), location_of(path)
        if not any(one.name in names or (not own.source and one.location == location) for one in catalog.sources()):
            own = _with_template_rules(path, own)
        with watch() as progress:
            done.append(catalog.add(path, own, progress))
        report(done[-1])
    return done


def _with_template_rules(path: str, options: AddOptions) -> AddOptions:
    """Only for a new source: a workbook comes from other hands, and never changes rules that a catalog remembers."""
    if options.profile is None and profile_of_template(Path(path)) is None:
        return options
    profile, contexts = profile_for([Path(path)], options.profile, options.contexts or ())
    return replace(options, profile=profile, contexts=tuple(contexts) or options.contexts)


class FileDeposit(NamedTuple):
    """What came of depositing a file. If errors kept it out, `rejection` counts them and `result` has no entries."""

    file: Source
    collection: SourceSettings
    result: Deposited
    rejection: Summary | None = None


def deposit_file(
    catalog: Catalog, path: str, options: AddOptions, files: Path | None, submitter: str, approver: str
) -> FileDeposit:
    """Deposit a sheet or a package, by the options' collection, profile and contexts. `files` holds what it names."""
    if not catalog.source(options.collection or DEFAULT_COLLECTION):
        options = _with_template_rules(path, options)
    collection = catalog.collection(options.collection, options.profile, options.contexts)
    require_matched_headings([file := open_source(path, collection.profile, options.reading)], options.reading.columns)
    try:
        return FileDeposit(file, collection, catalog.deposit_file(file, collection, files, submitter, approver))
    except RejectedRecords as error:
        severities: list[str] = [finding.severity for finding in error.findings]
        failed = {finding.record for finding in error.findings if finding.severity == "error"} - {None}
        errors, warnings, notes = map(severities.count, ("error", "warning", "note"))
        summary = Summary(sum(1 for _ in file), errors, warnings, notes, len(failed))
        return FileDeposit(file, collection, Deposited((), AddCounts(), error.findings), summary)
