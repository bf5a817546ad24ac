"""A file, a folder or a zip, read and written alike: as members with names, none of which lies outside."""

import copy
import gzip
import io
import os
import re
import shutil
import stat
import tempfile
import time
import zipfile
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, BinaryIO, TypeVar, cast

from dublint.io import atomic_file, atomic_folder
from dublint.io.atomic import staging_folder
from dublint.io.errors import (
    MAX_DEPTH,
    MAX_ZIP_MEMBERS,
    MAX_ZIP_RATIO,
    MAX_ZIP_UNCHECKED_BYTES,
    TruncatedDocument,
    UnreadableDocument,
)
from dublint.io.xml.encoding import CHUNK, Opener
from dublint.model import DublintError

T = TypeVar("T")

_COST_OF_OPENING = 10_000  # a file takes as long to open as this many bytes take to read
GZIP_MARK = b"\x1f\x8b"
Listing = tuple[str, list[str]]  # a folder's path within the package ("" or ending in /), and the names of its files

NewMember = Callable[[str], IO[bytes]]


def points_outside(name: str) -> bool:
    """Whether a relative path leaves its folder on any system."""
    return bool(re.match(r"[/\\]|[A-Za-z]:[/\\]", name)) or ".." in re.split(r"[/\\]", name) or "\0" in name


class Package(ABC):
    """Files that are read together. A member is the path of one from the top, with forward slashes."""

    def __init__(self, path: Path, name: str) -> None:
        self.path = path
        self.name = name

    @abstractmethod
    def listings(self) -> Iterator[Listing]:
        """Each folder before those inside it, in the order that people expect, without hidden files."""

    @abstractmethod
    def open(self, member: str) -> BinaryIO | None:
        """The member's bytes as they are stored, or None if there is no such file."""

    @abstractmethod
    def has(self, member: str) -> bool:
        """Whether there is such a file."""

    def close(self) -> None:  # noqa: B027 - only a zip keeps a file open
        """Let go of any open file."""

    def size_of(self, member: str) -> int:
        """A member's size in bytes."""
        return (self.path / member).stat().st_size

    def runs(self, things: Iterable[T], size: int, member_of: Callable[[T], str]) -> list[list[T]]:
        """The things in runs whose files take about `size` bytes' worth of reading. Empty if one run holds all."""
        runs: list[list[T]] = []
        room = 0
        for thing in things:
            try:
                cost = self.size_of(member_of(thing)) + _COST_OF_OPENING
            except (OSError, KeyError):
                cost = _COST_OF_OPENING
            if cost > 16 * max(size, 1 << 20):
                return []
            if room <= 0:
                runs.append([])
                room = size
            runs[-1].append(thing)
            room -= cost
        return runs if len(runs) > 1 else []

    def label(self, member: str) -> str:
        """How to name a member to the user."""
        return f"{self.name.rstrip('/' + os.sep)}/{member}".rstrip("/")

    def opener(self, member: str) -> Opener:
        """A function that opens the member. It is called several times, so a small one is read from the disk once."""
        with self.read(member) as stream:
            head = stream.read(CHUNK)
        return partial(io.BytesIO, head) if len(head) < CHUNK else partial(self.read, member)

    def is_gzipped(self, member: str) -> bool:
        """Whether the member is stored compressed with gzip."""
        with self.read(member) as stream:
            return isinstance(stream, gzip.GzipFile)

    @contextmanager
    def read(self, member: str) -> Iterator[IO[bytes]]:
        """The member's bytes, unpacked if it is gzipped."""
        try:
            if (stored := self.open(member)) is None:
                raise UnreadableDocument.at(self.label(member), "there is no such file.")
            with stored:
                packed = stored.read(2) == GZIP_MARK
                stored.seek(0)
                yield cast(IO[bytes], gzip.GzipFile(fileobj=stored)) if packed else stored
        except EOFError as error:
            advice = "Fetch or export it again."
            raise TruncatedDocument.at(self.label(member), f"the file is cut short. {advice}") from error
        except (OSError, zlib.error, zipfile.BadZipFile) as error:
            cause = getattr(error, "strerror", None) or error
            raise UnreadableDocument.at(self.label(member), f"could not be read ({cause}).") from error


