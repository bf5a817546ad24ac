"""Checking records, for their findings, a report or their variant spellings, and the rules that do it."""

from collections.abc import Callable
from pathlib import Path

from dublint.api.inputs import Inputs, refuse_to_overwrite
from dublint.checking.baseline import Baseline
from dublint.checking.comparison import Cluster, find_variants
from dublint.checking.comparison.merges import MARK, TARGET, check_destination, write_merges
from dublint.checking.options import CheckOptions
from dublint.checking.parallel.workers import Workers
from dublint.checking.runner import CheckRun
from dublint.model import Summary
from dublint.reports.rule_reference import explanation, listing, markdown
from dublint.reports.terminal_check import READING_NOTES
from dublint.rules import all_rules
from dublint.rules.reading import encoding_guess, unreadable_record

__all__ = [
    "MARK", "READING_NOTES", "TARGET", "Baseline", "CheckRun", "Cluster", "all_rules", "encoding_guess", "listing",
    "markdown", "unreadable_record",
]  # fmt: skip


def report(
    inputs: Inputs,
    out: Path,
    title: str | None = None,
    progress: Callable[[int], None] | None = None,
    workers: Workers | None = None,
) -> Summary:
    """Check the records, and write the quality report (.html) or their sheet with its problems marked (.xlsx)."""
    from dublint.reports.quality import write_report

    refuse_to_overwrite(out, inputs.sources)
    run = CheckRun(*inputs, progress=progress, workers=workers)
    write_report(run, out, title)
    return run.summary


def variants(inputs: Inputs, out: Path | None, progress: Callable[[int], None] | None = None) -> list[Cluster]:
    """The clusters of variant spellings. They are also written to `out`, as a merge file for a librarian to mark."""
    refuse_to_overwrite(out, inputs.sources)
    if out:
        check_destination(out, inputs.profile)
    clusters = find_variants(*inputs, progress)
    if out:
        write_merges(clusters, out)
    return clusters


def explain(name: str) -> str:
    """What a rule looks for and why, with examples. An unknown name is refused with the nearest known one."""
    (name,) = CheckOptions(select=(name.lower(),)).select
    return "\n".join(explanation(all_rules()[name]))
