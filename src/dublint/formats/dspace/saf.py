"""Read, fix and write DSpace's Simple Archive Format: a folder for each item, with its metadata and its files."""

import io
import re
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, count, takewhile
from pathlib import Path, PurePosixPath
from typing import BinaryIO, NamedTuple

from dublint.formats.documents.identifiers import collection_in, own_handle, own_id
from dublint.formats.documents.source import DocumentSource, PackageSource, about_member, unreadable_member
from dublint.formats.documents.writing import lose_extra, lose_files, lose_parent
from dublint.formats.documents.xml_edits import EditPlan
from dublint.formats.documents.xml_records import skipped_content, unmask
from dublint.formats.dspace.dim import DcValues, dcvalue, dspace_parts, dspace_values, schema_of
from dublint.formats.dspace.document_formats import MAIN_FILE, SAF, holds_items
from dublint.formats.dspace.items import DSPACE_COLLECTION, REGISTERED, as_new_item
from dublint.formats.file_names import PresentFiles
from dublint.formats.source import EditCursor, InputFile, ReportLoss, Source, WriteOptions
from dublint.io import packages
from dublint.io.chunks import ChunkResult, gathered
from dublint.io.errors import MAX_LIST_BYTES, NoRecords, UnreadableDocument
from dublint.io.packages import Folder, NewMember, PackageChanges, SingleFile, Zip
from dublint.io.xml.elements import Element, local_name
from dublint.io.xml.encoding import Opener, decode, detect_encoding, read_stray_bytes
from dublint.io.xml.markup import DECLARATION, start_tag
from dublint.io.xml.repair import Token
from dublint.io.xml.stream import XmlStream, write_patched
from dublint.model import AttachedFile, ColumnEdit, DublintError, Edit, Loss, Notice, Record, Trait

_METADATA_START = "metadata_"
NO_CONTENTS = "no-contents"  # the code of a notice
_RULE = "dspace-package"
_MAC_FOLDER = "__MACOSX/"

_CONTROL_FILES = (MAIN_FILE, "contents", "collections", "handle", "relationships")
_OTHER_SCHEMA = re.compile(r"metadata_.+\.xml")
_REGISTRATION = re.compile(r"(-r\s+-s\s+\d+\s+-f)\s+(.+)")

_MAX_NAME_BYTES = 240


class _Item(NamedTuple):
    folder: str
    names: list[str]

    @property
    def main_file(self) -> str:
        return next((name for name in self.names if name.lower() == MAIN_FILE), "")

    @property
    def own_files(self) -> list[str]:
        return [name for name in self.names if name.lower() not in _CONTROL_FILES and not _OTHER_SCHEMA.fullmatch(name)]


class _Metadata(NamedTuple):
    member: str
    stream: XmlStream
    root: Element
    is_new: bool = False

    def notices(self) -> Iterator[Notice]:
        """The repairs, and the text that the importer loses by reading only the plain start of a value."""
        yield from self.stream.notices
        if not self.stream.may_have_cdata and not any(map(len, self.root)):
            return
        tokens = self.stream.tokens()
        for start in tokens:
            if start.kind == "start" and start.name == "dcvalue":
                inside = list(takewhile(lambda token: token.name != "dcvalue", tokens))
                cut = next((at for at, token in enumerate(inside) if token.kind not in ("text", "stray")), len(inside))
                if lost := "".join(map(_text, inside[cut:])).strip():
                    problem = "DSpace would lose text that is in a CDATA section, or after a tag or comment in a value"
                    advice = "write it as plain text, or convert the package to saf again"
                    yield Notice(_RULE, problem, advice, value=lost.encode(errors="replace").decode(), line=start.line)


_RecordAndFiles = tuple[Record, list[_Metadata]]


def _text(token: Token) -> str:
    if token.kind == "cdata":
        return token.text.removeprefix("<![CDATA[").removesuffix("]]>")
    return token.text if token.kind == "text" else ""


