"""Boiling a batch of records down to what comparing them needs. It keeps no state, so any process can do it."""

import marshal
from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple
from zlib import crc32

from dublint.checking.comparison.identity import id_key, item_keys, uri_key
from dublint.checking.comparison.roles import Pool, Roles, pool_of
from dublint.checking.comparison.sketch import LONGEST_WHOLE, pack
from dublint.checking.options import CheckOptions, rule_config_for
from dublint.model import Record, Value
from dublint.profile import Profile
from dublint.rules import across_records
from dublint.rules.rule import Rule
from dublint.values.keys import all_squashed
from dublint.values.variants import letters_keys

KeyKind = Literal["id", "uri", "title", "creator", "item"]

_MOST_REMEMBERED = 20_000


class Keys(NamedTuple):
    """Records with equal hashes are compared in full, so a chance match costs only time."""

    hashes: "array[int]"
    owners: "array[int]"  # each one's record, by its place in the batch


class Spellings(NamedTuple):
    """The values of one field."""

    pool: Pool
    packed: bytes
    owners: "array[int]"  # of each value
    hashes: "array[int]"  # of each different value: 32 bits for its letters, then 32 for its exact text

    def texts(self) -> list[str]:
        texts: list[str] = marshal.loads(self.packed)
        return texts


class Digest(NamedTuple):
    records: int
    sketches: list[bytes]
    keys: dict[KeyKind, Keys]
    spellings: dict[str, Spellings]


class Digester:
    """Extracts nothing for a rule that is off."""

    def __init__(self, profile: Profile, options: CheckOptions) -> None:
        self.profile, self.options = profile, options
        self.roles = Roles(profile)
        # The profile as each context that speaks of these rules leaves it.
        self.views = [profile, *(profile.within([name]) for name in profile.contexts if _has_a_say(profile, name))]
        self.wanted = {rule.name for rule in across_records.RULES if self._is_wanted(rule)}
        self._pools: dict[str, Pool | None] = {}
        self._hashes: dict[str, int] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return Digester, (self.profile, self.options)

    def _is_wanted(self, rule: Rule) -> bool:
        return any(
            self._applies(rule, view, field)
            for view in self.views
            for field in (None, *(name for name, spec in view.fields.items() if rule.name in spec.rules))
        )

    def _applies(self, rule: Rule, view: Profile, field: str | None) -> bool:
        ruling = rule_config_for(rule, view, self.options, field)
        return ruling is not None and ruling.wanted

    def pool(self, field: str) -> Pool | None:
        if field not in self._pools:
            pools = (
                pool_of(view, field)
                for view in self.views
                if self._applies(across_records.variant_spelling, view, field)
            )
            self._pools[field] = next(filter(None, pools), None)
        return self._pools[field]

    def digest(self, records: Sequence[Record]) -> Digest:
        if not self.wanted:
            return Digest(0, [], {}, {})
        seen: dict[tuple[str, ...], tuple[str, ...]] = {}
        shapes = [seen.setdefault(shape := tuple(record.fields), shape) for record in records]
        fields = sorted({name for shape in seen for name in shape})
        spellings = {name: self._spellings(records, name, pool) for name in fields if (pool := self.pool(name))}
        return Digest(len(records), pack(records, shapes), self._keys(records, fields), spellings)

    def _keys(self, records: Sequence[Record], fields: list[str]) -> dict[KeyKind, Keys]:
        keys: dict[KeyKind, Keys] = {}
        objects = [(at, record.fields) for at, record in enumerate(records) if not record.is_page]
        if across_records.repeated_identifier.name in self.wanted:
            keys["id"] = _hashed(enumerate(map(id_key, records)))
            uris = [name for name in fields if self.roles[name] == "uri"]
            keys["uri"] = _hashed(
                [(at, uri_key(value[0])) for name in uris for at, own in objects for value in own.get(name, ())]
            )
        if across_records.likely_duplicate.name in self.wanted:
            titles = [name for name in fields if self.roles[name] == "title"]
            creators = [name for name in fields if self.roles[name] == "creator"]
            texts, owners = _first_values(objects, titles)
            keys["title"] = _keys(
                [(at, crc32(key)) for at, key in zip(owners, all_squashed(texts), strict=True) if key]
            )
            # Titles that are only nearly the same meet under their first author.
            texts, owners = _first_values(objects, creators)
            keys["creator"] = Keys(array("I", [number >> 32 for number in self._hashes_of(texts)]), array("I", owners))
        if across_records.same_item_title.name in self.wanted:
            keys["item"] = _hashed((at, key) for at, one in enumerate(records) for key in item_keys(one, self.roles))
        return keys

    def _spellings(self, records: Sequence[Record], name: str, pool: Pool) -> Spellings:
        texts, owners = [], array("I")
        for at, record in enumerate(records):
            for value in record.fields.get(name, ()):
                if len(value[0]) <= LONGEST_WHOLE:
                    texts.append(value[0])
                    owners.append(at)
        return Spellings(pool, marshal.dumps(texts), owners, array("Q", self._hashes_of(dict.fromkeys(texts))))

    def _hashes_of(self, texts: Collection[str]) -> Iterator[int]:
        known = self._hashes
        if len(known) >= _MOST_REMEMBERED:
            known.clear()
        new = [text for text in texts if text not in known]
        for text, letters in zip(new, letters_keys(new), strict=True):
            known[text] = crc32(letters) << 32 | crc32(text.encode("utf-8", "replace"))
        return map(known.__getitem__, texts)


def _first_values(objects: list[tuple[int, dict[str, list[Value]]]], fields: list[str]) -> tuple[list[str], list[int]]:
    """The first value of each of these fields that a record has, and the records' places."""
    texts = [own[name][0][0] for name in fields for _, own in objects if name in own]
    return texts, [at for name in fields for at, own in objects if name in own]


def _has_a_say(profile: Profile, name: str) -> bool:
    context = profile.contexts[name]
    settings = (context.rules, *(spec.rules for spec in context.fields.values()))
    named = any(rule.name in rules for rule in across_records.RULES for rules in settings)
    return named or any(spec.never_merge for spec in context.fields.values())


def _hashed(keys: Iterable[tuple[int, str | None]]) -> Keys:
    return _keys([(at, crc32(key.encode("utf-8", "replace"))) for at, key in keys if key])


def _keys(pairs: list[tuple[int, int]]) -> Keys:
    return Keys(array("I", [number for _, number in pairs]), array("I", [at for at, _ in pairs]))
