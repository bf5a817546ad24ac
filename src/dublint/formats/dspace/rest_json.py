"""Items as DSpace's REST interface gives them: fields by name from DSpace 7, a list of keys and values before.

A file is read in parts, so that a long list of items streams. Joining the parts gives back every character.
"""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any, NamedTuple

from dublint.formats.documents.schema import Document, OpenOutput, add_spelling
from dublint.formats.dspace.dim import confidence_of
from dublint.formats.dspace.document_formats import DSPACE_JSON
from dublint.formats.source import EditCursor
from dublint.io import Spool
from dublint.io.errors import MAX_DEPTH, MAX_RECORD_BYTES, NoRecords, TruncatedDocument, UnreadableDocument
from dublint.io.xml.encoding import (
    Opener,
    decode,
    detect_encoding,
    error_handler,
    has_stray_bytes,
    read_stray_bytes,
    repair_notice,
)
from dublint.io.xml.repair import STRAY_BYTES
from dublint.model import AttachedFile, DublintError, Edit, Notice, Record, Trait, Value
from dublint.profile import Profile

_BETWEEN = re.compile(r"[\s,\[\]\ufeff]*")
_TOO_DEEP = f"values are nested more than {MAX_DEPTH} deep, which is past the limit."
_DECODER = json.JSONDecoder(strict=False)

Json = dict[str, Any]
_METADATA_KEY = re.compile(r'"metadata"\s*:\s*')
_BLANK_ENTRY = {"value": None, "language": None, "authority": None, "confidence": -1, "place": 0}  # from DSpace 7


class _JsonPart(NamedTuple):
    """One of the outermost objects, or the text between two of them."""

    text: str
    value: Any  # None for the brackets, commas and white space between the outermost objects
    line: int


def _json_parts(texts: Iterable[str], name: str) -> Iterator[_JsonPart]:
    """Cut decoded text into parts. It may be one object, a list of them, or several of either in a row."""
    chunks = iter(texts)
    text, at, line, depth, ended = "", 0, 1, 0, False
    while not ended or at < len(text):
        end = _BETWEEN.match(text, at).end()  # type: ignore[union-attr]
        value = None
        if end == at:
            value, end = _decode(text, at, name, line, ended)
        if end == at:
            text, ended = _read_more(text[at:], chunks)
            at = 0
            continue
        part = _JsonPart(text[at:end], value, line)
        for sign in part.text if value is None else "":
            depth += (sign == "[") - (sign == "]")
            if depth > MAX_DEPTH:
                raise DublintError.at(name, _TOO_DEEP, line)
        yield part
        at, line = end, line + part.text.count("\n")
    if depth > 0:
        raise _cut_short(name, line)


def _read_more(text: str, chunks: Iterator[str]) -> tuple[str, bool]:
    """Doubling what is held keeps the repeated attempts at a large object linear."""
    texts, size = [text], 0
    for chunk in chunks:
        texts.append(chunk)
        size += len(chunk)
        if size > len(text):
            return "".join(texts), False
    return "".join(texts), True


def _decode(text: str, at: int, name: str, line: int, ended: bool) -> tuple[Any, int]:
    """The value and its end, which is its start if more must be read first."""
    try:
        return _DECODER.raw_decode(text, at)
    except RecursionError as error:
        raise DublintError.at(name, _TOO_DEEP, line) from error
    except json.JSONDecodeError as error:
        if error.pos < len(text) - 10 and not error.msg.startswith("Unterminated"):
            line += text.count("\n", at, error.pos)
            raise UnreadableDocument.at(name, f"this is not valid JSON ({error.msg}).", line) from error
        if ended:
            raise _cut_short(name, line + text.count("\n", at)) from error
    except ValueError as error:
        raise UnreadableDocument.at(name, "this JSON holds a number that is too long to read.", line) from error
    if len(text) - at > MAX_RECORD_BYTES:
        cause = f"one JSON object is larger than the limit of {MAX_RECORD_BYTES // 1_000_000} MB."
        raise DublintError.at(name, cause, line)
    return None, at


def _cut_short(name: str, line: int) -> DublintError:
    return TruncatedDocument.at(name, "the JSON is cut short, or not valid at its end. Fetch or export it again.", line)


class _Item(NamedTuple):
    record: Record
    metadata: Json | list[Any]
    start: int  # of the metadata in its part of the file
    end: int


