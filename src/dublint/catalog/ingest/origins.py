"""Which source a file belongs to. It is known by its path, or by its records if it has been moved or renamed."""

import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import count, islice
from pathlib import Path

from dublint.catalog.entries import SourceSettings
from dublint.catalog.ingest.matching import rows_elsewhere
from dublint.catalog.ingest.similarity import is_copy, portrait
from dublint.catalog.ingest.validation import own_id
from dublint.catalog.search.indexing import sort_title, tidy
from dublint.catalog.settings import MAX_NAME_CHARACTERS, read_source
from dublint.catalog.storage.documents import Document, as_document, load, texts_of
from dublint.catalog.storage.reading import rows_where
from dublint.formats import Source

_SAMPLE = 200
_MOST_NAMESAKES = 50


def location_of(path: str | Path) -> str:
    """Empty for standard input and pipes, which are a different file each time."""
    given = Path(path)
    is_lasting = path != "-" and (given.is_file() or given.is_dir())
    return str(given.resolve()).encode("utf-8", "replace").decode() if is_lasting else ""


def source_at(sql: sqlite3.Connection, location: str) -> SourceSettings | None:
    row = sql.execute("SELECT source FROM path WHERE path = ?", (location,)).fetchone()
    return read_source(sql, row[0]) if row else None


def source_like(sql: sqlite3.Connection, file: Source, apart_from: Collection[str]) -> SourceSettings | None:
    """The source that already has most of the file's records, or most of whose records the file has."""
    sizes = dict(sql.execute("SELECT source, records FROM quality WHERE rule = '' AND severity = ''"))
    if not sizes:
        return None
    sample = [(own_id(one), as_document(one)) for one in islice((one for one in file if one.parent is None), _SAMPLE)]
    votes = Counter(name for id, document in sample for name in set(_holders(sql, file, id, document)))
    for name, held in votes.most_common():
        source = read_source(sql, name)
        if source and source.kind != "harvest" and name not in apart_from:
            earlier = Path(source.location)
            has_moved = earlier.name == Path(file.name).name or not earlier.exists()
            if 2 * held + has_moved > min(len(sample), sizes.get(name, 0)):
                return source
    return None


def _holders(sql: sqlite3.Connection, file: Source, id: str | None, document: Document) -> Iterator[str]:
    if id is not None and (same := rows_elsewhere(sql, id)):
        yield from (row.source for row in same)
        return
    title = sort_title(tidy(next(iter(texts_of(document, "dc.title")), "")))
    test = "id = ?" if id is not None else "withdrawn_by IS NULL AND sort_title = ? AND +id IS NULL"
    new = portrait([document], file.profile)
    for row in rows_where(sql, f"{test} LIMIT {_MOST_NAMESAKES}", title if id is None else id):
        held = load(row.original)[0]
        if held.get("collections") == document.get("collections") and (
            (held["fields"], held["files"]) == (document["fields"], document["files"])
            or is_copy(portrait([held], file.profile), new, least_agreeing=3 if id is None else 1)
        ):
            yield row.source


def unused_name(sql: sqlite3.Connection, file_name: str) -> str:
    """The file's name without its extension, numbered if another source has it."""
    stem = "".join(filter(str.isprintable, Path(file_name).absolute().stem))[: MAX_NAME_CHARACTERS - 10].strip()
    names = (f"{stem or 'records'}{f'-{number}' if number > 1 else ''}" for number in count(1))
    return next(name for name in names if read_source(sql, name) is None)
