"""The fixed file, in a temporary folder until it has been read back."""

import filecmp
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dublint.formats import Source, open_source
from dublint.io import atomic_file
from dublint.io.package_output import changing
from dublint.io.packages import Folder
from dublint.io.temporary import TemporaryPath
from dublint.model import DublintError, Edit, Loss

WHOLE = ""  # the one member of a source that is a single file
# Simple Archive Format's lists have no suffix.
_MAY_HOLD_METADATA = re.compile(r"[^.]*|.*\.(?:xml|rdf|json|dc|qdc|dim|oai|cpd)(?:\.gz)?", re.IGNORECASE)


def reopen(source: Source, path: Path, name: str) -> Source:
    """A fixed copy of the source, read as the source was."""
    options = source.options
    if source.format == "contentdm-compound":
        # Such a file may be known only by the name of its folder.
        options = replace(options, format=source.format)
    return open_source(path, source.profile, options, name)


class FixedCopy:
    def __init__(self, source: Source, edits: Iterable[Edit]) -> None:
        self._original = source
        self.scratch = TemporaryPath(source.path.resolve().name or "folder")
        self.path = self.scratch.path.with_name(source.path.name) if source.path.is_file() else self.scratch.path
        self.losses: list[Loss]
        if source.path.is_dir():
            _copy_outline(source.path, self.path)
            self.losses = self.open().rewrite(edits, self.path)
            return
        if source.format == "saf" and source.path.suffix.lower() == ".xml":
            # An item's dublin_core.xml is read with its neighbours.
            _copy_outline(source.path.parent, self.path.parent, deep=False)
        self.losses = source.rewrite(edits, self.path)

    def open(self) -> Source:
        return reopen(self._original, self.path, self._original.name)

    def changed_members(self) -> dict[str, Path]:
        """The files that differ from the source's, by their path within it."""
        original = self._original.path
        if not original.is_dir():
            return {} if is_copy(original, self.path) else {WHOLE: self.path}
        written = (member for member in _members(self.path) if (self.path / member).stat().st_size)
        return {member: self.path / member for member in written if not is_copy(original / member, self.path / member)}


def deliver(original: Path, members: Mapping[str, Path], out: Path) -> None:
    """Write a file or folder to `out`, which may be itself, with these members replaced or added."""
    if not original.is_dir():
        with members.get(WHOLE, original).open("rb") as content, atomic_file(out) as target:
            shutil.copyfileobj(content, target)
        return
    with changing(Folder(original, str(original)), out) as changes:
        for member, path in members.items():
            with path.open("rb") as content, changes.replace(member, is_new=True) as staged:
                shutil.copyfileobj(content, staged)


def is_copy(one: Path, other: Path) -> bool:
    return one.is_file() and filecmp.cmp(one, other, shallow=False)


def _members(folder: Path, deep: bool = True) -> Iterator[str]:
    for inside, names in Folder(folder, str(folder)).listings():
        yield from (inside + name for name in names)
        if not deep:
            break


def _copy_outline(folder: Path, copy: Path, deep: bool = True) -> None:
    """The folder's metadata, with an empty file for each scan or document, since those may run to gigabytes."""
    package = Folder(folder, str(folder))
    for member in _members(folder, deep):
        target = copy / member
        target.parent.mkdir(parents=True, exist_ok=True)
        content = None
        # Reading the source has already reported whatever can't be opened.
        with suppress(OSError, DublintError):
            content = package.open(member) if _MAY_HOLD_METADATA.fullmatch(target.name) else None
        with target.open("wb") as out:
            if content:
                with content:
                    shutil.copyfileobj(content, out)
