"""Moved."""  # SHIM

from dublint.formats.dspace.items import DSPACE_COLLECTION as DSPACE_COLLECTION
