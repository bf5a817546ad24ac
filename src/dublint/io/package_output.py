"""Write a new folder or zip, or change some files of one, whole or not at all."""

import copy
import gzip
import os
import shutil
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, cast

from dublint.io import atomic_file, atomic_folder
from dublint.io.atomic import staging_folder
from dublint.io.packages import Folder, Package, Zip, copy_file, member_name
from dublint.model import DublintError

NewMember = Callable[[str], IO[bytes]]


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
        self._staged: dict[str, int] = {}

    @contextmanager
    def replace(self, member: str, is_new: bool = False) -> Iterator[IO[bytes]]:
        """Open a member's new content for writing. It is gzipped if the old was, unless it `is_new`."""
        self._staged[member] = len(self._staged)
        with self._path(member).open("wb") as out:
            if is_new or not self._package.is_gzipped(member):
                yield out
            else:
                with gzip.GzipFile("", "wb", fileobj=out, mtime=0) as packed:
                    yield cast(IO[bytes], packed)

    def _path(self, member: str) -> Path:
        return self._staging / str(self._staged[member])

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
                with (self._path(package.path.name) if self._staged else package.path).open("rb") as stream:
                    shutil.copyfileobj(stream, target)

    def _copy_folder(self, folder: Folder, out: Path) -> None:
        if out.resolve().is_relative_to(folder.path.resolve()):
            raise DublintError.at(out, f"this lies inside {folder.name}. Choose a place outside it.")
        with atomic_folder(out) as target:
            shutil.copytree(folder.path, target, symlinks=True, dirs_exist_ok=True)
            for member in self._staged:
                (target / member).unlink(missing_ok=True)
                shutil.copyfile(self._path(member), target / member)

    def _change_folder(self, folder: Folder) -> None:
        """No system swaps a whole folder at once. Every new file is first put on the folder's own disk, so that what
        is left is renaming, which needs no space; each file is at all times either the old or the new."""
        top = folder.path.resolve()
        has_room_beside = os.access(top.parent, os.W_OK) and not os.path.ismount(top)
        with staging_folder(top if has_room_beside else top / "dublint") as staging:
            moves = [(staging / str(number), Path(folder.locate(member))) for member, number in self._staged.items()]
            for member, (new, real) in zip(self._staged, moves, strict=True):
                with self._path(member).open("rb") as stream, atomic_file(new) as target:
                    shutil.copyfileobj(stream, target)
                if real.exists():
                    shutil.copymode(real, new)
            for new, real in moves:
                new.replace(real)

    def _copy_zip(self, package: Zip, target: IO[bytes]) -> None:
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as out:
            out.comment = package.archive.comment
            for entry in package.archive.infolist():
                member, again = member_name(entry), copy.copy(entry)
                again.extra = b""  # it holds sizes and offsets, which change
                if not member.isascii():
                    again.filename = member + "/" * entry.is_dir()
                staged = member in self._staged
                with (
                    self._path(member).open("rb") if staged else package.archive.open(entry) as stream,
                    out.open(again, "w") as new,
                ):
                    copy_file(stream, new, package.label(member))
            for member in self._staged:
                if member not in package.entries:
                    out.write(self._path(member), member)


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
