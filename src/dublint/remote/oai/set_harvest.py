"""Old names, until their importers have moved."""

from dublint.remote.oai.harvester import MAX_RESTARTS

__all__ = ["MAX_RESTARTS"]
