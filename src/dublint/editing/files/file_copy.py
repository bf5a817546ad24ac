"""A changed copy of a file or folder, which stays in a temporary folder until it has been read back."""

import filecmp
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from dublint.formats import Source, open_source
from dublint.io import atomic_file
from dublint.io.package_output import changing
from dublint.io.packages import Folder
from dublint.io.temporary import TemporaryPath
from dublint.model import ColumnEdit, DublintError, Edit

WHOLE = ""  # the one member of a source that is a single file
# Simple Archive Format's lists have no suffix.
_MAY_HOLD_METADATA = re.compile(r"[^.]*|.*\.(?:xml|rdf|json|dc|qdc|dim|oai|cpd)(?:\.gz)?", re.IGNORECASE)


def reopen(source: Source, path: Path, name: str) -> Source:
    """Open a changed copy of the source, so that it is read as the source was."""
    return open_source(path, source.profile, source.copy_options, name)


class FileCopy:
    """A copy of a source with edits made, in a temporary folder. `losses` has those that its format can't hold."""

    def __init__(self, source: Source, edits: Iterable[Edit], columns: Sequence[ColumnEdit] = ()) -> None:
        self._original = source
        self._folder = TemporaryPath(source.path.resolve().name or "folder")
        self.path = self._folder.path.with_name(source.path.name) if source.path.is_file() else self._folder.path
        if source.path.is_dir():
            _copy_outline(source.path, self.path)
            source = self.open()
        elif source.reads_neighbours:
            _copy_outline(source.path.parent, self.path.parent, deep=False)
        self.losses = source.rewrite(edits, self.path, columns)

    def open(self) -> Source:
        """The copy's records, which can be read for as long as this object exists."""
        return reopen(self._original, self.path, self._original.name)

    def kept(self) -> Source:
        """The copy's records, as a source that keeps the copy for as long as it exists itself."""
        return self._folder.lasting_for(self.open())


def changed_members(original: Path, copy: Path) -> dict[str, Path]:
    """The copy's files that differ from the original's, by their path within it."""
    if not original.is_dir():
        return {} if is_copy(original, copy) else {WHOLE: copy}
    written = (member for member in _members(copy) if (copy / member).stat().st_size)
    return {member: copy / member for member in written if not is_copy(original / member, copy / member)}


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
    """Whether the first is a file with the same bytes as the second."""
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
