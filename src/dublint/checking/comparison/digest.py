"""Reducing each batch to what comparing its records needs, in any process, and keeping that on disk."""

import pickle
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import compress, groupby
from math import inf
from operator import attrgetter, itemgetter
from typing import Literal, NamedTuple
from zlib import crc32

from dublint.checking.comparison.identity import (
    FieldRole,
    Pool,
    Roles,
    abstract_keys,
    id_key,
    is_abstract,
    item_keys,
    lasting_key,
    pool_of,
    surname_keys,
    title_ends,
    uri_key,
)
from dublint.checking.comparison.repeats import Hashes, sorted_on_disk
from dublint.checking.distinct import Holders, RecordBatch
from dublint.checking.options import CheckOptions, rule_config_for
from dublint.checking.parallel.batches import Batch
from dublint.checking.survey import LONGEST_WHOLE, shortened
from dublint.io import Spool
from dublint.model import Record, Trait, Value
from dublint.profile import Profile
from dublint.rules import across_records
from dublint.rules.rule import HabitRule, Rule
from dublint.values.keys import all_squashed
from dublint.values.spellings.variants import letters_keys

KeyKind = Literal["id", "uri", "lasting", "local", "title", "near-title", "abstract", "item"]
_CREATORS_KEYED = 3
_WORDS_IN_A_SENTENCE = 8
_WORD = re.compile(r"[^\W\d_]{3}")
_CODE = re.compile(r"://|@|^(?=\S*+$)[^\d_/\\]*+.|\.[a-z]\w\w\w?$")  # an address, a number or a file's name
_KEPT = ("source", "id", "parent", "is_page", "files", "collections", "stage")
_kept = attrgetter(*_KEPT)


class Keys(NamedTuple):
    """The hashes of one kind of key. Records with equal ones are compared in full, so a collision only costs time."""

    hashes: "array[int]"
    owners: "array[int]"  # each one's record, by its place in the batch


class Spellings(NamedTuple):
    """One field's part of a batch's table of distinct values, packed for the disk."""

    pool: Pool
    packed: bytes
    hashes: "array[int]"  # of each text: 32 bits for its letters, then 32 for the exact text

    def holders(self) -> Holders:
        """Each text, with the records that hold it."""
        holders: Holders = pickle.loads(self.packed)
        return holders


class Digest(NamedTuple):
    """A batch as it is kept for comparison: its packed records, their keys, and the spellings of some fields."""

    records: list[bytes]
    keys: dict[KeyKind, Keys]
    spellings: dict[str, Spellings]


