"""Reducing a batch of records to what comparing them needs. Any process can do it."""

import marshal
from array import array
from collections.abc import Iterable
from functools import cache
from typing import Literal, NamedTuple
from zlib import crc32

from dublint.checking.comparison.identity import id_key, item_keys, uri_key
from dublint.checking.comparison.roles import Pool, Role, Roles, pool_of
from dublint.checking.comparison.sketch import LONGEST_WHOLE, pack
from dublint.checking.distinct import Holders, RecordBatch
from dublint.checking.options import CheckOptions, rule_config_for
from dublint.model import Value
from dublint.profile import Profile
from dublint.rules import across_records
from dublint.rules.rule import Rule
from dublint.values.keys import all_squashed
from dublint.values.variants import letters_keys

KeyKind = Literal["id", "uri", "title", "creator", "item"]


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
        holders: Holders = marshal.loads(self.packed)
        return holders


class Digest(NamedTuple):
    """A batch as it is kept for comparison: its packed records, their keys, and the spellings of some fields."""

    sketches: list[bytes]
    keys: dict[KeyKind, Keys]
    spellings: dict[str, Spellings]


class Digester:
    """Makes the digests of batches, and leaves out whatever no selected rule needs."""

    def __init__(self, profile: Profile, options: CheckOptions) -> None:
        self._options = options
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
        config = rule_config_for(rule, view, self._options, field)
        return config is not None and config.wanted

    def _find_pool(self, field: str) -> Pool | None:
        views = (view for view in self.views if self._applies(across_records.variant_spelling, view, field))
        return next(filter(None, (pool_of(view, field) for view in views)), None)

    def digest(self, batch: RecordBatch) -> Digest:
        """What the selected rules need to know of these records."""
        if not self.wanted:
            return Digest([], {}, {})
        fields = sorted(batch.distinct)
        pools = {name: pool for name in fields if (pool := self._pool(name))}
        spellings = {name: _spellings(batch.distinct[name], pool) for name, pool in pools.items()}
        return Digest(pack(batch), self._keys(batch, fields), spellings)

    def _keys(self, batch: RecordBatch, fields: list[str]) -> dict[KeyKind, Keys]:
        keys: dict[KeyKind, Keys] = {}
        objects = [(at, record.fields) for at, record in enumerate(batch) if not record.is_page]

        def values(role: Role) -> list[tuple[int, list[Value]]]:
            names = [name for name in fields if self.roles[name] == role]
            return [(at, own[name]) for name in names for at, own in objects if name in own]

        if across_records.repeated_identifier.name in self.wanted:
            keys["id"] = _hashed(enumerate(map(id_key, batch)))
            keys["uri"] = _hashed((at, uri_key(value.text)) for at, own in values("uri") for value in own)
        if across_records.likely_duplicate.name in self.wanted:
            titles, creators = values("title"), values("creator")
            squashed = all_squashed([own[0].text for _, own in titles])
            keys["title"] = _keys([(at, key) for (at, _), key in zip(titles, squashed, strict=True) if key])
            # Titles that are only nearly the same meet under their first author.
            letters = letters_keys(own[0].text for _, own in creators)
            keys["creator"] = _keys([(at, key) for (at, _), key in zip(creators, letters, strict=True)])
        if across_records.same_item_title.name in self.wanted:
            keys["item"] = _hashed((at, key) for at, one in enumerate(batch) for key in item_keys(one, self.roles))
        return keys


def _spellings(holders: Holders, pool: Pool) -> Spellings:
    short = {text: own for text, own in holders.items() if len(text) <= LONGEST_WHOLE}
    pairs = zip(letters_keys(short), short, strict=True)
    hashes = [crc32(letters) << 32 | crc32(text.encode("utf-8", "replace")) for letters, text in pairs]
    return Spellings(pool, marshal.dumps(short), array("Q", hashes))


def _has_a_say(profile: Profile, name: str) -> bool:
    context = profile.contexts[name]
    settings = (context.rules, *(spec.rules for spec in context.fields.values()))
    named = any(rule.name in rules for rule in across_records.ACROSS_RECORDS for rules in settings)
    return named or any(spec.never_merge for spec in context.fields.values())


def _hashed(keys: Iterable[tuple[int, str | None]]) -> Keys:
    return _keys([(at, key.encode("utf-8", "replace")) for at, key in keys if key])


def _keys(keys: list[tuple[int, bytes]]) -> Keys:
    return Keys(array("I", [crc32(key) for _, key in keys]), array("I", [at for at, _ in keys]))
