"""How the catalog's sources stand. The counts are those that the catalog keeps up to date, so no record is read for
them."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from fastapi import APIRouter, HTTPException, Request, Response

from dublint.catalog import Catalog, Quality, RuleCount, SourceSettings
from dublint.checking.assessment import CheckCounts, Measures
from dublint.checking.options import SEVERITY_RANK
from dublint.remote.oai.checkpoints import Checkpoints
from dublint.rules import RULES
from dublint.web.responses import page
from dublint.web.site import ThisSite

router = APIRouter(prefix="/quality", include_in_schema=False)

SAMPLE_SIZE = 500  # the most records that are read to measure completeness


class Harvest(NamedTuple):
    """Of one set, or of a whole repository."""

    set: str
    reached: str | None  # every change before this time has arrived
    swept: str | None
    missing: int
    unfinished: tuple[int, int | None] | None  # how many records have come, and of how many


class Standing(NamedTuple):
    source: SourceSettings
    quality: Quality
    outcome: CheckCounts
    harvests: list[Harvest]


class Filled(NamedTuple):
    name: str
    label: str
    obligation: str
    count: int  # type: ignore[assignment]
    of: int


@router.get("")
def overview(request: Request, site: ThisSite) -> Response:
    standings = sorted(_standings(site.catalog), key=lambda one: (-one.outcome.failed, -one.outcome.warned))
    return page(
        request,
        "dashboard/overview.html",
        standings=standings,
        outcome=CheckCounts(*map(sum, zip(*(one.outcome for one in standings), strict=True))),
        problems=_summed(count for one in standings for count in one.quality.rules),
        rules=RULES,
    )


@router.get("/source")
def one_source(request: Request, site: ThisSite, name: str = "") -> Response:
    standing = next((one for one in _standings(site.catalog) if one.source.name == name), None)
    if standing is None:
        raise HTTPException(404, "The catalog has no source of that name.")
    measures = _measured(site.catalog, standing.source)
    return page(
        request,
        "dashboard/source.html",
        standing=standing,
        sampled=measures.objects,
        filled=_filled(measures),
        rules=RULES,
    )


def _standings(catalog: Catalog) -> list[Standing]:
    sources = {source.name: source for source in catalog.sources()}
    faulty = catalog.search(filters={"severity": ["error", "warning"]}, limit=0, facet_limit=len(sources) + 1)
    with_faults = {count.value: count.count for count in faulty.facets["source"]}
    standings = []
    for quality in catalog.quality():
        if source := sources.get(quality.source):
            failed = quality.records - quality.passing
            # A harvest may have stored a page between the two questions.
            warned = min(max(with_faults.get(source.name, 0) - failed, 0), quality.passing)
            outcome = CheckCounts(clean=quality.passing - warned, warned=warned, failed=failed)
            standings.append(Standing(source, quality, outcome, _harvests(source)))
    return standings


def _harvests(source: SourceSettings) -> list[Harvest]:
    marks = Checkpoints.from_json(source.state, source.location).sets if source.kind == "harvest" else {}
    return [
        Harvest(
            name,
            mark.reached,
            mark.swept,
            len(mark.missing),
            (mark.unfinished.count, mark.unfinished.size) if mark.unfinished else None,
        )
        for name, mark in marks.items()
    ]


def _summed(counts: Iterable[RuleCount]) -> list[RuleCount]:
    findings: Counter[RuleCount] = Counter()
    records: Counter[RuleCount] = Counter()
    for count in counts:
        kind = count._replace(findings=0, records=0)
        findings[kind] += count.findings
        records[kind] += count.records
    summed = (kind._replace(findings=findings[kind], records=records[kind]) for kind in records)
    return sorted(summed, key=lambda one: (-SEVERITY_RANK[one.severity], -one.records, one.rule))


def _measured(catalog: Catalog, source: SourceSettings) -> Measures:
    """Of records from end to end of the source, since its oldest are seldom like its newest."""
    numbers = catalog.matching(filters={"source": [source.name]})
    size = min(len(numbers), SAMPLE_SIZE)
    measures = Measures(source.profile)
    for at in range(size):
        if entry := catalog.get(numbers[at * len(numbers) // size]):
            measures.add(entry.original)
    return measures


def _filled(measures: Measures) -> list[Filled]:
    """The fields in use, and those that the profile asks for."""
    profile = measures.profile
    wanted = (name for name, spec in profile.fields.items() if spec.obligation.startswith(("required", "recommended")))
    rows = [
        Filled(name, profile.label(name), profile.spec(name).obligation, measures.filled[name], of)
        for name in dict.fromkeys([*wanted, *measures.filled])
        if (of := measures.could_have(name))
    ]
    return sorted(rows, key=lambda row: (row.obligation != "required", -row.count / row.of, row.label.casefold()))
