"""Moved."""  # SHIM

from dublint.formats.dspace.batch_writer import NEEDS_ANOTHER_FILE as NEEDS_ANOTHER_FILE
from dublint.formats.dspace.batch_writer import BatchRow as BatchRow
from dublint.formats.dspace.batch_writer import arranged as arranged
from dublint.formats.dspace.batch_writer import remarks_on as remarks_on
from dublint.formats.dspace.batch_writer import save_batch as save_batch
