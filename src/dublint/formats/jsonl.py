"""JSON Lines: one record a line, with nothing lost."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO, TypeVar, get_args

from dublint.formats.opening import wrong_format
from dublint.formats.registry import Format
from dublint.formats.source import EditCursor, InputFile, ReportLoss, Source, WriteOptions, file_beside
from dublint.io import atomic_file, atomic_text
from dublint.io.chunks import ChunkResult, Span, cut, next_line
from dublint.io.encoding import detect_encoding
from dublint.model import AttachedFile, ColumnEdit, DublintError, Edit, Loss, Notice, Record, Stage, Trait, Value

VERSION = 1
MAX_LINE_CHARACTERS = 64_000_000

T = TypeVar("T")
_TRAITS = {name.lower().replace("_", "-"): trait for name, trait in Trait.__members__.items() if trait}
_KINDS: dict[type, str] = {str: "text", int: "a whole number", bool: "true or false", list: "a list", dict: "an object"}
_SAYS_PAGE = re.compile(r'"(?:parent"\s*:\s*["\d]|is_page"\s*:\s*true)')
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


def record_to_json(record: Record) -> dict[str, Any]:
    """Everything but the record's place in its file. Keys that would say nothing are left out."""
    optional = {
        "is_page": record.is_page,
        "position": record.position,
        "collections": list(record.collections),
        "traits": [name for name, trait in _TRAITS.items() if trait in record.traits],
        "extra": dict(record.extra),
        "spellings": {name: spelt for name, spelt in record.spellings.items() if name in record.fields},
    }
    return {
        "dublint": VERSION,
        "id": record.id,
        "parent": record.parent,
        "stage": record.stage,
        "files": _files_to_json(record.files),
        **{key: value for key, value in optional.items() if value},
        "fields": {name: _values_to_json(values) for name, values in record.fields.items()},
    }


def _files_to_json(files: Iterable[AttachedFile]) -> list[Any]:
    return [{"name": name, "options": list(map(list, options))} if options else name for name, options in files]


def _values_to_json(values: Iterable[Value]) -> list[dict[str, Any]]:
    written = []
    for value in values:
        entry: dict[str, Any] = {"value": value.text, "lang": value.lang}
        if value.authority is not None:
            entry["authority"] = value.authority
        if value.confidence is not None:
            entry["confidence"] = value.confidence
        written.append(entry)
    return written


def record_from_json(data: Any, slots: Iterator[int] | None = None) -> Record:
    """The record of one line. Raises ValueError if it is malformed, and DublintError if its version is later."""
    data = _must_be(dict, data, "a record")
    if (version := _version(data)) > VERSION:
        raise DublintError(f"a later Dublint wrote this record (format version {version:g}). Upgrade to read it.")
    record = Record(id=_identifier(data, "id"), parent=_identifier(data, "parent"))
    spellings = _texts_by_name(data, "spellings")
    for spelt, entries in _must_be(dict, data.get("fields"), "“fields”").items():
        listed = entries if isinstance(entries, list) else [] if entries is None else [entries]
        if values := [value for entry in listed if (value := _value(entry, spelt, slots)).text]:
            record.fields.setdefault(spelt.lower(), []).extend(values)
            if spelt != spelt.lower():
                spellings.setdefault(spelt.lower(), spelt)
    stage = (_get(data, "stage", str) or "").strip().lower() or ("new" if record.id in (None, "+") else "archived")
    if stage not in get_args(Stage):
        raise ValueError(f"“stage” should be one of {', '.join(get_args(Stage))}")
    record.stage = stage  # type: ignore[assignment]
    record.is_page = _get(data, "is_page", bool) or record.parent is not None
    record.position = _get(data, "position", int)
    record.files = tuple(map(_file, _get(data, "files", list) or ()))
    record.collections = tuple(_must_be(str, one, "a collection") for one in _get(data, "collections", list) or ())
    for name in _get(data, "traits", list) or ():
        record.traits |= _TRAITS.get(_must_be(str, name, "a trait"), Trait.NONE)
    record.extra, record.spellings = _texts_by_name(data, "extra"), spellings
    return record


def _version(data: Mapping[str, Any]) -> float:
    try:
        return float(data.get("dublint") or VERSION)
    except (TypeError, ValueError, OverflowError):
        raise ValueError("“dublint” should be the number of the format's version") from None


