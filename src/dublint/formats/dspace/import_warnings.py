"""Moved."""  # SHIM

from dublint.formats.dspace.batch_source import dspace_export as dspace_export
from dublint.formats.dspace.batch_source import import_warnings as import_warnings
from dublint.formats.dspace.batch_source import is_harm as is_harm
