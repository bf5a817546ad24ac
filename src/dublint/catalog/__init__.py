"""Keep, search and deposit records: one folder, with an SQLite database and the files beside it."""

from dublint.catalog.catalog import Catalog
from dublint.catalog.entries import AddCounts, Count, Entry, Hit, Quality, Results, Selection, StoredFile, Version
from dublint.catalog.ingest.adding import AddOptions
from dublint.catalog.ingest.deposit import RejectedRecords, Submission, Upload, VersionConflict
from dublint.catalog.search.indexing import BROWSE_LISTS, FACETS
from dublint.catalog.search.ranking import SORTS
from dublint.catalog.settings import SourceSettings

__all__ = [
    "BROWSE_LISTS", "FACETS", "SORTS", "AddCounts", "AddOptions", "Catalog", "Count", "Entry", "Hit", "Quality",
    "RejectedRecords", "Results", "Selection", "SourceSettings", "StoredFile", "Submission", "Upload", "Version",
    "VersionConflict",
]  # fmt: skip