def _folder_notices(item: _Item) -> Iterator[Notice]:
    """Faults in the names of an item's folder and files."""
    name, own_files = item.folder.removesuffix("/").rpartition("/")[2], item.own_files
    if " " in name:
        problem = "An item's folder has a space in its name, so DSpace can't resume, replace or undo the import"
        yield Notice(_RULE, problem, "rename the folder", value=name)
    if not item.main_file.islower():
        problem = "The metadata file's name has capitals, and DSpace looks only for dublin_core.xml"
        yield Notice(_RULE, problem, "rename the file", value=item.main_file)
    if own_files and "contents" not in item.names:
        problem = "An item has files but no contents file, and DSpace's import stops there"
        advice = "list the files, one a line, in a file named contents"
        yield Notice(_RULE, problem, advice, value=own_files[0], code=NO_CONTENTS)
    for file in own_files:
        if file.startswith(_METADATA_START):
            problem = f"DSpace takes every file whose name starts with {_METADATA_START} for metadata, and stops at it"
            yield Notice(_RULE, problem, "rename the file, or remove it", value=file)


def _list_notices(lists: Mapping[str, Sequence[str]]) -> Iterator[Notice]:
    """Faults in the lines of `contents` and `collections`, which the importer takes exactly as they are."""
    for name, lines in lists.items():
        for line in lines:
            entry = line.partition("\t")[0]
            if entry.startswith("\ufeff"):
                problem = f"The {name} file starts with a byte-order mark, so DSpace misreads its first line"
                yield Notice(_RULE, problem, "save it as UTF-8 without one")
            elif not line.strip() and name == "collections":
                yield Notice(_RULE, "The collections file has a blank line, so DSpace skips the item", "delete it")
                break
            elif entry.strip() not in (entry, "") and not entry.lstrip().startswith("-r "):
                problem = f"A name in the {name} file has spaces around it, so DSpace will not find it"
                yield Notice(_RULE, problem, "remove the spaces", value=entry)


def _zip_notices(members: Iterable[str], item_folder: str) -> Iterator[Notice]:
    """The importer looks for items in the top folder of the first file that lies two folders deep, or else at the top
    of the zip. `members` are the zip's files in its own order, and `item_folder` is where an item really is."""
    top, has_mac_folder = "", False
    for member in members:
        has_mac_folder |= member.startswith(_MAC_FOLDER)
        if member.count("/") >= 2:
            top = member[: member.index("/") + 1]
            break
    if top == _MAC_FOLDER or (has_mac_folder and not top):
        problem = "The zip has a __MACOSX folder, in which DSpace will look for items"
        yield Notice(_RULE, problem, "convert the package to saf again, which leaves that folder out")
    elif not item_folder.startswith(top) or item_folder.count("/") != top.count("/") + 1:
        place = f"in {top}" if top else "at the top of the zip"
        advice = f"it looks for their folders {place}. Convert the package to saf again"
        yield Notice(_RULE, "DSpace will not find the items where this zip has them", advice)


def open_saf(file: InputFile) -> Source:
    """A package, or the item of a dublin_core.xml. Any other file is read as a document of <dcvalue> elements."""
    return DocumentSource(file) if isinstance(file.package, SingleFile) and not holds_items(file) else SafSource(file)


def _values_file(schema: str, values: Iterable[str]) -> bytes:
    """The file that holds an item's values in a schema, given their markup."""
    lines = "".join(f"  {value}\n" for value in values)
    return f"{DECLARATION}{start_tag('dublin_core', {'schema': schema})}\n{lines}</dublin_core>\n".encode()


