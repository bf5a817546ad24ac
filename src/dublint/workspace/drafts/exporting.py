"""A draft in any format that Dublint writes."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from dublint.catalog.ingest.validation import as_compound
from dublint.checking.options import CheckOptions
from dublint.conversion import Conversion, ConvertOptions, convert
from dublint.formats import WRITE_FORMATS, ReadOptions, Source
from dublint.formats.registry import known_format
from dublint.formats.tables.layout import DSPACE_COLLECTION
from dublint.io import Spool
from dublint.model import Record
from dublint.web.responses import suffix_for
from dublint.workspace.drafts.description import Description


class _DraftSource(Source):
    format = "jsonl"
    has_pages = True

    def __init__(self, description: Description, folder: Path) -> None:
        super().__init__(folder, _file_stem(description), description.profile, ReadOptions())
        self._description = description

    def __iter__(self) -> Iterator[Record]:
        whole, *pages = self._description.records()
        whole.id = whole.id or (self.name if pages else None)  # pages find their object by its id
        if not self._description.draft.is_edit:
            whole.collections = tuple(filter(DSPACE_COLLECTION.fullmatch, whole.collections))
        for number, record in enumerate(as_compound(whole, pages), 1):
            record.source, record.number = self.name, number
            yield record

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        return self._description.open_file(self._description.draft.parts[record.number - 1], name)


def _file_stem(description: Description) -> str:
    return re.sub(r"\W+", "-", description.draft.title.lower())[:50].strip("-") or "item"


def usual_format(description: Description) -> str:
    if description.profile.document.platform == "contentdm" or description.draft.pages:
        return "contentdm-compound"
    return "saf" if description.profile.document.platform == "dspace" else "xlsx"


def export(description: Description, format: str, collection: str, folder: Path) -> Conversion:
    """Writes one file in the folder. A format that is a folder becomes a zip."""
    format = known_format(format, WRITE_FORMATS, "write")
    (folder / "draft").mkdir()
    source = _DraftSource(description, folder / "draft")
    options = ConvertOptions(format, collection=collection or None, check=CheckOptions(description.rules.contexts))
    done = convert([source], folder / f"{source.name}{suffix_for(format)}", options)
    # The id that was made up to tie the pages to their object is no loss.
    done.losses = Spool(loss for loss in done.losses if (loss.field, loss.value) != ("id", source.name))
    return done