class JsonRecords(Document):
    """The items of a JSON file."""

    def __init__(self, opener: Opener, name: str, profile: Profile, encoding: str | None) -> None:
        self.codec, guess = detect_encoding(opener, encoding)
        self.notices = [guess] if guess else []
        self._opener = opener
        self._name = name
        self._profile = profile
        self._is_listing = False
        self._last_page: Json = {}
        self._bare_items = 0

    def __iter__(self) -> Iterator[tuple[str, Record]]:
        return ((DSPACE_JSON.name, item.record) for _, items in self._read() for item in items)

    def _read(self) -> Iterator[tuple[_JsonPart, list[_Item]]]:
        seen = False
        for part in self._parts():
            items = list(self._items(part))
            seen = seen or bool(items)
            yield part, items
        if not seen and not self._is_listing:
            cause = "this JSON holds no DSpace items with their metadata. Before DSpace 7, ask for expand=metadata."
            raise NoRecords.at(self._name, cause)
        if self._bare_items:
            advice = f"{self._bare_items:,} in all. Before DSpace 7, ask for expand=metadata"
            self.notices.append(Notice("unreadable-record", "An item has no metadata that can be read", advice))
        number, pages = self._last_page.get("number"), self._last_page.get("totalPages")
        if isinstance(number, int) and isinstance(pages, int) and number + 1 < pages:
            advice = f"it is page {number + 1} of {pages}. Fetch the others to have every item"
            self.notices.append(Notice("partial-harvest", "The file is only part of a longer list", advice))

    def _parts(self) -> Iterator[_JsonPart]:
        """An older DSpace gives one item's metadata as a bare list, whose entries are joined again here."""
        parts = _json_parts(decode(self._opener, self._name, self.codec), self._name)
        before = _JsonPart("", None, 1)
        for part in parts:
            if _is_entry(part.value):
                entries = [part]
                for further in parts:
                    entries.append(further)
                    if further.value is None and "]" in further.text:
                        break
                text = before.text + "".join(entry.text for entry in entries)
                before = _JsonPart(text, [entry.value for entry in entries if entry.value is not None], before.line)
                continue
            yield before
            before = part
        yield before

    def _items(self, part: _JsonPart) -> Iterator[_Item]:
        if not self.notices and has_stray_bytes(part.text):
            self.notices.append(repair_notice(STRAY_BYTES, line=part.line))
        if isinstance(part.value, list):
            record = _read_item({"metadata": part.value}, self._name, part.line)
            yield _Item(record, part.value, part.text.rfind("[", 0, part.text.index("{")), part.text.rfind("]") + 1)
            return
        end, line = 0, part.line
        for item in self._find(part.value, 0):
            start, stop = _span(part.text, end, item["metadata"])
            line += part.text.count("\n", end, start)
            yield _Item(_read_item(item, self._name, line), item["metadata"], start, stop)
            end, line = stop, line + part.text.count("\n", start, stop)

    def _find(self, node: Any, depth: int) -> Iterator[Json]:
        """Collections, bundles and files have metadata too, and are told apart by their type."""
        if depth > MAX_DEPTH:
            raise DublintError.at(self._name, _TOO_DEEP)
        if isinstance(node, dict):
            if node.get("type", "item") == "item" and _is_metadata(node.get("metadata")):
                yield node
                return
            self._bare_items += node.get("type") == "item"
            # The facets of a search have pages too, but no totals.
            if isinstance(page := node.get("page"), dict) and page.keys() & {"totalPages", "totalElements"}:
                self._last_page, self._is_listing = page, self._is_listing or page.get("totalElements") == 0
            node = list(node.values())
        if isinstance(node, list):
            for child in node:
                yield from self._find(child, depth + 1)

    def rewrite(self, cursor: EditCursor, open_output: OpenOutput) -> None:
        """Only the metadata of an edited item is written anew, in the layout that it had."""
        texts = Spool(self._edited_text(cursor), batch=50)
        if cursor.handed_out:
            with open_output() as out:
                out.writelines(text.encode(self.codec, error_handler(self.codec)) for text in texts)

    def _edited_text(self, cursor: EditCursor) -> Iterator[str]:
        for part, items in self._read():
            done = 0
            for item in items:
                if (edit := cursor.take(item.record)) and (edit.fields or edit.tidy):
                    yield part.text[done : item.start]
                    line_start = part.text[part.text.rfind("\n", 0, item.start) + 1 : item.start]
                    margin = line_start[: len(line_start) - len(line_start.lstrip(" \t"))]
                    changed = _edited(item, edit, self._profile)
                    yield _laid_out(changed, part.text[item.start : item.end], margin, self.codec.startswith("utf"))
                    done = item.end
            yield part.text[done:]


def _is_entry(node: Any) -> bool:
    return isinstance(node, dict) and isinstance(key := node.get("key"), str) and ("value" in node or "." in key)


def _is_metadata(node: Any) -> bool:
    if isinstance(node, list):
        return all(map(_is_entry, node))
    return isinstance(node, dict) and all("." in key for key in node)


def _span(text: str, start: int, metadata: object) -> tuple[int, int]:
    for key in _METADATA_KEY.finditer(text, start):
        value, end = _DECODER.raw_decode(text, key.end())
        if value == metadata:
            return key.end(), end
    return start, start


def _entries(metadata: Json | list[Any]) -> Iterator[tuple[int, str, Json]]:
    """Each value's slot, field and details."""
    if isinstance(metadata, list):
        yield from ((slot, entry["key"], entry) for slot, entry in enumerate(metadata))
        return
    slots = count()
    for key, listed in metadata.items():
        for entry in listed if isinstance(listed, list) else [listed]:
            yield next(slots), key, entry if isinstance(entry, dict) else {"value": entry}


