"""Findings, changes and losses, rendered for people and for programs."""

from dublint.checking.runner import FindingKinds
from dublint.reports import machine
from dublint.reports.changes import ChangesView
from dublint.reports.groups import group_findings
from dublint.reports.losses import (
    LossGroup,
    group_losses,
    loss_summary,
    print_changes,
    print_losses,
    require_losses_path,
    write_losses,
)
from dublint.reports.terminal import EXAMPLES_SHOWN, TerminalView

__all__ = [
    "EXAMPLES_SHOWN", "ChangesView", "FindingKinds", "LossGroup", "TerminalView", "group_findings", "group_losses",
    "loss_summary", "machine", "print_changes", "print_losses", "require_losses_path", "write_losses",
]  # fmt: skip
