"""The standard ways to write a date: W3CDTF, and the Extended Date/Time Format (EDTF)."""

import re
from collections.abc import Callable

_DAY = r"(?P<year>\d{4})(?:-(?P<month>\d\d)(?:-(?P<day>\d\d)"
_TIME = r"T(?P<hour>\d\d):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?(?P<zone>Z|[+-]\d\d(?::\d\d)?)?"
_ISO = re.compile(rf"{_DAY}(?:{_TIME})?)?)?", re.ASCII)
_EDTF_LEVEL_1 = re.compile(
    r"(?:\d\d(?:\dX|XX)|\d{4}-(?:XX|XX-XX|(?:0[1-9]|1[0-2])-XX|2[1-4]))[?~%]?|Y-?[1-9]\d{4,}", re.ASCII
)
_MARK = "[?~%]?"
_YEAR = r"-?[\dX]{4}"
_EDTF_LEVEL_2 = re.compile(
    rf"{_MARK}({_YEAR}){_MARK}(?:-{_MARK}([\dX]{{2}}){_MARK}(?:-{_MARK}([\dX]{{2}}){_MARK})?)?", re.ASCII
)
_ROUNDED_YEAR = re.compile(r"(?:Y-?[1-9]\d*E[1-9]\d*|Y-?[1-9]\d{4,}|-?\d{4})(?:S[1-9]\d*)?", re.ASCII)
_PART_OF_YEAR = re.compile(r"-?\d{4}-(?:2[1-9]|3\d|4[01])[?~%]?", re.ASCII)
MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip


def why_impossible(year: int, month: int | None, day: int | None) -> str | None:
    """Why there is no such month or day, or None if there is."""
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
    """Whether it is a real date as YYYY, YYYY-MM or YYYY-MM-DD."""
    return len(text) <= 10 and _real(text) is not None


def is_w3cdtf(text: str) -> bool:
    """Whether it is a real date, or a timestamp with its zone, as W3CDTF writes them."""
    match = _real(text)
    return match is not None and (not match["hour"] or len(match["zone"] or "") in (1, 6))


def is_w3cdtf_or_range(text: str) -> bool:
    """Whether it is a W3CDTF date, or two of them in order with a slash between."""
    start, slash, end = text.partition("/")
    return is_w3cdtf(start) and (not slash or (is_w3cdtf(end) and in_order(start, end)))


def is_edtf(text: str) -> bool:
    """Whether it is EDTF of level 0 or 1, or W3CDTF."""
    return _is_date_or_range(text, _is_edtf_point)


def _is_date_or_range(text: str, is_point: Callable[[str], bool]) -> bool:
    """Either end of a range may be unknown or open."""
    if "/" not in text:
        return is_point(text)
    given = [point for point in text.split("/", 1) if point not in ("", "..")]
    return bool(given) and all(map(is_point, given)) and in_order(*re.sub("[?~%]", "", text).split("/", 1))


def _is_edtf_point(text: str) -> bool:
    if match := _real(text):
        return not match["hour"] or bool(match["second"] or match["zone"])
    unmarked = text[:-1] if text.endswith(("?", "~", "%")) else text
    return is_year_month_day(unmarked.removeprefix("-")) or _EDTF_LEVEL_1.fullmatch(text) is not None


def is_edtf_level_2(text: str) -> bool:
    """Whether it is EDTF of any level. Level 2 adds sets, parts of a year, and marks and unknown digits anywhere."""
    if is_edtf(text):
        return True
    if text[:1] + text[-1:] in ("[]", "{}"):
        return _is_set([member.strip() for member in text[1:-1].split(",")])
    return _is_date_or_range(text, _is_level_2_point)


def _is_set(members: list[str]) -> bool:
    """Only the first member may be open at its start, and only the last at its end."""
    members[0] = members[0].removeprefix("..")
    members[-1] = members[-1].removesuffix("..")
    spans = (member.partition("..") for member in members)
    return all(
        is_year_month_day(start) and is_year_month_day(end) and in_order(start, end)
        if dots
        else _is_level_2_point(start)
        for start, dots, end in spans
    )


def _is_level_2_point(text: str) -> bool:
    if _ROUNDED_YEAR.fullmatch(text) or _PART_OF_YEAR.fullmatch(text):
        return True
    if not (date := _EDTF_LEVEL_2.fullmatch(text)):
        return False
    year = int(date[1]) if "X" not in date[1] else 2000  # which may be a leap year
    months, days = _fitting(date[2], 12), _fitting(date[3], 31)
    return any(why_impossible(year, month, day) is None for month in months for day in days)


def _fitting(digits: str | None, most: int) -> list[int | None]:
    """The numbers that two digits may stand for."""
    if digits is None:
        return [None]
    return [number for number in range(1, most + 1) if re.fullmatch(digits.replace("X", "."), f"{number:02}")]


def in_order(start: str, end: str) -> bool:
    """Whether two dates can be the start and the end of a range. False only if it certainly ends before it starts."""
    first, last = (re.match(r"\d{4}(?:-(?:0\d|1[0-2])(?:-\d\d)?)?", point) for point in (start, end))
    if not first or not last:
        return True
    shared = min(len(first[0]), len(last[0]))
    return first[0][:shared] <= last[0][:shared]


def is_contentdm_date(text: str) -> bool:
    """Whether it is EDTF or one of CONTENTdm's own forms: a range of years, or a list of dates."""
    parts = [part.strip() for part in re.split("[;,]", text)]
    return all(is_edtf(part) or _is_year_range(part) for part in parts)


def _is_year_range(text: str) -> bool:
    return re.fullmatch(r"\d{4}-\d{4}", text, re.ASCII) is not None and text[:4] <= text[5:]


def two_years(text: str) -> str | None:
    """The school year or winter that is written like one of EDTF's seasons: 1920/1921 for 1920-21."""
    if len(text) == 7 and re.fullmatch(r"\d{4}-[2-4]\d", text, re.ASCII) and int(text[2:4]) + 1 == int(text[5:]):
        return f"{text[:4]}/{text[:2]}{text[5:]}"
    return None


def precision(text: str) -> str | None:
    """How much an ISO 8601 date gives: "year", "month" or "day". None for any other text."""
    match = _real(text)
    return match and ("day" if match["day"] else "month" if match["month"] else "year")


def year_of(text: str) -> str | None:
    """The first year from 1000 to 2999 in a date of any form."""
    match = re.search(r"(?<!\d)[12]\d{3}(?!\d)", text, re.ASCII)
    return match[0] if match else None


# The test for each `date-form` that a profile can ask for.
DATE_FORMS: dict[str, Callable[[str], bool]] = {
    "edtf": is_edtf,
    "edtf-level-2": is_edtf_level_2,
    "w3cdtf": is_w3cdtf,
    "w3cdtf-or-range": is_w3cdtf_or_range,
    "year-month-day": is_year_month_day,
}
