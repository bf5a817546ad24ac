"""Write Simple Archive Format, ready for DSpace to import."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path, PurePosixPath

from dublint.formats.documents.identifiers import collection_in, own_handle, own_id
from dublint.formats.documents.writing import lose_extra, lose_files, lose_parent
from dublint.formats.dspace.dim import dcvalue, dspace_values
from dublint.formats.dspace.items import DSPACE_COLLECTION, REGISTERED, as_new_item
from dublint.formats.dspace.saf import CONTROL_FILES, METADATA_START, dublin_core_file, metadata_file
from dublint.formats.source import ReportLoss, WriteOptions
from dublint.io.packages import NewMember, copy_file, new_package, numbered
from dublint.model import AttachedFile, DublintError, Loss, Record

_MAX_NAME_BYTES = 240


def write_saf(records: Iterable[Record], path: Path, options: WriteOptions, lose: ReportLoss) -> None:
    """Write a folder or zip with a folder for each record, and its files if `options.open_file` finds them."""
    with new_package(path) as new_member:
        for number, record in enumerate(records, 1):
            _write_item(as_new_item(record, lose), f"item_{numbered(number)}/", new_member, options, lose)


def _write_item(record: Record, folder: str, new_member: NewMember, options: WriteOptions, lose: ReportLoss) -> None:
    lose_parent(record, lose)
    schemas: dict[str, list[str]] = defaultdict(list, dc=[])
    for name, value in dspace_values(record, options.profile, lose, authority=False):
        schemas[name.partition(".")[0].lower()].append(dcvalue(name, value))
    for schema, values in schemas.items():
        with new_member(folder + metadata_file(schema)) as out:
            out.write(dublin_core_file(schema, values))
    lists = {
        "contents": list(_copy_files(record, folder, new_member, options, lose)),
        "collections": list(_collections(record, lose)),
        "handle": list(_handle(record, lose)),
        "relationships": list(_relationships(record, lose)),
    }
    for name, lines in lists.items():
        if lines or name == "contents":
            with new_member(folder + name) as out:
                out.write("".join(f"{line}\n" for line in lines).encode(errors="replace"))


def _handle(record: Record, lose: ReportLoss) -> Iterator[str]:
    id, handle = own_id(record), own_handle(record)
    lose_extra(record, lose, kept=("relationships", "handle") if handle else ("relationships",))
    if handle:
        yield handle
    if id and id != handle:
        reason = "Simple Archive Format keeps no id but a handle, so DSpace will make a new item"
        lose(Loss.of(record, "dropped", reason, None, id))


def _collections(record: Record, lose: ReportLoss) -> Iterator[str]:
    for collection in record.collections:
        if DSPACE_COLLECTION.fullmatch(handle := collection_in(collection)):
            yield handle
        else:
            lose(Loss.of(record, "dropped", "DSpace knows a collection only by its handle or UUID", None, collection))


def _relationships(record: Record, lose: ReportLoss) -> Iterator[str]:
    for line in record.extra.get("relationships", "").splitlines():
        if "folderName:" in line or "rowName:" in line:
            lose(Loss.of(record, "dropped", "The relationship names a folder, and the folders are new", None, line))
        else:
            yield line


def _copy_files(
    record: Record, folder: str, new_member: NewMember, options: WriteOptions, lose: ReportLoss
) -> Iterator[str]:
    """Gives the lines of `contents`."""
    if options.open_file is None:
        lose_files(record, lose, "Only the metadata is packaged, so the file is not listed")
        return
    names: dict[str, str] = {}
    for file in record.files:
        if flags := dict(file.options).get(REGISTERED):
            yield _line(record, f"{flags} {file.name}", file, lose)
            continue
        if file.name not in names:
            names[file.name] = _free_name(record, file.name, {name.casefold() for name in names.values()}, lose)
            if (stream := options.open_file(record, file.name)) is None:
                cause = f"the file “{file.name}” was not found. Nothing was written."
                raise DublintError.at(record.source, cause, record.line)
            with stream, new_member(folder + names[file.name]) as out:
                copy_file(stream, out, file.name)
        yield _line(record, names[file.name], file, lose)


def _free_name(record: Record, path: str, taken: set[str], lose: ReportLoss) -> str:
    """A name for the item's folder that every system allows. Folders within it would derail DSpace's zip import."""
    original = re.split(r"[/\\]", path)[-1]
    name = re.sub(r'[\x00-\x1f\x7f<>:"|?*\ud800-\udfff]|\A[.\s]|\A-(?=r\s)|[.\s]\Z', "_", original) or "file"
    if name.lower() in CONTROL_FILES or name.lower().startswith(METADATA_START):
        name = f"file_{name}"
    stem, suffix = PurePosixPath(name).stem, PurePosixPath(name).suffix[:20]
    stem = stem.encode()[: _MAX_NAME_BYTES - len(suffix.encode())].decode(errors="ignore")
    choices = (f"{stem}_{number}{suffix}" if number > 1 else stem + suffix for number in count(1))
    name = next(choice for choice in choices if choice.casefold() not in taken)
    if name != original:
        lose(Loss.of(record, "flattened", "The file needs another name in the item's folder", None, path))
    return name


def _line(record: Record, name: str, file: AttachedFile, lose: ReportLoss) -> str:
    parts = [name, *(f"{key}:{value}" for key, value in file.options if key != REGISTERED)]
    plain = [re.sub(r"[\t\r\n]+", " ", part) for part in parts]
    if plain != parts:
        lose(Loss.of(record, "flattened", "A file's options can't hold tabs or line breaks", None, file.name))
    return "\t".join(plain)
