"""Carry records from one profile to another, by a user's mapping and by what their fields mean."""

from dublint.conversion.crosswalk.crosswalk import NO_TARGET_FIELD, ApplyCrosswalk, Crosswalk
from dublint.conversion.crosswalk.mapping import DROPPED_BY_MAPPING, FieldMapping, load_mapping, parse_mapping

__all__ = [
    "DROPPED_BY_MAPPING", "NO_TARGET_FIELD", "ApplyCrosswalk", "Crosswalk", "FieldMapping", "load_mapping",
    "parse_mapping",
]  # fmt: skip
