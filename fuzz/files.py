"""Readers of whole files."""

import base64
import io
import re
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import dublint
from dublint.authoring.imports import import_profile
from dublint.checking.comparison.merges import read_merges
from dublint.checking.record_checker import RecordChecker
from dublint.conversion.crosswalk.mapping import parse_mapping
from dublint.formats import ReadOptions, open_source, table_of
from dublint.io.encoding import detect_encoding
from dublint.io.tables.delimited import DelimitedGrid
from dublint.model import Edit, Value
from dublint.profile import load_profile, parse_profile
from dublint.profile.yaml_text import read_text
from dublint.remote.http import RemoteError
from dublint.remote.oai.repository import read_headers, read_records
from fuzz.harness import saved, seeded, text_of
from fuzz.texts import in_every_field

_SHEET = b"id,collection,dc.title,dc.subject\n+,1/2, Tides ,Boats||Nets\n"
_DC = '<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">{}</dc>'
_RESPONSE = (
    '<?xml version="1.0" encoding="UTF-8"?><OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>'
    "<record><header><identifier>oai:quay:1</identifier><datestamp>2020-01-01</datestamp></header><metadata>"
    + _DC.format("<dc:title xml:lang='en'>Rope & twine&nbsp;<![CDATA[<b>]]>&#3;</dc:title>")
    + '</metadata></record><resumptionToken completeListSize="6">a&amp;b</resumptionToken></ListRecords></OAI-PMH>'
)


def _read_and_rewrite(path: Path) -> None:
    """With no edit the file comes out as it was. With one, it still holds as many records."""
    source = open_source(path, load_profile("dc"))
    records = list(source)
    out = path.with_name(f"out{path.suffix}")
    source.rewrite([], out)
    assert out.read_bytes() == path.read_bytes()
    if records:
        source.rewrite([Edit(1, {"dc.title": [*records[0].fields.get("dc.title", []), Value("Weirs")]})], out)
        # An edit can tip the guess of a code page, which `fix` refuses. Stating the first guess keeps it.
        grid = getattr(table_of(source), "grid", None)
        guess = grid.encoding if isinstance(grid, DelimitedGrid) and grid.encoding.codec != "utf-8" else None
        options = ReadOptions(encoding=guess.codec if guess and guess.notice else None)
        assert len(list(open_source(out, source.profile, options))) == len(records)


@seeded(
    "Núñez, Inés".encode("cp1252"), "Москва".encode("cp1251"), "東京の地図".encode("cp932"), "Quay".encode("utf-16")
)
def encodings(data: bytes) -> None:
    """Any bytes are read or refused, and Unicode with a byte-order mark is read exactly."""
    text = "a" + text_of(data)
    codec = ("utf-8-sig", "utf-16", "utf-32")[len(data) % 3]
    with saved(text.encode(codec), "items.csv") as path:
        with detect_encoding(path, path.name, None).open(path) as stream:
            assert stream.read() == text
        path.write_bytes(data)
        with detect_encoding(path, path.name, None).open(path) as stream:
            stream.read()
        read_text(path)


@seeded(
    _SHEET,
    'sep=;\r\nSpring batch;\r\nTitle;Creator;File Name\r\n"Old ""quay""";Orr, Tom;a.jp2\r\n\r\nTotal;1;\r\n',
    "Title\tSubject\tCONTENTdm number\tCONTENTdm file name\nPage 1\ta; b;\t0\t1.jp2\nAlbum\t\t1\t2.cpd\n",
    "record:id,record:parent,record:page,dc.title\n1,,,Album\n2,1,1,Cover\n",
)
def tables(data: bytes) -> None:
    """Whichever dialect is detected, no letter or digit goes missing from the rows."""
    with saved(data, "items.csv") as path:
        table = table_of(open_source(path, load_profile("dc")))
        if table and data.isascii() and b"\0" not in data and b"sep=" not in data.lower():
            cells = "".join(cell for row in table.rows() for cell in row.cells)
            assert re.findall(r"\w", cells) == re.findall(r"\w", data.decode())
        _read_and_rewrite(path)


@cache
def _workbook() -> dict[str, bytes]:
    with saved(_SHEET, "items.csv") as path:
        dublint.convert(path, path.with_suffix(".xlsx"))
        with zipfile.ZipFile(path.with_suffix(".xlsx")) as book:
            return {name: book.read(name) for name in book.namelist()}


@seeded(
    '<row r="1"><c r="A1" t="inlineStr"><is><t>dc.title</t></is></c><c t="str"><v>dc.date</v></c></row>'
    '<row r="3"><c r="A3" t="b"><v>0</v></c><c r="B3" s="1"><f>1+1</f><v>2.5</v></c>'
    '<c t="d"><v>1962-05-04</v></c></row>'
)
def workbooks(data: bytes) -> None:
    """The bytes are a sheet's rows."""
    start = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
    parts = _workbook() | {"xl/worksheets/sheet1.xml": start + data + b"</sheetData></worksheet>"}
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as book:
        for name, content in parts.items():
            book.writestr(name, content)
    with saved(packed.getvalue(), "items.xlsx") as path:
        _read_and_rewrite(path)


@seeded(
    _RESPONSE,
    '<dublin_core schema="dc"><dcvalue element="title" qualifier="none" language="en">Tides</dcvalue></dublin_core>',
    "<metadata><record><title>Album</title><subject>a; b</subject><cdmid>1</cdmid><structure><page><pagetitle>Cover"
    "</pagetitle><pageptr>0</pageptr></page></structure></record></metadata>",
    '<metadata xmlns="http://www.lyncode.com/xoai"><element name="dc"><element name="title"><element name="en">'
    '<field name="value">Tides</field><field name="confidence">600</field></element></element></element></metadata>',
    '{"uuid": "1", "type": "item", "metadata": {"dc.title": [{"value": "Tides", "language": null, "place": 0}]}}',
)
def documents(data: bytes) -> None:
    with saved(data, "items.xml") as path:
        _read_and_rewrite(path)


