"""Finding the files that records name."""

import os
import re
import unicodedata
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path, PureWindowsPath
from typing import BinaryIO, NamedTuple, cast

from dublint.formats import Source, table_of
from dublint.formats.dspace.items import REGISTERED
from dublint.formats.file_names import PresentFiles, file_key
from dublint.io import Spool
from dublint.io.errors import MAX_ZIP_RATIO, MAX_ZIP_UNCHECKED_BYTES
from dublint.model import AttachedFile, DublintError, Record

MAX_GROUP_MEMBERS = 100_000
MAX_MISSING_LISTED = 1000
MAX_FILES_SEARCHED = 50_000  # for the name that was meant; a file that is named rightly is always found

_GROUP_COLUMN = "filegroup"
_IN_GROUP = re.compile(r"(.+?\.(?:tgz|tar|gz))/", re.IGNORECASE)


class MissingFilesError(DublintError):
    """A package was not made, because files that its records name are missing."""


class MissingFile(NamedTuple):
    """A file that could not be found, and the record that names it."""

    name: str
    source: str
    line: int | None
    record: int
    id: str | None


def to_be_copied(record: Record) -> Iterator[AttachedFile]:
    """The record's files, without those that are registered as being in the repository's store already."""
    return (file for file in record.files if REGISTERED not in dict(file.options))


class FileGroup:
    """The tar.gz archive that SAFBuilder's `filegroup` column names. Its files go by names like scans.tar.gz/1.tif."""

    def __init__(self, name: str, stream: BinaryIO) -> None:
        import tarfile  # few sheets have a file group

        self.name = name
        self.members: dict[str, tarfile.TarInfo] = {}
        try:
            size = stream.seek(0, os.SEEK_END)
            stream.seek(0)
            self._archive = tarfile.open(fileobj=stream)  # noqa: SIM115 - it is read until the stream is closed
            self._list(max(MAX_ZIP_UNCHECKED_BYTES, MAX_ZIP_RATIO * size))
        except (tarfile.TarError, OSError, EOFError, zlib.error) as error:
            raise DublintError.at(name, "this file group is not a tar.gz archive, or is damaged.") from error

    def _list(self, largest: int) -> None:
        from dublint.io.packages import points_outside

        unpacked = 0
        for count, member in enumerate(self._archive, 1):
            unpacked += member.size
            if points_outside(member.name) or member.issym():
                raise DublintError.at(self.name, f"“{member.name}” is a link or points outside, so it is refused.")
            if count > MAX_GROUP_MEMBERS:
                raise DublintError.at(self.name, f"holds more than the limit of {MAX_GROUP_MEMBERS:,} files.")
            if unpacked > largest:
                raise DublintError.at(self.name, f"unpacks to more than {MAX_ZIP_RATIO} times its size.")
            # macOS adds a hidden companion to each file that it packs.
            if (member.isfile() or member.islnk()) and not member.name.rpartition("/")[2].startswith("."):
                self.members[f"{self.name}/{member.name}"] = member

    def open(self, name: str) -> BinaryIO | None:
        """The bytes of one of `members`, or None if there is no such file."""
        try:
            return cast(BinaryIO, self._archive.extractfile(self.members[name]))
        except KeyError:
            return None


