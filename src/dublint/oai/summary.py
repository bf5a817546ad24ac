"""Harvests and members' quality, in lines of text."""

from collections.abc import Iterator, Sequence

from dublint.catalog import Quality
from dublint.oai.into_catalog import Refresh
from dublint.reports.wording import counted, visible

_PROBLEMS_SHOWN = 3


def changes(refresh: Refresh) -> str:
    tally = refresh.tally
    counts = {"added": tally.added, "updated": tally.updated, "unchanged": tally.unchanged}
    counts |= {"withdrawn": tally.withdrawn, "rejected for errors": tally.rejected}
    return ", ".join(f"{count:,} {fate}" for fate, count in counts.items() if count) or "no changes"


def standing(quality: Quality) -> str:
    found = f"{counted(quality.errors, 'error')}, {counted(quality.warnings, 'warning')}"
    return f"{quality.passing:,} of {counted(quality.records, 'record')} pass ({found})"


def commonest(quality: Quality) -> str:
    """Errors first."""
    faults = [rule for rule in quality.rules if rule.severity != "note"]
    faults.sort(key=lambda rule: (rule.severity != "error", -rule.records))
    return ", ".join(f"{rule.rule} ({rule.records:,})" for rule in faults[:_PROBLEMS_SHOWN])


def members_table(refreshes: Sequence[Refresh], qualities: Sequence[Quality]) -> Iterator[str]:
    by_source = {quality.source: quality for quality in qualities}
    rows = [("Member", "Harvest", "Records", "Pass", "Errors", "Warnings", "Commonest problems (records)")]
    for one in refreshes:
        fate = "whole" if not one.outcome.is_partial else "partial" if one.outcome.listed else "failed"
        quality = by_source.get(one.source) or Quality(one.source, 0, 0, 0, 0, 0, [])
        # Rounded down, so that 100% means all.
        share = f"{quality.passing * 100 // quality.records}%" if quality.records else "-"
        counts = (f"{quality.records:,}", share, f"{quality.errors:,}", f"{quality.warnings:,}")
        rows.append((visible(one.source), fate, *counts, commonest(quality)))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (f"{cell:{align}{width}}" for cell, align, width in zip(row, "<<>>>><", widths, strict=True))
        yield "  ".join(cells).rstrip()