class SafSource(PackageSource):
    """The items of a package. A dublin_core.xml that is named alone is read with its folder, as the only item."""

    format, holds_files = SAF.name, True

    def __init__(self, file: InputFile) -> None:
        super().__init__(file)
        self.reads_neighbours = self._alone
        if self._alone:
            self._package = Folder(file.path.parent, str(Path(file.name).parent))

    def __iter__(self) -> Iterator[Record]:
        notices: list[Notice] = []
        for record, _ in self._read(self._items(notices), notices):
            yield record
        self.notices = notices

    def chunks(self, size: int) -> list[list[_Item]]:
        """Runs of items."""
        return self._package.runs(self._items([]), size, lambda item: item.folder + item.main_file)

    def read_chunk(self, chunk: list[_Item], result: ChunkResult) -> Iterator[Record]:
        """The records of a run of items."""
        return (record for record, _ in self._read(chunk, result.notices))

    def gather(self, results: Sequence[ChunkResult]) -> None:
        """Complete the notices, as a whole reading would have."""
        passed_over: list[Notice] = []
        deque(self._items(passed_over), 0)
        self.notices = passed_over + gathered(results, lambda notice: notice)

    def _items(self, notices: list[Notice]) -> Iterator[_Item]:
        """Folders inside an item's are its files."""
        current = None
        for item in map(_Item._make, self._package.listings()):
            if current is not None and item.folder.startswith(current):
                continue
            if item.main_file:
                if current is None and isinstance(self._package, Zip):
                    notices += _zip_notices(self._package.entries, item.folder)
                current = item.folder
                yield item
            elif "contents" in item.names or any(map(_OTHER_SCHEMA.fullmatch, item.names)):
                advice = f"{self._package.label(item.folder)}: DSpace needs one in each item's folder"
                notices.append(Notice("unreadable-record", f"An item has no {MAIN_FILE}", advice))
            elif item.folder and item.names:
                notices.append(skipped_content(self._package.label(item.folder)))
            if self._alone:
                return

    def _read(self, items: Iterable[_Item], notices: list[Notice], numbered: bool = False) -> Iterator[_RecordAndFiles]:
        reader, number, failure = DcValues(self.profile), 0, None
        for item in items:
            try:
                record, files = self._read_item(item, reader, numbered)
            except (UnreadableDocument, NoRecords) as error:
                failure = failure or error
                notices.append(unreadable_member(error))
                continue
            record.number = number = number + 1
            yield record, files
        if not number:
            cause = f"no folder here has a {MAIN_FILE}, so this is not Simple Archive Format."
            raise failure or DublintError.at(self.name, cause)
        notices += [skipped_content(what) for what in reader.skipped]

    def _read_item(self, item: _Item, reader: DcValues, numbered: bool) -> _RecordAndFiles:
        main = item.folder + item.main_file
        record = Record(source=self.name if self._alone else self._package.label(main))
        self._read_lists(item, record)
        attached = {file.name for file in record.files}
        others = [item.folder + name for name in item.names if _OTHER_SCHEMA.fullmatch(name) and name not in attached]
        files = [self._parse(member, self._package.opener(member), numbered) for member in (main, *others)]
        record.line = files[0].root.sourceline
        slot = reader.read_from(files[0].root, record, 0)
        record.notices += tuple(files[0].notices())
        for file in files[1:]:
            slot = _read_other_schema(file, record, slot, reader)
        if any(file.stream.repairer.masked for file in files):
            unmask(record)
        return record, files

    def _parse(self, member: str, opener: Opener, numbered: bool) -> _Metadata:
        stream = XmlStream(opener, self._package.label(member), self.options.encoding, numbered)
        root = stream.whole()
        if local_name(root) != "dublin_core":
            cause = f"it starts with <{local_name(root)}>, not <dublin_core>."
            raise UnreadableDocument.at(stream.name, cause, root.sourceline)
        return _Metadata(member, stream, root)

    def _read_lists(self, item: _Item, record: Record) -> None:
        record.id = next((line for _, line in _filled(self._lines(item, "handle"))), None)
        record.stage = "archived" if record.id else "new"
        lists = {name: self._lines(item, name) for name in ("contents", "collections")}
        record.collections = tuple(line for _, line in _filled(lists["collections"]))
        record.files = tuple(self._attached(item, number, line) for number, line in _filled(lists["contents"]))
        for file in record.files:
            if REGISTERED not in dict(file.options) and not self._package.has(item.folder + file.name):
                problem = "A file that the contents file lists is not in the item's folder"
                near = PresentFiles(item.own_files, "a tab before an option, and a line for each file")
                advice = f"DSpace's import will stop here. {near.advice(file.name)}".strip().removesuffix(".")
                record.notices += (Notice("missing-file", problem, advice, value=file.name),)
        if relationships := [line for _, line in _filled(self._lines(item, "relationships"))]:
            record.extra = {"relationships": "\n".join(relationships)}
        # A dublin_core.xml that has been taken from its folder says nothing of the item's files.
        if not self._alone or "contents" in item.names:
            record.traits = Trait.LISTS_FILES
            record.notices += (*_folder_notices(item), *_list_notices(lists))

    def _lines(self, item: _Item, name: str) -> list[str]:
        if name not in item.names:
            return []
        label = self._package.label(item.folder + name)
        with self._package.read(item.folder + name) as stream:
            stored = stream.read(MAX_LIST_BYTES + 1)
        if len(stored) > MAX_LIST_BYTES:
            raise DublintError.at(label, f"this list is longer than the limit of {MAX_LIST_BYTES // 1_000_000} MB.")
        opener = partial(io.BytesIO, stored)
        text = read_stray_bytes("".join(decode(opener, label, detect_encoding(opener, self.options.encoding)[0])))
        return [line.removesuffix("\n") for line in io.StringIO(text, None)]

    def _attached(self, item: _Item, number: int, line: str) -> AttachedFile:
        name, *options = (part.strip() for part in line.split("\t"))
        pairs = tuple((key, value) for key, _, value in (option.partition(":") for option in options if option))
        if registered := _REGISTRATION.fullmatch(name):
            return AttachedFile(registered[2], ((REGISTERED, registered[1]), *pairs))
        package = self._package
        if packages.points_outside(name) or (isinstance(package, Folder) and not package.keeps(item.folder, name)):
            cause = f"“{name}” points outside the item's folder, so the package is refused."
            raise DublintError.at(package.label(f"{item.folder}contents"), cause, number)
        return AttachedFile(name, pairs)

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        """A file in the record's own folder. A name that leads out of it is refused."""
        if packages.points_outside(name):
            raise DublintError.at(record.source, f"“{name}” points outside the item's folder, so it is refused.")
        top = self._package.label("")
        main = "" if self._alone else record.source.removeprefix(f"{top}/")
        return self._package.open(main[: main.rfind("/") + 1] + name)

    def rewrite(self, edits: Iterable[Edit], out: Path, columns: Sequence[ColumnEdit] = ()) -> list[Loss]:
        """Change values, handles and collections. Items and their files are neither added nor removed."""
        cursor = EditCursor(self, edits, columns)
        # A named dublin_core.xml that is fixed into another file can't bring its neighbours along.
        alone = self._alone and not (out.exists() and out.samefile(self.path))
        package = SingleFile(self.path, self.name) if alone else self._package
        with packages.changing(package, package.path if self._alone and not alone else out) as changes:
            for record, files in self._read(self._items([]), [], numbered=True):
                if edit := cursor.take(record, () if alone else ("id", "collection")):
                    files = files[:1] if alone else [*files, *self._new_files(edit, files)]
                    cursor.losses += self._rewrite_item(record, edit, files, changes)
                    cursor.losses += () if alone else _rewrite_lists(record, edit, files[0].member, changes)
                if cursor.finished:
                    break
        return cursor.finish()

    def _rewrite_item(self, record: Record, edit: Edit, files: list[_Metadata], changes: PackageChanges) -> list[Loss]:
        elements = [list(file.root.iter()) for file in files]
        plan = EditPlan(record, DcValues(self.profile), list(chain(*elements)), [file.root for file in files])
        losses = plan.make(edit)
        for file, listed in zip(files, elements, strict=True):
            if patches := [plan.patches[element] for element in listed if element in plan.patches]:
                with changes.replace(file.member, file.is_new) as out:
                    write_patched(file.stream, patches, out)
        return losses

    def _new_files(self, edit: Edit, files: list[_Metadata]) -> Iterator[_Metadata]:
        """Empty files for the schemas that the item does not use yet."""
        schemas = {dspace_parts(field)[0] for field in edit.fields} - {schema_of(file.root) for file in files}
        for schema in sorted(schemas):
            member = f"{files[0].member[: -len(MAIN_FILE)]}metadata_{schema}.xml"
            if re.fullmatch(r"[\w-]+", schema) and all(member != file.member for file in files):
                yield self._parse(member, partial(io.BytesIO, _values_file(schema, ())), True)._replace(is_new=True)


