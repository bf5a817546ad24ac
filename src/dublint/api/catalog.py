"""Keeping records in a catalog, and serving them over OAI-PMH."""

from dublint.catalog.catalog import Catalog
from dublint.catalog.entries import (
    AddCounts,
    Count,
    Entry,
    Hit,
    Quality,
    RejectedRecords,
    Results,
    Selection,
    SourceSettings,
    StoredFile,
    Submission,
    Upload,
    Version,
    VersionConflict,
)  # fmt: skip
from dublint.catalog.handles import handle_in
from dublint.catalog.ingest.adding import Added, AddOptions
from dublint.catalog.search.browse import MAX_LISTED
from dublint.catalog.search.indexing import BROWSE_LISTS, FACETS, MAX_HEADING_CHARACTERS, STAFF_FILTERS, tidy
from dublint.catalog.search.ranking import MAX_HITS, SORTS

__all__ = [
    "BROWSE_LISTS", "FACETS", "MAX_HEADING_CHARACTERS", "MAX_HITS", "MAX_LISTED", "SORTS", "STAFF_FILTERS", "AddCounts",
    "AddOptions", "Added", "Catalog", "Count", "Entry", "Hit", "Quality", "RejectedRecords", "Results", "Selection",
    "SourceSettings", "StoredFile", "Submission", "Upload", "Version", "VersionConflict", "handle_in", "tidy",
]  # fmt: skip
