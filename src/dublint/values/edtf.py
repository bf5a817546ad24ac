"""Level 2 of the Extended Date/Time Format."""

import re

from dublint.values.dates import in_order, is_edtf, is_year_month_day, why_impossible

_MARK = "[?~%]?"
_YEAR = r"-?[\dX]{4}"
_DATE = re.compile(
    rf"{_MARK}({_YEAR}){_MARK}(?:-{_MARK}([\dX]{{2}}){_MARK}(?:-{_MARK}([\dX]{{2}}){_MARK})?)?", re.ASCII
)
_ROUNDED_YEAR = re.compile(r"(?:Y-?[1-9]\d*E[1-9]\d*|Y-?[1-9]\d{4,}|-?\d{4})(?:S[1-9]\d*)?", re.ASCII)
_PART_OF_YEAR = re.compile(r"-?\d{4}-(?:2[1-9]|3\d|4[01])[?~%]?", re.ASCII)


def is_edtf_level_2(text: str) -> bool:
    """Levels 0 and 1, with sets, parts of a year, and marks and unknown digits anywhere in a date."""
    if is_edtf(text):
        return True
    if text[:1] + text[-1:] in ("[]", "{}"):
        return _is_set([member.strip() for member in text[1:-1].split(",")])
    start, slash, end = text.partition("/")
    if not slash:
        return _is_point(text)
    given = [point for point in (start, end) if point not in ("", "..")]
    return bool(given) and all(map(_is_point, given)) and in_order(*(re.sub("[?~%]", "", one) for one in (start, end)))


def _is_set(members: list[str]) -> bool:
    """Only the first member may be open at its start, and only the last at its end."""
    members[0] = members[0].removeprefix("..")
    members[-1] = members[-1].removesuffix("..")
    spans = (member.partition("..") for member in members)
    return all(
        is_year_month_day(start) and is_year_month_day(end) and in_order(start, end) if dots else _is_point(start)
        for start, dots, end in spans
    )


def _is_point(text: str) -> bool:
    if _ROUNDED_YEAR.fullmatch(text) or _PART_OF_YEAR.fullmatch(text):
        return True
    if not (date := _DATE.fullmatch(text)):
        return False
    year = int(date[1]) if "X" not in date[1] else 2000  # which may be a leap year
    months, days = _fitting(date[2], 12), _fitting(date[3], 31)
    return any(why_impossible(year, month, day) is None for month in months for day in days)


def _fitting(digits: str | None, most: int) -> list[int | None]:
    """The numbers that two digits may stand for."""
    if digits is None:
        return [None]
    return [number for number in range(1, most + 1) if re.fullmatch(digits.replace("X", "."), f"{number:02}")]