def _filled(lines: Iterable[str]) -> list[tuple[int, str]]:
    """The lines that say something, trimmed, each with its number."""
    return [(number, text) for number, line in enumerate(lines, 1) if (text := line.removeprefix("\ufeff").strip())]


def _read_other_schema(file: _Metadata, record: Record, slot: int, reader: DcValues) -> int:
    """A finding can name only the item's dublin_core.xml, so this file's line numbers would mislead."""
    part = Record()
    slot = reader.read_from(file.root, part, slot)
    for field, values in part.fields.items():
        record.fields.setdefault(field, []).extend(value._replace(line=None) for value in values)
    record.locked |= part.locked
    record.spellings = {**part.spellings, **record.spellings}
    name = file.member.rpartition("/")[2]
    record.notices += tuple(about_member(name, notice) for notice in (*part.notices, *file.notices()))
    return slot


def _rewrite_lists(record: Record, edit: Edit, main_file: str, changes: PackageChanges) -> Iterator[Loss]:
    """An item's id is its handle file, and its collections are another."""
    for part, name, old, new in (
        ("id", "handle", (record.id or "",), None if edit.id is None else (edit.id,)),
        ("collection", "collections", record.collections, edit.collections),
    ):
        if new is None or new == old:
            continue
        if all(line == line.strip() and line.isprintable() for line in new):
            with changes.replace(main_file[: -len(MAIN_FILE)] + name, is_new=True) as out:
                out.write("".join(f"{line}\n" for line in new if line).encode())
        else:
            yield Loss.of(record, "dropped", f"The {name} file holds only plain lines, so it is kept", part, None)


