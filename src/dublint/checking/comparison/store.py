"""The digests of a run, on disk."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import compress
from typing import NamedTuple

from dublint.checking.comparison.digest import Digest, KeyKind, Keys, Spellings
from dublint.checking.comparison.repeats import Hashes
from dublint.checking.comparison.roles import Pool
from dublint.checking.comparison.sketch import BLOCK_RECORDS, Block, Sketch
from dublint.checking.parallel.batches import Batch
from dublint.io import Spool


class StoredRecord(NamedTuple):
    """A record of the run, as it comes back from the store."""

    serial: int  # its place in the run, from 0
    source: int  # which of the run's sources holds it
    sketch: Sketch


class StoredBatch(NamedTuple):
    """A batch's keys, and where its records are in the run and in the store."""

    keys: dict[KeyKind, Keys]
    start: int
    first_block: int
    source: int
    records_before: int
    lines_before: int


class DigestStore:
    """The digests of a run's batches, in temporary files, so that memory stays flat."""

    def __init__(self) -> None:
        self._batches: Spool[StoredBatch] = Spool(batch=4)
        self.pools: defaultdict[Pool, Hashes] = defaultdict(partial(Hashes, 64))
        self._keys: defaultdict[KeyKind, Hashes] = defaultdict(partial(Hashes, 32))
        self._spellings: Spool[dict[str, Spellings]] = Spool(batch=4)  # apart, as they are read most often
        self._blocks = blocks = Spool[bytes](batch=4)
        self._block = lru_cache(1)(lambda number: Block(blocks[number]))
        self._count = 0

    def add(self, batch: Batch[Digest], source: int) -> None:
        """Keep the digest of the run's next batch, which is from the source with this index."""
        digest, shift = batch.result, (batch.records_before, batch.lines_before)
        self._spellings.append(digest.spellings)
        self._batches.append(StoredBatch(digest.keys, self._count, len(self._blocks), source, *shift))
        self._blocks.extend(digest.sketches)
        self._count += batch.records
        for kind, keys in digest.keys.items():
            self._keys[kind].add(keys.hashes)
        for spellings in digest.spellings.values():
            self.pools[spellings.pool].add(spellings.hashes)

    def entry(self, batch: StoredBatch, at: int) -> StoredRecord:
        """A record by its place in its batch."""
        block, in_block = divmod(at, BLOCK_RECORDS)
        sketch = self._block(batch.first_block + block).sketch(in_block, batch.records_before, batch.lines_before)
        return StoredRecord(batch.start + at, batch.source, sketch)

    def sharing(self, kind: KeyKind, most: int | None = None) -> Iterator[tuple[int, int, StoredRecord]]:
        """Each record whose key repeats, up to `most` times, after the key's hash and its count."""
        repeated = self._keys[kind].repeated()
        if most:
            repeated = {number: count for number, count in repeated.items() if count <= most}
        for batch in self._batches if repeated else ():
            hashes, owners = batch.keys[kind]
            for number, at in dict.fromkeys(compress(zip(hashes, owners, strict=True), map(repeated.get, hashes))):
                yield number, repeated[number], self.entry(batch, at)

    def spellings(self, pool: Pool) -> Iterator[tuple[str, Spellings]]:
        """Batch by batch, the name and the spellings of each field in the pool."""
        for fields in self._spellings:
            yield from (pair for pair in fields.items() if pair[1].pool == pool)

    def batches(self) -> Iterator[tuple[StoredBatch, dict[str, Spellings]]]:
        """Each batch, with its spellings by field."""
        return zip(self._batches, self._spellings, strict=True)
