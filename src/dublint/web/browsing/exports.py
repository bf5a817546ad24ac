"""Records written out for staff. An export is kept for a while, so that its losses can be read before it is taken."""

import secrets
import tempfile
import threading
from pathlib import Path
from typing import NamedTuple

from dublint.catalog import Selection
from dublint.conversion import ConvertOptions
from dublint.formats import WRITE_FORMATS
from dublint.formats.registry import known_format
from dublint.model import DublintError
from dublint.reports.losses import LossGroup, group_losses, write_losses
from dublint.web.browsing.params import Asked
from dublint.web.responses import as_one_file, suffix_for
from dublint.web.site import Site
from dublint.web.wording import for_the_page

_KEPT = 10


class Choices(NamedTuple):
    format: str = "xlsx"
    collection: str = ""  # DSpace's, for every record
    original: bool = False
    private: bool = False  # with private values and restricted files


class Export(NamedTuple):
    id: str
    folder: tempfile.TemporaryDirectory[str]
    file: Path
    report: Path
    losses: list[LossGroup]
    remarks: list[str]


class Exports:
    def __init__(self, site: Site) -> None:
        self._catalog = site.catalog
        self._kept: dict[str, Export] = {}
        self._lock = threading.Lock()

    def make(self, asked: Asked, choices: Choices) -> Export:
        format = known_format(choices.format, WRITE_FORMATS, "write")
        numbers = self._catalog.matching(asked.text, asked.filters())
        if not numbers:
            raise DublintError("This search finds no records, so there is nothing to export.")
        sources = self._catalog.search(asked.text, asked.filters(), limit=0, facet_limit=2).facets["source"]
        selection = Selection(source=sources[0].value if len(sources) == 1 else None)
        folder = tempfile.TemporaryDirectory()
        file = Path(folder.name) / f"records{suffix_for(format)}"
        options = ConvertOptions(format, collection=choices.collection.strip() or None)
        try:
            done = self._catalog.export(
                file, options, selection, choices.original, not choices.private, numbers=numbers
            )
            write_losses(report := file.with_name("losses.csv"), done.losses, done.changes)
        except DublintError as error:
            folder.cleanup()
            raise DublintError(for_the_page(error, file.parent)) from error
        losses = group_losses(done.losses)
        return self._keep(Export(secrets.token_hex(8), folder, as_one_file(done.outputs), report, losses, done.remarks))

    def _keep(self, export: Export) -> Export:
        with self._lock:
            self._kept[export.id] = export
            for id in list(self._kept)[:-_KEPT]:
                self._kept.pop(id).folder.cleanup()
        return export

    def get(self, id: str) -> Export | None:
        return self._kept.get(id)

    def close(self) -> None:
        for export in self._kept.values():
            export.folder.cleanup()
