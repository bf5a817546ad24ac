"""What people write in a format or an extent, where that is neither a media type nor a size."""

import re
from functools import lru_cache
from typing import NamedTuple

from dublint.values import media
from dublint.values.word_lists import words
from dublint.values.wording import nearest

_LONGEST = 300
_MEDIA_TYPE = re.compile(r"(?<![\w/.-])(?:application|audio|image|model|text|video)/[\w.+-]*\w", re.I)
_HALVES = re.compile(r"(\w+) ?[/\\] ?[\w.+-]+")
_BETWEEN = re.compile(r"[\s/\\:._()-]+")
_LIST = re.compile(r"[;,&+]| and | / |(?<=\w\w\w)/(?=\w\w\w)")
# A format's name, and then a size or the like: “TIFF, 600 dpi”, “PDF (12 pages)”.
_NAME_AND_DETAIL = re.compile(r"([^\W\d][\w .]{1,30}?)(?:[;,:] ?| \(| - | )(\d.*)")
_NUMBER = r"\d+(?:[.,]\d+)*(?: \d/\d)?"
_BARE_NUMBERS = re.compile(rf"{_NUMBER}(?: ?[x×*] ?{_NUMBER}){{0,2}}\.?", re.I)
_SEVERAL_TYPES = re.compile("word|excel|powerpoint|mpe?g|webm", re.I)
_FILE_NAME = re.compile(r"(?:https?://\S+|[\w-]+)\.(\w{3,4})")
_ROMAN = re.compile("[ivxlc]+")
_NO_AMOUNT = re.compile(r"(?:-\d[\d.,]*|0+(?:[.,]0+)?|\?+)? ?([^\W\d]+)\.?")
_DOUBLED_UNIT = re.compile(r"\d ?([^\W\d]+)\.? \1\.?(?:$|[,;:)]| [;:(])")
_FEET_BY_INCHES = re.compile(r"""\d\.\d+['’] ?x ?[\d.]+["”]|\d["”] ?x ?\d+\.\d+['’](?!['’])""")


class FormatReading(NamedTuple):
    """The media types that a value stands for, and what else it says."""

    media_types: tuple[str, ...]
    rest: str = ""
    is_sure: bool = True  # False where the name fits several media types, or comes with a version


def named_format(text: str) -> FormatReading | None:
    """The media types of a value such as “jpeg”, “PDF document”, “TIFF; JPEG” or “PDF, 12 pages”."""
    if len(text) > _LONGEST or media.is_media_type(text):
        return None
    if "pdf/a" in text.lower():
        return None  # no media type tells the archival kind of PDF from any other
    if (given := _MEDIA_TYPE.search(text)) and media.is_media_type(given[0]):
        return None
    if meant := _one_format(text):
        return FormatReading((meant,), is_sure=not _SEVERAL_TYPES.search(text))
    listed = [_one_format(part) for part in _LIST.split(text)]
    if len(listed) > 1 and all(listed):
        return FormatReading(tuple(dict.fromkeys(filter(None, listed))), is_sure=not _SEVERAL_TYPES.search(text))
    detailed = _NAME_AND_DETAIL.fullmatch(text)
    if detailed and (meant := _one_format(detailed[1])):
        rest = _unwrapped(detailed[2])
        return FormatReading((meant,), rest, not _SEVERAL_TYPES.search(text) and not is_bare_number(rest))
    return None


def _one_format(text: str) -> str | None:
    text = text.strip()
    if clear := media.clear_media_type(text):
        return clear
    given = list(filter(None, _BETWEEN.split(text.casefold())))
    name = " ".join(dict.fromkeys(word for word in given if word not in words("formats", "fillers")))
    meant = media.media_type_named(name) or media.media_type_named(" ".join(given))
    if meant in ("video/mp4", "video/mpeg", "video/webm") and "audio" in given:
        return meant.replace("video", "audio")
    # The first half of aplication/pdf is a slip, but that of microfilm/pdf says something.
    halves = _HALVES.fullmatch(text)
    return meant or (media.likely_media_type(text) if halves and nearest(halves[1], media.FAMILIES) else None)


def media_types_among_words(text: str) -> FormatReading | None:
    """The parts of a value that has a media type and more, such as a size, an address or a second media type."""
    if "/" not in text or len(text) > _LONGEST or media.looks_like_media_type(text):
        return None
    found = [media.clear_media_type(one) or one for one in _MEDIA_TYPE.findall(text)]
    if not found or not all(map(media.is_media_type, found)):
        return None
    rest = " ".join(filter(None, (part.strip(" ;,:") for part in _MEDIA_TYPE.split(text))))
    rest = _unwrapped(rest.replace("( )", "").strip())
    return FormatReading(tuple(found), rest if any(map(str.isalnum, rest)) else "")


@lru_cache(maxsize=2048)
def media_types_in(text: str) -> tuple[str, ...]:
    """The media types that a format gives or names, in lower case."""
    text = text[: _LONGEST + 1].rstrip("; ")
    if media.is_media_type(text):
        return (text.lower(),)
    reading = media_types_among_words(text) or named_format(text)
    return tuple(one.lower() for one in reading.media_types) if reading else ()


def _unwrapped(text: str) -> str:
    """Without the brackets, or the one bracket, that set it off from the media type."""
    inner = text.removeprefix("(").removesuffix(")")
    return text if "(" in inner or ")" in inner else inner


def is_file_name(text: str) -> bool:
    """Whether it is the name or the address of a file. A web page may be a format's entry in a registry."""
    match = _FILE_NAME.fullmatch(text) if len(text) <= _LONGEST else None
    return match is not None and media.clear_media_type(match[1]) not in (None, "text/html")


def is_vague(text: str) -> bool:
    """Whether a format says as little as “electronic” or “image” does."""
    return len(text) < 20 and text.casefold().rstrip(".") in words("formats", "vague")


def is_bare_number(text: str) -> bool:
    """Whether it is a number, or a height by a width, with no unit."""
    return len(text) < 40 and _BARE_NUMBERS.fullmatch(text) is not None


def names_a_unit(heading: str) -> bool:
    """Whether a column's heading gives the unit of its numbers, as “Height (cm)” and “Pages” do."""
    return not words("formats", "units").isdisjoint(re.findall(r"[^\W\d_]{2,}", heading.casefold()))


def gives_no_amount(text: str) -> bool:
    """Whether an extent has no number, in digits or in words, and does not say that it has none."""
    if len(text) > _LONGEST or any(map(str.isnumeric, text)):
        return False
    given = re.findall(r"[^\W_]+", text.casefold())
    # The word before a unit is probably a number in a language that is not listed.
    if len(given) > 1 and given[0] not in words("formats", "units") and given[1] in words("formats", "units"):
        return False
    return not any(word in words("formats", "amounts") or _ROMAN.fullmatch(word) for word in given)


def why_no_size(text: str) -> str | None:
    """Why an extent can't be right, if that is plain from its words."""
    if len(text) > _LONGEST:
        return None
    if (match := _NO_AMOUNT.fullmatch(text)) and match[1].casefold() in words("formats", "units"):
        return "it has a unit, but no real amount"
    if (match := _DOUBLED_UNIT.search(text)) and match[1].casefold() in words("formats", "units"):
        return f"it has “{match[1]}” twice"
    return None


def mixes_feet_and_inches(text: str) -> bool:
    """Whether one side is in feet with decimals and the other in inches, as where a mark is mistyped."""
    return len(text) <= _LONGEST and _FEET_BY_INCHES.search(text) is not None
