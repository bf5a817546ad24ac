"""Keep, search and deposit records: one folder, with an SQLite database and the files beside it."""

from dublint.catalog.catalog import Catalog
from dublint.catalog.entries import (
    AddCounts,
    CatalogSettings,
    Collection,
    Count,
    Deposited,
    Entry,
    Hit,
    Listing,
    Quality,
    RejectedRecords,
    Results,
    RuleCount,
    Selection,
    SourceSettings,
    StoredFile,
    Submission,
    Upload,
    Version,
    VersionConflict,
)
from dublint.catalog.ingest.adding import Added, AddOptions
from dublint.catalog.ingest.transaction import SourceTransaction
from dublint.catalog.search.indexing import BROWSE_LISTS, FACETS
from dublint.catalog.search.ranking import SORTS

__all__ = [
    "BROWSE_LISTS",
    "FACETS",
    "SORTS",
    "AddCounts",
    "AddOptions",
    "Added",
    "Catalog",
    "CatalogSettings",
    "Collection",
    "Count",
    "Deposited",
    "Entry",
    "Hit",
    "Listing",
    "Quality",
    "RejectedRecords",
    "Results",
    "RuleCount",
    "Selection",
    "SourceSettings",
    "SourceTransaction",
    "StoredFile",
    "Submission",
    "Upload",
    "Version",
    "VersionConflict",
]