def _text(value: Any) -> str:
    """JSON can spell half a character, which no output could hold."""
    text = value if isinstance(value, str) else "" if value is None else json.dumps(value, ensure_ascii=False)
    return text if text.isascii() else re.sub("[\ud800-\udfff]", "\ufffd", read_stray_bytes(text))


def _read_item(item: Json, source: str, line: int) -> Record:
    record = Record(id=_text(item.get("uuid") or item.get("id")) or None, source=source, line=line)
    record.stage = "new" if item.get("inArchive") is False and not item.get("handle") else "archived"
    for slot, key, entry in _entries(item["metadata"]):
        field = _text(key).lower()
        if not (text := _text(entry.get("value"))):
            advice = "fill it in or remove it"
            record.notices += (Notice("empty-value", "A value is empty", advice, field, slot=slot, tidy=True),)
            continue
        if field != key:
            add_spelling(record, field, _text(key))
        authority = _text(entry.get("authority")) or None
        confidence = confidence_of(_text(entry.get("confidence"))) if authority else None
        value = Value(text, _text(entry.get("language")) or None, authority, confidence, slot)
        record.fields.setdefault(field, []).append(value)
    said = {"handle": item.get("handle"), "datestamp": item.get("lastModified")}
    said["withdrawn"] = item.get("withdrawn") in (True, "true")
    record.extra = {key: _text(value) for key, value in said.items() if value}
    owners = (_at(item, "_embedded", "owningCollection", "handle"), _at(item, "parentCollection", "handle"))
    mapped = _listed(item, "_embedded", "mappedCollections", "_embedded", "mappedCollections") or []
    others = [one.get("handle") for one in [*mapped, *(_listed(item, "parentCollectionList") or [])]]
    record.collections = tuple(dict.fromkeys(_text(handle) for handle in (*owners, *others) if handle))
    if (files := _files(item)) is not None:
        record.files = tuple(AttachedFile(_text(one["name"])) for one in files if one.get("name"))
        record.traits = Trait.LISTS_FILES
    return record


def _files(item: Json) -> list[Json] | None:
    """The deposited files, if they were asked for with the item."""
    if (bitstreams := _listed(item, "bitstreams")) is not None:
        return [one for one in bitstreams if one.get("bundleName", "ORIGINAL") == "ORIGINAL"]
    bundles = _listed(item, "_embedded", "bundles", "_embedded", "bundles")
    for bundle in bundles or ():
        if bundle.get("name") == "ORIGINAL":
            return _listed(bundle, "_embedded", "bitstreams", "_embedded", "bitstreams")
    return None if bundles is None else []


def _at(node: Any, *keys: str) -> Any:
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
    return node


def _listed(node: Json, *keys: str) -> list[Json] | None:
    found = _at(node, *keys)
    return [one for one in found if isinstance(one, dict)] if isinstance(found, list) else None


def _edited(item: _Item, edit: Edit, profile: Profile) -> Json | list[Any]:
    """A changed field's values take the place of its first, and keep whatever else their entries say."""
    is_list = isinstance(item.metadata, list)
    old = [
        (slot, key, entry)
        for slot, key, entry in _entries(item.metadata)
        if entry.get("value") or slot not in edit.tidy
    ]
    waiting = dict(edit.fields)
    new: list[tuple[str, Json]] = []
    for _, key, entry in [*old, *((None, profile.spelling(field), {}) for field in edit.fields)]:
        field = key.lower()
        if field not in edit.fields:
            new.append((key, entry))
        elif field in waiting:
            own = {slot: entry for slot, other, entry in old if other.lower() == field}
            blank: Json = {"key": key, "value": None, "language": None} if is_list and key else _BLANK_ENTRY
            for place, value in enumerate(waiting.pop(field)):
                base = own.get(-1 if value.slot is None else value.slot) or blank
                new.append((key, _entry(base, value, place)))
    if is_list:
        return [entry for _, entry in new]
    fields: Json = {}
    for key, entry in new:
        fields.setdefault(key, []).append(entry)
    untouched = {key: listed for key, listed in dict(item.metadata).items() if listed == []}
    return fields | untouched


def _entry(base: Json, value: Value, place: int) -> Json:
    entry = {**base, "value": value.text}
    if value.lang != (base.get("language") or None):
        entry["language"] = value.lang
    if value.authority != (base.get("authority") or None):
        entry |= {"authority": value.authority, "confidence": -1 if value.confidence is None else value.confidence}
    return entry | ({"place": place} if "place" in base else {})


def _laid_out(metadata: object, old: str, margin: str, any_character: bool) -> str:
    colon = match[1] if (match := re.search(r'[^\\]"( ?: ?)', old)) else ": "
    ascii_only = not any_character or has_stray_bytes(old) or (old.isascii() and "\\u" in old)
    if not (second_line := re.search(r"(\r?\n)([ \t]*)", old)):
        return json.dumps(metadata, ensure_ascii=ascii_only, separators=(", " if colon != ":" else ",", colon))
    indent = second_line[2].removeprefix(margin) or "  "
    text = json.dumps(metadata, ensure_ascii=ascii_only, indent=indent, separators=(",", colon))
    return text.replace("\n", second_line[1] + margin)
