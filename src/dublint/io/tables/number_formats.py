"""A workbook's numbers and dates as the text that the cataloguer meant."""

import math
import re
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache

_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_LAST_DAY = 2_958_465  # 9999-12-31


def shown_number(number: float, format: str, from_1904: bool = False) -> str:
    """A number in Excel's notation for formats. Digits are added as the format shows them, and never dropped."""
    parts = _date_parts(format)
    if not parts or not 0 <= number <= _LAST_DAY - 1462:
        return _formatted(number, format)
    if not parts & {"year", "month", "day"}:
        return _duration(round(number * 86400), parts)
    if number.is_integer() and 1000 <= number <= 2100 and parts == {"year"}:
        return plain_number(number)  # a year, typed into a cell that is formatted as one
    # Excel counts a 29 February 1900 that never was.
    start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30 if number >= 60 else 31)
    return shown_date(start + timedelta(seconds=round(number * 86400)), parts)


def shown_date(moment: datetime, parts: frozenset[str]) -> str:
    """ISO 8601 with the parts that are shown."""
    if "year" not in parts and "month" in parts:
        # The spreadsheet made up the year, as it does for the call number 03-14. The rules know this form.
        return f"{moment.day}-{_MONTHS[moment.month - 1]}" if "day" in parts else _MONTHS[moment.month - 1]
    text = moment.isoformat(timespec="seconds" if "second" in parts else "minutes")
    if "hour" in parts and moment.time() != datetime.min.time():
        return text
    return text[: 10 if "day" in parts else 7 if "month" in parts else 4]


def plain_number(number: float) -> str:
    """All fifteen digits that a spreadsheet keeps. Where it has lost some, the exponent stays to show it."""
    text = f"{number:.15G}"
    return format(Decimal(text), "f") if math.isfinite(number) and "E-" in text and abs(number) > 1e-15 else text


@lru_cache(maxsize=512)
def _date_parts(format: str) -> frozenset[str]:
    codes = re.sub("general|am/pm|a/p", "", _LITERAL.sub("", format).lower().partition(";")[0])
    if re.search(r"[#?]|0e[+-]", codes):
        return frozenset()
    # After hours or before seconds, m stands for minutes.
    dated = re.sub(r"(?<=h)\W*m+|m+(?=\W*s)", "", codes)
    marks = {"year": "y", "month": "m", "day": "d", "hour": "h", "second": "s"}
    return frozenset(part for part, mark in marks.items() if mark in dated)


def _duration(seconds: int, parts: frozenset[str]) -> str:
    minutes, second = divmod(seconds, 60)
    if "hour" not in parts:
        return f"{minutes:02}:{second:02}"
    return f"{minutes // 60}:{minutes % 60:02}" + (f":{second:02}" if "second" in parts or second else "")


def _formatted(number: float, format: str) -> str:
    section = format.partition(";")[0]
    codes = _LITERAL.sub("", section)
    plain = plain_number(number * 100 if "%" in codes else number)
    if not re.search("[0#]", codes) or re.search("[Ee?]", codes) or not re.fullmatch(r"[\d.]+", plain):
        return plain + "%" * ("%" in codes)
    whole, _, fraction = plain.partition(".")
    tokens = [token for token in re.findall(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|.', section) if token[0] not in "_*[,"]
    point = tokens.index(".") if "." in tokens else len(tokens)
    fraction = fraction.ljust(tokens[point:].count("0"), "0")
    places = [at for at, token in enumerate(tokens[:point]) if token in "0#"]
    digits = whole.zfill(tokens[:point].count("0"))
    shown = ["" if token in "0#." else token.strip('"').removeprefix("\\") for token in tokens]
    for at in reversed(places[1:]):
        shown[at], digits = digits[-1:], digits[:-1]
    shown[places[0] if places else 0] += digits
    shown[places[-1] if places else 0] += f".{fraction}" if fraction else ""
    return "".join(shown).strip()
