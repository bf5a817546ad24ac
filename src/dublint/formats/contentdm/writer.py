"""Write CONTENTdm's tab-delimited import files, and the folders that compound objects are imported from."""

import pickle
import re
import shutil
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path, PurePath
from typing import IO

from dublint.formats.contentdm import conventions
from dublint.formats.contentdm.conventions import SCANS_FOLDER, TEXT_SUFFIXES
from dublint.formats.source import ReportLoss, WriteOptions, WriteResult
from dublint.formats.tables.cells import semicolon_parts
from dublint.formats.tables.headings import FILE_HEADING, read_heading
from dublint.formats.tables.writing import TableContents, lose_housekeeping
from dublint.io import Spool, atomic_file
from dublint.io.packages import new_package
from dublint.model import Loss, Message, Record, Value
from dublint.profile import Profile

_TARGET = "A CONTENTdm import file"
_MOST_FIELDS = 125
_LONGEST_FIELD_NAME = 60
_FORBIDDEN = re.compile(r'[\\/:*?"<>|\x00-\x1f]')
_BREAKS = re.compile(r" *[\t\r\n\x0b\x0c\x85\u2028\u2029][\s]*")
_RESERVED_ON_WINDOWS = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)(?:\..*)?", re.IGNORECASE)
_SINGLE_ITEMS = "items.txt"


def write_items(records: Iterable[Record], out: Path, options: WriteOptions, lose: ReportLoss) -> None:
    """Write a tab-delimited file for importing single items, with a row for each record."""
    survey = TableContents(records)
    sheet = _ImportSheet(survey, options.profile)
    survey.save(_save, out, options.split, sheet.headings, sheet.rows(survey.records, (), lose))


def write_compounds(records: Iterable[Record], out: Path, options: WriteOptions, lose: ReportLoss) -> WriteResult:
    """Write a folder for each object, with its text file and its scans. Single items lie beside the folders.

    `out` may name a zip instead, or a text file, which it is if one will do.
    """
    survey = TableContents(_with_a_page_for_each_file(records))
    sheet = _ImportSheet(survey, options.profile)
    singles: Spool[Record] = Spool()
    objects: Spool[tuple[str, Record, list[Record]]] = Spool(batch=10)
    taken = {_SINGLE_ITEMS}
    for whole, pages in _with_pages(survey.records):
        if pages:
            name = _bare_name(re.sub(r"[^\w/\\-]+", "-", whole.id or "")[-60:])
            objects.append((_claimed(name, taken, 64), whole, pages))
        else:
            singles.append(whole)
    wants_text = out.suffix.lower() in TEXT_SUFFIXES
    is_text = wants_text and len(objects) + bool(singles) == 1 and not options.open_file

    def copy_files(records: Iterable[Record], folder: str, taken: set[str]) -> None:
        for record in records:
            if not record.files or not options.open_file:
                continue
            name = record.files[0].name
            if _bare_name(name).casefold() in taken:
                lose(Loss.of(record, "dropped", "Another file in the folder has the same name", "file", name))
            elif content := options.open_file(record, name):
                taken.add(_bare_name(name).casefold())
                with content, new_member(folder + _bare_name(name)) as copy:
                    shutil.copyfileobj(content, copy)
            else:
                lose(Loss.of(record, "dropped", "The file was not found, so it is not in the folder", "file", name))

    with nullcontext(lambda _: atomic_file(out)) if is_text else new_package(out) as new_member:
        for name, whole, pages in objects:
            for file in whole.files:
                lose(Loss.of(whole, "dropped", "A compound object has no file besides its pages'", "file", file.name))
            with new_member(f"{name}/{name}.txt") as text:
                _write(text, sheet.headings, sheet.rows([replace(whole, files=()), *pages], ["parent"], lose))
            copy_files(pages, f"{name}/{SCANS_FOLDER}/", set())
        if singles:
            with new_member(_SINGLE_ITEMS) as text:
                _write(text, sheet.headings, sheet.rows(singles, (), lose))
            copy_files(singles, "", taken)
    for name, _, _ in objects if out.is_dir() else ():
        (out / name / SCANS_FOLDER).mkdir(exist_ok=True)  # for the user to fill
    remark = Message("Each compound object needs a text file of its own, so ", out, " is a folder of them.")
    return WriteResult([out], [remark] if wants_text and not is_text else [])


