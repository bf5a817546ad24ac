"""Findings, changes and losses, rendered for people and for programs, and the wording that reports share."""

from dublint.checking.runner import FindingKinds
from dublint.profile.validation import suggest
from dublint.reports import machine
from dublint.reports.changes import (
    ChangesView,
    LossGroup,
    group_losses,
    loss_summary,
    print_changes,
    print_losses,
    require_losses_path,
    write_losses,
)
from dublint.reports.groups import group_findings
from dublint.reports.terminal import EXAMPLES_SHOWN, TerminalView
from dublint.values.wording import command_line, counted, excerpt, excerpts, visible

__all__ = [
    "EXAMPLES_SHOWN", "ChangesView", "FindingKinds", "LossGroup", "TerminalView", "command_line", "counted", "excerpt",
    "excerpts", "group_findings", "group_losses", "loss_summary", "machine", "print_changes", "print_losses",
    "require_losses_path", "suggest", "visible", "write_losses",
]  # fmt: skip
