"""The quality of a catalog's sources, worked out as the report works out a file's."""

import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import astuple
from typing import NamedTuple

from dublint.catalog import Selection, SourceSettings
from dublint.catalog.entries import Quality
from dublint.catalog.storage.database import utc
from dublint.checking.assessment import CheckCounts, FigureCounts, Measures
from dublint.checking.column_matching import match_fields
from dublint.formats.sampling import sample_columns
from dublint.model import Summary
from dublint.profile.guessing import guess_columns
from dublint.remote.oai.checkpoints import Checkpoint, Checkpoints
from dublint.reports.headline import Headline, headline
from dublint.reports.priorities import ProblemCount
from dublint.reports.scope import Scope
from dublint.reports.titles import rule_title
from dublint.rules.rule import Aspect
from dublint.workspace.workspace import Workspace

SAMPLE_SIZE = 500  # the most records of a source that are read to see which fields they have


class FieldUse(NamedTuple):
    """How many records have a field, out of those that could have it."""

    name: str
    label: str
    obligation: str
    filled: int
    of: int


class SourceStatus(NamedTuple):
    """A source with its quality and, if it is harvested, each set's checkpoint."""

    source: SourceSettings
    summary: Summary
    outcome: CheckCounts
    problems: list[ProblemCount]  # what matters most first
    counts: FigureCounts
    scope: Scope
    sample: Measures
    checkpoints: dict[str, Checkpoint]

    @property
    def headline(self) -> Headline:
        """The source's verdict, figures and next steps."""
        return headline(self.counts, self.summary, self.problems, self.scope)

    @property
    def field_uses(self) -> list[FieldUse]:
        """How often the sample has each field that is used or asked for."""
        profile, sample = self.sample.profile, self.sample
        asked = ("required", "recommended")
        wanted = (name for name, spec in profile.fields.items() if spec.obligation.startswith(asked))
        rows = [
            FieldUse(name, profile.label(name), profile.spec(name).obligation, sample.filled[name], of)
            for name in dict.fromkeys([*wanted, *sample.filled])
            if (of := sample.could_have(name))
        ]
        return sorted(rows, key=lambda row: (row.obligation != "required", -row.filled / row.of, row.label.casefold()))


class CatalogStatus(NamedTuple):
    """All of a catalog's sources together."""

    records: int
    headline: Headline
    problems: list[ProblemCount]  # what matters most first


def source_statuses(workspace: Workspace) -> list[SourceStatus]:
    """Every source's status, the worst first."""
    statuses = filter(None, (source_status(workspace, source.name) for source in workspace.catalog.sources()))
    return sorted(statuses, key=lambda one: (-one.outcome.failed, -one.outcome.warned))


def source_status(workspace: Workspace, name: str) -> SourceStatus | None:
    """A source's status, if there is such a source. Its findings are counted exactly, and its fields in a sample."""
    catalog = workspace.catalog
    if not (source := catalog.source(name)):
        return None
    (quality,) = catalog.quality(name)
    problems, sample = _problems(quality), workspace.part(_Samples).of(source, quality)

    def affected(own: Sequence[ProblemCount]) -> int:
        """A finding about a column does not say which records it means, so they are taken to include the others."""
        stored = [f"{one.rule} {one.severity}" for one in own if not one.is_of_column]
        listed = catalog.search(filters={"source": [name], "problem": stored}, limit=0).total if stored else 0
        return min(max([listed, *(one.records for one in own if one.is_of_column)]), quality.records)

    by_aspect: defaultdict[Aspect, list[ProblemCount]] = defaultdict(list)
    for one in problems:
        if one.lowers:
            by_aspect[one.lowers].append(one)
    scale = quality.records / max(sample.objects, 1)
    basics = Counter({basic: round(count * scale) for basic, count in sample.basics.items()})
    faulty = Counter({aspect: affected(own) for aspect, own in by_aspect.items()})
    failed = affected([one for one in problems if one.severity == "error"])
    warned = max(affected([one for one in problems if one.severity != "note"]) - failed, 0)
    errors, warnings, notes = (
        sum(one.findings for one in problems if one.severity == its) for its in ("error", "warning", "note")
    )
    matching = match_fields(sample.profile, {name: name for name in sample.filled})
    return SourceStatus(
        source,
        Summary(quality.records, errors, warnings, notes, failed),
        CheckCounts(clean=quality.records - failed - warned, warned=warned, failed=failed),
        problems,
        FigureCounts(quality.records, quality.records, basics, faulty),
        Scope.of(source.profile, source.contexts, [matching]),
        sample,
        Checkpoints.from_json(source.state, source.location).sets if source.kind == "harvest" else {},
    )


def catalog_status(statuses: Sequence[SourceStatus]) -> CatalogStatus:
    """The sources' figures and problems added up."""
    totals: dict[tuple[str, str, str], ProblemCount] = {}
    for one in (one for status in statuses for one in status.problems):
        key = one.rule, one.severity, one.title
        before = totals.get(key) or one._replace(records=0, findings=0)
        totals[key] = one._replace(records=before.records + one.records, findings=before.findings + one.findings)
    counts = sum((status.counts for status in statuses), FigureCounts())
    summary = Summary(*map(sum, zip(*(astuple(status.summary) for status in statuses), strict=True)))
    problems = _ranked(list(totals.values()), counts.records)
    # Columns belong to one source, so only their share is kept: it decides whether the figures can be trusted.
    scope = Scope(
        "",
        "field",
        sum(one.scope.columns for one in statuses),
        [name for one in statuses for name in one.scope.unchecked],
    )
    return CatalogStatus(counts.records, headline(counts, summary, problems, scope), problems)


def _problems(quality: Quality) -> list[ProblemCount]:
    problems = [
        ProblemCount(rule_title(one.rule), one.rule, one.severity, one.records, one.findings) for one in quality.rules
    ]
    for one in quality.about_source:
        records = min(one.records or 0, quality.records)
        problems.append(
            ProblemCount(one.problem, one.rule, one.severity, records, 1, is_of_column=True, field=one.field)
        )
    return _ranked(problems, quality.records)


def _ranked(problems: list[ProblemCount], records: int) -> list[ProblemCount]:
    return sorted(problems, key=lambda one: one.importance(records), reverse=True)


class _Sampled(NamedTuple):
    basis: object  # the source's profile and counts, and the sample's entries
    since: str
    measures: Measures


class _Samples:
    """Each source's sample, kept until the source changes, so that a page of many sources need not read them all."""

    def __init__(self, workspace: Workspace) -> None:
        self._catalog = workspace.catalog
        self._kept: dict[str, _Sampled] = {}

    def of(self, source: SourceSettings, quality: Quality) -> Measures:
        """It runs from end to end of the source, since its oldest records are seldom like its newest."""
        catalog, profile, now = self._catalog, source.profile, utc(time.time())
        numbers = catalog.matching(filters={"source": [source.name]})
        size = min(len(numbers), SAMPLE_SIZE)
        chosen = [numbers[at * len(numbers) // size] for at in range(size)]
        basis, kept = (profile, quality, chosen), self._kept.get(source.name)
        if kept and kept.basis == basis and not catalog.count(Selection(since=kept.since, source=source.name)):
            return kept.measures
        records = [entry.original for entry in map(catalog.get, chosen) if entry]
        measures = Measures.of(profile.guessing(guess_columns(profile, sample_columns(profile, (), records))), records)
        measures.counts.clear()  # only the report shows the values
        self._kept[source.name] = _Sampled(basis, now, measures)
        return measures
