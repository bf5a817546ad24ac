"""Harvesting into a catalog, and the file that lists an aggregator's member repositories."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from dublint.catalog.catalog import Catalog
from dublint.catalog.entries import AddCounts, Quality
from dublint.catalog.settings import SourceSettings, same_profile
from dublint.conversion.crosswalk import Crosswalk, load_mapping
from dublint.model import DublintError
from dublint.profile import DEFAULT_PROFILE, Profile, load_profile
from dublint.profile.schema import Texts
from dublint.profile.validation import Section, listed, suggest, validate_file
from dublint.profile.yaml_text import parse_yaml, read_text
from dublint.remote.oai.harvester import harvest
from dublint.remote.oai.protocol import HarvestTarget, parse_target
from dublint.remote.oai.repository import HarvestedItem
from dublint.remote.oai.run import HarvestOptions, HarvestOutcome

VERSION = 1


class MemberRepository(NamedTuple):
    """A repository to harvest into a catalog's source, with that source's settings. None leaves a setting as it is."""

    name: str | None
    target: HarvestTarget
    title: str | None = None
    profile: Profile | None = None
    contexts: tuple[str, ...] | None = None
    mapping: Path | str | None = None  # the empty text removes it
    reject_errors: bool | None = None


class _MemberSection(Section):
    url: str
    title: str | None = None
    profile: str | None = None
    sets: Texts | None = None
    prefix: str | None = None
    contexts: Texts | None = None
    mapping: str | None = None
    reject_errors: bool | None = None


class _MembersFile(Section):
    dublint_members: int = VERSION
    profile: str | None = None
    members: dict[str, _MemberSection]


def load_members(path: Path, only: str | None = None) -> tuple[Profile | None, list[MemberRepository]]:
    """Read a members file: the catalog's profile if it names one, and every member or `only` one.

    Every mistake is told at once, before any member is asked for anything. Paths count from the file's own folder.
    """
    parsed = parse_yaml(read_text(path), str(path))
    has = f"One has the lines “dublint-members: {VERSION}” and “members:”."
    document = validate_file(_MembersFile, parsed, "dublint-members", "list of members", has)
    mistakes: list[str] = []

    @contextmanager
    def noting(*keys: str) -> Iterator[None]:
        try:
            yield
        except DublintError as error:
            mistakes.append(parsed.describe(keys, str(error)))

    def profile_at(name: str, *keys: str) -> Profile | None:
        with noting(*keys, "profile"):
            return load_profile(path.parent / name if Path(name).suffix else name)
        return None

    # If this one is wrong, the members that follow it have nothing to be held to.
    shared, members = profile_at(document.profile or DEFAULT_PROFILE), []
    for name, entry in document.members.items():
        target, at = None, ("members", name)
        with noting(*at, "url"):
            target = parse_target(entry.url, entry.sets or (), entry.prefix)
        own = profile_at(entry.profile, *at) if entry.profile else shared
        contexts, mapping = entry.contexts or (), path.parent / entry.mapping if entry.mapping else ""
        if own:
            with noting(*at, "contexts"):
                own.require_contexts(contexts)
        if own and mapping:
            with noting(*at, "mapping"):
                Crosswalk(own, shared, load_mapping(mapping))
        if target and only in (None, name):
            rejects = bool(entry.reject_errors)
            members.append(MemberRepository(name, target, entry.title or "", own, contexts, mapping, rejects))
    if mistakes:
        raise listed(mistakes)
    if only and only not in document.members:
        raise DublintError.at(path, f"there is no member “{only}”.{suggest(only, list(document.members))}")
    return shared if document.profile else None, members


class CatalogHarvest(NamedTuple):
    """What came of harvesting one repository into a catalog."""

    source: str
    outcome: HarvestOutcome
    tally: AddCounts
    quality: Quality | None = None  # the source's, once every member has been harvested


def harvest_member(catalog: Catalog, member: MemberRepository, options: HarvestOptions) -> CatalogHarvest:
    """Harvest a repository into its source. What goes wrong is in the outcome, so that the next can still be tried."""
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
    catalog.learn_habits(name, store.tally.changed)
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

    def save(self, items: Sequence[HarvestedItem], pass_number: int, state: Mapping[str, Any]) -> None:
        if not self._is_set_up:
            member, self._is_set_up = self._member, True
            given = {key: getattr(member, key) for key in ("title", "contexts", "mapping", "reject_errors")}
            given |= {"kind": "harvest", "location": member.target.url, "profile": self.profile()}
            self._catalog.set_source(self._name, **given)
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
