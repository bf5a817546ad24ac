"""Which kind of source a path is."""

from pathlib import Path

from dublint.formats.documents.source import DocumentSource
from dublint.formats.dspace.saf import SafSource, holds_items
from dublint.formats.source import ReadOptions, Source
from dublint.io.packages import ZIP_MARK, Folder, Package, SingleFile, Zip
from dublint.profile import Profile


def open_any(path: Path, name: str, profile: Profile, options: ReadOptions) -> Source:
    package = _package(path, name)
    if isinstance(package, SingleFile):
        if options.format in (None, "saf") and holds_items(package):
            return SafSource(Folder(path.parent, str(Path(name).parent)), profile, options, package)
    elif options.format == "saf" or (options.format is None and holds_items(package)):
        return SafSource(package, profile, options)
    return DocumentSource(package, profile, options)


def _package(path: Path, name: str) -> Package:
    if path.is_dir():
        return Folder(path, name)
    file = SingleFile(path, name)
    with file.read(path.name) as stream:
        return Zip(path, name) if stream.read(2) == ZIP_MARK else file
