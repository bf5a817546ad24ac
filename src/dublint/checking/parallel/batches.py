"""Doing one job to every record of some sources, a batch at a time, in this process or spread over others.

A source is cut the same way whatever the number of processes, so the results are the same too.
"""

import os
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeVar

from dublint.checking.distinct import RecordBatch
from dublint.checking.parallel.workers import Workers
from dublint.formats import Source
from dublint.io.chunks import BadChunkBoundary, ChunkResult
from dublint.model import Change, DublintError, Finding, Loss, Record

T = TypeVar("T")
U = TypeVar("U")
P = TypeVar("P", Finding, Change, Loss)

BATCH_RECORDS = 200  # a batch is gone through several times, so it pays to keep it within the processor's cache
CHUNK_BYTES = 3_000_000

Job = Callable[[RecordBatch], T]
MakeJob = Callable[[Source], Job[T]]  # it is sent to other processes, so it must be picklable


class Batch(NamedTuple, Generic[T]):
    """What a job made of some consecutive records, and how many they were."""

    result: T
    records: int
    # The job saw a chunk's records numbered from 1. These put them right.
    records_before: int = 0
    lines_before: int = 0

    def carrying(self, result: U) -> "Batch[U]":
        """The same batch with another result, such as a part of this one."""
        return Batch(result, self.records, self.records_before, self.lines_before)

    def placed(self, items: list[P]) -> list[P]:
        """Findings, changes or losses, with their records' true numbers and lines."""
        records, lines = self.records_before, self.lines_before
        if not records and not lines:
            return items
        return [
            one._replace(record=one.record and one.record + records, line=one.line and one.line + lines)
            for one in items
        ]

    def renumber(self, record: Record) -> Record:
        """Give a record of this batch its true number and line, in place."""
        record.number += self.records_before
        record.line = record.line and record.line + self.lines_before
        return record


class _Task(NamedTuple):
    source: int
    setup: bytes
    chunk: Any  # None for the whole source


class _Done(NamedTuple):
    source: int
    batches: list[Batch[Any]] | None  # None if the chunk could not be read alone
    outcome: ChunkResult


def whole(records: Iterable[Record], job: Job[T]) -> Iterator[Batch[T]]:
    """Do the job to a source's records from start to end, in this process."""
    records = iter(records)
    while batch := RecordBatch(islice(records, BATCH_RECORDS)):
        yield Batch(job(batch), len(batch))
        del batch  # the next one then takes its memory, which the processor still has at hand


def in_batches(
    sources: Sequence[Source], make_job: MakeJob[T], workers: Workers | None = None
) -> Iterator[tuple[Source, Iterator[Batch[T]]]]:
    """Each source with its batches in order. Read them through before going on: its notices are then complete."""
    chunks = [_chunks(source, workers is not None and len(sources) > 1) for source in sources]
    abandoned: set[int] = set()

    def tasks() -> Iterator[_Task]:
        for at, source in enumerate(sources):
            setup = pickle.dumps((source, make_job, os.urandom(8))) if chunks[at] else b""
            yield from (_Task(at, setup, chunk) for chunk in chunks[at] if at not in abandoned)

    results = workers.map(_do, tasks()) if workers else map(_do, tasks())

    def batches(at: int, source: Source) -> Iterator[Batch[T]]:
        outcomes: list[ChunkResult] = []
        records = lines = 0
        for done in islice((done for done in results if done.source == at), len(chunks[at])):
            if done.batches is None:
                abandoned.add(at)
                break
            yield from (batch._replace(records_before=records, lines_before=lines) for batch in done.batches)
            records += sum(batch.records for batch in done.batches)
            lines += done.outcome.lines
            outcomes.append(done.outcome)
        if at in abandoned or not chunks[at]:
            yield from _from_the_start(source, make_job(source), records)
        elif chunks[at][0] is None:
            source.notices[:] = outcomes[0].notices
        else:
            source.gather(outcomes)

    for at, source in enumerate(sources):
        yield source, batches(at, source)


def _from_the_start(source: Source, job: Job[T], done: int) -> Iterator[Batch[T]]:
    """Such a reading is the authority on whatever is odd, and gives errors their true lines."""
    return whole(islice(source, done, None), job)


def _chunks(source: Source, send_whole: bool) -> Sequence[Any]:
    if not source.is_picklable:
        return ()
    if chunks := source.chunks(CHUNK_BYTES):
        return chunks
    # All of a task's results come back at once.
    return [None] if send_whole and source.path.is_file() and source.path.stat().st_size < 4 * CHUNK_BYTES else ()


@lru_cache(maxsize=2)
def _set_up(setup: bytes) -> tuple[Source, Job[Any]]:
    """Once in each process, so that the compiled profile and its caches serve all of a source's chunks.

    The random bytes keep a later run, when the file may have changed, from being given this one's.
    """
    source, make_job, _ = pickle.loads(setup)
    return source, make_job(source)


def _do(task: _Task) -> _Done:
    outcome = ChunkResult()
    try:
        source, job = _set_up(task.setup)
        if task.chunk is None:
            return _Done(task.source, list(whole(source, job)), ChunkResult(0, source.notices))
        return _Done(task.source, list(whole(source.read_chunk(task.chunk, outcome), job)), outcome)
    except (BadChunkBoundary, DublintError, OSError):
        return _Done(task.source, None, outcome)
