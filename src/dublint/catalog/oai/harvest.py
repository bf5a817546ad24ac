"""Harvesting into a catalog."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from dublint.catalog.catalog import Catalog
from dublint.catalog.entries import AddCounts, Quality, SourceSettings
from dublint.catalog.oai.members import MemberRepository
from dublint.catalog.settings import same_profile
from dublint.model import DublintError
from dublint.profile import Profile
from dublint.remote.oai.harvester import harvest
from dublint.remote.oai.responses import HarvestedItem
from dublint.remote.oai.run import HarvestOptions, HarvestOutcome


class CatalogHarvest(NamedTuple):
    source: str
    outcome: HarvestOutcome
    tally: AddCounts
    quality: Quality | None = None  # the source's, once every member has been harvested


def harvest_member(catalog: Catalog, member: MemberRepository, options: HarvestOptions) -> CatalogHarvest:
    """What goes wrong with the member is in the outcome, so that the next one can still be refreshed."""
    name = member.name or _name_for(catalog, member.target.url)
    known = catalog.source(name)
    if known and known.location.rstrip("/") == member.target.url.rstrip("/"):
        member = member._replace(target=replace(member.target, url=known.location))
    if known and known.reject_errors and _may_admit_more(known, member):
        options = replace(options, full=True)
    store = _CatalogStore(catalog, name, member)
    try:
        outcome = harvest(member.target, store.profile(), store, options)
    except DublintError as error:
        stored = store.tally.added + store.tally.updated + store.tally.unchanged
        outcome = HarvestOutcome(member.target.url, listed=stored, size=None, causes=[str(error)])
    return CatalogHarvest(name, outcome, store.tally)


def _may_admit_more(source: SourceSettings, member: MemberRepository) -> bool:
    """Rejected records were not kept, so under new rules they have to be fetched again."""
    other_profile = member.profile is not None and not same_profile(member.profile, source.profile)
    return member.reject_errors is False or other_profile or member.contexts not in (None, source.contexts)


def _name_for(catalog: Catalog, url: str) -> str:
    """The source that has this address, or a new one that is called after the host."""
    sources = catalog.sources()
    known = [one.name for one in sources if one.kind == "harvest" and _site(one.location) == _site(url)]
    if len(known) > 1:
        raise DublintError.at(url, f"several sources come from here ({', '.join(known)}). Choose one with --source.")
    host, taken = urlsplit(url).hostname, {one.name for one in sources}
    fresh = (name for name in chain([host], (f"{host}-{number}" for number in count(2))) if name not in taken)
    return known[0] if known else str(next(fresh))


def _site(url: str) -> str:
    return url.partition("://")[2].rstrip("/")


class _CatalogStore:
    """The source is set up with the first page, so that a mistyped address leaves none behind."""

    def __init__(self, catalog: Catalog, name: str, member: MemberRepository) -> None:
        self._catalog, self._name, self._member = catalog, name, member
        self._source = catalog.source(name)
        self._is_set_up = False
        self.tally = AddCounts()

    def profile(self) -> Profile:
        profile = self._member.profile or (self._source or self._catalog).profile
        profile.require_contexts(self._member.contexts or ())
        return profile

    def state(self) -> Mapping[str, Any]:
        if self._source and self._source.kind != "harvest":
            raise DublintError(f"the catalog's source “{self._name}” is not harvested. Choose another name")
        return self._source.state if self._source else {}

    def _set_up(self) -> None:
        member = self._member
        given = {key: getattr(member, key) for key in ("title", "contexts", "mapping", "reject_errors")}
        self._catalog.set_source(
            self._name, kind="harvest", location=member.target.url, profile=self.profile(), **given
        )
        self._is_set_up = True

    def save(self, items: Sequence[HarvestedItem], pass_number: int, state: Mapping[str, Any]) -> None:
        if not self._is_set_up:
            self._set_up()
        with self._catalog.batch(self._name, pass_number=pass_number) as batch:
            batch.put([record for item in items for record in item.records])
            batch.delete([item.identifier for item in items if item.deleted])
            batch.mark_seen([item.identifier for item in items if not item.deleted and not item.records])
            batch.save_state(state)
        self.tally += batch.tally

    def seen(self, pass_number: int, identifiers: Collection[str]) -> set[str]:
        return self._catalog.seen(self._name, pass_number, identifiers)

    def unseen(self, pass_number: int) -> Iterator[tuple[str, tuple[str, ...]]]:
        return self._catalog.unseen(self._name, pass_number)