class SingleFile(Package):
    """One file, as a package that holds only itself."""

    def listings(self) -> Iterator[Listing]:
        """The file alone."""
        yield "", [self.path.name]

    def has(self, member: str) -> bool:
        """Whether this is the name of the file."""
        return member == self.path.name

    def open(self, member: str) -> BinaryIO | None:
        """The file's bytes, whatever member is asked for."""
        return self.path.open("rb")

    def label(self, member: str) -> str:
        """The name that the user gave."""
        return self.name


class Folder(Package):
    """A folder with all that is below it. Links are followed only within it."""

    def listings(self) -> Iterator[Listing]:
        """Raises DublintError past the limit of depth."""
        waiting = [""]
        while waiting:
            folder = waiting.pop()
            if folder.count("/") > MAX_DEPTH:
                raise DublintError.at(self.name, f"folders are nested more than {MAX_DEPTH} deep, past the limit.")
            files: list[str] = []
            folders: list[str] = []
            try:
                with os.scandir(self.path / folder) as entries:
                    for entry in entries:
                        if entry.is_symlink() and entry.is_dir():
                            self.locate(folder + entry.name)  # inside, it is read under its own name
                        else:
                            (folders if entry.is_dir() else files).append(entry.name)
            except OSError as error:
                raise DublintError.at(self.label(folder), f"could not be read ({error.strerror}).") from error
            waiting += [f"{folder}{name}/" for name in reversed(_in_order(folders))]
            yield folder, _in_order(files)

    @cached_property
    def _real(self) -> str:
        return os.path.realpath(self.path)

    def keeps(self, folder: str, name: str) -> bool:
        """Whether a file that is named from one of the folders is really in that folder, links considered."""
        return _is_within(self._follow(folder + name), self._follow(folder))

    def locate(self, member: str) -> str:
        """Where the member really is. A link that leads out of the folder is refused."""
        real = self._follow(member)
        if not _is_within(real, self._real):
            raise DublintError.at(self.label(member), "this link points outside its folder, so it is refused.")
        return real

    def _follow(self, member: str) -> str:
        """Text rather than Path, which would take most of the time that a small file does."""
        path = self._real
        for part in filter(None, member.split("/")):
            path = os.path.normpath(f"{path}{os.sep}{part}")
            if os.path.islink(path) or os.name == "nt":  # noqa: PTH114 - and Windows has junctions too
                path = os.path.realpath(path)
        return path

    def has(self, member: str) -> bool:
        """Whether there is such a file. A link that leads out of the folder is refused."""
        return os.path.isfile(self.locate(member))  # noqa: PTH113

    def open(self, member: str) -> BinaryIO | None:
        """The file, or None. A link that leads out of the folder is refused."""
        real = self.locate(member)
        return open(real, "rb") if os.path.isfile(real) else None  # noqa: PTH113, PTH123


def _is_within(path: str, folder: str) -> bool:
    return f"{path}{os.sep}".startswith(folder.rstrip(os.sep) + os.sep)


