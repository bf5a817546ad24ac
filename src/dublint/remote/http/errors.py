"""Old names, until their importers have moved."""

from dublint.remote.http import RequestFailed as Failure

__all__ = ["Failure"]
