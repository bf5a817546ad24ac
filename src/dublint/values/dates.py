"""The standard ways to write a date: W3CDTF, and EDTF levels 0 and 1."""

import re

_DAY = r"(?P<year>\d{4})(?:-(?P<month>\d\d)(?:-(?P<day>\d\d)"
_TIME = r"T(?P<hour>\d\d):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?(?P<zone>Z|[+-]\d\d(?::\d\d)?)?"
_ISO = re.compile(rf"{_DAY}(?:{_TIME})?)?)?", re.ASCII)
_EDTF_LEVEL_1 = re.compile(
    r"(?:\d\d(?:\dX|XX)|\d{4}-(?:XX|XX-XX|(?:0[1-9]|1[0-2])-XX|2[1-4]))[?~%]?|Y-?[1-9]\d{4,}", re.ASCII
)
MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip


def why_impossible(year: int, month: int | None, day: int | None) -> str | None:
    if month is not None and not 1 <= month <= 12:
        return f"there is no month {month}"
    if month is not None and day is not None:
        leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
        days = (31, 28 + leap, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)[month - 1]
        if not 1 <= day <= days:
            return f"{MONTH_NAMES[month - 1]} {year} has no day {day}"
    return None


def _real(text: str) -> re.Match[str] | None:
    match = _ISO.fullmatch(text)
    return match if match and not iso_fault(text) else None


def iso_fault(text: str) -> str | None:
    """Why a date that has ISO 8601's shape does not exist."""
    match = _ISO.fullmatch(text)
    if not match:
        return None
    month, day = (int(match[part]) if match[part] else None for part in ("month", "day"))
    if match["hour"] and (match["hour"] > "23" or match["minute"] > "59" or (match["second"] or "") > "60"):
        return "there is no such time of day"
    if (zone := match["zone"]) and (zone[1:3] > "14" or zone[4:] > "59"):
        return "there is no such time zone"
    return why_impossible(int(match["year"]), month, day)


def is_year_month_day(text: str) -> bool:
    return len(text) <= 10 and _real(text) is not None


def is_w3cdtf(text: str) -> bool:
    match = _real(text)
    return match is not None and (not match["hour"] or len(match["zone"] or "") in (1, 6))


def is_w3cdtf_or_range(text: str) -> bool:
    start, slash, end = text.partition("/")
    return is_w3cdtf(start) and (not slash or (is_w3cdtf(end) and in_order(start, end)))


def is_edtf(text: str) -> bool:
    """EDTF level 0 or 1, or W3CDTF."""
    if "/" not in text:
        return _is_edtf_point(text)
    start, _, end = text.partition("/")
    given = [point for point in (start, end) if point not in ("", "..")]
    return bool(given) and all(map(_is_edtf_point, given)) and (len(given) == 1 or in_order(start, end))


def _is_edtf_point(text: str) -> bool:
    if match := _real(text):
        return not match["hour"] or bool(match["second"] or match["zone"])
    unmarked = text[:-1] if text.endswith(("?", "~", "%")) else text
    return is_year_month_day(unmarked.removeprefix("-")) or _EDTF_LEVEL_1.fullmatch(text) is not None


def in_order(start: str, end: str) -> bool:
    """False only if the range certainly ends before it starts."""
    first, last = (re.match(r"\d{4}(?:-(?:0\d|1[0-2])(?:-\d\d)?)?", point) for point in (start, end))
    if not first or not last:
        return True
    shared = min(len(first[0]), len(last[0]))
    return first[0][:shared] <= last[0][:shared]


def is_contentdm_date(text: str) -> bool:
    """CONTENTdm's own forms: a range of years, and lists of dates."""
    pieces = [piece.strip() for piece in re.split("[;,]", text)]
    return all(is_edtf(piece) or _is_year_range(piece) for piece in pieces)


def _is_year_range(text: str) -> bool:
    return re.fullmatch(r"\d{4}-\d{4}", text, re.ASCII) is not None and text[:4] <= text[5:]


def two_years(text: str) -> str | None:
    """The school year or winter that is written like one of EDTF's seasons: 1920/1921 for 1920-21."""
    if len(text) == 7 and re.fullmatch(r"\d{4}-[2-4]\d", text, re.ASCII) and int(text[2:4]) + 1 == int(text[5:]):
        return f"{text[:4]}/{text[:2]}{text[5:]}"
    return None


def precision(text: str) -> str | None:
    match = _real(text)
    return match and ("day" if match["day"] else "month" if match["month"] else "year")


def year_of(text: str) -> str | None:
    match = re.search(r"(?<!\d)[12]\d{3}(?!\d)", text, re.ASCII)
    return match[0] if match else None
