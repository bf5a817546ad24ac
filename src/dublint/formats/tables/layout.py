"""Moved."""  # SHIM

from dublint.formats.dspace.items import DSPACE_COLLECTION as DSPACE_COLLECTION
from dublint.formats.dspace.items import DSPACE_HANDLE as DSPACE_HANDLE
from dublint.formats.dspace.items import DSPACE_ID as DSPACE_ID
from dublint.formats.tables.dialect import Role as Role
from dublint.formats.tables.dialect import TableLayout

Layout = TableLayout