def write_saf(records: Iterable[Record], path: Path, options: WriteOptions, lose: ReportLoss) -> None:
    """Write a folder or zip with a folder for each record, and its files if `options.open_file` finds them."""
    with packages.new_package(path) as new_member:
        for number, record in enumerate(records, 1):
            _write_item(as_new_item(record, lose), f"item_{packages.numbered(number)}/", new_member, options, lose)


def _write_item(record: Record, folder: str, new_member: NewMember, options: WriteOptions, lose: ReportLoss) -> None:
    lose_parent(record, lose)
    schemas: dict[str, list[str]] = defaultdict(list, dc=[])
    for name, value in dspace_values(record, options.profile, lose, authority=False):
        schemas[name.partition(".")[0].lower()].append(dcvalue(name, value))
    for schema, values in schemas.items():
        with new_member(folder + (MAIN_FILE if schema == "dc" else f"metadata_{schema}.xml")) as out:
            out.write(_values_file(schema, values))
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
                packages.copy_file(stream, out, file.name)
        yield _line(record, names[file.name], file, lose)


def _free_name(record: Record, path: str, taken: set[str], lose: ReportLoss) -> str:
    """A name for the item's folder that every system allows. Folders within it would derail DSpace's zip import."""
    original = re.split(r"[/\\]", path)[-1]
    name = re.sub(r'[\x00-\x1f\x7f<>:"|?*\ud800-\udfff]|\A[.\s]|\A-(?=r\s)|[.\s]\Z', "_", original) or "file"
    if name.lower() in _CONTROL_FILES or name.lower().startswith(_METADATA_START):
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
