"""Small pieces of text that commands and pages share with the reports."""

from dublint.profile.validation import suggest
from dublint.values.wording import command_line, counted, excerpt, excerpts, visible

__all__ = ["command_line", "counted", "excerpt", "excerpts", "suggest", "visible"]
