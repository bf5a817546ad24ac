"""Moved."""

from dublint.values.wording import command_line, counted, excerpt, excerpts, visible

__all__ = ["command_line", "counted", "excerpt", "excerpts", "visible"]
