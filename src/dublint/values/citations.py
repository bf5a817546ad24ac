"""Moved to `dublint.values.names`."""

from dublint.values.names import apa as apa
from dublint.values.names import has_apa_year as has_apa_year