class Attachments:
    """The files of one source: in the folder that the user gave, or else wherever the source keeps them."""

    def __init__(self, source: Source, folder: Path | None) -> None:
        self._source, self._given = source, folder
        self._is_package = folder is None and (source.holds_files or source.path.is_dir())
        self._folder = folder.resolve() if folder else source.path.resolve().parent
        self.found = 0
        self.missing: Spool[MissingFile] = Spool()
        self._group: FileGroup | None = None  # the last one met; a writer takes a record's files together
        self._opened = ExitStack()

    @classmethod
    def of_all(cls, source: Source, folder: Path | None) -> "Attachments":
        """The source's attachments, with every file looked for."""
        attachments = cls(source, folder)
        for record in source:
            attachments.look_for(attachments.with_group(record))
        attachments.close()
        return attachments

    def look_for(self, record: Record) -> None:
        """Count each of the record's files as found, or add it to `missing`."""
        for file in to_be_copied(record):
            if self._may_be_there(file.name) and self.has(record, file.name):
                self.found += 1
            else:
                self.missing.append(MissingFile(file.name, record.source, record.line, record.number, record.id))

    def _may_be_there(self, name: str) -> bool:
        """Spares the disk a search for each file of a large sheet that has none at hand."""
        if self._given or not self._source.columns or "/" in name or "\\" in name:
            return True
        return file_key(name) in self._beside or self._has_file_folder

    @cached_property
    def _beside(self) -> set[str]:
        return {file_key(path.name) for path in self._listed()}

    @cached_property
    def _has_file_folder(self) -> bool:
        table = table_of(self._source)
        return table is not None and any(file_key(name) in self._beside for name in table.layout.dialect.file_folders)

    def _listed(self) -> list[Path]:
        try:
            return [path for path in self._folder.iterdir() if path.name != self._source.path.name]
        except OSError:  # a folder may let its files be read and still not be listed
            return []

    def with_group(self, record: Record) -> Record:
        """The record with the files of its file group, or with the archive as a missing file."""
        if not (name := record.extra.get(_GROUP_COLUMN)):
            return record
        group = self._open_group(record, name)
        files = map(AttachedFile, sorted(group.members) if group else [name])
        extra = {key: text for key, text in record.extra.items() if key != _GROUP_COLUMN}
        return replace(record, files=(*record.files, *files), extra=extra)

    def _open_group(self, record: Record, name: str) -> FileGroup | None:
        if self._group is None or self._group.name != name:
            self.close()
            if stream := self._open_plain(record, name):
                with ExitStack() as opened:
                    self._group = FileGroup(name, opened.enter_context(stream))
                    self._opened = opened.pop_all()
        return self._group

    def close(self) -> None:
        """Close the file group that was read last, if any."""
        self._opened.close()
        self._group = None

    def open(self, record: Record, name: str) -> BinaryIO | None:
        """The bytes of a file that the record names, or None if it is not found."""
        if stream := self._open_plain(record, name):
            return stream
        inside = _IN_GROUP.match(name)
        group = self._open_group(record, inside[1]) if inside else None
        return group.open(name) if group else None

    def _open_plain(self, record: Record, name: str) -> BinaryIO | None:
        # macOS and Windows store the same accented name as different characters.
        for spelling in dict.fromkeys((name, unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name))):
            if stream := self._open_given(spelling) if self._given else self._source.open_file(record, spelling):
                return stream
        return None

    def _open_given(self, name: str) -> BinaryIO | None:
        with suppress(OSError):
            if (path := self._resolved(name)) and path.is_relative_to(self._folder) and path.is_file():
                return path.open("rb")
        return None

    def _resolved(self, name: str) -> Path | None:
        try:
            return (self._folder / name.strip().replace("\\", "/")).resolve()
        except (OSError, ValueError, RuntimeError):
            return None

    def has(self, record: Record, name: str) -> bool:
        """Whether a file that the record names can be opened."""
        if stream := self.open(record, name):
            stream.close()
        return stream is not None

    @property
    def are_at_hand(self) -> bool:
        """Whether the files seem to be here, so that one that is missing is a fault. Otherwise they are elsewhere."""
        if self._given or self.found:
            return True
        return any(self._present.is_slip(one.name) for one in islice(self.missing, MAX_MISSING_LISTED))

    @property
    def stop_the_build(self) -> bool:
        """Whether the missing files should stop a package from being made.

        They don't if a sheet has none of its files at hand, or if files were taken out of a package: it is then being
        converted for its metadata.
        """
        if not self.missing or self._is_package:
            return False
        return self.are_at_hand or any(self._climbs_out(one.name) for one in self.missing)

    def complaints(self) -> Iterator[str]:
        """A sentence for each missing file, with its place."""
        unit = "row" if self._source.columns else "line"
        for one in self.missing:
            yield str(DublintError.at(one.source, f"“{one.name}” {self.why(one.name)}", one.line, unit))

    def why(self, name: str, with_advice: bool = True) -> str:
        """What became of the search for a missing file, to follow its name."""
        folder = f"“{self._given}”" if self._given else "the folder of the records"
        if self._climbs_out(name):
            return f"points outside {folder}, so it is refused."
        if self._present.has(name):
            return "could not be read."
        return f"is not in {folder}. {self._present.advice(name) if with_advice else ''}".rstrip()

    def _climbs_out(self, name: str) -> bool:
        """By .. or by a link. A full path from another computer is merely missing."""
        path = self._resolved(name)
        is_outside = path is not None and not path.is_relative_to(self._folder)
        return is_outside and (bool(self._given) or not PureWindowsPath(name.strip()).anchor)

    @cached_property
    def _present(self) -> PresentFiles:
        """Only a folder that the user gave is searched in depth."""
        paths: Iterable[Path] = self._listed()
        if self._given:
            paths = (Path(folder, name) for folder, _, names in os.walk(self._folder) for name in sorted(names))
        within = (path.relative_to(self._folder).as_posix() for path in islice(paths, MAX_FILES_SEARCHED))
        return PresentFiles(within, "|| between the names of files")


def refuse_missing(all_attachments: Sequence[Attachments]) -> None:
    """Raise MissingFilesError, with a list of the missing files, if they should stop a package from being made."""
    stopping = [one for one in all_attachments if one.stop_the_build]
    if count := sum(len(one.missing) for one in stopping):
        lines = list(islice((line for one in stopping for line in one.complaints()), MAX_MISSING_LISTED))
        lines += [f"… and {count - len(lines):,} more."] * (count > len(lines))
        total = count + sum(one.found for one in stopping)
        raise MissingFilesError("\n".join([*lines, f"Files not found: {count:,} of {total:,}. Nothing was written."]))