class Digester:
    """Makes the digests of batches, and leaves out whatever no selected rule needs."""

    def __init__(self, profile: Profile, options: CheckOptions) -> None:
        self.profile = profile = profile.within(options.contexts)  # a context that is asked for holds for every record
        self.options = options
        self.roles = Roles(profile)
        # The profile as each context that speaks of these rules leaves it.
        self.views = [profile, *(profile.within([name]) for name in profile.contexts if _has_a_say(profile, name))]
        self.wanted = {rule.name for rule in across_records.ACROSS_RECORDS if self._is_wanted(rule)}
        self._pool = cache(self._find_pool)

    def _is_wanted(self, rule: Rule) -> bool:
        return any(
            self._applies(rule, view, field)
            for view in self.views
            for field in (None, *(name for name, spec in view.fields.items() if rule.name in spec.rules))
        )

    def _applies(self, rule: Rule, view: Profile, field: str | None) -> bool:
        config = rule_config_for(rule, view, self.options, field)
        return config is not None and config.wanted

    def _find_pool(self, field: str) -> Pool | None:
        views = (view for view in self.views if self._applies(across_records.variant_spelling, view, field))
        return next(filter(None, (pool_of(view, field) for view in views)), None)

    def digest(self, batch: RecordBatch) -> Digest:
        """What the selected rules need to know of these records."""
        if not self.wanted and not self.options.selected(HabitRule):  # whose findings need the records' places
            return Digest([], {}, {})
        fields = sorted(batch.distinct)
        pools = {name: pool for name in fields if (pool := self._pool(name))}
        spellings = {name: _spellings(batch.distinct[name], pool) for name, pool in pools.items()}
        return Digest([*map(_packed, batch)], self._keys(batch, fields), spellings)

    def _keys(self, batch: RecordBatch, fields: list[str]) -> dict[KeyKind, Keys]:
        keys: dict[KeyKind, Keys] = {}
        objects = [(at, record.fields) for at, record in enumerate(batch) if not record.is_page]

        @cache
        def values(role: FieldRole) -> list[tuple[int, list[Value]]]:
            names = [name for name in fields if self.roles[name] == role]
            return [(at, own[name]) for name in names for at, own in objects if name in own]

        if across_records.repeated_identifier.name in self.wanted:
            keys["id"] = _hashed(enumerate(map(id_key, batch)))
            keys["uri"] = _hashed((at, uri_key(value.text)) for at, own in values("uri") for value in own)
        if across_records.likely_duplicate.name in self.wanted:
            keys["title"], keys["near-title"] = _title_keys(values("title"), values("creator"))
            keys["local"] = _hashed((at, one.text.strip()) for at, own in values("identifier") for one in own)
        if not self.wanted.isdisjoint((across_records.likely_duplicate.name, across_records.repeated_abstract.name)):
            abstracts = [(at, one.text) for at, own in values("abstract") for one in own]
            abstracts += [(at, one.text) for at, own in values("description") for one in own if is_abstract(one.text)]
            keys["abstract"] = _keys([at for at, _ in abstracts], abstract_keys(text for _, text in abstracts))
        if not self.wanted.isdisjoint((across_records.repeated_identifier.name, across_records.likely_duplicate.name)):
            identifiers = values("identifier") + values("standard-number")
            keys["lasting"] = _hashed((at, lasting_key(value.text)) for at, own in identifiers for value in own)
        if across_records.same_item_title.name in self.wanted:
            keys["item"] = _hashed((at, key) for at, one in enumerate(batch) for key in item_keys(one, self.roles))
        return keys


def _title_keys(titles: list[tuple[int, list[Value]]], creators: list[tuple[int, list[Value]]]) -> tuple[Keys, Keys]:
    """The keys of whole titles, and those of their starts and their ends under each of their first creators."""
    owners, texts = [at for at, _ in titles], [own[0].text for _, own in titles]
    letters = all_squashed(texts)
    ends = dict(zip(owners[::-1], map(title_ends, texts[::-1], letters[::-1]), strict=True))  # the first title counts
    names = [(at, name.text) for at, own in creators if at in ends for name in own[:_CREATORS_KEYED]]
    surnames = [*zip((at for at, _ in names), surname_keys(text for _, text in names), strict=True)]
    near = [ends[at][0] + surname for at, surname in surnames] + [surname + ends[at][1] for at, surname in surnames]
    return _keys(owners, letters), _keys([at for at, _ in names] * 2, near)


def _spellings(holders: Holders, pool: Pool) -> Spellings:
    short = {text: own for text, own in holders.items() if len(text) <= LONGEST_WHOLE}
    if pool.kind in ("series", "unknown"):
        short = {text: own for text, own in short.items() if _is_label(text)}
    hashes = [
        crc32(letters) << 32 | crc32(text.encode("utf-8", "replace"))
        for text, letters in zip(short, letters_keys(short), strict=True)
    ]
    return Spellings(pool, pickle.dumps(short), array("Q", hashes))


def _is_label(text: str) -> bool:
    is_sentence = text.endswith(".") and text.count(" ") >= _WORDS_IN_A_SENTENCE
    return bool(_WORD.search(text)) and not (is_sentence or _CODE.search(text))


def _has_a_say(profile: Profile, name: str) -> bool:
    context = profile.contexts[name]
    settings = (context.rules, *(spec.rules for spec in context.fields.values()))
    named = any(rule.name in rules for rule in across_records.ACROSS_RECORDS for rules in settings)
    return named or any(spec.never_merge for spec in context.fields.values())


def _hashed(keys: Iterable[tuple[int, str | None]]) -> Keys:
    found = [(at, key) for at, key in keys if key]
    return _keys([at for at, _ in found], [key.encode("utf-8", "replace") for _, key in found])


