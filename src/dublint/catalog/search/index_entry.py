"""All that is worked out from an entry in order to file it. It needs no database, so it can be done ahead."""

import pickle
from collections import deque
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import islice
from typing import NamedTuple
from zlib import crc32

from dublint.catalog.entries import SourceSettings
from dublint.catalog.handles import URI, handle_in
from dublint.catalog.search.facets import COLUMNS
from dublint.catalog.search.indexing import folded, indexer_for, sort_title
from dublint.catalog.storage.documents import Document, EncodedEntry, as_record, dump, load, texts_of, values_of
from dublint.checking.comparison.identity import item_keys
from dublint.checking.comparison.roles import Roles
from dublint.checking.options import CheckOptions, rule_config_for
from dublint.checking.parallel.workers import Workers
from dublint.profile import Profile
from dublint.profile.privacy import Privacy, privacy_of
from dublint.rules.across_records import same_item_title

Heading = tuple[str, str, str]  # a list, a sort key and a value

_INDEXED_AT_ONCE = 1000

roles_in = lru_cache(64)(Roles)
_unpickled = lru_cache(2)(pickle.loads)  # the same profiles each time, so that what is cached for them is found


class IndexEntry(NamedTuple):
    title: str
    sort_title: str
    day: int
    words: tuple[str, ...]  # for each column of the search index
    headings: list[Heading]  # those of facets first
    facets: list[int]  # the column of each of those
    collections: list[str]
    handles: list[str]  # that the record brought
    item_keys: list[str]  # by which another source may know the same item
    withheld: int  # see `withheld_checksum`


def index_entry_for(incoming: EncodedEntry, source: SourceSettings, profile: Profile) -> IndexEntry:
    documents = load(incoming.mapped or incoming.original)
    original = load(incoming.original)[0] if incoming.mapped else documents[0]
    title, words, listed, day = indexer_for(profile).index(documents, source.profile)
    named = (*original.get("collections", ()), source.collection)
    collections = list(dict.fromkeys(filter(None, map(str.strip, named))))
    addresses = (original["id"] or "", *texts_of(original, URI))
    handles = [handle for text in addresses if "/" in text and (handle := handle_in(text))]
    compared = _compares_titles(source.profile) or _compares_titles(profile)
    keys = list(item_keys(as_record(original), roles_in(source.profile))) if compared else []
    listed += ("source", source.name), *[("collection", name) for name in collections]
    for finding in incoming.findings:
        rule, severity = finding["rule"], finding["severity"]
        listed += ("rule", rule), ("severity", severity), ("problem", f"{rule} {severity}")
    headings = [*map(_heading, dict.fromkeys(listed))]
    in_facets = [heading for heading in headings if heading[0] in COLUMNS]
    headings = in_facets + [heading for heading in headings if heading[0] not in COLUMNS]
    facets = [COLUMNS[heading[0]] for heading in in_facets]
    withheld = withheld_checksum(documents, privacy_of(profile, source.profile))
    return IndexEntry(title, sort_title(title), day, words, headings, facets, collections, handles, keys, withheld)


def withheld_checksum(documents: Iterable[Document], privacy: Privacy) -> int:
    """Changes when other values of an entry become private or public, which harvesters have to be told.

    It is 0 where just the deposit history is withheld, as it was in every entry of the first catalogs.
    """
    unusual = [
        (field, text)
        for document in documents
        for field, text in values_of(document)
        if privacy.hides(field, text) != privacy.is_deposit_history(field, text)
    ]
    return crc32(dump(sorted(unusual))) if unusual else 0


def with_index_entries(
    entries: Iterable[EncodedEntry], source: SourceSettings, profile: Profile, workers: Workers | None
) -> Iterator[tuple[EncodedEntry, IndexEntry | None]]:
    """Other processes, if there are any, work out each entry's index_entry while this one stores those before it."""
    entries = iter(entries)
    if workers is None:
        yield from ((entry, None) for entry in entries)
        return
    sent: deque[list[EncodedEntry]] = deque()

    def batches() -> Iterator[list[EncodedEntry]]:
        while batch := list(islice(entries, _INDEXED_AT_ONCE)):
            sent.append(batch)
            yield batch

    for index_entries in workers.map(partial(_index_entries, pickle.dumps((source, profile))), batches()):
        yield from zip(sent.popleft(), index_entries, strict=True)


def _index_entries(setup: bytes, entries: list[EncodedEntry]) -> list[IndexEntry]:
    source, profile = _unpickled(setup)
    return [index_entry_for(entry, source, profile) for entry in entries]


@lru_cache(100_000)
def _heading(listed: tuple[str, str]) -> Heading:
    return listed[0], folded(listed[1]), listed[1]


@lru_cache(64)
def _compares_titles(profile: Profile) -> bool:
    views = (profile, *(profile.within([name]) for name in profile.contexts))
    return any(rule_config_for(same_item_title, view, CheckOptions(), "dc.title") for view in views)
