"""DSpace's formats."""

from dublint.formats.dspace.document_formats import DIM, DSPACE_JSON, SAF, XOAI
from dublint.formats.registry import Format

__all__ = ["DIM", "DSPACE_CSV", "DSPACE_JSON", "SAF", "SAFBUILDER_CSV", "XOAI"]

DSPACE_CSV = Format(
    "dspace-csv",
    "DSpace batch metadata CSV",
    dialect=True,
    writer="dublint.formats.dspace.batch_writer:write_batch",
    suffix=".csv",
    audience="migration",
    platform="dspace",
    splits=True,
    order=10,
)
SAFBUILDER_CSV = Format(
    "safbuilder-csv",
    "SAFBuilder CSV, with a column of file names",
    dialect=True,
    writer="dublint.formats.dspace.safbuilder:write_safbuilder",
    suffix=".csv",
    audience="migration",
    platform="dspace",
    splits=True,
    order=20,
)
