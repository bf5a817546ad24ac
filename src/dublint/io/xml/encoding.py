"""Which encoding a document is really in, whatever it declares."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import IO

from dublint.io.encoding import as_windows_1252, codec_named
from dublint.io.errors import TruncatedDocument, UnreadableDocument
from dublint.model import DublintError, Message, Notice, Option

Opener = Callable[[], AbstractContextManager[IO[bytes]]]
CHUNK = 1 << 16
FILE = "The file"  # what a notice calls a document, unless it is told otherwise

# UTF-32 comes first, since its marks begin like UTF-16's.
_WIDE = [
    (first.encode(codec), codec)
    for codec in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
    for first in "\ufeff<{[\r\n "
]
_DECLARED = re.compile(rb"""<\?xml\s[^>]*?encoding\s*=\s*["']([^"']{1,40})["']""", re.IGNORECASE)
# What is labelled Latin-1 is Windows-1252 in practice, and so on: each is a superset of the one that is declared.
_SUPERSETS = {"iso8859-1": "cp1252", "ascii": "utf-8", "gb2312": "gb18030"}
_OPTION = Option("encoding")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def read_chunks(opener: Opener) -> Iterator[bytes]:
    """The document's bytes, a block at a time."""
    with opener() as stream:
        while chunk := stream.read(CHUNK):
            yield chunk


def detect_encoding(opener: Opener, chosen: str | None, subject: str = FILE) -> tuple[str, Notice | None]:
    """The codec to read with, and a notice if that is not the one that the document declares."""
    with opener() as stream:
        head = stream.read(CHUNK)
    for start, codec in _WIDE:
        if head.startswith(start):
            return codec, None
    if head.startswith(codecs.BOM_UTF8):
        return "utf-8", None
    if chosen:
        if (known := _codec(chosen)) is None:
            raise DublintError(f"“{chosen}” is not the name of an encoding. Try utf-8 or windows-1252.")
        return known, None
    declared = match[1].decode("latin-1") if (match := _DECLARED.search(head)) else "UTF-8"
    known = _codec(declared)
    if known is None or known.startswith(("utf-16", "utf-32")):
        known = None  # it would not be legible so far
    sample = head if len(head) < CHUNK else next((one for one in read_chunks(opener) if not one.isascii()), b"")
    if sample.isascii() and known:
        return known, None
    is_utf8 = _is_utf8(sample)
    if known and is_utf8 == (known == "utf-8"):
        return known, None
    from dublint.values.code_pages import likeliest_code_page

    codec, label = ("utf-8", "UTF-8") if is_utf8 else likeliest_code_page(sample)
    advice = Message(f"it was read as {label}. If accented letters look wrong, name the encoding with ", _OPTION)
    return codec, repair_notice(("is not in the encoding that it claims", advice), subject, declared, 1)


def repair_notice(
    repair: tuple[str, str], subject: str = FILE, value: str | None = None, line: int | None = None
) -> Notice:
    """The notice of a fault that was read past. `repair` is the problem without its subject, and the advice."""
    return Notice("read-repair", f"{subject} {repair[0]}", repair[1], value=value, line=line)


def _codec(name: str) -> str | None:
    codec = codec_named(name)
    return codec and _SUPERSETS.get(codec, codec)


def _is_utf8(sample: bytes) -> bool:
    """Text in another encoding is seldom valid UTF-8 even in part. The sample may end in mid-character."""
    try:
        codecs.utf_8_decode(sample)
    except UnicodeDecodeError:
        text = codecs.utf_8_decode(sample, "surrogateescape")[0]
        return len(re.findall("[^\x00-\x7f]", text)) > 2 * len(_STRAY_BYTE.findall(text))
    return True


def decode(opener: Opener, name: str, codec: str) -> Iterator[str]:
    """The text, in which a byte that does not fit the encoding is a surrogate that encodes to that byte again."""
    decoder = codecs.getincrementaldecoder(codec)(error_handler(codec))
    try:
        yield from map(decoder.decode, read_chunks(opener))
    except UnicodeError as error:
        cause = Message(f"this is not valid {codec} text. Name its encoding with ", _OPTION, ".")
        raise UnreadableDocument.at(name, cause) from error
    try:
        yield decoder.decode(b"", True)
    except UnicodeError as error:
        raise TruncatedDocument.at(name, "the file is cut short in the middle of a character.") from error


def error_handler(codec: str) -> str:
    """The name of the handler with which this codec gives back bytes that do not fit it."""
    return "surrogatepass" if codec.startswith(("utf-16", "utf-32")) else "surrogateescape"


def has_stray_bytes(text: str) -> bool:
    """Whether text from `decode` holds bytes that did not fit the encoding."""
    return not text.isascii() and bool(_STRAY_BYTE.search(text))


def read_stray_bytes(text: str) -> str:
    """Reads the bytes that did not fit the encoding as Windows-1252."""
    return _STRAY_BYTE.sub(lambda stray: as_windows_1252(ord(stray[0]) - 0xDC00), text)
