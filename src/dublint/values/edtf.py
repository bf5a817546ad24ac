"""Moved to `dublint.values.dates`."""

from dublint.values.dates import is_edtf_level_2 as is_edtf_level_2
