"""The files beside the database, each named by its checksum. One is never changed or removed once it is there."""

import hashlib
import os
from pathlib import Path
from typing import BinaryIO

from dublint.catalog.entries import StoredFile
from dublint.io import atomic_file
from dublint.model import AttachedFile, DublintError
from dublint.values.media import media_type_of

FILES = "files"

_BLOCK_BYTES = 1 << 20
_PUBLIC_BUNDLES = ("ORIGINAL", "THUMBNAIL")


def measure(file: BinaryIO, attached: AttachedFile, page: int) -> StoredFile:
    """Read an open file through for its size, checksums and media type, and decide whether it is public."""
    sha256, md5 = hashlib.sha256(), hashlib.md5(usedforsecurity=False)
    file.seek(0)
    while block := file.read(_BLOCK_BYTES):
        sha256.update(block)
        md5.update(block)
    size = file.tell()
    file.seek(0)
    options = dict(attached.options)
    # DSpace's permissions name a group. The catalog has no groups, so such a file is for staff alone.
    restricted = "permissions" in options and "anonymous" not in options["permissions"].lower()
    public = options.get("bundle", "ORIGINAL").upper() in _PUBLIC_BUNDLES and not restricted
    media_type = media_type_of(file, attached.name)
    return StoredFile(attached.name, size, media_type, sha256.hexdigest(), md5.hexdigest(), page, public)


def path_of(folder: Path, sha256: str) -> Path:
    """Where the file with this checksum is kept under `folder`."""
    return folder / FILES / sha256[:2] / sha256


def checksum_of(path: Path) -> str:
    """A file's SHA-256 checksum."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def store(folder: Path, file: BinaryIO, sha256: str, name: str) -> None:
    """Copy an open file under `folder`, before any record refers to it. This also mends a damaged copy."""
    path = path_of(folder, sha256)
    if path.exists() and checksum_of(path) == sha256:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    digest = hashlib.sha256()
    file.seek(0)
    with atomic_file(path) as out:
        while block := file.read(_BLOCK_BYTES):
            digest.update(block)
            out.write(block)
        if digest.hexdigest() != sha256:
            raise DublintError.at(name, "the file does not match the checksum that was taken of it.")
    _sync_folder(path.parent)


def _sync_folder(folder: Path) -> None:
    """So that a new name outlasts a power cut. Windows has no such call."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