def _keys(owners: list[int], keys: list[bytes]) -> Keys:
    """An empty key is left out."""
    return Keys(array("I", map(crc32, filter(None, keys))), array("I", compress(owners, keys)))


def _packed(record: Record) -> bytes:
    """Enough of a record to compare it and to point at it. Plain tuples pickle many times as fast as `Value`s."""
    values = [
        (name, one.text if len(one.text) <= LONGEST_WHOLE else shortened(one.text), one.slot, one.line)
        for name, own in record.fields.items()
        for one in own
    ]
    return pickle.dumps((record.number, record.line, int(record.traits), _kept(record), values))


class StoredRecord(NamedTuple):
    """A record of the run, as it comes back from the store."""

    serial: int  # its place in the run, from 0
    source: int  # which of the run's sources holds it
    packed: bytes
    records_before: int
    lines_before: int

    def record(self, is_needed: Callable[[str], bool] = bool) -> Record:
        """The record, with long values shortened, and only the fields that are needed."""
        number, line, traits, kept, values = pickle.loads(self.packed)
        record = Record(
            number=number + self.records_before,
            line=line and line + self.lines_before,
            traits=Trait(traits),
            **dict(zip(_KEPT, kept, strict=True)),
        )
        for name, text, slot, line in values:
            if is_needed(name):
                record.fields.setdefault(name, []).append(
                    Value(text, slot=slot, line=line and line + self.lines_before)
                )
        return record


class StoredBatch(NamedTuple):
    """A batch's digest without its records, and where those are in the run."""

    batch: Batch[Digest]
    start: int
    source: int


class DigestStore:
    """The digests of a run's batches, in temporary files, so that memory stays flat."""

    def __init__(self) -> None:
        self.batches: Spool[StoredBatch] = Spool(batch=4)
        self.pools: defaultdict[Pool, Hashes] = defaultdict(partial(Hashes, 64))
        self._keys: defaultdict[KeyKind, Hashes] = defaultdict(partial(Hashes, 32))
        self._records: Spool[bytes] = Spool(batch=100)

    def add(self, batch: Batch[Digest], source: int) -> None:
        """Keep the digest of the run's next batch, which is from the source with this index."""
        digest = batch.result
        self.batches.append(StoredBatch(batch.carrying(digest._replace(records=[])), len(self._records), source))
        self._records.extend(digest.records)
        for kind, keys in digest.keys.items():
            self._keys[kind].add(keys.hashes)
        for spellings in digest.spellings.values():
            self.pools[spellings.pool].add(spellings.hashes)

    def entry(self, stored: StoredBatch, at: int) -> StoredRecord:
        """A record by its index in its batch."""
        batch, serial = stored.batch, stored.start + at
        return StoredRecord(serial, stored.source, self._records[serial], batch.records_before, batch.lines_before)

    def repeated(self, kind: KeyKind) -> dict[int, int]:
        """The hashes of this kind that occur more than once, with their counts."""
        return self._keys[kind].repeated()

    def sharing(self, kind: KeyKind, most: float = inf) -> Iterator[tuple[int, int, StoredRecord]]:
        """Each record whose key repeats, up to `most` times, after the key's hash and its count."""
        repeated = {number: count for number, count in self.repeated(kind).items() if count <= most}
        for stored in self.batches if repeated else ():
            hashes, owners = stored.batch.result.keys[kind]
            for number, at in dict.fromkeys(compress(zip(hashes, owners, strict=True), map(repeated.get, hashes))):
                yield number, repeated[number], self.entry(stored, at)

    def groups(self, kind: KeyKind, most: float = inf) -> Iterator[Iterator[StoredRecord]]:
        """Each set of up to `most` records that share a key."""
        for _, group in groupby(sorted_on_disk(self.sharing(kind, most)), itemgetter(0)):
            yield map(itemgetter(2), group)

    def spellings(self, pool: Pool) -> Iterator[tuple[str, Spellings]]:
        """Batch by batch, the name and the spellings of each field in the pool."""
        for stored in self.batches:
            yield from (pair for pair in stored.batch.result.spellings.items() if pair[1].pool == pool)
