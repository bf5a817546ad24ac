"""Keep, search and deposit records: one folder, with an SQLite database and the files beside it."""

from dublint.catalog.adding import Added, AddOptions
from dublint.catalog.batch import Batch
from dublint.catalog.catalog import Catalog
from dublint.catalog.entries import (
    Collection,
    Conflict,
    Count,
    Deposited,
    Entry,
    Hit,
    Listing,
    Quality,
    Rejected,
    Results,
    RuleCount,
    Selection,
    Settings,
    SourceSettings,
    StoredFile,
    Submission,
    Tally,
    Upload,
    Version,
)
from dublint.catalog.indexing import BROWSE_LISTS, FACETS
from dublint.catalog.search import SORTS

__all__ = [
    "BROWSE_LISTS",
    "FACETS",
    "SORTS",
    "AddOptions",
    "Added",
    "Batch",
    "Catalog",
    "Collection",
    "Conflict",
    "Count",
    "Deposited",
    "Entry",
    "Hit",
    "Listing",
    "Quality",
    "Rejected",
    "Results",
    "RuleCount",
    "Selection",
    "Settings",
    "SourceSettings",
    "StoredFile",
    "Submission",
    "Tally",
    "Upload",
    "Version",
]
