"""Showing, writing, comparing and exporting profiles, and the profiles that a server offers."""

from dublint.authoring import sentences
from dublint.workspace.profiles import ProfileStore

__all__ = ["ProfileStore", "sentences"]
