"""Tell what kind of file something is from its first bytes, and refuse what can't hold records."""

import re
from pathlib import Path

from dublint.model import DublintError

HEAD_BYTES = 65536
WORKBOOK_KINDS = ("xlsx", "xls", "ods")
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_OLE_MARK = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_NOT_METADATA = {
    rb"\s*%PDF-": "a PDF document",
    rb"\{\\rtf": "a word-processor document (RTF)",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|\x00\x00\x00\x0cjP": "an image",
    rb"RIFF....(?:WAVE|AVI |WEBP)|ID3[\x02-\x04]|OggS\x00|fLaC\x00|\x00...ftyp": "a sound, video or image file",
    rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|.{257}ustar": "an archive of a kind that has to be unpacked first",
    rb"SQLite format 3|\x00\x01\x00\x00Standard (?:Jet|ACE)": "a database",
    rb"\d{5}[a-z ]{3}.{2}22\d{5}.{3}4500": "a file of MARC records",
}
_NOT_METADATA_IN_ZIP = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "xl/workbook.bin": "a binary Excel workbook (xlsb)",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
}
_DOCUMENT_START = r"\{|<[?!]|<[^\W\d][\w.:-]*(?:\s|/?>\s*<|/>)|(?:\[\s*+)++[{\]]|(?:\[\s*){4}"


def file_kind(path: Path, name: str, head: bytes, text: str) -> str:
    """`zip`, a workbook's kind, `document` (XML or JSON) or `text`. `text` is the `head`, decoded and trimmed."""
    if head.startswith(_ZIP_MARKS):
        return _zip_kind(path, name)
    if head.startswith(_OLE_MARK):
        return "xls"
    for mark, what in _NOT_METADATA.items():
        if re.match(mark, head, re.DOTALL):
            raise _not_metadata(name, what)
    if not text and len(head) < HEAD_BYTES:
        raise DublintError.at(name, "the file is empty.")
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text.rstrip("\0"))) > max(8, len(text) // 20):
        raise _not_metadata(name, "a binary file")
    # A server's warning, or the remark with which a browser shows XML, may come first.
    is_document = re.match(_DOCUMENT_START, text) or re.search(r'\n<\?xml |<OAI-PMH\s[^>]*="http', text[:2000])
    return "document" if is_document else "text"


def _zip_kind(path: Path, name: str) -> str:
    from dublint.io.tables.workbook_zip import WorkbookZip

    with WorkbookZip(path, name) as package:
        if package.has("mimetype") and package.has("content.xml"):
            if b"spreadsheet" not in package.start_of("mimetype"):
                raise _not_metadata(name, "an OpenDocument text, drawing or presentation")
            return "ods"
        for member, what in _NOT_METADATA_IN_ZIP.items():
            if package.has(member):
                raise _not_metadata(name, what)
        return "xlsx" if package.has("[Content_Types].xml") else "zip"


def _not_metadata(name: str, what: str) -> DublintError:
    return DublintError.at(
        name, f"this is {what}, not a format that Dublint reads. Give the records as CSV, xlsx, XML or JSON Lines."
    )
