"""Carry records from one profile to another, by a user's mapping and by what their fields mean."""

from dublint.conversion.crosswalk.crosswalk import Crossed, Crosswalk
from dublint.conversion.crosswalk.ledger import Change
from dublint.conversion.crosswalk.mapping import FieldMapping, load_mapping, parse_mapping

__all__ = ["Change", "Crossed", "Crosswalk", "FieldMapping", "load_mapping", "parse_mapping"]
