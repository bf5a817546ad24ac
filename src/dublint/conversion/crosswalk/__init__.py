"""Carry records from one profile to another, by a user's mapping and by what their fields mean."""

from dublint.conversion.crosswalk.automatic import NO_TARGET_FIELD
from dublint.conversion.crosswalk.crosswalk import ApplyCrosswalk, Crosswalk
from dublint.conversion.crosswalk.mapping import FieldMapping, load_mapping, parse_mapping
from dublint.conversion.crosswalk.steps import DROPPED_BY_MAPPING

__all__ = [
    "DROPPED_BY_MAPPING", "NO_TARGET_FIELD", "ApplyCrosswalk", "Crosswalk", "FieldMapping", "load_mapping",
    "parse_mapping",
]  # fmt: skip
