"""Keep, search and deposit records: one folder, with an SQLite database and the files beside it."""

from dublint.catalog.catalog import Catalog
from dublint.catalog.entries import Entry, Selection, StoredFile
from dublint.catalog.ingest.adding import AddOptions
from dublint.catalog.ingest.deposit import Submission, Upload, VersionConflict
from dublint.catalog.settings import SourceSettings

__all__ = [
    "AddOptions", "Catalog", "Entry", "Selection", "SourceSettings", "StoredFile", "Submission", "Upload",
    "VersionConflict",
]  # fmt: skip
