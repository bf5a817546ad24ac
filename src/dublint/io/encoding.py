"""Find out how a text file is encoded, from all of its bytes."""

import codecs
import io
import re
from pathlib import Path
from typing import NamedTuple, TextIO

from dublint.model import DublintError, Message, Notice, Option

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_SAMPLE_BYTES = 200_000
_STRAY_BYTES = "dublint-stray-bytes"


def as_windows_1252(byte: int) -> str:
    """The character that Windows shows for a byte. The five that it leaves unused are read as Latin-1."""
    return bytes([byte]).decode("cp1252", "ignore") or chr(byte)


def _as_windows_reads_them(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return as_windows_1252(error.object[error.start]), error.start + 1


codecs.register_error(_STRAY_BYTES, _as_windows_reads_them)


class Encoding(NamedTuple):
    """How to read a text file."""

    codec: str
    mark: bytes = b""  # the byte-order mark
    notice: Notice | None = None  # what was guessed

    @property
    def is_wide(self) -> bool:
        """Whether even a plain letter takes more than one byte."""
        return self.codec.startswith(("utf-16", "utf-32"))

    def open(self, path: Path, newline: str = "") -> TextIO:
        """The file's text, after its byte-order mark."""
        stream = path.open(encoding=self.codec, errors=_STRAY_BYTES, newline=newline, buffering=2**18)
        stream.buffer.read(len(self.mark))
        return stream

    def lines_in(self, data: bytes, newline: str = "") -> TextIO:
        """The text of some of the file's bytes, which start and end with a line."""
        return io.TextIOWrapper(io.BytesIO(data), self.codec, _STRAY_BYTES, newline)

    def decode(self, data: bytes) -> str:
        """Some of the file's bytes as text. One that the codec lacks is read as Windows-1252."""
        return data.decode(self.codec, _STRAY_BYTES)

    @property
    def can_be_cut(self) -> bool:
        """Whether a line can be found, and read, without the lines before it."""
        return not self.is_wide and not self.codec.startswith(("iso2022", "utf-7", "hz"))

    def holds(self, text: str) -> bool:
        """Whether this text can be written and read back unchanged."""
        try:
            if self.codec.startswith("utf-"):
                return bool(text.encode("utf-16"))  # all lack only lone surrogates, and this one finds them fastest
            return text.encode(self.codec).decode(self.codec) == text
        except UnicodeError:
            return False


def preview(head: bytes, stated: str | None) -> str:
    """A file's first bytes as text that is good enough to tell its format by."""
    encoding = _declared(head, stated) or Encoding("latin-1")
    return head[len(encoding.mark) :].decode(encoding.codec, "replace").lstrip("\ufeff")


def detect_encoding(path: Path, name: str, stated: str | None) -> Encoding:
    """A file's encoding, with a notice if it had to be guessed. `stated` is the one that the user gave, if any."""
    with path.open("rb") as stream:
        declared = _declared(stream.read(4096), stated)
    encoding = declared or Encoding("utf-8")
    line = _first_bad_line(path, encoding.codec)
    if line is None:
        return encoding
    if encoding.is_wide:
        raise DublintError.at(
            name, f"the file is {encoding.codec.upper()} text, but is damaged or cut short here.", line
        )
    if stated:
        cause = Message(f"this is not {stated} text. Leave out ", Option("encoding"), ", or name another.")
        raise DublintError.at(name, cause, line)
    sample = _lines_beyond_ascii(path)
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", as_utf8))
    if declared or len(re.findall("[^\x00-\x7f\udc80-\udcff]", as_utf8)) > stray:
        problem = "The file is UTF-8 in part only, and its other characters were read as Windows-1252"
        advice = f"check the accented letters, starting with line {line} of the text"
        return encoding._replace(notice=Notice("encoding-guess", problem, advice))
    from dublint.values.code_pages import likeliest_code_page

    codec, label = likeliest_code_page(sample)
    remedies = Message("name the encoding with ", Option("encoding"), ", or save the file as UTF-8")
    advice = "if accented letters look wrong, " + remedies
    return Encoding(codec, notice=Notice("encoding-guess", f"The file is not UTF-8, and was read as {label}", advice))


def _declared(head: bytes, stated: str | None) -> Encoding | None:
    """What the file's own mark or the user says. The mark outranks the user, who may be reading several files."""
    codec = codec_named(stated) if stated else None
    if stated and not codec:
        raise DublintError(f"“{stated}” is not a known encoding. Try utf-8, utf-16, cp1252 or mac-roman.")
    for mark, marked in _MARKS.items():
        if head.startswith(mark):
            return Encoding(marked, mark)
    if codec and codec not in ("utf-16", "utf-32"):
        return Encoding(codec)
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if codec or (max(even, odd) > len(head) // 8 and min(even, odd) < max(even, odd) // 8):
        return Encoding(f"{codec or 'utf-16'}-{'be' if even > odd else 'le'}")
    return None


def codec_named(name: str) -> str | None:
    """Python's name for an encoding as a user or a file calls it. None if there is no such encoding of text."""
    try:
        codec = codecs.lookup("cp1252" if name.lower() == "ansi" else name).name
        "a".encode(codec)
    except (LookupError, ValueError):
        return None
    return codec.removesuffix("-sig")


def _first_bad_line(path: Path, codec: str) -> int | None:
    decoder = codecs.getincrementaldecoder(codec)()
    try:
        with path.open("rb") as stream:
            while chunk := stream.read(2**16):
                decoder.decode(chunk)
            decoder.decode(b"", final=True)
    except UnicodeError:
        with path.open(encoding=codec, errors="replace") as lines:
            return next((number for number, line in enumerate(lines, 1) if "\ufffd" in line), 1)
    return None


def _lines_beyond_ascii(path: Path) -> bytes:
    sample = bytearray()
    with path.open(encoding="latin-1", newline="") as lines:
        for line in lines:
            if not line.isascii():
                sample += line.encode("latin-1")
                if len(sample) > _SAMPLE_BYTES:
                    break
    return bytes(sample)
