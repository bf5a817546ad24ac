"""Old names, until their importers have moved."""

from dublint.catalog.oai.provider import ListPosition as Place
from dublint.catalog.oai.provider import OaiRequestError as Refusal
from dublint.catalog.oai.provider import read_arguments

__all__ = ["Place", "Refusal", "read_arguments"]
