"""Harvesting repositories over OAI-PMH, into a catalog or a file."""

from dublint.remote.oai.live import open_url
from dublint.remote.oai.run import HarvestOptions

__all__ = ["HarvestOptions", "open_url"]