class Zip(Package):
    """A zip file, opened when it is first needed."""

    def __getstate__(self) -> dict[str, Any]:
        return {"path": self.path, "name": self.name}

    def close(self) -> None:
        """Windows can't replace a file that is open. The zip opens again when it is next needed."""
        self.__dict__.pop("entries", None)
        if archive := self.__dict__.pop("archive", None):
            archive.close()

    @cached_property
    def archive(self) -> zipfile.ZipFile:
        """The open zip."""
        try:
            return zipfile.ZipFile(self.path)
        except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile) as error:
            raise DublintError.at(self.name, f"this zip is damaged or cut short ({error}).") from error

    @cached_property
    def entries(self) -> dict[str, zipfile.ZipInfo]:
        """Its files by member name. A zip that is unsafe to unpack is refused."""
        listed = self.archive.infolist()
        if len(listed) > MAX_ZIP_MEMBERS:
            raise DublintError.at(self.name, f"this zip holds more than the limit of {MAX_ZIP_MEMBERS:,} files.")
        unpacked = sum(entry.file_size for entry in listed)
        if unpacked > max(MAX_ZIP_UNCHECKED_BYTES, MAX_ZIP_RATIO * self.path.stat().st_size):
            cause = f"this zip would unpack to more than {MAX_ZIP_RATIO} times its size, which is past the limit."
            raise DublintError.at(self.name, cause)
        for entry in listed:
            if points_outside(entry.filename) or stat.S_ISLNK(entry.external_attr >> 16):
                cause = f"“{entry.filename}” is a link or points outside the zip's folder, so the zip is refused."
                raise DublintError.at(self.name, cause)
            if entry.flag_bits & 1:
                raise DublintError.at(self.name, "this zip has a password. Unpack it first.")
        return {member_name(entry): entry for entry in listed if not entry.filename.endswith(("/", "\\"))}

    def listings(self) -> Iterator[Listing]:
        """The folders that hold files, which a zip need not list."""
        folders: dict[str, list[str]] = {}
        for member in self.entries:
            folder, slash, name = member.rpartition("/")
            if not any(map(_is_hidden, folder.split("/"))):
                folders.setdefault(folder + slash, []).append(name)
        for folder in sorted(folders, key=lambda path: [_natural(part) for part in path.split("/")]):
            yield folder, _in_order(folders[folder])

    def has(self, member: str) -> bool:
        """Whether the zip lists such a file."""
        return str(PurePosixPath(member)) in self.entries

    def size_of(self, member: str) -> int:
        """The size once it is unpacked."""
        return self.entries[member].file_size

    def open(self, member: str) -> BinaryIO | None:
        """The member, unpacked as it is read, or None."""
        entry = self.entries.get(str(PurePosixPath(member)))
        try:
            return None if entry is None else cast(BinaryIO, self.archive.open(entry))
        except (NotImplementedError, zipfile.BadZipFile) as error:
            raise DublintError.at(self.label(member), f"could not be unpacked ({error}).") from error


def member_name(entry: zipfile.ZipInfo) -> str:
    """An entry's path. macOS writes UTF-8 names without saying so, and some Windows programs write backslashes."""
    name = entry.filename
    if not entry.flag_bits & 0x800 and not name.isascii():
        unflagged = name.encode("cp437", "replace").decode(errors="replace")
        name = name if "\ufffd" in unflagged else unflagged
    return str(PurePosixPath(name.replace("\\", "/")))


def copy_file(stream: IO[bytes], out: IO[bytes], name: str) -> None:
    """Copy a stream that may come from a zip. Damage raises a DublintError about `name`."""
    try:
        shutil.copyfileobj(stream, out, 1 << 20)
    except (EOFError, zlib.error, zipfile.BadZipFile) as error:
        raise DublintError.at(name, f"could not be unpacked ({error}).") from error


def _in_order(names: Iterable[str]) -> list[str]:
    return sorted((name for name in names if not _is_hidden(name)), key=_natural)


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def _natural(name: str) -> str:
    """page2 comes before page10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name) + "\0" + name


def is_zip(path: Path) -> bool:
    """Whether an output's name asks for a zip."""
    return path.suffix.lower() == ".zip"


def numbered(number: int) -> str:
    """A number for a name, padded because DSpace and most programs take folders in the order of their names."""
    return f"{number:06}"


@contextmanager
def new_package(path: Path) -> Iterator[NewMember]:
    """Gives a function that opens a member by its path. Members are written one at a time."""
    if is_zip(path):
        with atomic_file(path) as out, zipfile.ZipFile(out, "w") as archive:
            yield partial(_zip_member, archive)
    else:
        with atomic_folder(path) as folder:
            yield partial(_folder_member, folder)


def _folder_member(folder: Path, member: str) -> IO[bytes]:
    (folder / member).parent.mkdir(exist_ok=True)
    return (folder / member).open("xb")


