"""Old names, until their importers have moved."""

from dublint.remote.oai.repository import read_headers, read_records

__all__ = ["read_headers", "read_records"]