def _must_be(kind: type[T], value: Any, what: str) -> T:
    if type(value) is not kind:
        raise ValueError(f"{what} should be {_KINDS[kind]}")
    return value


def _get(data: Mapping[str, Any], key: str, kind: type[T]) -> T | None:
    value = data.get(key)
    return None if value is None else _must_be(kind, value, f"“{key}”")


def _identifier(data: Mapping[str, Any], key: str) -> str | None:
    return str(data[key]) if type(data.get(key)) is int else _get(data, key, str)


def _texts_by_name(data: Mapping[str, Any], key: str) -> dict[str, str]:
    return {name: _must_be(str, text, f"each entry of “{key}”") for name, text in (_get(data, key, dict) or {}).items()}


def _value(entry: Any, field: str, slots: Iterator[int] | None) -> Value:
    slot = next(slots) if slots else None
    if not isinstance(entry, dict):
        entry = {"value": entry}
    # A whole number has only one spelling. 2001.10 would already have lost its zero.
    text = entry.get("value", ())
    text = "" if text is None else str(text) if type(text) is int else _must_be(str, text, f"each value of {field}")
    return Value(text, _get(entry, "lang", str), _get(entry, "authority", str), _get(entry, "confidence", int), slot)


def _file(entry: Any) -> AttachedFile:
    if not isinstance(entry, dict):
        entry = {"name": entry}
    options = [_must_be(list, pair, "a file's option") for pair in _get(entry, "options", list) or ()]
    if not all(len(pair) == 2 and all(isinstance(part, str) for part in pair) for pair in options):
        raise ValueError("a file's option should be a name and a value")
    return AttachedFile(_must_be(str, entry.get("name"), "a file's name"), tuple(map(tuple, options)))


def _is_json_lines(file: InputFile) -> bool:
    """Whether one of the first lines is one of our records. The last may run on past the end of the head."""
    if file.kind not in ("text", "document"):
        return False
    text = file.text
    if (text.startswith("{") or "\n{" in text[:2000]) and any(map(_is_record, text.split("\n", 3)[:3])):
        return True
    if file.options.format == JSON_LINES.name and not text.startswith(("<", "[")):
        return True
    if re.match(r'[\[{]\s*\{?\s*"dublint"', text):
        cause = "these are Dublint's records, but not as JSON Lines. Put each on a line of its own."
        raise DublintError.at(file.name, cause)
    return False


def _is_record(line: str) -> bool:
    try:
        return line.startswith("{") and "fields" in json.loads(line)
    except (ValueError, RecursionError):
        return bool(re.match(r'\{\s*"dublint"|\{[^{]*"fields"\s*:\s*\{', line))