def _zip_member(archive: zipfile.ZipFile, member: str) -> IO[bytes]:
    """Scans and PDFs are compressed already, and their size is not known beforehand."""
    entry = zipfile.ZipInfo(member, time.localtime()[:6])
    entry.external_attr = 0o100644 << 16
    is_xml = member.endswith(".xml")
    entry.compress_type = zipfile.ZIP_DEFLATED if is_xml else zipfile.ZIP_STORED
    return archive.open(entry, "w", force_zip64="." in member and not is_xml)


class PackageChanges:
    """New members for a package. They wait in a temporary folder, so that nothing is touched until all are ready."""

    def __init__(self, package: Package, staging: Path) -> None:
        self._package = package
        self._staging = staging
        self._staged: dict[str, Path] = {}

    @contextmanager
    def replace(self, member: str, is_new: bool = False) -> Iterator[IO[bytes]]:
        """Open a member's new content for writing. It is gzipped if the old was, unless it `is_new`."""
        with self._staged.setdefault(member, self._staging / str(len(self._staged))).open("wb") as out:
            if is_new or not self._package.is_gzipped(member):
                yield out
            else:
                with gzip.GzipFile("", "wb", fileobj=out, mtime=0) as packed:
                    yield cast(IO[bytes], packed)

    def write(self, out: Path) -> None:
        """Write the changed package to `out`, which may be the package itself."""
        package = self._package
        in_place = out.exists() and out.samefile(package.path)
        if in_place and not self._staged:
            return
        if isinstance(package, Folder):
            self._change_folder(package) if in_place else self._copy_folder(package, out)
            return
        with atomic_file(out) as target:
            if isinstance(package, Zip) and self._staged:
                self._copy_zip(package, target)
                package.close()
            else:
                with next(iter(self._staged.values()), package.path).open("rb") as stream:
                    shutil.copyfileobj(stream, target)

    def _copy_folder(self, folder: Folder, out: Path) -> None:
        if out.resolve().is_relative_to(folder.path.resolve()):
            raise DublintError.at(out, f"this lies inside {folder.name}. Choose a place outside it.")
        with atomic_folder(out) as target:
            shutil.copytree(folder.path, target, symlinks=True, dirs_exist_ok=True)
            for member, staged in self._staged.items():
                (target / member).unlink(missing_ok=True)
                shutil.copyfile(staged, target / member)

    def _change_folder(self, folder: Folder) -> None:
        """No system swaps a whole folder at once. Every new file is first put on the folder's own disk, so that what
        is left is renaming, which needs no space; each file is at all times either the old or the new."""
        top = folder.path.resolve()
        has_room_beside = os.access(top.parent, os.W_OK) and not os.path.ismount(top)
        with staging_folder(top if has_room_beside else top / "dublint") as staging:
            moves = [(one, staging / one.name, Path(folder.locate(member))) for member, one in self._staged.items()]
            for staged, new, real in moves:
                with staged.open("rb") as stream, atomic_file(new) as target:
                    shutil.copyfileobj(stream, target)
                if real.exists():
                    shutil.copymode(real, new)
            for _, new, real in moves:
                new.replace(real)

    def _copy_zip(self, package: Zip, target: IO[bytes]) -> None:
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as out:
            out.comment = package.archive.comment
            for entry in package.archive.infolist():
                member, again = member_name(entry), copy.copy(entry)
                again.extra = b""  # it holds sizes and offsets, which change
                if not member.isascii():
                    again.filename = member + "/" * entry.is_dir()
                staged = self._staged.get(member)
                with staged.open("rb") if staged else package.archive.open(entry) as old, out.open(again, "w") as new:
                    copy_file(old, new, package.label(member))
            for member, staged in self._staged.items():
                if member not in package.entries:
                    out.write(staged, member)


@contextmanager
def changing(package: Package, out: Path) -> Iterator[PackageChanges]:
    """If the block succeeds, the package is written to `out` with its changes."""
    try:
        with tempfile.TemporaryDirectory(prefix="dublint-") as staging:
            changes = PackageChanges(package, Path(staging))
            yield changes
            changes.write(out)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DublintError.at(out, f"could not be written ({error.strerror or error}).") from error
