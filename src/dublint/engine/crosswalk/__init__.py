"""Carry records from one profile to another, by a user's mapping and by what their fields mean."""

from dublint.engine.crosswalk.crosswalk import Crossed, Crosswalk
from dublint.engine.crosswalk.ledger import Change
from dublint.engine.crosswalk.mapping import Mapping, load_mapping, parse_mapping

__all__ = ["Change", "Crossed", "Crosswalk", "Mapping", "load_mapping", "parse_mapping"]