@seeded("Rope & twine < 3 ]]> \x03 &#xD83D;&#xDE00; &eacute; <br> R&D;")
def xml_repair(data: bytes) -> None:
    """Whatever a title holds outside its markup is still there after the repairs."""
    text = text_of(data)
    with saved(_DC.format(f"<dc:title>A {text} Z</dc:title>").encode(), "item.xml") as path:
        records = list(open_source(path, load_profile("dc")))
    if not re.search(r"<[\w/!?:]", text):
        read = iter(records[0].texts("dc.title")[0])
        assert all(letter in read for letter in re.findall("[A-Za-z0-9]", re.sub(r"&#?\w+;", "", text)))


@seeded(_RESPONSE)
def responses(data: bytes) -> None:
    """A repository's answers to a harvest."""
    with suppress(RemoteError):
        read_records(data, "ListRecords", "https://example.org/oai", load_profile("dc"))
    with suppress(RemoteError):
        read_headers(data.replace(b"ListRecords", b"ListIdentifiers"))


@seeded(
    '{"dublint": 1, "id": 7, "parent": "2", "position": 1, "files": [{"name": "a", "options": [["b", "c"]]}], '
    '"extra": {"a": "b"}, "fields": {"dc.Title": [{"value": "Tides\\u00e9", "lang": "en", "confidence": 600}, 5]}}\n'
)
def json_lines(data: bytes) -> None:
    with saved(data, "items.jsonl") as path:
        _read_and_rewrite(path)


@seeded(
    "extends: dc\nfields:\n  dc.type:\n    obligation: required\n    terms: [Map, Thesis]\n    variants: {Chart: Map}\n"
    "  dc.title:\n    pattern: '[A-Z].{2,9}'\n    separator: '; '\n    template: 'Map of {dc.type}'\n"
    "contexts:\n  maps:\n    when: {dc.type: Map}\n    fields:\n      dc.date: {obligation: required, kind: date}\n"
    "rules:\n  white-space: error\n"
)
def profiles(data: bytes) -> None:
    """A profile that loads can be used."""
    checker = RecordChecker(parse_profile(text_of(data), "local.yaml"))
    checker.check(in_every_field(checker, "Map"))


@seeded(
    "dublint-mapping: 1\nsteps:\n  - split: dc.subject\n    at: o\n  - rename: dc.title\n    to: dc.description\n"
    "    when: {dc.subject: Nets}\n  - translate: dc.subject\n    terms: {Nets: [Rope, Twine]}\n"
    "  - merge: [dc.subject, dc.title]\n    to: dc.title\n    separator: ', '\n  - drop: dc.type\n    only: Map\n"
)
def mappings(data: bytes) -> None:
    """A mapping file that loads can be used."""
    parse_mapping(text_of(data), "mapping.yaml")
    with saved(_SHEET, "items.csv") as path:
        path.with_name("mapping.yaml").write_bytes(data)
        dublint.convert(path, path.with_suffix(".jsonl"), mapping=path.with_name("mapping.yaml"))


@seeded(
    "shapeID,propertyID,mandatory,valueConstraint,valueConstraintType\nmap,dct:type,true,Map|Text,picklist\n"
    ",dct:title,1,120,maxLength\n,dct:date,no,/^\\d{4}$/,pattern\n,dct:extent,,1.5,minInclusive\n",
    '<input-forms><form-definitions><form name="a"><row><field><dc-schema>dc</dc-schema><dc-element>type</dc-element>'
    '<input-type value-pairs-name="t">dropdown</input-type><required>Yes</required><regex>/a+/i</regex><type-bind>Map'
    '</type-bind></field></row></form></form-definitions><form-value-pairs><value-pairs value-pairs-name="t"><pair>'
    "<stored-value>Map</stored-value></pair></value-pairs></form-value-pairs></input-forms>",
)
def imports(data: bytes) -> None:
    """DCTAP and DSpace's submission forms."""
    with saved(data, "guidelines") as path:
        import_profile(path)


@seeded("Merge?,Field,Value,Change to\nyes,dc.subject,Boat,Boats\nx,dc.subject,Boats,Ships\n")
def merge_lists(data: bytes) -> None:
    with saved(data, "merges.csv") as path:
        read_merges(path, load_profile("dc"))


@cache
def _fixed() -> tuple[bytes, bytes, bytes]:
    """A fixed file, its change log up to the undo data, and that data."""
    with saved(_SHEET, "items.csv") as path:
        dublint.fix(path, path.with_name("fixed.csv"), log=path.with_name("log.csv"))
        rows, _, undo = path.with_name("log.csv").read_bytes().partition(b"undo 0 ")
        return path.with_name("fixed.csv").read_bytes(), rows + b"undo 0 ", base64.b64decode(undo)


@seeded(b"", b"\x0a1", b"\xbe\0\xc8\xff")
def change_logs(data: bytes) -> None:
    """Each pair of bytes changes one byte of a real log's undo data. It restores the very original, or nothing."""
    fixed, rows, sound = _fixed()
    undo = bytearray(sound)
    for at, byte in zip(data[::2], data[1::2], strict=False):
        undo[at * len(undo) // 256] = byte
    with saved(fixed, "fixed.csv") as path:
        log, out = path.with_name("log.csv"), path.with_name("restored.csv")
        log.write_bytes(rows + base64.b64encode(undo))
        dublint.undo(log, out)
        assert out.read_bytes() == _SHEET
