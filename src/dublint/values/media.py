"""Media types and file sizes."""

import re
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from typing import BinaryIO

from dublint.values.wording import nearest

_SHAPE = re.compile(
    r"((?:application|audio|font|image|message|model|multipart|text|video)/[\w.+-]+)(?:\s*;\s*[\w-]+=[^;]+)*", re.I
)
# Each media type, with the format's names and the slips that can only mean it.
_CLEAR = {
    "application/pdf": "pdf adobe-pdf pdf/a application/x-pdf image/pdf text/pdf",
    "image/jpeg": "jpg jpeg image/jpg image/pjpeg image/jpe",
    "image/tiff": "tif tiff image/tif image/x-tiff",
    "image/png": "png image/x-png",
    "image/gif": "gif",
    "image/jp2": "jp2 jpeg2000 jpeg-2000 image/jpeg2000 image/jpg2",
    "image/svg+xml": "svg image/svg",
    "audio/mpeg": "mp3 audio/mp3 audio/mpeg3 audio/x-mp3",
    "video/mpeg": "video/mpg",
    "video/quicktime": "mov quicktime video/mov",
    "text/plain": "txt plain-text text/txt",
    "text/html": "html htm text/htm",
    "text/csv": "csv application/csv",
    "application/rtf": "rtf",
    "application/zip": "zip",
    "application/epub+zip": "epub application/epub",
    "application/msword": "doc application/doc",
    "application/vnd.ms-excel": "xls application/xls",
    "application/vnd.ms-powerpoint": "ppt application/ppt",
    "application/vnd.openxmlformats-officedocument.wordprocessingml.document": "docx application/docx",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": "xlsx application/xlsx",
    "application/vnd.openxmlformats-officedocument.presentationml.presentation": "pptx application/pptx",
}
_MEANT = {slip: media_type for media_type, slips in _CLEAR.items() for slip in slips.split()}
# Every browser and repository uses these, and the registry has no everyday name for them.
_CUSTOMARY = {"audio/wav", "video/webm", "audio/webm", "audio/aiff", "audio/midi", "video/avi"}
# Names that leave a doubt: MP4 may be sound alone, and there is more than one kind of Word file.
_LIKELY = {
    "mp4": "video/mp4", "m4a": "audio/mp4", "wav": "audio/wav", "xml": "application/xml", "word": "application/msword",
}  # fmt: skip
# Further names, which are only ever suggested.
_NAMED = {
    "portable document format": "application/pdf", "pdfs": "application/pdf", "jpegs": "image/jpeg",
    "jpgs": "image/jpeg", "tiffs": "image/tiff", "jpg 2000": "image/jp2", "jpg2000": "image/jp2", "bmp": "image/bmp",
    "djvu": "image/vnd.djvu", "webp": "image/webp", "wave": "audio/wav", "aiff": "audio/aiff", "aif": "audio/aiff",
    "flac": "audio/flac", "wma": "audio/x-ms-wma", "wmv": "video/x-ms-wmv", "flv": "video/x-flv", "avi": "video/avi",
    "mpg": "video/mpeg", "mpeg": "video/mpeg", "mpeg 4": "video/mp4", "m4v": "video/mp4", "webm": "video/webm",
    "json": "application/json", "excel": "application/vnd.ms-excel", "powerpoint": "application/vnd.ms-powerpoint",
    "odt": "application/vnd.oasis.opendocument.text", "postscript": "application/postscript",
}  # fmt: skip
FAMILIES = ("application", "audio", "image", "text", "video")
_UNITS = {"k": 1024, "m": 1024**2, "g": 1024**3}


@cache
def _registered() -> frozenset[str]:
    from mimemapper import MIME_TO_EXT_MAP

    return frozenset(name.lower() for name in MIME_TO_EXT_MAP) | _CUSTOMARY


def looks_like_media_type(text: str) -> bool:
    """Whether it has the shape of a media type, registered or not."""
    return _SHAPE.fullmatch(text) is not None


def is_media_type(text: str) -> bool:
    """Whether it is registered with IANA, or openly unregistered (`x-`)."""
    match = _SHAPE.fullmatch(text)
    name = match[1].lower() if match else ""
    if not name or name in _MEANT:
        return False
    return name in _CLEAR or "/x-" in name or name.startswith("multipart/") or name in _registered()