class JsonLinesSource(Source):
    """The records of a JSON Lines file. A line that is not a record gets a notice, and the rest are read."""

    format = "jsonl"
    is_picklable = True

    def __init__(self, file: InputFile) -> None:
        if not _is_json_lines(file):
            raise wrong_format(file)
        super().__init__(file.path, file.name, file.profile, file.options)
        self._encoding = detect_encoding(file.path, file.name, file.options.encoding)
        self.has_pages = any(_SAYS_PAGE.search(line) for line in self._lines())
        self.notices += filter(None, [self._encoding.notice])

    def _lines(self, span: Span | None = None) -> Iterator[str]:
        with self._encoding.lines_in(span.read(self.path)) if span else self._encoding.open(self.path) as stream:
            for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE_CHARACTERS), ""), 1):
                if len(line) == MAX_LINE_CHARACTERS:
                    cause = f"the line is over {MAX_LINE_CHARACTERS:,} characters long."
                    raise DublintError.at(self.name, cause, number)
                yield line

    def _read(self, span: Span | None = None) -> Iterator[tuple[str, Record | None]]:
        """Each line, with its record if it holds one."""
        numbers = count(1)
        self.notices[:] = filter(None, [self._encoding.notice])
        for line_number, line in enumerate(self._lines(span), 1):
            record = None if line.isspace() else self._record(line, line_number)
            if record:
                record.source, record.number, record.line = self.name, next(numbers), line_number
            yield line, record

    def _record(self, line: str, line_number: int) -> Record | None:
        try:
            data = _parsed(line)
            if _SURROGATE.search(line):
                json.dumps(data, ensure_ascii=False).encode()
            return record_from_json(data, count())
        except DublintError as error:
            raise DublintError.at(self.name, error.message, line_number) from None
        except json.JSONDecodeError as error:
            cause = f"the JSON is malformed or cut short at character {error.pos + 1}"
        except UnicodeError:
            cause = "a \\u escape stands for half a character"
        except RecursionError:
            cause = "it is nested too deeply"
        except ValueError as error:
            cause = str(error)
        problem = "A line could not be read as a record"
        self.notices.append(Notice("unreadable-record", problem, cause, line=line_number))
        return None

    def __iter__(self) -> Iterator[Record]:
        return (record for _, record in self._read() if record)

    def chunks(self, size: int) -> list[Span]:
        """Runs of lines, unless a page might be parted from its object."""
        return cut(self.path, size, next_line) if self._encoding.can_be_cut and not self.has_pages else []

    def read_chunk(self, chunk: Span, result: ChunkResult) -> Iterator[Record]:
        """The records of a run of lines."""
        for _, record in self._read(chunk):
            result.lines += 1
            if record:
                yield record
        result.notices += self.notices

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        """A file beside this one, or below its folder."""
        return file_beside(self.path, name)

    def rewrite(self, edits: Iterable[Edit], out: Path, columns: Sequence[ColumnEdit] = ()) -> list[Loss]:
        """Any edit of a record can be made. Only the lines of edited records are written anew."""
        cursor, encoding = EditCursor(self, edits, columns), self._encoding
        # Lines that stay are copied through a codec that gives every byte back.
        view = encoding if encoding.is_wide else encoding._replace(codec="latin-1")
        with atomic_file(out) as raw, view.open(self.path) as originals:
            raw.write(encoding.mark)
            line_end, is_ended = "\n", True
            for (line, record), original in zip(self._read(), originals, strict=True):
                edit = record and cursor.take(record, ("delete", "id", "collection", "files"))
                ending = line[len(line.rstrip("\r\n")) :]
                if not edit:
                    raw.write(original.encode(view.codec))
                elif edit.action == "delete":
                    continue
                else:
                    raw.write((self._edited(_parsed(line), edit) + ending).encode(encoding.codec))
                line_end, is_ended = ending or line_end, bool(ending)
            added: list[Edit] = []
            losses = cursor.finish(added.append)
            lines = "".join(self._edited(record_to_json(Record()), edit) + line_end for edit in added)
            raw.write((lines if is_ended or not lines else line_end + lines).encode(encoding.codec))
        return losses

    def _edited(self, data: dict[str, Any], edit: Edit) -> str:
        if edit.id is not None:
            data["id"] = edit.id or None
        if edit.collections is not None:
            data["collections"] = list(edit.collections)
        if edit.files is not None:
            data["files"] = _files_to_json(edit.files)
        changed, fields = dict(edit.fields), {}
        for spelt, entries in data["fields"].items():
            if spelt.lower() not in edit.fields:
                fields[spelt] = entries
            elif values := changed.pop(spelt.lower(), None):
                fields[spelt] = _values_to_json(values)
        data["fields"] = fields | {name: _values_to_json(values) for name, values in changed.items() if values}
        text = _line(data)
        return text if self._encoding.holds(text) else json.dumps(data)


def _parsed(line: str) -> Any:
    """Joined files leave byte-order marks at the start of lines, and lines cut from a list leave commas."""
    return json.loads(line.lstrip("\ufeff").rstrip(", \t\r\n"))


def _line(data: object) -> str:
    # Some readers end a line at these three, although JSON allows them inside text.
    text = json.dumps(data, ensure_ascii=False)
    return text.replace("\x85", "\\u0085").replace("\u2028", "\\u2028").replace("\u2029", "\\u2029")


def write_jsonl(records: Iterable[Record], out: Path, options: WriteOptions, lose: ReportLoss) -> None:
    """Write each record as one line."""
    with atomic_text(out) as stream:
        for record in records:
            stream.write(_line(record_to_json(record)) + "\n")


JSON_LINES = Format(
    JsonLinesSource.format,
    "Dublint's lossless JSON Lines",
    reader=JsonLinesSource,
    recognise=_is_json_lines,
    writer=write_jsonl,
    suffix=".jsonl",
    audience="working",
    order=90,
)
