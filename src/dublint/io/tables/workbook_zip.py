"""The zip archive that an xlsx or ods workbook is."""

import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from typing import IO, TYPE_CHECKING, BinaryIO

from dublint.io.tables.workbook import WorkbookGrid
from dublint.model import DublintError

if TYPE_CHECKING:
    from lxml.etree import _Element

MAX_PART_BYTES = 4 * 2**30
# Sheets shrink ten to fifty times. Small parts are not held to this.
MAX_PART_RATIO = 300
_RATIO_FLOOR_BYTES = 32 * 2**20

Transform = Callable[[IO[bytes], IO[bytes]], None]


class WorkbookZip(zipfile.ZipFile):
    """An open workbook's parts, by path. Damage, and a part that would unpack too far, raise DublintError."""

    def __init__(self, path: Path, name: str) -> None:
        self.name = name
        with self._explained():
            super().__init__(path)
        self.members = {_key(member.filename): member for member in self.infolist()}

    def has(self, part: str) -> bool:
        """Whether there is such a part, in any letter case."""
        return _key(part) in self.members

    def start_of(self, part: str) -> bytes:
        """A part's first 4 KB."""
        with self.open_part(part) as stream:
            return stream.read(4096)

    @contextmanager
    def open_part(self, part: str) -> Iterator[IO[bytes]]:
        """A part's bytes, as a stream."""
        member = self.members.get(_key(part))
        if member is None:
            raise DublintError.at(self.name, f"the workbook is damaged: its part {part} is missing.")
        # zipfile never gives more bytes than a member declares.
        if member.file_size > min(MAX_PART_BYTES, max(_RATIO_FLOOR_BYTES, member.compress_size * MAX_PART_RATIO)):
            cause = f"its part {part} would unpack to {member.file_size // 2**20:,} MB, which is too large."
            raise DublintError.at(self.name, f"{cause} Save the sheet as CSV.")
        with self._explained(), self.open(member) as stream:
            yield stream

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        # lxml's errors are SyntaxErrors; zipfile raises RuntimeError for a password or an unknown compression.
        except (zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, RuntimeError, UnicodeError) as error:
            raise DublintError.at(self.name, f"this workbook or zip file is damaged or cut short ({error}).") from error


class ZippedGrid(WorkbookGrid):
    """A sheet of a workbook that is a zip archive of XML parts."""

    def elements(self, part: str, *tags: str) -> Iterator["_Element"]:
        """A part's elements with these local names, as each one ends. Each is discarded once it has been seen."""
        from lxml import etree

        with WorkbookZip(self.path, self.name) as package, package.open_part(part) as stream:
            wanted = [f"{{*}}{tag}" for tag in tags]
            for _, element in etree.iterparse(stream, tag=wanted, resolve_entities=False, no_network=True):
                yield element
                element.clear()
                while (parent := element.getparent()) is not None and element.getprevious() is not None:
                    del parent[0]

    def write_copy(self, out: BinaryIO, transforms: Mapping[str, Transform]) -> None:
        """Write the archive again, passing these parts through their functions."""
        by_key = {_key(part): transform for part, transform in transforms.items()}
        with WorkbookZip(self.path, self.name) as package, zipfile.ZipFile(out, "w") as target:
            for key, member in package.members.items():
                large = member.file_size > 2**30
                with package.open_part(key) as old, target.open(copy(member), "w", force_zip64=large) as new:
                    by_key.get(key, shutil.copyfileobj)(old, new)


def _key(part: str) -> str:
    return part.replace("\\", "/").lstrip("/").lower()
