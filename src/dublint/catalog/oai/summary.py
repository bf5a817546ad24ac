"""Harvests and members' quality, in words and as JSON."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict

from dublint.catalog import Quality
from dublint.catalog.oai.harvest import Refresh
from dublint.reports.wording import counted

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
    faults = [rule for rule in quality.rules if rule.severity != "note"]
    return ", ".join(f"{rule.rule} ({rule.records:,})" for rule in faults[:_PROBLEMS_SHOWN])


def members_rows(refreshes: Sequence[Refresh], qualities: Mapping[str, Quality]) -> Iterator[tuple[object, ...]]:
    yield "Member", "Harvest", "Records", "Pass", "", "Errors", "Warnings", "Commonest problems (records)"
    for one in refreshes:
        quality = qualities.get(one.source) or Quality(one.source, 0, 0, 0, 0, 0, [])
        # Rounded down, so that 100% means all.
        share = f"{quality.passing * 100 // quality.records:3}%" if quality.records else ""
        counts = (quality.records, quality.passing, share, quality.errors, quality.warnings)
        yield one.source, one.outcome.verdict, *counts, commonest(quality)


def as_json(refresh: Refresh, quality: Quality | None) -> dict[str, object]:
    outcome = refresh.outcome
    return {
        "source": refresh.source,
        "url": outcome.url,
        "harvest": outcome.verdict,
        "problem": outcome.shortfall() if outcome.is_partial else None,
        "missing": outcome.missing,
        "formats": outcome.prefixes,
        "since": outcome.since,
        **asdict(refresh.tally),
        "unreadable": outcome.unreadable,
        "quality": quality and {**quality._asdict(), "rules": [rule._asdict() for rule in quality.rules]},
    }
