"""A new folder or zip, which appears whole or not at all."""

import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from dublint.disk import atomic_file, atomic_folder

NewMember = Callable[[str], IO[bytes]]


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


def numbered(number: int) -> str:
    """DSpace, like most programs, takes folders in the order of their names."""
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
