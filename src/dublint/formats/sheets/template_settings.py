"""The hidden sheet by which a cataloguing template describes itself. A sheet survives any spreadsheet program."""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from dublint.io.tables.grid import Row
from dublint.model import DublintError

SETTINGS_SHEET = "Dublint settings"
VERSION = "1"
MAX_SETTINGS_ROWS = 5_000


class TemplateSettings(NamedTuple):
    """Each entry is a row: the setting's name, then the text."""

    name: tuple[str, ...] = ()  # the profile's
    profile: tuple[str, ...] = ()  # its YAML as pieces of Base64, unless it is built in
    context: tuple[str, ...] = ()
    default: tuple[str, ...] = ()  # what the rows hold before anyone has touched them
    help: tuple[str, ...] = ()  # the sheets that hold no records

    def rows(self) -> list[tuple[str, str]]:
        return [("version", VERSION), *((key, text) for key, texts in self._asdict().items() for text in texts)]

    def is_untouched(self, row: Row) -> bool:
        return bool(self.default) and all(cell in self.default or not cell.strip() for cell in row.cells)


def read_settings(rows: Iterable[Row], name: str) -> TemplateSettings:
    pairs = [row.cells[:2] for row in islice(rows, MAX_SETTINGS_ROWS) if len(row.cells) > 1]
    if any(key == "version" and text != VERSION for key, text in pairs):
        raise DublintError.at(name, "this template was made by a later Dublint. Upgrade to read it.")
    return TemplateSettings(*(tuple(text for key, text in pairs if key == one) for one in TemplateSettings._fields))
