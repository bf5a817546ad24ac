"""Findings, changes and losses, rendered for people and for programs, and the wording that reports share."""

from dublint.checking.runner import FindingKinds
from dublint.profile.guessing import guessing_for_all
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
from dublint.reports.scope import Scope, ScopedRun, checked_against, requirements
from dublint.reports.terminal import EXAMPLES_SHOWN, TerminalView
from dublint.reports.terminal_check import EXAMPLES_KEPT, CheckView, Commands
from dublint.reports.titles import rule_title
from dublint.reports.wording import outcome_in_words, outcome_with_records, percent, sentence
from dublint.values.wording import command_line, counted, excerpt, excerpts, visible

__all__ = [
    "EXAMPLES_KEPT", "EXAMPLES_SHOWN", "ChangesView", "CheckView", "Commands", "FindingKinds", "LossGroup", "Scope",
    "ScopedRun", "TerminalView", "checked_against", "command_line", "counted", "excerpt", "excerpts", "group_findings",
    "group_losses", "guessing_for_all", "loss_summary", "machine", "outcome_in_words", "outcome_with_records",
    "percent", "print_changes", "print_losses", "require_losses_path", "requirements", "rule_title", "sentence",
    "suggest", "visible", "write_losses",
]  # fmt: skip