def clear_media_type(text: str) -> str | None:
    """The media type that a format's name or a common slip can only mean."""
    return _MEANT.get("-".join(text.lower().removeprefix(".").split()).replace("-/", "/").replace("/-", "/"))


def media_type_named(name: str) -> str | None:
    """The media type that a format's name or a file's extension, in lower case, most likely stands for."""
    return clear_media_type(name) or _LIKELY.get(name) or _NAMED.get(name)


def is_pdf_a(text: str) -> bool:
    """Whether it names the archival kind of PDF, which no media type tells from any other."""
    return "".join(text.lower().split()).removeprefix(".") == "pdf/a"


def likely_media_type(text: str) -> str | None:
    """The media type that a faulty one probably stands for.

    Each half is judged alone, since short subtypes differ by a letter: application/ipp is no slip for a JPEG.
    """
    text = re.sub(r" ?[/\\] ?", "/", text.lower()).rstrip(".,;")
    if is_media_type(text):
        return text
    family, _, subtype = text.partition("/")
    for name in (subtype, re.sub(r"^\.| (?:file|document|image|format)$|(?<=^pdf)/a.*", "", text)):
        if meant := _MEANT.get(name) or _LIKELY.get(name):
            return meant
    family = nearest(family, FAMILIES) or ""
    near = nearest(subtype, sorted(name.partition("/")[2] for name in _registered() if name.startswith(f"{family}/")))
    return near and f"{family}/{near}"


def media_type_of(file: BinaryIO, name: str) -> str:
    """A file's media type, from its bytes. Its name only tells apart formats that begin alike, such as zips."""
    import puremagic
    from mimemapper import get_mime_type

    start = file.read(1 << 16)
    try:
        found = [match.mime_type for match in puremagic.magic_string(start) if len(match.byte_match) > 2]
    except (puremagic.PureError, ValueError):
        found = []
    found = [clear_media_type(one) or one for one in found if one]
    named = clear_media_type(name.rpartition(".")[2]) or get_mime_type(name.lower())
    zipped = start.startswith(b"PK\x03\x04")
    if named in found or (zipped and named and re.search("zip|openxml|opendocument", named)):
        return str(named)
    if zipped or found:
        return "application/zip" if zipped else str(found[0])
    if b"\0" not in start:
        return str(named) if named and re.search("^text/|xml|json", named) else "text/plain"
    return "application/octet-stream"


def is_file_size(text: str) -> bool:
    """Whether it is a whole number of bytes or a length in minutes, with that unit."""
    return re.fullmatch(r"\d+ bytes|1 byte|\d+(?:\.\d+)? (?:minutes?|mins?\.?)", text, re.ASCII) is not None


def in_minutes(text: str) -> str | None:
    """A length in minutes with its spacing and unit tidied, or None if it is something else."""
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(minutes?|mins?)\.?", text, re.I | re.ASCII)
    return match and f"{match[1]} {match[2].lower()}"


def size_in_bytes(text: str) -> tuple[str, bool] | None:
    """A size rewritten as `N bytes`, and whether that is certainly the same size."""
    # A file's properties give both, as in “3.62 MB (3,795,845 bytes)”.
    if (match := re.fullmatch(r"[\d.,]+ [KMG]B \(([\d,.]+ bytes)\)", text)) and (exact := size_in_bytes(match[1])):
        return exact[0], False
    units = r"bytes?|b|(?=([kmg]))(?:.i?b|(?:kilo|mega|giga)bytes?)|"
    match = re.fullmatch(rf"(\d[\d,. \u00a0]{{0,24}}?)\s*({units})\.?", text, re.I | re.ASCII)
    if not match:
        return None
    number, unit, multiple = match[1].strip(), match[2].lower(), match[3]
    grouped = re.fullmatch(r"\d{1,3}([,. \u00a0])\d{3}(?:\1\d{3})*", number)
    if not multiple and (grouped or number.isdigit()):
        return f"{re.sub('[^0-9]', '', number)} bytes", unit.startswith("byte")
    if not re.fullmatch(r"(?:\d+|\d{1,3}(?:,\d{3})+)(?:\.\d+)?", number):
        return None
    size = Decimal(number.replace(",", "")) * (_UNITS[multiple.lower()] if multiple else 1)
    return (f"{size.to_integral_value(ROUND_HALF_UP):f} bytes", False) if unit else None