class _ImportSheet:
    def __init__(self, survey: TableContents, profile: Profile) -> None:
        self._fields = survey.fields
        self._is_list = {name: conventions.is_list(profile, name) for name in self._fields}
        self._too_many = set(self._fields[_MOST_FIELDS:])
        taken: set[str] = set()
        self.headings = [_heading(name, survey.spellings.get(name), profile, taken) for name in self._fields]
        self.headings.append("File Name")

    def rows(self, records: Iterable[Record], kept: Sequence[str], lose: ReportLoss) -> Iterator[list[str]]:
        """The rows of one import, within which file names must differ."""
        names: set[str] = set()
        for record in records:
            lose_housekeeping(record, _TARGET, ["file", *kept], lose)
            yield [*(self._cell(record, name, lose) for name in self._fields), _file_cell(record, names, lose)]

    def _cell(self, record: Record, name: str, lose: ReportLoss) -> str:
        values = record.fields.get(name, [])
        texts = [_BREAKS.sub(" ", value.text) for value in values]
        for value, text in zip(values, texts, strict=True):
            if text != value.text:
                reason = "CONTENTdm would misread a tab or a line break, so it becomes a space"
                lose(Loss.of(record, "flattened", reason, name, value.text))
            if value.lang or value.authority:
                what = "an authority key" if value.authority else "a language tag"
                lose(Loss.of(record, "flattened", f"{_TARGET} has no place for {what}", name, value.text))
            if self._is_list[name] and len(semicolon_parts(text)) > 1:
                lose(Loss.of(record, "misread", "CONTENTdm cuts a term at its semicolon", name, value.text))
            elif len(values) > 1 and not self._is_list[name]:
                lose(Loss.of(record, "merged", "Values are joined into one, with semicolons", name, value.text))
            if name in self._too_many:
                lose(Loss.of(record, "misread", f"A collection has {_MOST_FIELDS} fields at most", name, value.text))
        return "; ".join(texts)


def _heading(name: str, spelling: str | None, profile: Profile, taken: set[str]) -> str:
    """The field's label, unless another field goes by it too."""
    spelling = spelling or profile.spelling(name)
    label = profile.label(name)
    heading = label if label != name and read_heading(label, profile).field == name else spelling
    if FILE_HEADING.fullmatch(heading):
        heading = f"Original {heading.lower()}"
    heading = " ".join(_FORBIDDEN.sub(" ", heading).split())[:_LONGEST_FIELD_NAME] or "Field"
    return _claimed(heading, taken, _LONGEST_FIELD_NAME)


def _claimed(name: str, taken: set[str], longest: int) -> str:
    """The name, with a number if it is taken in any letter case. From now on it is taken."""
    free, number = name, 1
    while free.casefold() in taken:
        number += 1
        free = f"{name[: longest - len(str(number)) - 1]}-{number}"
    taken.add(free.casefold())
    return free


def _bare_name(name: str) -> str:
    """A file's name as CONTENTdm takes it."""
    bare = _FORBIDDEN.sub("_", name.replace("\\", "/").rpartition("/")[2]).strip(". ") or "_"
    return f"_{bare}" if _RESERVED_ON_WINDOWS.fullmatch(bare) else bare


def _file_cell(record: Record, names: set[str], lose: ReportLoss) -> str:
    if not record.files:
        return ""
    first, *others = record.files
    for file in others:
        lose(Loss.of(record, "dropped", "A CONTENTdm item has only one file", "file", file.name))
    name = _bare_name(first.name)
    if name != first.name or first.options:
        reason = "CONTENTdm takes a bare file name, with no folder, options or special characters"
        lose(Loss.of(record, "flattened", reason, "file", first.name))
    if name.casefold() in names:
        lose(Loss.of(record, "misread", "CONTENTdm refuses an import with one file name twice", "file", first.name))
    names.add(name.casefold())
    return name


def _write(stream: IO[bytes], headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Never quoted, and with nothing after the last record."""
    stream.write("\t".join(headings).encode())
    stream.writelines(("\r\n" + "\t".join(row)).encode() for row in rows)


def _save(out: Path, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    with atomic_file(out) as stream:
        _write(stream, headings, rows)


def _with_a_page_for_each_file(records: Iterable[Record]) -> Iterator[Record]:
    """An item with several files is a compound object to CONTENTdm."""
    for count, record in enumerate(records, 1):
        if record.is_page or len(record.files) < 2:
            yield record
            continue
        key = record.id if record.id and record.id != "+" else f"object-{count}"
        yield replace(record, id=key, files=())
        for file in record.files:
            title = {"dc.title": [Value(PurePath(_bare_name(file.name)).stem)]}
            yield replace(
                record, fields=title, id=None, parent=key, is_page=True, files=(file,), collections=(), extra={}
            )


def _with_pages(records: Spool[Record]) -> Iterator[tuple[Record, list[Record]]]:
    """Each object with its pages, wherever they stood. A page whose object is absent comes alone."""
    with closing(sqlite3.connect("")) as database:
        database.execute("CREATE TABLE object (id, source, at, PRIMARY KEY (id, source, at))")
        database.execute("CREATE TABLE page (object, position, at, record, PRIMARY KEY (object, position, at))")
        objects = ((one.id, one.source, at) for at, one in enumerate(records) if one.id and not one.is_page)
        database.executemany("INSERT INTO object VALUES (?, ?, ?)", objects)

        def object_of(page: Record) -> int | None:
            query = "SELECT at FROM object WHERE id = ? ORDER BY source = ? DESC, at LIMIT 1"
            return next((at for (at,) in database.execute(query, (page.parent, page.source))), None)

        for at, record in enumerate(records):
            if record.is_page and (whole := object_of(record)) is not None:
                page = (whole, str(record.position or 0).zfill(12), at, pickle.dumps(record))
                database.execute("INSERT INTO page VALUES (?, ?, ?, ?)", page)
        for at, record in enumerate(records):
            if not record.is_page or object_of(record) is None:
                pages = database.execute("SELECT record FROM page WHERE object = ? ORDER BY position, at", (at,))
                yield record, [pickle.loads(page) for (page,) in pages]
